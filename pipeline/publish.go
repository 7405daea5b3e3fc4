package pipeline

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"passiveimpact/internal/render/words"
	"passiveimpact/internal/store/atomicfile"
	"passiveimpact/internal/store/dirlock"
	"passiveimpact/params"
	"passiveimpact/report"
)

// Lock waits until no other process is changing a folder of results, and clears away what killed ones left.
// The log may be nil.
func Lock(ctx context.Context, dir string, log Log) (unlock func(), err error) {
	log = orSilence(log)
	unlock, err = dirlock.Lock(ctx, dir, func() { log.Infof("waiting for another run to finish with %s", dir) })
	if err == nil {
		atomicfile.Sweep(dir)
	}
	return unlock, err
}

// checkOut finds out, before a long run, whether Out can take its results.
func (r *Run) checkOut() error {
	out := r.request.Out
	if out == "" {
		return nil
	}
	for _, symbol := range r.Symbols() {
		if r.drops(symbol) {
			return fmt.Errorf("--drop %s: this run would calibrate it again; remove its files, or name the other symbols",
				symbol)
		}
	}
	err := r.checkOrigin(false)
	if err != nil && r.checkOrigin(true) != nil {
		return err
	}
	_, err = report.LoadHistory(out)
	return err
}

// checkOrigin reports whether Out can take estimates from generated or from real data. It reads Out once.
func (r *Run) checkOrigin(generated bool) error {
	if r.request.Out == "" {
		return nil
	}
	r.originOnce.Do(func() {
		folder, err := report.OpenFolder(r.request.Out)
		if err != nil {
			r.originErrors = map[bool]error{false: err, true: err}
			return
		}
		r.originErrors = map[bool]error{false: folder.Check(false), true: folder.Check(true)}
	})
	return r.originErrors[generated]
}

func (r *Run) drops(symbol string) bool { return containsFold(r.request.Drop, symbol) }

func containsFold(symbols []string, symbol string) bool {
	return slices.ContainsFunc(symbols, func(other string) bool { return strings.EqualFold(other, symbol) })
}

// Publish stores the result of Fit in Out, with its history and its page, and keeps the other instruments there.
// It adds to the result what only Out can tell: drift from earlier estimates, and instruments whose files have gone.
func (r *Run) Publish(ctx context.Context, result *Result) error {
	out := r.request.Out
	if out == "" {
		return errors.New("the request has no Out to publish in")
	}
	unlock, err := Lock(ctx, out, r.log)
	if err != nil {
		return err
	}
	defer unlock()

	history, err := report.LoadHistory(out)
	if err != nil {
		return err
	}
	err = r.addDrift(result, history)
	if err != nil {
		return err
	}
	folder, err := report.OpenFolder(out)
	if err != nil {
		return err
	}
	dropped := r.reviewHeld(folder.Held, result)
	err = folder.Save(result.Document, history.With(result.Instruments).Files(out)...)
	if err != nil {
		return err
	}
	result.Written = []string{filepath.Join(out, "params.json")}
	if len(dropped) > 0 {
		err = report.Drop(out, r.catalog.Market, dropped)
		if err != nil {
			return err
		}
		r.log.Infof("dropped %s from %s", words.Brief(dropped), out)
	}
	if r.request.NoReport {
		return nil
	}
	err = report.WritePage(out)
	if err != nil {
		return fmt.Errorf("%w: %w", report.ErrPage, err)
	}
	result.Written = append(result.Written, filepath.Join(out, report.PageFile))
	return nil
}

func (r *Run) addDrift(result *Result, history report.History) error {
	for n, in := range result.Instruments {
		previous, ok := history.Before(in)
		if !ok {
			continue
		}
		settings, err := r.fitSettings(in.Symbol, in.MarketTraits())
		if err != nil {
			return err
		}
		result.Instruments[n] = settings.EstimateDrift(previous, in)
	}
	return nil
}

// reviewHeld looks at this market's instruments in Out. It notes those whose files have gone,
// and returns those to drop.
func (r *Run) reviewHeld(held *params.Document, result *Result) (dropped []string) {
	present := datesBySymbol(r.catalog)
	var gone []string
	for _, in := range held.Instruments {
		switch {
		case in.Market != r.catalog.Market:
		case r.drops(in.Symbol):
			dropped = append(dropped, in.Symbol)
		case present[in.Symbol] == nil && r.lookedFor(in.Symbol):
			gone = append(gone, in.Symbol)
			if r.tooOld(in.LastDay) {
				result.tooOld = append(result.tooOld, in.Symbol)
			}
		}
	}
	if len(gone) > 0 {
		result.Findings = result.Findings.With(noFilesFinding(r.request.Out, gone))
	}
	return dropped
}

// lookedFor reports whether the catalog would have listed a symbol. A vendor need list only those asked for.
func (r *Run) lookedFor(symbol string) bool {
	return len(r.request.Symbols) == 0 || containsFold(r.request.Symbols, symbol)
}
