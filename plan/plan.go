package plan

import (
	"cmp"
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

	// Adaptive is the plan that sees the market, and BestSimple what it must beat. The other fields describe the
	// fixed plan. Both are nil for estimates of an earlier release, and with Order.FixedOnly.
	Adaptive   *Adaptive `json:"adaptive"`
	BestSimple *Simple   `json:"best_simple"`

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

	ID             string   `json:"id,omitempty"`   // in a basket
	Show           float64  `json:"show,omitempty"` // 0 with no adaptive plan
	LatencySeconds float64  `json:"latency_seconds"`
	Price          *float64 `json:"price"`
	Limit          *float64 `json:"limit,omitempty"`
	Impact         string   `json:"impact"` // the model that was used
	Currency       string   `json:"currency,omitempty"`
	// These are for following it: the least size of the market's rows, and the age at which a book is stale.
	SizeStep      float64 `json:"size_step,omitempty"`
	MaxGapSeconds float64 `json:"max_gap_seconds,omitempty"`
}

// Forecast is what working an order is expected to bring. Ticks are for each size unit, and above 0 is a cost.
type Forecast struct {
	// ShortfallTicks is the spread and adverse selection. It leaves out own impact and fees, so that it compares
	// with a replay. Its interval is the error of the estimate.
	ShortfallTicks replay.Estimate `json:"shortfall_ticks"`
	ImpactTicks    *float64        `json:"impact_ticks"` // by Terms.Impact; nil if that was not estimated
	ImpactLow      *float64        `json:"impact_low"`   // the ends of its 95% interval
	ImpactHigh     *float64        `json:"impact_high"`
	// The paper's own impact and that of the square-root law, with Y = 0.75, stand beside it.
	PaperImpactTicks *float64 `json:"paper_impact_ticks"`
	LawImpactTicks   *float64 `json:"law_impact_ticks"`
	FeeTicks         float64  `json:"fee_ticks"`
	CostTicks        float64  `json:"cost_ticks"` // shortfall, impact and fees together
	PassiveShare     float64  `json:"passive_share"`
	// of the order: market orders that the displayed book cannot take
	BeyondShare     float64 `json:"beyond_share"`
	SecondsToFinish float64 `json:"seconds_to_finish"`
	// Outcomes is the range of one order's CostTicks, mostly from the mid's own moves; nil if sigma was not estimated.
	Outcomes  *replay.Quantiles `json:"outcomes_ticks"`
	RiskTicks *float64          `json:"risk_ticks"` // their standard deviation
	// UnfilledShare is what a limit keeps from trading. It is priced as a market order at the end.
	UnfilledShare float64 `json:"unfilled_share,omitempty"`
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
	// CrossUnits is how many units one market order takes, where that is over one.
	CrossUnits int `json:"cross_units,omitempty"`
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
	action := replay.Action{Move: r.Move, DepthTicks: valueOr(r.DepthTicks, 0)}
	if r.CrossUnits > 1 {
		action.CrossSize = p.Order.SizeLeft(unitsLeft) - p.Order.SizeLeft(unitsLeft-r.CrossUnits)
	}
	return action
}

// SizeLeft returns the size that some units left hold. The order's last unit may be smaller than the others.
func (t *Terms) SizeLeft(units int) float64 {
	if units < 1 {
		return 0
	}
	return t.Size - float64(float64(t.Units-units)*t.UnitSize)
}

// Act implements replay.Policy, for the fixed plan. For the adaptive one, see Policy.
func (p *Plan) Act(s replay.State) replay.Action {
	act := func(s replay.State) replay.Action { return p.Action(s.Elapsed, s.UnitsLeft) }
	if s.UnitSize == 0 || s.UnitSize == p.Order.UnitSize {
		return act(s)
	}
	return actInUnits(act, s, p.Order.UnitSize)
}

// actInUnits asks a policy as if the order were worked in units of another size.
func actInUnits(act func(replay.State) replay.Action, s replay.State, unitSize float64) replay.Action {
	s.UnitSize = unitSize
	s.Units = replay.Units(s.Size, unitSize)
	s.UnitsLeft = max(1, s.Units-int((s.Size-s.Left)/unitSize+1e-9))
	action := act(s)
	unitLeft := s.CrossUnits(1).CrossSize
	action.Size = cmp.Or(action.Size, unitLeft)
	if action.Move == replay.Cross {
		action.CrossSize = cmp.Or(action.CrossSize, unitLeft)
	}
	return action
}

// Pricing returns what turns the plan's ticks into money and basis points.
func (p *Plan) Pricing() replay.Pricing {
	return replay.Pricing{Tick: p.Tick, Multiplier: p.Traits.Multiplier, Price: cmp.Or(p.Order.Price, p.MeanPrice)}
}
