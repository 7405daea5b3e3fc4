package solver

import (
	"fmt"
	"math"
)

// Limits on the size of a problem.
const (
	MaxInventory          = 20_000
	MaxTransientInventory = 2_500     // with Rho, which adds a dimension
	MaxHorizonSeconds     = 1e8       // over three years
	maxTargetCells        = 2_000_000 // inventory times the rows of a target: each pair needs a polynomial
)

// Side is the direction of the order.
type Side string

// The sides. A purchase mirrors a sale: it rests below the mid, pushes the mid up, and has the same depths.
const (
	Sell Side = "sell"
	Buy  Side = "buy"
)

// Model is one execution problem. A quote at depth d from the mid fills at the rate Lambda*exp(-K*d)
// and moves the mid against the order at the rate Eta*exp(-M*d).
type Model struct {
	Horizon   float64  `json:"horizon"`   // seconds
	Inventory int      `json:"inventory"` // units to trade
	Side      Side     `json:"side"`
	Mid       float64  `json:"mid"`              // price at the start; it shifts prices and changes no depth
	Sigma     float64  `json:"sigma"`            // price / sqrt(second)
	Lambda    float64  `json:"lambda"`           // units / second
	K         float64  `json:"k"`                // 1 / price
	Eta       float64  `json:"eta"`              // price / second
	M         float64  `json:"m"`                // 1 / price
	Phi       float64  `json:"phi"`              // running penalty, price / (second * unit); unused with Gamma
	Alpha     float64  `json:"alpha"`            // terminal penalty, price / unit
	Rho       float64  `json:"rho"`              // decay of impact, 1 / second; 0 is permanent impact
	Gamma     float64  `json:"gamma"`            // CARA risk aversion, 1 / (price * unit); 0 is none
	Target    Schedule `json:"target,omitempty"` // the inventory that Phi pulls towards; nil is 0
}

// Baseline returns the model of the paper's numerical illustrations, in dollars and units of 1,000 shares.
func Baseline() Model {
	return Model{
		Horizon: 300, Inventory: 20, Side: Sell, Mid: 100, Sigma: 0.003,
		Lambda: 1.4, K: 48, Eta: 0.0028, M: 48, Phi: 1e-5, Alpha: 1e-5,
	}
}

// Validate reports the first impossible field.
func (m Model) Validate() error {
	for _, check := range []func() error{m.validateNumbers, m.validateSize, m.validateUtility} {
		if err := check(); err != nil {
			return err
		}
	}
	return m.Target.Validate(m.Horizon)
}

func (m Model) validateNumbers() error {
	// Within these bounds no product of a few fields overflows.
	const tiny, huge = 1e-30, 1e30
	for _, f := range []struct {
		flag      string
		value     float64
		mayBeZero bool
	}{
		{"horizon", m.Horizon, false}, {"lambda", m.Lambda, false}, {"k", m.K, false}, {"m", m.M, false},
		{"sigma", m.Sigma, true}, {"eta", m.Eta, true}, {"phi", m.Phi, true}, {"alpha", m.Alpha, true},
		{"rho", m.Rho, true}, {"gamma", m.Gamma, true},
	} {
		switch {
		case math.IsNaN(f.value) || math.IsInf(f.value, 0):
			return fmt.Errorf("--%s %g: it must be a finite number", f.flag, f.value)
		case f.mayBeZero && f.value < 0:
			return fmt.Errorf("--%s %g: it must be 0 or more", f.flag, f.value)
		case !f.mayBeZero && f.value <= 0:
			return fmt.Errorf("--%s %g: it must be positive", f.flag, f.value)
		case f.value > huge || !f.mayBeZero && f.value < tiny:
			return fmt.Errorf("--%s %g: it is outside %g to %g; check its units", f.flag, f.value, tiny, huge)
		}
	}
	if !(math.Abs(m.Mid) <= huge) {
		return fmt.Errorf("--mid %g: it must be a finite price", m.Mid)
	}
	if m.Side != Sell && m.Side != Buy {
		return fmt.Errorf("--side %q: it must be sell or buy", m.Side)
	}
	return nil
}

func (m Model) validateSize() error {
	const remedy = "count a large order in larger units (--unit-size)"
	switch {
	case m.Inventory < 1:
		return fmt.Errorf("--inventory %d: it must be 1 or more; for a purchase, add --side buy", m.Inventory)
	case m.Inventory > MaxInventory:
		return fmt.Errorf("--inventory %d: the limit is %d; %s", m.Inventory, MaxInventory, remedy)
	case m.Rho > 0 && m.Inventory > MaxTransientInventory:
		return fmt.Errorf("--inventory %d: with --rho the limit is %d; %s", m.Inventory, MaxTransientInventory, remedy)
	case m.Horizon > MaxHorizonSeconds:
		return fmt.Errorf("--horizon %g: the limit is %g seconds", m.Horizon, float64(MaxHorizonSeconds))
	}
	limit := maxTargetCells
	if m.Rho > 0 {
		limit /= 10
	}
	if m.Inventory*len(m.Target) > limit {
		return fmt.Errorf("--target has %d rows and --inventory is %d: the limit on their product is %d; "+
			"thin the schedule, or %s",
			len(m.Target), m.Inventory, limit, remedy)
	}
	return nil
}

func (m Model) validateUtility() error {
	switch {
	case m.Gamma == 0:
		return nil
	case m.Rho > 0:
		return fmt.Errorf("--gamma with --rho %g: CARA utility is solved for permanent impact only; "+
			"leave one of them out", m.Rho)
	case len(m.Target) > 0:
		return fmt.Errorf("--gamma with --target: CARA utility has no running penalty to follow a schedule with; " +
			"leave one of them out")
	case m.M != m.K:
		return fmt.Errorf("--gamma with m = %g and k = %g: CARA utility needs m = k; "+
			"pass --m k, or leave --gamma out", m.M, m.K)
	case m.Lambda <= m.Gamma*m.Eta*float64(m.Inventory):
		return fmt.Errorf("--gamma %g: CARA utility needs lambda > gamma * eta * inventory; "+
			"lower --gamma below %.6g, or lower --inventory",
			m.Gamma, m.Lambda/(m.Eta*float64(m.Inventory)))
	}
	return nil
}
