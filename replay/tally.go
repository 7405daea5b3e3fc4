package replay

import (
	"passiveimpact/book"
	"passiveimpact/event"
)

// Summary says how one strategy's orders went. Above 0 is a cost.
type Summary struct {
	Policy string `json:"policy"`
	Orders int    `json:"orders"`

	ShortfallTicks Distribution `json:"shortfall_ticks"` // for each size unit, without fees
	ShortfallMoney Distribution `json:"shortfall_money"` // for each order, with fees
	// of the order's first mid, with fees; nil if one is not positive
	ShortfallBPS *Distribution `json:"shortfall_bps"`
	// VersusTouchTicks is the shortfall less that of joining the touch, order by order.
	VersusTouchTicks *Estimate `json:"versus_touch_ticks"`
	// VersusVWAPTicks is the cost against the mean price of others' trades, over the orders that saw any.
	VersusVWAPTicks *Estimate `json:"versus_vwap_ticks"`

	PassiveShare    float64 `json:"passive_share"`
	BeyondShare     float64 `json:"beyond_share"`             // of the volume: what the displayed book could not take
	UnfilledShare   float64 `json:"unfilled_share,omitempty"` // what a limit kept from trading
	SecondsToFinish float64 `json:"seconds_to_finish"`
	// What passive fills kept, in ticks, and the quotes placed for each of them. They are nil with no such fill.
	Kept1s        *float64 `json:"kept_1s"`
	Kept10s       *float64 `json:"kept_10s"`
	Kept60s       *float64 `json:"kept_60s"`
	QuotesPerFill *float64 `json:"quotes_per_fill"`
}

// Distribution is the mean of a figure, and its range over single orders.
type Distribution struct {
	Estimate
	Quantiles Quantiles `json:"quantiles"`
}

// Cost returns what the order lost against its first mid, with fees.
func (o *Order) Cost(header event.Header, fees Fees) Cost {
	traits := book.TraitsOf(header.Market, header.Traits)
	feeTicks, size := o.feeTicks(header.Tick, traits.Multiplier, fees)
	pricing := Pricing{Tick: header.Tick, Multiplier: traits.Multiplier, Price: new(o.FirstMidTicks * header.Tick)}
	return pricing.Cost(o.ShortfallTicks()+feeTicks, size)
}

// TotalTicks returns all that each size unit cost: the shortfall, the fees and ImpactTicks.
func (o *Order) TotalTicks(header event.Header, fees Fees) float64 {
	traits := book.TraitsOf(header.Market, header.Traits)
	feeTicks, _ := o.feeTicks(header.Tick, traits.Multiplier, fees)
	return o.ShortfallTicks() + feeTicks + o.ImpactTicks
}

func (o *Order) feeTicks(tick, multiplier float64, fees Fees) (ticks, size float64) {
	var paid float64
	for _, fill := range o.Fills {
		size += fill.Size
		paid += float64(fill.Size * fill.Fee(fees.At(fill.PriceTicks*tick*multiplier)))
	}
	return paid / size / (tick * multiplier), size
}

// Fee returns what each size unit of the fill pays, of fees in money: see Fees.At.
func (f *Fill) Fee(fees Fees) float64 {
	if f.Passive {
		return fees.Maker
	}
	return fees.Taker
}

// Tally sums up one strategy's orders, day by day. It keeps a few numbers for each day, and nothing for each order.
type Tally struct {
	strategy, touch int
	fees            Fees

	ticks, money, bps, versus, vwap    sample
	orders, unpriced                   int
	passive, beyond, unfilled, seconds float64 // summed over orders

	quotes, fills, passiveVolume float64
	keptTicks                    [book.KeptLags]float64
}

// NewTally returns the tally of a strategy, by its index. touch is the index of the strategy that joins the touch.
func NewTally(strategy, touch int, fees Fees) *Tally {
	return &Tally{strategy: strategy, touch: touch, fees: fees}
}

