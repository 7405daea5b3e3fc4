package simulate

import (
	"context"
	"fmt"
	"math"

	"passiveimpact/internal/progress"
	"passiveimpact/solver"
)

const (
	pathIntervals = 300
	maxPathPoints = 500_000
)

// A moment is a path at one of the even times, or just before one of its fills.
type moment struct {
	position
	depth         float64
	quote, filled bool
}

// trace walks one path and stops at each of intervals+1 even times, and at each fill.
func (s *scenario) trace(ctx context.Context, d *dice, intervals int, visit func(moment)) error {
	m := &s.market
	p := position{units: m.Inventory}
	clock := d.ExpFloat64()
	for i := range intervals + 1 {
		until := min(m.Horizon, m.Horizon*float64(i)/float64(intervals))
		for p.units > 0 && ctx.Err() == nil {
			depth, filled := stepper{s}.advance(&p, &clock, until)
			if !filled {
				break
			}
			visit(moment{p, depth, true, true})
			p.units--
			clock = d.ExpFloat64()
		}
		p.impact *= math.Exp(-m.Rho * (until - p.seconds))
		p.seconds = until
		depth, quote := s.depth(until, p.units, p.impact)
		visit(moment{p, depth, quote, false})
	}
	return ctx.Err()
}

// MaxSamplePaths returns the most paths that SamplePaths gives for m.
func MaxSamplePaths(m solver.Model) int { return maxPathPoints / (m.Inventory + pathIntervals + 1) }

// SamplePaths returns paths in full, for drawing or for study. Path n has the clocks of path n of Run,
// and a Brownian motion of its own.
func SamplePaths(ctx context.Context, p *solver.Policy, count int, seed uint64) ([]Path, error) {
	m := p.Model()
	if limit := MaxSamplePaths(m); count < 0 || count > limit {
		return nil, fmt.Errorf("--sample-paths %d: with --inventory %d it must be from 0 to %d",
			count, m.Inventory, limit)
	}
	s := &scenario{m, follow(p)}
	sign := 1.0
	if m.Side == solver.Buy {
		sign = -1
	}
	paths := make([]Path, count)
	clocks, noise := newDice(), newDice()
	for n := range paths {
		progress.Report(ctx, "drawing sample paths", float64(n)/float64(count))
		clocks.start(seed, n)
		clocks.normals()
		noise.start(seed, -1-n)
		last := Point{Unaffected: m.Mid}
		err := s.trace(ctx, clocks, pathIntervals, func(at moment) {
			point := Point{Seconds: at.seconds, Impact: at.impact, Inventory: at.units, Fill: at.filled}
			point.Cash = last.Cash
			point.Unaffected = last.Unaffected + sign*m.Sigma*math.Sqrt(at.seconds-last.Seconds)*noise.NormFloat64()
			point.Mid = point.Unaffected - sign*at.impact
			if at.quote {
				point.Quote = new(point.Mid + sign*at.depth)
			}
			if at.filled {
				point.Inventory--
				point.Cash += sign * *point.Quote
			}
			paths[n].Points = append(paths[n].Points, point)
			last = point
		})
		if err != nil {
			return nil, err
		}
	}
	return paths, nil
}
