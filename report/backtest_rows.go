package report

import (
	"io"
	"iter"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"passiveimpact/internal/version"
	"passiveimpact/replay"
)

// rowsPerGroup bounds what a Parquet writer holds in memory, however many days there are.
const rowsPerGroup = 1 << 16

// orderKey says which order a row is of.
type orderKey struct {
	Symbol       string  `parquet:"symbol,dict"`
	Date         string  `parquet:"date,dict"`
	Policy       string  `parquet:"policy,dict"`
	Side         string  `parquet:"side,dict"`
	StartSeconds float64 `parquet:"start_seconds"`
}

type orderRow struct {
	orderKey
	Size                 float64  `parquet:"size"`
	FirstMid             float64  `parquet:"first_mid"`
	ShortfallTicks       float64  `parquet:"shortfall_ticks"`
	ShortfallMoney       float64  `parquet:"shortfall_money"`
	ShortfallBPS         *float64 `parquet:"shortfall_bps"`
	PassiveShare         float64  `parquet:"passive_share"`
	SecondsToFinish      float64  `parquet:"seconds_to_finish"`
	QuotesPlaced         int      `parquet:"quotes_placed"`
	MarketVolume         float64  `parquet:"market_volume"`
	MarketVWAP           *float64 `parquet:"market_vwap"`
	VersusVWAPTicks      *float64 `parquet:"versus_vwap_ticks"`
	ForecastTicks        *float64 `parquet:"forecast_shortfall_ticks"`
	ForecastPassiveShare *float64 `parquet:"forecast_passive_share"`
	ImpactTicks          *float64 `parquet:"impact_ticks"`
	UnfilledSize         float64  `parquet:"unfilled_size"`
}

type fillRow struct {
	orderKey
	TimeSeconds float64 `parquet:"time_seconds"`
	Price       float64 `parquet:"price"`
	Size        float64 `parquet:"size"`
	Passive     bool    `parquet:"passive"`
	BeyondSize  float64 `parquet:"beyond_size"`
	Fee         float64 `parquet:"fee"`
	Kept1s      float64 `parquet:"kept_1s"`
	Kept10s     float64 `parquet:"kept_10s"`
	Kept60s     float64 `parquet:"kept_60s"`
}

func (b *Backtest) keyOf(date string, order *replay.Order) orderKey {
	return orderKey{b.Symbol, date, b.Policies[order.Strategy].Policy, order.Side.String(), order.Start.Seconds()}
}

func orderRows(b *Backtest, day ReplayedDay) []orderRow {
	rows := make([]orderRow, 0, len(day.Orders))
	date := day.Header.Date.String()
	for _, order := range day.Orders {
		cost := order.Cost(day.Header, b.Settings.Fees)
		row := orderRow{
			orderKey: b.keyOf(date, order), Size: b.Settings.Size, FirstMid: replay.Price(order.FirstMidTicks, b.Tick),
			ShortfallTicks: order.ShortfallTicks(), ShortfallMoney: cost.Money, ShortfallBPS: cost.BPS,
			PassiveShare: order.PassiveShare(), SecondsToFinish: order.TimeToFinish().Seconds(),
			QuotesPlaced: order.QuotesPlaced, MarketVolume: order.MarketVolume, UnfilledSize: order.UnfilledSize,
		}
		if ticks, known := order.VersusVWAPTicks(); known {
			row.MarketVWAP = new(replay.Price(order.MarketVWAPTicks, b.Tick))
			row.VersusVWAPTicks = &ticks
		}
		if b.Settings.Impact != "" {
			row.ImpactTicks = &order.ImpactTicks
		}
		if order.Strategy < len(day.Forecasts) && day.Forecasts[order.Strategy] != nil {
			row.ForecastTicks = day.Forecasts[order.Strategy].ShortfallTicks
			row.ForecastPassiveShare = &day.Forecasts[order.Strategy].PassiveShare
		}
		rows = append(rows, row)
	}
	return rows
}

func fillRows(b *Backtest, day ReplayedDay) []fillRow {
	fills := 0
	for _, order := range day.Orders {
		fills += len(order.Fills)
	}
	rows := make([]fillRow, 0, fills)
	date := day.Header.Date.String()
	for _, order := range day.Orders {
		for _, fill := range order.Traded() {
			rows = append(rows, fillRow{
				orderKey: b.keyOf(date, order), TimeSeconds: fill.Time.Seconds(),
				Price: replay.Price(fill.PriceTicks, b.Tick),
				Size:  fill.Size, Passive: fill.Passive, BeyondSize: fill.BeyondSize,
				Fee:    fill.Size * fill.Fee(b.Settings.Fees.At(fill.PriceTicks*b.Tick*b.Traits.Multiplier)),
				Kept1s: fill.KeptTicks[0], Kept10s: fill.KeptTicks[1], Kept60s: fill.KeptTicks[2],
			})
		}
	}
	return rows
}