// AddDay takes a Backtester's orders. Those of one start and side lie together, by strategy, so an index finds
// an order's twin.
func (t *Tally) AddDay(header event.Header, orders []*Order) {
	for n, order := range orders {
		if order.Strategy == t.strategy {
			t.add(header, order, orders[n-t.strategy+t.touch])
		}
		if n+1 == len(orders) || orders[n+1].Start != order.Start {
			t.each((*sample).endStart)
		}
	}
	t.each((*sample).endDay)
}

func (t *Tally) each(do func(*sample)) {
	for _, s := range []*sample{&t.ticks, &t.money, &t.bps, &t.versus, &t.vwap} {
		do(s)
	}
}

func (t *Tally) add(header event.Header, order, atTouch *Order) {
	cost := order.Cost(header, t.fees)
	t.orders++
	t.ticks.add(order.ShortfallTicks())
	t.versus.add(order.ShortfallTicks() - atTouch.ShortfallTicks())
	if ticks, known := order.VersusVWAPTicks(); known {
		t.vwap.add(ticks)
	}
	t.money.add(cost.Money)
	if cost.BPS == nil {
		t.unpriced++
	} else {
		t.bps.add(*cost.BPS)
	}
	t.passive += order.PassiveShare()
	t.seconds += order.TimeToFinish().Seconds()
	t.quotes += float64(order.QuotesPlaced)
	var size, beyond float64
	for _, fill := range order.Fills {
		size += fill.Size
		beyond += fill.BeyondSize
		if fill.Passive {
			t.addPassive(fill)
		}
	}
	t.beyond += beyond / size
	t.unfilled += order.UnfilledSize / size
}

func (t *Tally) addPassive(fill Fill) {
	t.fills++
	t.passiveVolume += fill.Size
	for lag, kept := range fill.KeptTicks {
		t.keptTicks[lag] += float64(fill.Size * kept)
	}
}

// Summary returns the figures of at least one order. The seed is that of resampling days.
func (t *Tally) Summary(policy string, seed uint64) Summary {
	orders := float64(t.orders)
	s := Summary{
		Policy: policy, Orders: t.orders,
		ShortfallTicks: t.ticks.distribution(seed), ShortfallMoney: t.money.distribution(seed),
		PassiveShare: t.passive / orders, BeyondShare: t.beyond / orders, SecondsToFinish: t.seconds / orders,
		UnfilledShare: t.unfilled / orders,
	}
	if t.vwap.starts > 0 {
		s.VersusVWAPTicks = new(t.vwap.estimate(seed))
	}
	if t.unpriced == 0 {
		s.ShortfallBPS = new(t.bps.distribution(seed))
	}
	if t.strategy != t.touch {
		s.VersusTouchTicks = new(t.versus.estimate(seed))
	}
	if t.fills > 0 {
		s.Kept1s = new(t.keptTicks[0] / t.passiveVolume)
		s.Kept10s = new(t.keptTicks[1] / t.passiveVolume)
		s.Kept60s = new(t.keptTicks[2] / t.passiveVolume)
		s.QuotesPerFill = new(t.quotes / t.fills)
	}
	return s
}

// Margin sums up by how much one strategy's TotalTicks are under another's, order by order.
type Margin struct {
	Strategy, Other int
	Fees            Fees
	saved           sample
}

// AddDay takes a Backtester's orders.
func (m *Margin) AddDay(header event.Header, orders []*Order) {
	for n, order := range orders {
		if order.Strategy == m.Strategy {
			saved := orders[n-m.Strategy+m.Other].TotalTicks(header, m.Fees) - order.TotalTicks(header, m.Fees)
			m.saved.start.add(total{saved, 1})
		}
		if n+1 == len(orders) || orders[n+1].Start != order.Start {
			m.saved.endStart()
		}
	}
	m.saved.endDay()
}

// Estimate returns the mean saving, in ticks. The seed is that of resampling days.
func (m *Margin) Estimate(seed uint64) Estimate { return m.saved.estimate(seed) }
