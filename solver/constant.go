package solver

import (
	"context"
	"math"
)

// BestConstantDepth returns the one depth, in price, that is worth most when it is quoted throughout,
// and its expected objective. It is the benchmark that an optimal policy has to beat. quote is false when
// never quoting is worth more than any depth.
func (p *Policy) BestConstantDepth(ctx context.Context) (depth, value float64, quote bool, err error) {
	m := p.model
	worth := func(x float64) float64 {
		var v float64
		if err == nil {
			v, err = constantValue(ctx, m, x)
		}
		return v
	}
	// The search runs from a thousandth of a fill in the whole horizon to well past the optimal first quote.
	oneFill := math.Log(m.Lambda * m.Horizon)
	deepest := oneFill + 7
	nearest := min(oneFill-math.Log(30*float64(m.Inventory)), p.act(m.Horizon, m.Inventory, 0).depth-2)
	x, value := maximise(worth, nearest, deepest)
	if idle := worth(math.Inf(1)); idle >= value {
		return 0, idle / m.K, false, err
	}
	return x / m.K, value / m.K, err == nil, err
}

// constantValue returns the expected objective of quoting at one depth, both times k.
func constantValue(ctx context.Context, m Model, depth float64) (float64, error) {
	e := equation{m, fixedRule(m, depth), permanentScheme, permanentGrid(), 1e-5, 1e-9}
	if math.IsInf(depth, 1) {
		e.rule = func(state) action { return action{depth: depth} }
	}
	var value [1]float64
	err := e.integrate(ctx, func(l level) error {
		l.values(e.shape(), m.Horizon, 0, 1, value[:], 1)
		return nil
	})
	return value[0], err
}

// maximise scans a range, since f may have two peaks, then narrows the best bracket by golden sections.
func maximise(f func(float64) float64, low, high float64) (x, value float64) {
	step := (high - low) / min(40, math.Ceil(high-low))
	value = math.Inf(-1)
	for at := low; at < high+step/2; at += step {
		if v := f(at); v > value {
			x = at
			value = v
		}
	}
	for low, high = x-step, x+step; high-low > 1e-3; {
		probe := x + (high-x)/(math.Phi*math.Phi)
		if x-low > high-x {
			probe = x - (x-low)/(math.Phi*math.Phi)
		}
		if v := f(probe); v > value {
			x, probe, value = probe, x, v
		}
		if probe < x {
			low = probe
		} else {
			high = probe
		}
	}
	return x, value
}