// dayRows yields the rows of each replayed day.
func dayRows[Row any](b *Backtest, rowsOf func(*Backtest, ReplayedDay) []Row) iter.Seq2[[]Row, error] {
	return func(yield func([]Row, error) bool) {
		for day, err := range b.Replayed {
			if !yield(rowsOf(b, day), err) {
				return
			}
		}
	}
}

// rowFiles returns a CSV and a Parquet file that are written one batch at a time.
func rowFiles[Row any](path string, schemaVersion int, batches iter.Seq2[[]Row, error]) []File {
	eachBatch := func(write func([]Row) error) error {
		for rows, err := range batches {
			if err == nil {
				err = write(rows)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	return []File{
		{Path: path + ".csv", Write: func(w io.Writer) error { return eachBatch(csvAppender[Row](w)) }},
		{Path: path + ".parquet", Write: func(w io.Writer) error {
			out := parquet.NewGenericWriter[Row](w,
				parquet.Compression(&parquet.Snappy),
				parquet.MaxRowsPerRowGroup(rowsPerGroup),
				parquet.CreatedBy("calibrate", version.Release, ""),
				parquet.KeyValueMetadata("schema_version", strconv.Itoa(schemaVersion)))
			err := eachBatch(func(rows []Row) error {
				_, err := out.Write(rows)
				return err
			})
			if err != nil {
				return err
			}
			return out.Close()
		}},
	}
}

type summaryRow struct {
	Symbol               string   `parquet:"symbol"`
	Policy               string   `parquet:"policy"`
	Days                 int      `parquet:"days"`
	Orders               int      `parquet:"orders"`
	Ticks                float64  `parquet:"shortfall_ticks"`
	TicksLow             *float64 `parquet:"shortfall_ticks_low"`
	TicksHigh            *float64 `parquet:"shortfall_ticks_high"`
	Money                float64  `parquet:"shortfall_money"`
	BPS                  *float64 `parquet:"shortfall_bps"`
	Versus               *float64 `parquet:"versus_touch_ticks"`
	VersusLow            *float64 `parquet:"versus_touch_ticks_low"`
	VersusHigh           *float64 `parquet:"versus_touch_ticks_high"`
	PassiveShare         float64  `parquet:"passive_share"`
	BeyondShare          float64  `parquet:"beyond_share"`
	SecondsToFinish      float64  `parquet:"seconds_to_finish"`
	Kept1s               *float64 `parquet:"kept_1s"`
	Kept10s              *float64 `parquet:"kept_10s"`
	Kept60s              *float64 `parquet:"kept_60s"`
	QuotesPerFill        *float64 `parquet:"quotes_per_fill"`
	ForecastTicks        *float64 `parquet:"forecast_shortfall_ticks"`
	ForecastPassiveShare *float64 `parquet:"forecast_passive_share"`
	VersusVWAP           *float64 `parquet:"versus_vwap_ticks"`
	Interrupted          int      `parquet:"interrupted_orders"`
	ImpactTicks          *float64 `parquet:"impact_ticks"`
	ForecastImpactTicks  *float64 `parquet:"forecast_impact_ticks"`
	TotalTicks           *float64 `parquet:"total_ticks"`
}

func (all *Backtests) summaryRows() (rows []summaryRow) {
	for _, b := range all.Backtests {
		for _, p := range b.Policies {
			rows = append(rows, newSummaryRow(b, p))
		}
	}
	return rows
}

func newSummaryRow(b *Backtest, s PolicyResult) summaryRow {
	forecast := s.Forecast
	row := summaryRow{
		Symbol: b.Symbol, Policy: s.Policy, Days: b.Days, Orders: s.Orders,
		Ticks: s.ShortfallTicks.Mean, TicksLow: s.ShortfallTicks.Low, TicksHigh: s.ShortfallTicks.High,
		Money: s.ShortfallMoney.Mean, PassiveShare: s.PassiveShare, BeyondShare: s.BeyondShare,
		SecondsToFinish: s.SecondsToFinish, Kept1s: s.Kept1s, Kept10s: s.Kept10s, Kept60s: s.Kept60s,
		QuotesPerFill: s.QuotesPerFill, Interrupted: b.InterruptedOrders, ImpactTicks: s.ImpactTicks, TotalTicks: s.TotalTicks,
	}
	if s.VersusVWAPTicks != nil {
		row.VersusVWAP = &s.VersusVWAPTicks.Mean
	}
	if s.ShortfallBPS != nil {
		row.BPS = &s.ShortfallBPS.Mean
	}
	if s.VersusTouchTicks != nil {
		row.Versus = &s.VersusTouchTicks.Mean
		row.VersusLow = s.VersusTouchTicks.Low
		row.VersusHigh = s.VersusTouchTicks.High
	}
	if forecast != nil {
		row.ForecastTicks = forecast.ShortfallTicks
		row.ForecastImpactTicks = forecast.ImpactTicks
		row.ForecastPassiveShare = &forecast.PassiveShare
	}
	return row
}
