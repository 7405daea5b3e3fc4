// Package basket prices many orders at once: the rows of a file, or one order over several horizons.
package basket

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/params"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

// Version is the schema_version of a printed or stored Result.
const Version = 1

// Order is a plan.Order whose size and horizon may still have to be found.
type Order struct {
	plan.Order
	ID, Symbol, Market string
	Line               int     // in its file, if it is from one
	ShareOfDay         float64 // in place of Size
	Auto               bool    // in place of Horizon
}

// Result holds the plans of some orders, in their order.
type Result struct {
	SchemaVersion int          `json:"schema_version"`
	Plans         []*plan.Plan `json:"plans"`
	Total         *Total       `json:"total,omitempty"` // of a basket
	// BestHorizonSeconds is, of several horizons, the best for the order's urgency.
	BestHorizonSeconds float64      `json:"best_horizon,omitempty"`
	Refused            []Refusal    `json:"refused"`
	Warnings           []string     `json:"warnings"`
	Findings           finding.List `json:"findings"`
}

// Refusal says why a row has no plan.
type Refusal struct {
	Line   int    `json:"line"`
	Reason string `json:"reason"` // which names the file and the line
}

// Total is that of the fixed plans, as a plan's own fields are. The adaptive plans' stands beside it.
type Total struct {
	Sum
	Adaptive   *Sum   `json:"adaptive"`    // an order that has no such plan counts with its fixed one
	BestSimple *Sum   `json:"best_simple"` // likewise
	Currency   string `json:"currency,omitempty"`
}

// Lead returns the sum of the plans to follow.
func (t *Total) Lead() Sum { return *cmp.Or(t.Adaptive, &t.Sum) }

// Sum is what some orders are expected to cost together.
type Sum struct {
	replay.Cost
	// Nine baskets in ten cost between Low and High, if their prices move independently.
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// HighTogether is High if all prices move against their orders as one.
	HighTogether float64 `json:"high_together"`
}

// Plan makes the plan of one order. With Auto it also returns the horizons that it chose from.
func (o Order) Plan(ctx context.Context, in *params.Instrument, workers int) (*plan.Plan, *Result, error) {
	if !o.Auto {
		order, err := o.sized(in)
		if err != nil {
			return nil, nil, err
		}
		made, err := plan.Make(ctx, in, order)
		return made, nil, err
	}
	tried, err := o.Over(ctx, in, horizonsFor(in), workers)
	if err != nil {
		return nil, nil, err
	}
	return bestOf(tried.Plans), tried, nil
}

func (o Order) sized(in *params.Instrument) (_ plan.Order, err error) {
	if o.ShareOfDay > 0 {
		o.Size, err = plan.ShareOfDay(in, o.ShareOfDay)
	}
	return o.Order, err
}

// horizonsFor returns the round horizons that fit in the calibration's window.
func horizonsFor(in *params.Instrument) (horizons []time.Duration) {
	longest := 24 * time.Hour
	if window, err := book.ParseOvernightWindow(in.Settings.Window); err == nil {
		longest = window.End - window.Start
	}
	for _, minutes := range []time.Duration{1, 2, 5, 15, 30, 60, 120, 240} {
		if minutes*time.Minute <= longest && (in.Probing == nil || 60*float64(minutes) >= in.Probing.RequoteSeconds) {
			horizons = append(horizons, minutes*time.Minute)
		}
	}
	if len(horizons) == 0 {
		return []time.Duration{longest}
	}
	return horizons
}

