package simulate

import (
	"context"
	"fmt"
	"runtime"
	"sync"

	"passiveimpact/finding"
	"passiveimpact/internal/progress"
	"passiveimpact/solver"
)

// Limits on the size of a simulation.
const (
	MaxPaths = 1_000_000_000
	// MaxFills bounds the paths times the inventory. With transient impact the bound is a tenth of it.
	MaxFills = 20_000_000_000

	maxWorkers = 64
)

// Options say which paths to run.
type Options struct {
	Paths   int
	Seed    uint64
	Workers int // 0 is one for each core
}

// Validate reports whether the paths can be run for m.
func (o Options) Validate(m solver.Model) error {
	limit := int64(MaxFills)
	if m.Rho > 0 {
		limit /= 10
	}
	switch {
	case o.Paths < 1 || o.Paths > MaxPaths:
		return fmt.Errorf("--paths %d: it must be from 1 to %d", o.Paths, MaxPaths)
	case int64(o.Paths)*int64(m.Inventory) > limit:
		return fmt.Errorf("--paths %d with --inventory %d: the limit on their product is %d; use %d paths or fewer",
			o.Paths, m.Inventory, limit, limit/int64(m.Inventory))
	case o.Workers < 0:
		return fmt.Errorf("--workers %d: it must be 1 or more", o.Workers)
	}
	return nil
}

func (o Options) batches() int { return (o.Paths + batchPaths - 1) / batchPaths }

// batch returns the paths of one batch.
func (o Options) batch(index int) batch {
	return batch{o.Seed, index * batchPaths, min(batchPaths, o.Paths-index*batchPaths)}
}

func (o Options) workersFor(jobs int) int {
	if o.Workers == 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	return min(o.Workers, jobs, maxWorkers)
}

// Run simulates a policy in the market that it was solved for.
func Run(ctx context.Context, p *solver.Policy, o Options) (*Result, error) {
	m := p.Model()
	if err := o.Validate(m); err != nil {
		return nil, err
	}
	return newRunner(scenario{m, follow(p)}).result(ctx, o)
}

func (r *runner) result(ctx context.Context, o Options) (*Result, error) {
	type worker struct {
		traveller *traveller
		out       outcomes
		sketches  sketches
		fan       *fan
	}
	workers := make([]worker, o.workersFor(o.batches()))
	for i := range workers {
		workers[i].traveller = newTraveller()
		workers[i].fan = newFan(r.market)
	}
	u := r.utility(ctx, o)
	var total sums
	err := inOrder(ctx, "simulating", o.batches(), len(workers), func(index, batch int) sums {
		w := &workers[index]
		r.run(ctx, w.traveller, o.batch(batch), &w.out, w.fan)
		w.sketches.add(&w.out)
		u.apply(&w.out)
		return sumsOf(&w.out)
	}, total.merge)
	if err != nil {
		return nil, err
	}
	all := &workers[0]
	for i := 1; i < len(workers); i++ {
		all.sketches.merge(&workers[i].sketches)
		all.fan.merge(workers[i].fan)
	}
	result := &Result{Metrics: all.sketches.metrics(&total, u), Inventory: all.fan.bands(o.Paths)}
	if u.gamma > 0 && !(u.effectivePaths(&total) >= min(300, total[certain].n/3)) {
		result.Findings = finding.List{finding.New("few-paths", finding.Caution,
			"a few bad paths decide the certainty equivalent, so it is likely too high and its interval too narrow: "+
				"trust the solver's value, or raise --paths")}
		result.Warnings = result.Findings.Messages()
	}
	return result, nil
}

// utility takes its origin from the first paths.
func (r *runner) utility(ctx context.Context, o Options) utility {
	if r.market.Gamma == 0 {
		return utility{}
	}
	var pilot outcomes
	r.run(ctx, newTraveller(), o.batch(0), &pilot, nil)
	return newUtility(r.market.Gamma, &pilot)
}

// inOrder runs the jobs of a stage on several workers and merges their results in the order of the jobs, holding few
// at a time.
func inOrder[T any](
	ctx context.Context, stage string, jobs, workers int, run func(worker, job int) T, merge func(T),
) error {
	var mu sync.Mutex
	next := 0
	// take hands out the jobs below end, and then end itself.
	take := func(end int) int {
		mu.Lock()
		defer mu.Unlock()
		job := next
		next = min(next+1, end)
		progress.Report(ctx, stage, float64(job)/float64(jobs))
		return job
	}
	results := make([]T, min(jobs, 256*workers))
	for first := 0; first < jobs; first += len(results) {
		end := min(first+len(results), jobs)
		var group sync.WaitGroup
		for worker := range workers {
			group.Go(func() {
				for job := take(end); job < end && ctx.Err() == nil; job = take(end) {
					results[job-first] = run(worker, job)
				}
			})
		}
		group.Wait()
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, result := range results[:end-first] {
			merge(result)
		}
	}
	return nil
}
