package basket

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/params"
	"passiveimpact/plan"
)

// horizonsFor returns the round horizons that fit in the calibration's window, from the order's start if it has one.
func (o Order) horizonsFor(in *params.Instrument) (horizons []time.Duration) {
	longest := 24 * time.Hour
	if window, err := book.ParseOvernightWindow(in.Settings.Window); err == nil {
		longest = window.End - window.Start
		if o.At != nil && *o.At < window.End {
			longest = min(longest, window.End-*o.At)
		}
	}
	for _, minutes := range []time.Duration{1, 2, 5, 15, 30, 60, 120, 240} {
		horizon := minutes * time.Minute
		if horizon <= longest && (in.Probing == nil || horizon.Seconds() >= in.Probing.RequoteSeconds) {
			horizons = append(horizons, horizon)
		}
	}
	if len(horizons) == 0 {
		return []time.Duration{longest}
	}
	return horizons
}

// Over plans an order for each of some horizons.
func (o Order) Over(ctx context.Context, in *params.Instrument, horizons []time.Duration, workers int) (*Result, error) {
	r := &Result{SchemaVersion: Version, Plans: make([]*plan.Plan, len(horizons)), Refused: []Refusal{}}
	faults := make([]error, len(horizons))
	each(len(horizons), workers, func(n int) {
		one := o
		one.Horizon = horizons[n]
		r.Plans[n], faults[n] = one.make(ctx, in)
	})
	err := cmp.Or(faults...)
	if err != nil {
		return nil, err
	}
	best := bestOf(r.Plans)
	r.BestHorizonSeconds = best.Order.HorizonSeconds
	r.Findings, r.Warnings = best.Findings, best.Warnings
	return r, nil
}

// TooFast reports whether a plan's order is so much of the market's volume, or of its book, that its cost is known
// to be too low.
func TooFast(p *plan.Plan) bool {
	return slices.ContainsFunc(p.Findings, func(f finding.Finding) bool {
		return (f.Code == "large-order" || f.Code == "beyond-the-book") && f.Severity == finding.Serious
	})
}

// bestOf returns the plan whose cost and risk are least together. A longer horizon must win by more than the
// rehearsals' noise, or the choice would be chance. If all are too fast, the longest is the least so.
func bestOf(plans []*plan.Plan) *plan.Plan {
	const noise = 0.02
	byLength := func(a, b *plan.Plan) int { return cmp.Compare(a.Order.HorizonSeconds, b.Order.HorizonSeconds) }
	sound := slices.DeleteFunc(slices.Clone(plans), TooFast)
	if len(sound) == 0 {
		return slices.MaxFunc(plans, byLength)
	}
	least := math.Inf(1)
	for _, p := range sound {
		least = min(least, p.BurdenTicks())
	}
	near := slices.DeleteFunc(sound, func(p *plan.Plan) bool { return p.BurdenTicks()-least > noise*math.Abs(least) })
	return slices.MinFunc(near, byLength)
}
