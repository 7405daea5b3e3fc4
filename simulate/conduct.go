package simulate

import (
	"context"

	"passiveimpact/internal/progress"
	"passiveimpact/solver"
)

// Conduct is how a policy behaves, on average over some paths of a fixed seed.
type Conduct struct {
	Rests     []Rest
	UnitsLeft float64 // at the horizon
	PnL       float64 // price * unit; the noise in the mid, whose mean is 0, is left out
}

// A Rest is a stretch of one path for which an order rested. Seconds and Fills are divided by the number of paths,
// so that their sums are those of the mean path.
type Rest struct {
	Depth   float64 // price, at its end
	Seconds float64
	Fills   float64 // 0 unless it ended in a fill
}

// Observe returns the conduct of p. Its paths give a share of the time or of the fills to about a percentage point.
func Observe(ctx context.Context, p *solver.Policy) (*Conduct, error) {
	const (
		wantedFills = 10_000
		intervals   = 50
		// A policy that keeps starting and stopping its quote is slow to follow, and gets fewer paths.
		mostLookups = 10_000_000
	)
	m := p.Model()
	lookups := 0
	counted := follow(p)
	counted.depth = func(seconds float64, units int, impact float64) (float64, bool) {
		lookups++
		return p.Depth(seconds, units, impact)
	}
	s := &scenario{m, counted}

	wanted := min(max(wantedFills/m.Inventory, 16), 2000)
	c := &Conduct{}
	d := newDice()
	progress.Report(ctx, "checking the policy", 0)
	paths := 0
	for ; paths < wanted && lookups < mostLookups; paths++ {
		d.start(0, paths)
		var last moment
		err := s.trace(ctx, d, intervals, func(at moment) {
			c.add(at, at.seconds-last.seconds)
			last = at
		})
		if err != nil {
			return nil, err
		}
		c.UnitsLeft += float64(last.units)
		c.PnL -= float64(last.units) * last.impact
	}
	c.divide(float64(paths))
	if m.Rho > 0 {
		return c, nil
	}
	return c, c.sharpen(ctx, p)
}

// sharpen takes the means from twenty times the fills. Under permanent impact those are cheap, untraced.
func (c *Conduct) sharpen(ctx context.Context, p *solver.Policy) error {
	const wantedFills = 200_000
	m := p.Model()
	r := newRunner(scenario{calm(m), follow(p)})
	var out outcomes
	r.run(ctx, newTraveller(), batch{count: min(max(wantedFills/m.Inventory, 16), 20_000)}, &out, nil)
	c.UnitsLeft = momentsOf(out[finalInventory]).mean
	c.PnL = momentsOf(out[pnl]).mean
	return ctx.Err()
}

// add counts a moment that comes some seconds after the one before.
func (c *Conduct) add(at moment, seconds float64) {
	switch {
	case at.filled:
		c.Rests = append(c.Rests, Rest{Depth: at.depth, Seconds: seconds, Fills: 1})
		c.PnL += at.depth - at.impact
	case at.quote:
		c.Rests = append(c.Rests, Rest{Depth: at.depth, Seconds: seconds})
	}
}

// divide turns sums over paths into means.
func (c *Conduct) divide(paths float64) {
	c.UnitsLeft /= paths
	c.PnL /= paths
	for i := range c.Rests {
		c.Rests[i].Seconds /= paths
		c.Rests[i].Fills /= paths
	}
}

// Habits says where a policy quotes, against a range of depths.
type Habits struct {
	Time      Shares  // of the time for which an order rests
	Fills     Shares  // of the fills
	UnitsLeft float64 // the mean inventory at the horizon
}

// Shares split quotes by their depth. Those that cross the mid are also nearer than any range beyond it.
type Shares struct{ Crossing, Nearer, Deeper float64 }

// Habits sets c against the depths from nearest to deepest, in price.
func (c *Conduct) Habits(nearest, deepest float64) Habits {
	var time, fills Shares
	var allSeconds, allFills float64
	for _, rest := range c.Rests {
		time.add(rest.Depth, nearest, deepest, rest.Seconds)
		fills.add(rest.Depth, nearest, deepest, rest.Fills)
		allSeconds += rest.Seconds
		allFills += rest.Fills
	}
	return Habits{Time: time.of(allSeconds), Fills: fills.of(allFills), UnitsLeft: c.UnitsLeft}
}

// Survey is [Observe] followed by [Conduct.Habits].
func Survey(ctx context.Context, p *solver.Policy, nearest, deepest float64) (Habits, error) {
	c, err := Observe(ctx, p)
	if err != nil {
		return Habits{}, err
	}
	return c.Habits(nearest, deepest), nil
}

func (s *Shares) add(depth, nearest, deepest, weight float64) {
	if depth < 0 {
		s.Crossing += weight
	}
	if depth < nearest {
		s.Nearer += weight
	}
	if depth > deepest {
		s.Deeper += weight
	}
}

func (s Shares) of(total float64) Shares {
	if total == 0 {
		return Shares{}
	}
	return Shares{s.Crossing / total, s.Nearer / total, s.Deeper / total}
}
