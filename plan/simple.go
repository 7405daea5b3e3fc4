package plan

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"passiveimpact/replay"
)

// Simple is a policy of backtest that needs no estimates, at some size of its unit.
type Simple struct {
	Alternative
	UnitSize float64 `json:"unit_size"`
}

// Worker returns the policy itself, which keeps to its own unit whatever that of the order is.
func (s *Simple) Worker() (replay.Policy, error) {
	plain := map[string]replay.Policy{"touch": replay.Touch(), "twap": replay.TWAP(), "market": replay.Market()}[s.Policy]
	if plain == nil || !(s.UnitSize > 0) {
		return nil, errors.New(`its "best_simple" is not touch, twap or market with a "unit_size"`)
	}
	return replay.PolicyFunc(func(state replay.State) replay.Action {
		return actInUnits(plain.Act, state, s.UnitSize)
	}), nil
}

// simpleWays lists the sizes that are worth trying. No quote shows more than the adaptive plan's may.
func (s *stage) simpleWays(show float64) (ways []Simple) {
	add := func(name string, most float64, parts ...float64) {
		for _, part := range parts {
			way := Simple{Alternative{Policy: name}, min(most, math.Ceil(part/s.tapes.Lot)*s.tapes.Lot)}
			same := func(other Simple) bool { return other.Policy == name && other.UnitSize == way.UnitSize }
			if !slices.ContainsFunc(ways, same) {
				ways = append(ways, way)
			}
		}
	}
	show = min(show, s.Size)
	add("touch", show, show, show/2, show/5)
	add("twap", show, s.Size/2, s.Size/5, s.Size/20)
	add("market", s.Size, s.Size, s.Size/5, s.Size/20, s.Size/100)
	return ways
}

// bestSimple screens the simple ways briefly, and tries the best two in full.
func (s *stage) bestSimple(ctx context.Context, made *Plan) (best *trial, err error) {
	const finalists = 2
	type entry struct {
		Simple
		policy    replay.Policy
		objective float64
	}
	var entries []entry
	for _, way := range s.simpleWays(made.Order.Show) {
		policy, err := way.Worker()
		if err != nil || ctx.Err() != nil {
			return nil, errors.Join(err, ctx.Err())
		}
		entries = append(entries, entry{way, policy, s.try(policy, screenDecisions).objective()})
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.objective, b.objective) })
	for _, e := range entries[:finalists] {
		tried := s.try(e.policy, fixedDecisions)
		if best == nil || tried.objective() < best.objective() {
			best, made.BestSimple = tried, &e.Simple
		}
	}
	s.addOutcomes(best)
	made.BestSimple.Forecast, made.BestSimple.Cost = best.Forecast, made.costOf(best)
	return best, nil
}