// Over plans an order for each of some horizons.
func (o Order) Over(ctx context.Context, in *params.Instrument, horizons []time.Duration, workers int) (*Result, error) {
	order, err := o.sized(in)
	if err != nil {
		return nil, err
	}
	r := &Result{SchemaVersion: Version, Plans: make([]*plan.Plan, len(horizons)), Refused: []Refusal{}}
	faults := make([]error, len(horizons))
	each(len(horizons), workers, func(n int) {
		one := order
		one.Horizon = horizons[n]
		r.Plans[n], faults[n] = plan.Make(ctx, in, one)
	})
	err = cmp.Or(faults...)
	if err != nil {
		return nil, err
	}
	best := bestOf(r.Plans)
	r.BestHorizonSeconds = best.Order.HorizonSeconds
	r.Findings, r.Warnings = best.Findings, best.Warnings
	return r, nil
}

// bestOf returns the plan whose cost and risk are least together. A longer horizon must win by more than the
// rehearsals' noise, or the choice would be chance.
func bestOf(plans []*plan.Plan) *plan.Plan {
	const noise = 0.02
	// A horizon in which the order would be much of the market has a cost that is known to be too low.
	tooFast := func(p *plan.Plan) bool {
		return slices.ContainsFunc(p.Findings, func(f finding.Finding) bool {
			return f.Code == "large-order" && f.Severity == finding.Serious
		})
	}
	if sound := slices.DeleteFunc(slices.Clone(plans), tooFast); len(sound) > 0 {
		plans = sound
	}
	least := math.Inf(1)
	for _, p := range plans {
		least = min(least, p.BurdenTicks())
	}
	near := slices.DeleteFunc(slices.Clone(plans), func(p *plan.Plan) bool {
		return p.BurdenTicks() > least+noise*math.Abs(least)
	})
	return slices.MinFunc(near, func(a, b *plan.Plan) int { return cmp.Compare(a.Order.HorizonSeconds, b.Order.HorizonSeconds) })
}

func each(count, workers int, do func(n int)) {
	var group errgroup.Group
	group.SetLimit(min(cmp.Or(workers, count), runtime.GOMAXPROCS(0)))
	for n := range count {
		group.Go(func() error {
			do(n)
			return nil
		})
	}
	group.Wait()
}

// Pricer prices the rows of a file.
type Pricer struct {
	Find    func(symbol, market string) (*params.Instrument, error)
	Workers int
	// Keep is given each whole plan, from many goroutines. The result has them without their actions and policies,
	// so that its memory stays small.
	Keep func(*plan.Plan) error
}

// Price plans every order of a file that can be planned, and fails if none can.
func (p Pricer) Price(ctx context.Context, file *File) (*Result, error) {
	plans := make([]*plan.Plan, len(file.Orders))
	faults := make([]error, len(plans))
	unkept := make([]error, len(plans))
	each(len(plans), p.Workers, func(n int) {
		plans[n], faults[n] = p.plan(ctx, file.Orders[n])
		if faults[n] == nil {
			unkept[n] = p.Keep(plans[n])
			plans[n] = plans[n].Summary()
		}
	})
	err := cmp.Or(ctx.Err(), cmp.Or(unkept...))
	if err != nil {
		return nil, err
	}
	r := &Result{SchemaVersion: Version, Refused: append([]Refusal{}, file.Refused...)}
	for n, made := range plans {
		if faults[n] == nil {
			r.Plans = append(r.Plans, made)
		} else {
			r.Refused = append(r.Refused, file.refusal(file.Orders[n].Line, faults[n]))
		}
	}
	slices.SortStableFunc(r.Refused, func(a, b Refusal) int { return a.Line - b.Line })
	if len(r.Plans) == 0 {
		return nil, errors.New("no order could be priced; the first: " + r.Refused[0].Reason)
	}
	r.Total = totalOf(r.Plans)
	r.Findings = r.judge()
	r.Warnings = r.Findings.Messages()
	return r, nil
}

func (p Pricer) plan(ctx context.Context, order Order) (*plan.Plan, error) {
	in, err := p.Find(order.Symbol, order.Market)
	if err != nil || ctx.Err() != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	made, _, err := order.Plan(ctx, in, 1)
	if err != nil {
		return nil, err
	}
	made.Order.ID = order.ID
	return made, nil
}
