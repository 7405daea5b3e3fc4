package handoff

import (
	"context"
	"slices"

	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
	"passiveimpact/simulate"
	"passiveimpact/solver"
)

// The shares of a policy's time, or of its fills, above which its depths earn a finding.
const (
	outsideShare  = 0.10
	crossingShare = 0.01
)

// oneTickSpread is the mean spread, in ticks, below which the spread is one tick most of the time.
const oneTickSpread = 1.5

// reviewPolicy returns the reasons to doubt a policy, given how it behaves.
func (p *Problem) reviewPolicy(ctx context.Context, policy *solver.Policy, c *simulate.Conduct) (finding.List, error) {
	unfinished, err := p.hardlyTrades(ctx, c)
	if err != nil {
		return nil, err
	}
	return slices.Concat(unfinished, p.optimisticForecast(c), p.offGrid(c), p.extrapolation(c), p.crossing(c),
		roughSolution(policy)), nil
}

func (p *Problem) extrapolation(c *simulate.Conduct) finding.List {
	if p.source == nil || p.source.FittedTicks == nil {
		return nil
	}
	fitted, tick := p.source.FittedTicks, *p.tick
	habits := c.Habits(fitted[0]*tick, fitted[1]*tick)
	time := habits.Time.Nearer + habits.Time.Deeper
	fills := habits.Fills.Nearer + habits.Fills.Deeper
	if max(time, fills) <= outsideShare {
		return nil
	}
	return finding.List{finding.New("extrapolation", finding.Caution,
		"the policy is an extrapolation: k was fitted from %g to %g ticks, and it quotes outside that range "+
			"for %s of the time (%s nearer, %s deeper) and %s of its fills", fitted[0], fitted[1], words.Percent(time),
		words.Percent(habits.Time.Nearer), words.Percent(habits.Time.Deeper), words.Percent(fills))}
}

func (p *Problem) crossing(c *simulate.Conduct) finding.List {
	habits := c.Habits(0, 0)
	if max(habits.Time.Crossing, habits.Fills.Crossing) <= crossingShare {
		return nil
	}
	aversion := "--phi"
	if p.model.Gamma > 0 {
		aversion = "--gamma"
	}
	return finding.List{finding.New("crosses-mid", finding.Caution,
		"the policy crosses the mid for %s of its fills, where the fill curve is an extrapolation and a real order "+
			"would take liquidity: lower the order's size, %s or --alpha, or lengthen --horizon",
		words.Percent(habits.Fills.Crossing), aversion)}
}

// offGrid reports quotes inside a one-tick spread, where the nearest price is half a tick from the mid.
func (p *Problem) offGrid(c *simulate.Conduct) finding.List {
	if p.source == nil {
		return nil
	}
	spread := p.source.Estimates.Spread
	if spread == nil || *spread >= oneTickSpread {
		return nil
	}
	habits := c.Habits(*p.tick/2, 0)
	if max(habits.Time.Nearer, habits.Fills.Nearer) <= outsideShare {
		return nil
	}
	return finding.List{finding.New("off-grid", finding.Serious,
		"the spread is mostly one tick, and the policy quotes inside it, where no price exists, for %s of the time "+
			"and %s of its fills: 'calibrate plan' chooses among prices that can be placed",
		words.Percent(habits.Time.Nearer), words.Percent(habits.Fills.Nearer))}
}
