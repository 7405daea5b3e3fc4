package handoff

import (
	"context"

	"passiveimpact/plan"
	"passiveimpact/report"
)

// SavePlan stores a plan, and returns the paths that it wrote.
func (f Folder) SavePlan(ctx context.Context, p *plan.Plan) ([]string, error) {
	return f.save(ctx, func() ([]string, error) { return report.SavePlan(f.Dir, p) })
}

// SaveBacktests stores each symbol's backtest with its orders and fills, and returns the paths that it wrote.
func (f Folder) SaveBacktests(ctx context.Context, all *report.Backtests) ([]string, error) {
	return f.save(ctx, func() ([]string, error) { return all.Save(ctx, f.Dir) })
}

// Save runs a function that stores results of some other kind, and returns the paths that were written.
func (f Folder) Save(ctx context.Context, write func() ([]string, error)) ([]string, error) {
	return f.save(ctx, write)
}
