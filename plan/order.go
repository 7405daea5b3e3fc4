package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/params"
	"passiveimpact/replay"
	"passiveimpact/solver"
)

// maxStates bounds a plan's work, which is its steps times its units.
const maxStates = 50_000_000

// Urgency says how much expected cost an order will pay for less risk.
type Urgency string

// The urgencies. With a target, risk is that of straying from it, and the default is Medium. Otherwise it is None.
const (
	None   Urgency = "none"
	Low    Urgency = "low"
	Medium Urgency = "medium"
	High   Urgency = "high"
)

// riskPrice returns the ticks of expected cost that are worth one tick less of standard deviation.
func (u Urgency) riskPrice() (price float64, known bool) {
	switch u {
	case None:
		return 0, true
	case Low:
		return 0.1, true
	case Medium:
		return 0.4, true
	case High:
		return 1.5, true
	}
	return 0, false
}

// Order is what a trader asks for.
type Order struct {
	Side    book.Side
	Size    float64 // in size units: shares, millions or contracts
	Horizon time.Duration
	Urgency Urgency
	// At, if set, is the time of day at which the order starts.
	At *time.Duration
	// Target, if set, is the units that should be left at each time. TWAP asks for an even pace instead.
	Target solver.Schedule
	TWAP   bool
	Fees   replay.Fees
}

// UsageError is the fault of an order, not of the estimates.
type UsageError struct{ error }

func (e UsageError) Unwrap() error { return e.error }

func usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

// ErrNoProbes is the cause of the error for estimates that have no probes.
var ErrNoProbes = errors.New("a plan is made from probes, and these estimates have none: " +
	"calibrate again with this release, and without --cached-only")

// problem is an order cut into steps and units, and the market that it meets. Costs are in ticks times size units.
type problem struct {
	Order
	market      *market
	steps       int
	stepSeconds float64
	units       int
	unitSize    float64

	makerTicks, takerTicks float64 // the fees
	riskWeight             float64 // the cost of one second with one size unit held, or off target, squared
}

func newProblem(in *params.Instrument, order Order) (*problem, error) {
	probing := in.Probing
	if probing == nil || len(probing.Crossing) == 0 || !(probing.UnitSize > 0 && probing.RequoteSeconds > 0) {
		return nil, fmt.Errorf("%s: %w", in.Symbol, ErrNoProbes)
	}
	if order.TWAP || len(order.Target) > 0 {
		order.Urgency = cmp.Or(order.Urgency, Medium)
	}
	order.Urgency = cmp.Or(order.Urgency, None)
	err := order.validate(probing)
	if err != nil {
		return nil, err
	}
	err = order.Fees.CheckMoney(in.Findings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.Symbol, err)
	}
	tickMoney := in.Tick * in.MarketTraits().Multiplier
	p := &problem{
		Order: order, stepSeconds: probing.RequoteSeconds, unitSize: probing.UnitSize,
		steps:      replay.Units(order.Horizon.Seconds(), probing.RequoteSeconds),
		units:      replay.Units(order.Size, probing.UnitSize),
		makerTicks: order.Fees.Maker / tickMoney, takerTicks: order.Fees.Taker / tickMoney,
	}
	if order.TWAP {
		p.Target = solver.Schedule{{Units: order.Size / p.unitSize}, {Seconds: order.Horizon.Seconds()}}
	}
	p.market, err = newMarket(in, order)
	if err != nil {
		return nil, err
	}
	return p, p.weighRisk()
}

func (o Order) validate(probing *params.Probing) error {
	seconds := o.Horizon.Seconds()
	_, known := o.Urgency.riskPrice()
	switch {
	case !(o.Size > 0) || math.IsInf(o.Size, 0):
		return usagef("--size %g: give the size of the order, such as 5000 (shares, millions or contracts)", o.Size)
	case seconds < probing.RequoteSeconds || o.Horizon > 24*time.Hour:
		return usagef("--horizon %s: give a time from one decision (%g s) to a day, such as 20m",
			o.Horizon, probing.RequoteSeconds)
	case math.Ceil(o.Size/probing.UnitSize)*seconds/probing.RequoteSeconds > maxStates:
		return usagef("%.0f units of %g over %.0f decisions are more than the limit of %d states: "+
			"calibrate with a larger --unit-size or a longer --requote, or plan the order in parts",
			math.Ceil(o.Size/probing.UnitSize), probing.UnitSize, seconds/probing.RequoteSeconds, maxStates)
	case !known:
		return usagef("--urgency %q: use none, low, medium or high", o.Urgency)
	case o.Urgency == None && (o.TWAP || len(o.Target) > 0):
		return usagef("--urgency none would ignore --target: use low, medium or high to say how closely to follow it")
	}
	err := o.Fees.Validate()
	if err != nil {
		return UsageError{err}
	}
	return o.validateTarget(probing.UnitSize)
}

func (o Order) validateTarget(unitSize float64) error {
	if len(o.Target) == 0 {
		return nil
	}
	err := o.Target.Validate(o.Horizon.Seconds())
	if err != nil {
		return UsageError{err}
	}
	units := o.Size / unitSize
	if math.Abs(o.Target.At(0)-units) > 1 {
		return usagef("--target starts at %g, and --size %g is %g units of %g: its rows are the units still to trade",
			o.Target.At(0), o.Size, units, unitSize)
	}
	return nil
}

// weighRisk sets the weight w of the variance so that, at a reference risk s, the objective mean + w * variance
// pays the urgency's price for a change in standard deviation: w = price / (2s).
// The reference is the risk of an even pace; with a target, that of staying a twentieth of the order off it.
func (p *problem) weighRisk() error {
	price, _ := p.Urgency.riskPrice()
	sigma := p.market.sigma
	if price == 0 {
		return nil
	}
	if sigma == 0 {
		return fmt.Errorf("--urgency and --target weigh risk, and the estimates have no volatility: " +
			"calibrate on more data")
	}
	exposed := p.Size / math.Sqrt(3)
	if len(p.Target) > 0 {
		exposed = p.Size / 20
	}
	reference := sigma * math.Sqrt(p.Horizon.Seconds()) * exposed
	p.riskWeight = price / (2 * reference) * sigma * sigma
	return nil
}

// held returns the size that this many units hold. The order's last unit may be smaller than the others.
func (p *problem) held(units int) float64 {
	if units == 0 {
		return 0
	}
	return p.Size - float64(p.units-units)*p.unitSize
}

// unit returns the size of the unit at hand when this many are left.
func (p *problem) unit(units int) float64 { return p.held(units) - p.held(units-1) }

// exposure returns the inventory that each size unit of the unit at hand moves the price against: on average,
// half of the unit and all that follows it.
func (p *problem) exposure(units int) float64 { return (p.held(units) + p.held(units-1)) / 2 }

// secondsAt returns the time of a step's decision. The step after the last is the horizon.
func (p *problem) secondsAt(step int) float64 {
	return min(float64(step)*p.stepSeconds, p.Horizon.Seconds())
}

// lengthOf returns the seconds in a step. Only the last can be short.
func (p *problem) lengthOf(step int) float64 { return p.secondsAt(step+1) - p.secondsAt(step) }
