// Package basket prices many orders at once: the rows of a file, or one order over several horizons.
package basket

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"net/url"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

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
	// PlanFiles has, for each of a basket's plans, its name in the folder of the stored ones.
	PlanFiles []string `json:"plan_files,omitempty"`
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
	// Nine baskets in ten cost between Low and High, if their symbols' prices move independently.
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// HighTogether is High if all prices move against their orders as one.
	HighTogether float64 `json:"high_together"`
}

// Plan makes the plan of one order. With Auto it also returns the horizons that it chose from.
func (o Order) Plan(ctx context.Context, in *params.Instrument, workers int) (*plan.Plan, *Result, error) {
	if !o.Auto {
		made, err := o.make(ctx, in)
		return made, nil, err
	}
	tried, err := o.Over(ctx, in, o.horizonsFor(in), workers)
	if err != nil {
		return nil, nil, err
	}
	return bestOf(tried.Plans), tried, nil
}

func (o Order) make(ctx context.Context, in *params.Instrument) (made *plan.Plan, err error) {
	if o.ShareOfDay > 0 {
		o.Size, err = plan.ShareOfDay(in, o.ShareOfDay)
	}
	if err == nil {
		made, err = plan.Make(ctx, in, o.Order)
	}
	if err != nil {
		return nil, err
	}
	// Costs are forecast in ticks, which hold only near the prices that they were measured at.
	if mean := in.MeanPrice; o.Price != nil && mean != nil && *mean > 0 && (*o.Price > 2**mean || *o.Price < *mean/2) {
		made.Findings = made.Findings.With(finding.New("far-price", finding.Caution,
			"the price of %g is far from the %.4g of the calibration, whose ticks and sizes the cost rests on: "+
				"check the price, or calibrate on newer days", *o.Price, *mean))
		made.Warnings = made.Findings.Messages()
	}
	return made, nil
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
	// Priced, if set, is told how many orders have been, from many goroutines.
	Priced func(count int)
}

// Price plans every order of a file that can be planned, and fails if none can.
func (p Pricer) Price(ctx context.Context, file *File) (*Result, error) {
	plans := make([]*plan.Plan, len(file.Orders))
	faults := make([]error, len(plans))
	unkept := make([]error, len(plans))
	var priced atomic.Int64
	each(len(plans), p.Workers, func(n int) {
		plans[n], faults[n] = p.plan(ctx, file.Orders[n])
		if faults[n] == nil {
			unkept[n] = p.Keep(plans[n])
			plans[n] = plans[n].Summary()
		}
		if p.Priced != nil {
			p.Priced(int(priced.Add(1)))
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
			r.PlanFiles = append(r.PlanFiles, PlanFile(made.Order.ID))
		} else {
			r.Refused = append(r.Refused, file.refusal(file.Orders[n].Line, faults[n]))
		}
	}
	slices.SortStableFunc(r.Refused, func(a, b Refusal) int { return a.Line - b.Line })
	if len(r.Plans) == 0 {
		return nil, errors.New("no order could be priced; the first: " + r.Refused[0].Reason)
	}
	r.Total = totalOf(r.Plans)
	r.Findings = r.judge().With(file.Findings...)
	r.Warnings = r.Findings.Messages()
	return r, nil
}

// PlanFile returns the name under which an order's plan is stored. Ids that differ by more than their case have
// names that do too, and none leads out of its folder.
func PlanFile(id string) string {
	const longest = 60 // and three times that once it is escaped
	if len(id) > longest {
		id = fmt.Sprintf("%s_%08x", id[:longest], crc32.ChecksumIEEE([]byte(id)))
	}
	return "plan-" + url.QueryEscape(id) + ".json"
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
