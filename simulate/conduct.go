package simulate

import (
	"context"

	"passiveimpact/solver"
)

// Conduct is how a policy behaves, on average over a few hundred paths of a fixed seed.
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
	)
	m := p.Model()
	s := &scenario{m, follow(p)}
	paths := min(max(wantedFills/m.Inventory, 16), 2000)
	weight := 1 / float64(paths)
	c := &Conduct{}
	unitsLeft := 0
	d := newDice()
	for n := range paths {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		d.start(0, n)
		var last moment
		s.trace(d, intervals, func(at moment) {
			rest := Rest{Depth: at.depth, Seconds: weight * (at.seconds - last.seconds)}
			if at.filled {
				rest.Fills = weight
				c.PnL += weight * (at.depth - at.impact)
			}
			if at.quote {
				c.Rests = append(c.Rests, rest)
			}
			last = at
		})
		unitsLeft += last.units
		c.PnL -= weight * float64(last.units) * last.impact
	}
	c.UnitsLeft = float64(unitsLeft) / float64(paths)
	return c, nil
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
