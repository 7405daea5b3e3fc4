package review

import (
	"cmp"
	"iter"
	"math"
	"strings"

	"passiveimpact/replay"
)

// Order is one parent order, as a row. One that lasts several days has a row for each.
type Order struct {
	Symbol         string  `json:"symbol" parquet:"symbol,dict"`
	Date           string  `json:"date" parquet:"date,dict"`
	Parent         string  `json:"parent" parquet:"parent"`
	Side           string  `json:"side" parquet:"side,dict"`
	ArrivalSeconds float64 `json:"arrival_seconds" parquet:"arrival_seconds"` // since midnight, on the market's clock
	Seconds        float64 `json:"seconds" parquet:"seconds"`
	Fills          int     `json:"fills" parquet:"fills"`
	Size           float64 `json:"size" parquet:"size"` // that filled
	ArrivalMid     float64 `json:"arrival_mid" parquet:"arrival_mid"`

	MeanPrice       *float64 `json:"mean_price" parquet:"mean_price"`
	ShortfallTicks  *float64 `json:"shortfall_ticks" parquet:"shortfall_ticks"`
	FeeMoney        float64  `json:"fee_money" parquet:"fee_money"`
	CostMoney       *float64 `json:"cost_money" parquet:"cost_money"`
	CostBPS         *float64 `json:"cost_bps" parquet:"cost_bps"`
	MarketVWAP      *float64 `json:"market_vwap" parquet:"market_vwap"`
	VersusVWAPTicks *float64 `json:"versus_vwap_ticks" parquet:"versus_vwap_ticks"`
	Undone          float64  `json:"undone" parquet:"undone"`
	// UndoneMoney is what the mid's move over the order's life cost the size that was left undone.
	UndoneMoney float64 `json:"undone_money" parquet:"undone_money"`

	TWAPTicks         *float64 `json:"twap_ticks" parquet:"twap_ticks"`
	TouchTicks        *float64 `json:"touch_ticks" parquet:"touch_ticks"`
	AdaptiveTicks     *float64 `json:"adaptive_ticks" parquet:"adaptive_ticks"`
	ForecastTicks     *float64 `json:"forecast_shortfall_ticks" parquet:"forecast_shortfall_ticks"`
	MoveTicks         float64  `json:"move_ticks" parquet:"move_ticks"` // of the mid, against the order
	DisplacementTicks *float64 `json:"forecast_move_ticks" parquet:"forecast_move_ticks"`
}

// Fill is one fill, as a row.
type Fill struct {
	Symbol         string  `parquet:"symbol,dict"`
	Date           string  `parquet:"date,dict"`
	Parent         string  `parquet:"parent,dict"`
	Order          string  `parquet:"order"`
	Side           string  `parquet:"side,dict"`
	TimeSeconds    float64 `parquet:"time_seconds"`
	Price          float64 `parquet:"price"`
	Size           float64 `parquet:"size"`
	Fee            float64 `parquet:"fee"`
	Liquidity      string  `parquet:"liquidity,dict"`
	ShortfallTicks float64 `parquet:"shortfall_ticks"`
	Kept0s         float64 `parquet:"kept_0s"`
	Kept1s         float64 `parquet:"kept_1s"`
	Kept10s        float64 `parquet:"kept_10s"`
	Kept60s        float64 `parquet:"kept_60s"`
	Group          string  `parquet:"group,dict"` // its cells in the columns of --by
	File           string  `parquet:"file,dict"`
	Line           int     `parquet:"line"`
}

func (p *parent) costMoney() float64 {
	return float64(p.shortfallTicks()*p.size*p.day.tickMoney()) + p.feeMoney
}

func (p *parent) row() Order {
	d := p.day
	price := func(ticks float64) float64 { return replay.Price(ticks, d.header.Tick) }
	moveTicks := p.beats(p.midTicks, p.lastMidTicks)
	row := Order{
		Symbol: d.symbol.name, Date: d.header.Date.String(), Parent: p.name, Side: p.side.String(),
		ArrivalSeconds: p.arrival.Seconds(), Seconds: (p.end - p.arrival).Seconds(), Fills: len(p.fills), Size: p.size,
		ArrivalMid: price(p.midTicks), MeanPrice: known(price(p.meanTicks)), ShortfallTicks: known(p.shortfallTicks()),
		FeeMoney: p.feeMoney, CostMoney: known(p.costMoney()),
		CostBPS:    known(basisPoints * p.costMoney() / (p.size * d.tickMoney() * math.Abs(p.midTicks))),
		MarketVWAP: known(price(p.vwapTicks)), VersusVWAPTicks: known(p.beats(p.vwapTicks, p.meanTicks)),
		Undone: p.undone, UndoneMoney: cmp.Or(p.undone*moveTicks*d.tickMoney(), 0), // never -0
		MoveTicks: moveTicks, DisplacementTicks: known(p.displacementTicks),
	}
	for n, ticks := range []**float64{&row.TWAPTicks, &row.TouchTicks, &row.AdaptiveTicks} {
		if o := p.replays[n]; o != nil {
			*ticks, row.ForecastTicks = &o.shortfallTicks, known(o.forecastTicks)
		}
	}
	return row
}

// Orders yields the rows of each symbol-day's parent orders.
func (r *Result) Orders() iter.Seq[[]Order] {
	return func(yield func([]Order) bool) {
		for _, d := range r.days {
			var rows []Order
			for _, p := range d.parents {
				rows = append(rows, p.row())
			}
			if !yield(rows) {
				return
			}
		}
	}
}

// Fills yields the rows of the fills, by symbol, day and parent. A slice is good until the next.
func (r *Result) Fills() iter.Seq[[]Fill] {
	const batch = 4096
	return func(yield func([]Fill) bool) {
		var rows []Fill
		for _, d := range r.days {
			date := d.header.Date.String()
			for _, p := range d.parents {
				for n := range p.fills {
					rows = append(rows, p.fillRow(&p.fills[n], date))
					if len(rows) == batch && !yield(rows) {
						return
					}
					rows = rows[:len(rows)%batch]
				}
			}
		}
		yield(rows)
	}
}

func (p *parent) fillRow(f *fill, date string) Fill {
	b := p.day.symbol.Blotter
	var tags []string
	for n := range b.By {
		tags = append(tags, f.Tag(n))
	}
	return Fill{
		Symbol: p.day.symbol.name, Date: date, Parent: p.name, Order: f.Order, Side: p.side.String(),
		TimeSeconds: f.at.Seconds(), Price: f.Price, Size: f.Size, Fee: f.Fee, Liquidity: f.Liquidity.String(),
		ShortfallTicks: p.beats(p.midTicks, p.day.ticksOf(f.entry)),
		Kept0s:         f.keptTicks[0], Kept1s: f.keptTicks[after1s],
		Kept10s: f.keptTicks[after10s], Kept60s: f.keptTicks[after60s],
		Group: strings.Join(tags, " / "), File: b.Files[f.File], Line: int(f.Line),
	}
}
