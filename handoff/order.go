package handoff

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"passiveimpact/params"
	"passiveimpact/solver"
)

// An Order says what to trade, and in which market. A nil number takes its default.
type Order struct {
	Instrument *params.Instrument // nil for the paper's market
	Side       solver.Side        // empty for a sale

	// Size is in the instrument's size unit, such as shares. If it is not a whole number of units, their number
	// is rounded up and each is made smaller, so that the order keeps its size.
	Size *float64
	// Inventory is the order in units, in place of Size. The default is 20.
	Inventory *int
	// UnitSize is the size of one fill. The default is the market's usual one.
	UnitSize *float64
	// HorizonSeconds is the time to trade in. The default is 300.
	HorizonSeconds *float64

	Mid  *float64 // the price at which paths start; the default is the instrument's mean price, or else 100
	Tick *float64 // gives depths in ticks when there is no Instrument

	Overrides
}

// Overrides replace estimates and defaults. They have the units of the same fields of [solver.Model].
type Overrides struct {
	Sigma, Lambda, K, Eta, M *float64
	Phi, Alpha, Rho, Gamma   *float64

	EqualDecay bool            // m = k, whatever was estimated
	FittedRho  bool            // rho is that of the measured own impact
	TWAP       bool            // the target is an even pace
	Target     solver.Schedule // unless TWAP is set
}

// UsageError is the fault of the order, not of the estimates.
type UsageError struct{ Err error }

func (e UsageError) Error() string { return e.Err.Error() }

func (e UsageError) Unwrap() error { return e.Err }

func usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

// modelNumbers returns the numbers of o that are fields of the model too, by flag.
func (o *Order) modelNumbers() map[string]**float64 {
	return map[string]**float64{
		"horizon": &o.HorizonSeconds, "mid": &o.Mid, "sigma": &o.Sigma, "lambda": &o.Lambda, "k": &o.K,
		"eta": &o.Eta, "m": &o.M, "phi": &o.Phi, "alpha": &o.Alpha, "rho": &o.Rho, "gamma": &o.Gamma,
	}
}

// modelFields returns the fields of m that modelNumbers replace.
func modelFields(m *solver.Model) map[string]*float64 {
	return map[string]*float64{
		"horizon": &m.Horizon, "mid": &m.Mid, "sigma": &m.Sigma, "lambda": &m.Lambda, "k": &m.K,
		"eta": &m.Eta, "m": &m.M, "phi": &m.Phi, "alpha": &m.Alpha, "rho": &m.Rho, "gamma": &m.Gamma,
	}
}

// given returns the names of the model's fields that o sets, in order.
func (o Order) given() []string {
	given := []string{}
	for name, value := range o.modelNumbers() {
		if *value != nil || name == "m" && o.EqualDecay {
			given = append(given, name)
		}
	}
	if o.Inventory != nil || o.Size != nil {
		given = append(given, "inventory")
	}
	slices.Sort(given)
	return given
}

func (o Order) gives(name string) bool { return slices.Contains(o.given(), name) }

// settable returns the names that Order.with takes.
func settable() []string {
	return append(slices.Sorted(maps.Keys(new(Order).modelNumbers())), "inventory", "size", "unit-size")
}

// with returns o with the number of one settable flag replaced.
func (o Order) with(name string, value float64) (Order, error) {
	switch name {
	case "inventory":
		if value != math.Trunc(value) || math.Abs(value) > math.MaxInt32 {
			return o, usagef("--inventory %g: it must be a whole number of units", value)
		}
		o.Inventory = new(int(value))
		o.Size = nil
	case "size":
		o.Size = &value
		o.Inventory = nil
	case "unit-size":
		o.UnitSize = &value
	case "rho":
		o.Rho = &value
		o.FittedRho = false
	case "m":
		o.M = &value
		o.EqualDecay = false
	default:
		*o.modelNumbers()[name] = &value
	}
	return o, nil
}

// check refuses the numbers that the model does not hold, and so cannot check.
func (o Order) check() error {
	switch {
	case o.FittedRho && o.Instrument == nil:
		return usagef("--rho fitted takes the rate of decay from estimates: name them with --params")
	case o.FittedRho && o.Instrument.OwnImpact == nil:
		return fmt.Errorf("--rho fitted: the estimates of %s have no measured impact, as those of an earlier release "+
			"do not: calibrate again, or give --rho as a number", o.Instrument.Symbol)
	case !positive(o.Tick):
		return usagef("--tick %g: it must be a positive price, such as 0.01", *o.Tick)
	case !positive(o.UnitSize):
		return usagef("--unit-size %g: it must be a positive number", *o.UnitSize)
	case !positive(o.Size):
		return usagef("--size %g: it must be a positive number; for a purchase, add --side buy", *o.Size)
	case o.Size != nil && o.Inventory != nil:
		return usagef("--size and --inventory both say how much to trade: give one of them")
	case o.Instrument == nil && o.UnitSize != nil:
		return usagef("--unit-size converts estimates, so it needs --params; without it --lambda is already in units")
	case o.Instrument == nil && o.Size != nil:
		return usagef("--size is in an instrument's shares, so it needs --params; " +
			"without it, give --inventory in units")
	case o.Instrument != nil && o.Tick != nil && *o.Tick != o.Instrument.Tick:
		return usagef("--tick %g: the estimates of %s are in ticks of %g; leave --tick out",
			*o.Tick, o.Instrument.Symbol, o.Instrument.Tick)
	}
	return nil
}

// positive reports whether a number is above 0 and finite, or was not given.
func positive(value *float64) bool { return value == nil || *value > 0 && !math.IsInf(*value, 0) }
