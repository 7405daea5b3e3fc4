package handoff

import (
	"context"
	"fmt"
	"math"
	"slices"

	"passiveimpact/finding"
	"passiveimpact/internal/progress"
	"passiveimpact/internal/render/words"
	"passiveimpact/simulate"
	"passiveimpact/solver"
)

// Shares of an order that are left at the horizon.
const (
	tooMuchLeft  = 0.10 // earns a finding
	finishedLeft = 0.02 // is what its remedy aims at
	mostlyLeft   = 0.50 // makes it serious
)

// unfinishedShare is the part of an order that is left at the horizon, beyond what its target asks to keep.
func unfinishedShare(m solver.Model, unitsLeft float64) float64 {
	return (unitsLeft - m.Target.At(m.Horizon)) / float64(m.Inventory)
}

// hardlyTrades reports a policy that leaves much of its order, with an alpha that finishes it.
func (p *Problem) hardlyTrades(ctx context.Context, c *simulate.Conduct) (finding.List, error) {
	m := p.model
	left := unfinishedShare(m, c.UnitsLeft)
	if left <= tooMuchLeft {
		return nil, nil
	}
	f := finding.New("hardly-trades", finding.Caution,
		"the policy is expected to leave %.1f of its %d units untraded (%s), since what is left is valued at the mid: ",
		c.UnitsLeft, m.Inventory, words.Percent(c.UnitsLeft/float64(m.Inventory)))
	if left > mostlyLeft {
		f.Severity = finding.Serious
	}
	if !p.swept {
		alpha, found := finishingAlpha(ctx, m)
		if found {
			f.Message += fmt.Sprintf("--alpha %g finishes the order, and a longer --horizon helps", alpha)
			return finding.List{f.MendedBy(fmt.Sprintf("--alpha=%g", alpha))}, nil
		}
	}
	f.Message += "raise --alpha or lengthen --horizon"
	return finding.List{f}, ctx.Err()
}

// finishingAlpha returns the least of 1, 2 or 5 times a power of ten that finishes the order of m.
func finishingAlpha(ctx context.Context, m solver.Model) (alpha float64, found bool) {
	finishes := func(alpha float64) bool {
		trial := m
		trial.Alpha = alpha
		trial = simplified(trial)
		ctx := progress.Within(ctx, fmt.Sprintf("trying --alpha %g", alpha))
		policy, err := solver.Solve(ctx, trial, solver.Options{Rough: true})
		if err != nil {
			return false
		}
		result, err := simulate.Run(ctx, policy, simulate.Options{Paths: max(16, 10_000/trial.Inventory)})
		return err == nil && unfinishedShare(trial, *result.Metrics.FinalInventory.Mean) <= finishedLeft
	}

	// A fill spares 2 * alpha * inventory at most, and less than 0.1/k hardly changes a fill rate.
	least := max(m.Alpha, 0.05/(m.K*float64(m.Inventory)))
	first := int(math.Floor(math.Log10(least))) + 1
	const decades = 10
	for power := first; power < first+decades && ctx.Err() == nil; power++ {
		if !finishes(timesPowerOfTen(1, power)) {
			continue
		}
		for _, digit := range []float64{2, 5} {
			if lower := timesPowerOfTen(digit, power-1); lower > m.Alpha && finishes(lower) {
				return lower, true
			}
		}
		return timesPowerOfTen(1, power), true
	}
	return 0, false
}

// simplified counts a large order in fewer, larger units. That is quick to solve, and leaves about as much of it.
// The decay of impact must stay: waiting for it can leave more than permanent impact does.
func simplified(m solver.Model) solver.Model {
	mostUnits := 100
	if m.Rho > 0 {
		mostUnits = 30
	}
	if m.Inventory <= mostUnits || m.Gamma > 0 { // larger fills are riskier, and may break CARA's condition
		return m
	}
	unit := float64(m.Inventory) / float64(mostUnits)
	m.Inventory = mostUnits
	m.Lambda /= unit
	m.Phi *= unit
	m.Alpha *= unit
	m.Target = slices.Clone(m.Target)
	for i := range m.Target {
		m.Target[i].Units /= unit
	}
	return m
}

// timesPowerOfTen returns the float nearest to digit * 10^power, which prints short.
func timesPowerOfTen(digit float64, power int) float64 {
	if power < 0 {
		return digit / math.Pow10(-power)
	}
	return digit * math.Pow10(power)
}
