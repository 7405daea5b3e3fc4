package plan

import (
	"errors"
	"fmt"
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/params"
	"passiveimpact/replay"
	"passiveimpact/solver"
)

const (
	// mostUnits bounds a plan's rules. A larger order is worked in larger units.
	mostUnits = 20_000
	// mostSteps bounds its decisions.
	mostSteps = 3_000_000
)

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

	// Show is the most that the adaptive plan shows at once. With 0 it is the usual size at the touch.
	Show float64
	// Latency is the age of the market that a decision sees.
	Latency time.Duration
	// Price is the present price, for money, basis points and Limit. With nil it is the calibration's last.
	Price *float64
	// Limit, if set, is the worst price at which the order may trade.
	Limit *float64
	// Impact is the model of own impact: measured (the default), paper, root:Y or none.
	Impact string
	// Currency, if set, labels money.
	Currency string
	// FixedOnly leaves out the adaptive plan and the best simple policy, which take most of the time.
	FixedOnly bool
}

// UsageError is the fault of an order, not of the estimates.
type UsageError struct{ error }

func (e UsageError) Unwrap() error { return e.error }

func usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

// ErrNoProbes is the cause of the error for estimates that have no probes.
var ErrNoProbes = errors.New("a plan is made from probes, and these estimates have none: " +
	"calibrate again with this release, and without --cached-only")

func (o Order) validate(probing *params.Probing) error {
	seconds := o.Horizon.Seconds()
	_, known := o.Urgency.riskPrice()
	switch {
	case !(o.Size > 0) || math.IsInf(o.Size, 0):
		return usagef("--size %g: give the size of the order, such as 5000 (shares, millions or contracts)", o.Size)
	case seconds < probing.RequoteSeconds || o.Horizon > 24*time.Hour:
		return usagef("--horizon %s: give a time from one decision (%g s) to a day, such as 20m",
			o.Horizon, probing.RequoteSeconds)
	case seconds/probing.RequoteSeconds > mostSteps:
		return usagef("--horizon %s is over the limit of %d decisions: shorten it, or calibrate with a longer --requote",
			o.Horizon, mostSteps)
	case o.Size > probing.UnitSize*1e12:
		return usagef("--size %g: no market trades that much; give it in shares, millions or contracts", o.Size)
	case !(o.Show >= 0) || math.IsInf(o.Show, 0):
		return usagef("--show %g: give the most that a quote may show, such as 500", o.Show)
	case o.Latency < 0 || o.Latency > time.Hour:
		return usagef("--latency %s: it must be from 0 to 1h, such as 50ms", o.Latency)
	case o.Price == nil && (o.Limit != nil || o.Fees.MakerBPS != 0 || o.Fees.TakerBPS != 0):
		return usagef("--limit and fees in basis points need a price, and the estimates have none: give --price")
	case !(math.Abs(valueOr(o.Price, 0))+math.Abs(valueOr(o.Limit, 0)) < 1e12):
		return usagef("--price and --limit must be prices, such as 180.25")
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
