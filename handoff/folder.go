package handoff

import (
	"context"
	"fmt"
	"path/filepath"

	"passiveimpact/internal/store/atomicfile"
	"passiveimpact/internal/store/dirlock"
	"passiveimpact/report"
	"passiveimpact/solver"
)

// ErrPage is wrapped by the error of a save that stored its results and then could not draw the page.
var ErrPage = report.ErrPage

// A Folder stores results, each in place of any earlier one for the same symbol and side, and redraws the page.
// It is locked meanwhile, so programs and commands may share it.
type Folder struct {
	Dir     string
	NoPage  bool
	Waiting func() // if it is set, is called when another run holds the lock
}

// Check reports what would keep the results of p from being saved. It changes nothing: call it before long work.
func (f Folder) Check(p *Problem) error { return report.CheckExecution(f.Dir, p.source, p.model.Side) }

// SaveQuotes stores a table of quotes and its policy, and returns the paths that it wrote.
func (f Folder) SaveQuotes(ctx context.Context, quotes *report.Quotes, policy *solver.Policy) ([]string, error) {
	return f.save(ctx, func() ([]string, error) { return quotes.Save(f.Dir, policy) })
}

// SaveSimulation stores a simulation, and returns the paths that it wrote.
func (f Folder) SaveSimulation(ctx context.Context, s *report.Simulation) ([]string, error) {
	return f.save(ctx, func() ([]string, error) { return s.Save(f.Dir) })
}

func (f Folder) save(ctx context.Context, write func() ([]string, error)) ([]string, error) {
	unlock, err := dirlock.Lock(ctx, f.Dir, f.Waiting)
	if err != nil {
		return nil, err
	}
	defer unlock()
	atomicfile.Sweep(f.Dir)
	written, err := write()
	if err != nil {
		return nil, err
	}
	if f.NoPage {
		return written, nil
	}
	if err := report.WritePage(f.Dir); err != nil {
		return written, fmt.Errorf("%w: %w", ErrPage, err)
	}
	return append(written, filepath.Join(f.Dir, report.PageFile)), nil
}
