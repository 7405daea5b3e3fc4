package plan

import (
	"sort"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/replay"
	"passiveimpact/solver"
)

// SchemaVersion is the version of the plans that this release writes.
const SchemaVersion = 1

// Plan says what to do with an order at each time and amount left, and what that will cost.
// It is the content of a stored plan. It may be used from many goroutines.
type Plan struct {
	SchemaVersion int `json:"schema_version"`
	Source
	Order Terms `json:"order"`

	Forecast Forecast    `json:"forecast"`
	Cost     replay.Cost `json:"cost"` // expected, with own impact and fees
	// Alternatives are the forecasts of joining the touch and of market orders, by the same model.
	Alternatives []Alternative `json:"alternatives"`
	// VolumeShare is the order's size over the volume that others usually trade in its horizon; nil if that is none.
	VolumeShare *float64 `json:"volume_share"`

	Rules []Rule `json:"actions"` // by units left, then by time

	Warnings []string     `json:"warnings"`
	Findings finding.List `json:"findings"`
}

// Source says which estimates a plan rests on.
type Source struct {
	Symbol    string      `json:"symbol"`
	Market    book.Market `json:"market"`
	Traits    book.Traits `json:"traits"`
	Generated bool        `json:"generated"`
	Tick      float64     `json:"tick"`
	MeanPrice *float64    `json:"mean_price"`
	Days      int         `json:"days"`
	FirstDay  book.Date   `json:"first_day"`
	LastDay   book.Date   `json:"last_day"`
}

// Terms is an Order as it was planned.
type Terms struct {
	Side           string          `json:"side"`
	Size           float64         `json:"size"`
	UnitSize       float64         `json:"unit_size"`
	Units          int             `json:"units"`
	HorizonSeconds float64         `json:"horizon"`
	RequoteSeconds float64         `json:"requote_seconds"`
	Urgency        Urgency         `json:"urgency"`
	At             string          `json:"at,omitempty"`
	Target         solver.Schedule `json:"target,omitempty"`
	replay.Fees
}

// Forecast is what working an order is expected to bring. Ticks are for each size unit, and above 0 is a cost.
type Forecast struct {
	// ShortfallTicks is the spread and adverse selection. It leaves out own impact and fees, so that it compares
	// with a replay. Its interval is the error of the estimate.
	ShortfallTicks replay.Estimate `json:"shortfall_ticks"`
	ImpactTicks    *float64        `json:"impact_ticks"` // nil if xi was not estimated
	FeeTicks       float64         `json:"fee_ticks"`
	CostTicks      float64         `json:"cost_ticks"` // all three together
	PassiveShare   float64         `json:"passive_share"`
	// of the order: market orders that the displayed book cannot take
	BeyondShare     float64 `json:"beyond_share"`
	SecondsToFinish float64 `json:"seconds_to_finish"`
	// Outcomes is the range of one order's CostTicks, mostly from the mid's own moves; nil if sigma was not estimated.
	Outcomes *replay.Quantiles `json:"outcomes_ticks"`
}

// Alternative is a plainer way to work the same order.
type Alternative struct {
	Policy   string      `json:"policy"`
	Forecast Forecast    `json:"forecast"`
	Cost     replay.Cost `json:"cost"`
}

// Rule gives the action from a time on, for one number of units left, until the next rule for that number.
type Rule struct {
	UnitsLeft   int         `json:"units_left"`
	FromSeconds float64     `json:"from"`
	Move        replay.Move `json:"move"`
	DepthTicks  *float64    `json:"depth"` // nil unless the move is to rest
}

// Action returns what to do at a time since the start, with some units left; a partly filled one counts.
// It is the same for both sides. From the horizon on it is to cross, with all that is left. Outside the order,
// as with no units left, it is to wait. It does not allocate.
func (p *Plan) Action(elapsed time.Duration, unitsLeft int) replay.Action {
	if unitsLeft < 1 || unitsLeft > p.Order.Units || elapsed < 0 {
		return replay.Action{Move: replay.Wait}
	}
	if elapsed >= duration(p.Order.HorizonSeconds) {
		return replay.Action{Move: replay.Cross}
	}
	after := sort.Search(len(p.Rules), func(n int) bool {
		r := &p.Rules[n]
		return r.UnitsLeft > unitsLeft || r.UnitsLeft == unitsLeft && duration(r.FromSeconds) > elapsed
	})
	r := &p.Rules[after-1]
	return replay.Action{Move: r.Move, DepthTicks: valueOr(r.DepthTicks, 0)}
}

// Act implements replay.Policy.
func (p *Plan) Act(s replay.State) replay.Action { return p.Action(s.Elapsed, s.UnitsLeft) }

// Pricing returns what turns the plan's ticks into money and basis points.
func (p *Plan) Pricing() replay.Pricing {
	return replay.Pricing{Tick: p.Tick, Multiplier: p.Traits.Multiplier, Price: p.MeanPrice}
}
