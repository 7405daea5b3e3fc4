package pipeline

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/internal/render/words"
	"passiveimpact/internal/version"
	"passiveimpact/params"
)

// maxFitsAtOnce bounds memory on a large machine: a fit holds all of its instrument's records.
const maxFitsAtOnce = 8

// outcome is what became of one instrument.
type outcome struct {
	done       bool
	estimates  params.Instrument
	err        error
	unreadable []*day // whose records must be built again before it can be fitted
}

// Fit estimates every instrument, and stores nothing but day records.
// If none could be fitted it returns an error, and beside it the Result with the Failures.
func (r *Run) Fit(ctx context.Context) (*Result, error) {
	outcomes := make([]outcome, len(r.instruments))
	err := r.withRebuilding(ctx, func() []*day { return r.fitPending(ctx, outcomes) })
	if err != nil {
		return nil, err
	}
	if r.cache != "" {
		r.tidy()
	}
	r.TellSuited()
	result := r.resultOf(outcomes)
	if len(result.Instruments) > 0 {
		r.reportFoundTicks(result.Instruments)
		return result, nil
	}
	var failures []error
	for _, failure := range result.Failures[:min(len(result.Failures), mostListed)] {
		failures = append(failures, failure)
	}
	if more := len(result.Failures) - mostListed; more > 0 {
		failures = append(failures, fmt.Errorf("and %d more could not be fitted", more))
	}
	return result, errors.Join(failures...)
}

// FitDays estimates one instrument from some of its selected days, given as indexes in the catalog.
// Those that were left out as bad do not count. After Measure it may be called from many goroutines.
func (r *Run) FitDays(ctx context.Context, indexes []int) (*params.Instrument, error) {
	var days []*day
	for _, index := range indexes {
		if r.byIndex[index] == nil {
			return nil, fmt.Errorf("day %d of the catalog is not selected", index)
		}
		days = append(days, r.byIndex[index])
	}
	records, err := r.recordsRebuilt(ctx, days)
	if err != nil {
		return nil, err
	}
	if len(records) == 0 {
		return nil, fmt.Errorf("%w: there are no days to fit", estimate.ErrTooLittleData)
	}
	estimates, err := r.estimate(records[0].Symbol, records)
	if err != nil {
		return nil, err
	}
	return &estimates, nil
}

// fitPending fits the instruments that are not done, and returns the days that held any up.
func (r *Run) fitPending(ctx context.Context, outcomes []outcome) (unreadable []*day) {
	var pool errgroup.Group
	pool.SetLimit(min(r.workers(), maxFitsAtOnce))
	for n, in := range r.instruments {
		if !outcomes[n].done && ctx.Err() == nil {
			pool.Go(func() error {
				outcomes[n] = r.outcomeOf(in)
				return nil
			})
		}
	}
	pool.Wait()
	for _, o := range outcomes {
		unreadable = append(unreadable, o.unreadable...)
	}
	return unreadable
}

func (r *Run) outcomeOf(in instrument) outcome {
	records, unreadable := r.recordsOf(in.days)
	switch {
	case len(unreadable) > 0:
		return outcome{unreadable: unreadable}
	case in.absent != nil:
		return outcome{done: true, err: in.absent}
	case len(records) == 0:
		return outcome{done: true, err: errors.New("every one of its days is bad")}
	}
	estimates, err := r.estimate(in.symbol, records)
	if err == nil {
		estimates.Note(r.findingsOf(in, estimates.LastDay)...)
	}
	return outcome{done: true, estimates: estimates, err: err}
}

func (r *Run) estimate(symbol string, records []*book.Day) (params.Instrument, error) {
	traits := records[0].MarketTraits()
	settings, err := r.fitSettings(symbol, traits)
	if err != nil {
		return params.Instrument{}, err
	}
	var dates []book.Date
	for _, record := range records {
		dates = append(dates, record.Date)
	}
	settings.Selected = r.request.Days.given(dates)
	estimates, err := estimate.Fit(records, settings)
	if err == nil && traits.Feed == book.LevelFeed {
		s := r.request.Measure(symbol)
		estimates.Settings.FX = &params.FXSettings{
			MaxGapSeconds: s.MaxGap.Seconds(), TradeLagSeconds: s.TradeLag.Seconds(),
			QuoteSize: s.QuoteSize, SwapAggressor: s.SwapAggressor,
		}
	}
	return estimates, err
}

func (r *Run) fitSettings(symbol string, traits book.Traits) (settings estimate.Settings, err error) {
	settings = estimate.SettingsFor(traits.Feed)
	if r.request.Fit != nil {
		settings, err = r.request.Fit(symbol, traits)
	}
	settings.AggressorSwapped = r.request.Measure(symbol).SwapAggressor
	// A caller that splits one night over several runs may state more.
	settings.Instruments = max(settings.Instruments, len(r.instruments))
	return settings, err
}

func (r *Run) resultOf(outcomes []outcome) *Result {
	anyFitted := slices.ContainsFunc(outcomes, func(o outcome) bool { return o.err == nil })
	skipThin := r.request.SkipThin && len(r.request.Symbols) == 0 && anyFitted

	result := new(Result)
	var instruments []params.Instrument
	var provenance []params.Provenance
	var thin []string
	for n, o := range outcomes {
		in := r.instruments[n]
		provenance = append(provenance, r.provenance(in, o.err))
		switch {
		case o.err == nil:
			instruments = append(instruments, o.estimates)
			if r.tooOld(o.estimates.LastDay) {
				result.tooOld = append(result.tooOld, in.symbol)
			}
		case skipThin && errors.Is(o.err, estimate.ErrTooLittleData):
			thin = append(thin, in.symbol)
		default:
			result.Failures = append(result.Failures, Failure{in.symbol, o.err})
		}
	}
	result.Document = params.New(instruments, provenance)
	result.Findings = r.runFindings(thin)
	return result
}

// reportFoundTicks names the ticks that came from the prices, since every estimate counts in them.
func (r *Run) reportFoundTicks(instruments []params.Instrument) {
	symbols := map[float64][]string{}
	for _, in := range instruments {
		if r.request.Measure(in.Symbol).FindTick || in.Findings.Has(foundTick) {
			symbols[in.Tick] = append(symbols[in.Tick], in.Symbol)
		}
	}
	for _, tick := range slices.Sorted(maps.Keys(symbols)) {
		r.log.Infof("%s: the prices show a tick of %s; --tick overrides that",
			words.Brief(symbols[tick]), strconv.FormatFloat(tick, 'f', -1, 64))
	}
}

func (r *Run) provenance(in instrument, failure error) params.Provenance {
	p := params.Provenance{
		Symbol: in.symbol, Market: r.catalog.Market, Version: version.Release,
		Files: []book.SourceFile{}, Skipped: []params.SkippedDay{}, Missing: []book.Date{}, Unread: r.catalog.Unread,
	}
	if failure != nil {
		p.Error = failure.Error()
	}
	p.Missing = append(p.Missing, in.lacking...)
	p.Missing = append(p.Missing, in.gaps...)
	slices.Sort(p.Missing)
	listed := map[book.SourceFile]bool{}
	for _, d := range in.days {
		if d.fault != nil {
			p.Skipped = append(p.Skipped, params.SkippedDay{Date: d.Date, Reason: d.fault.Error()})
			continue
		}
		for _, file := range d.Files {
			if !listed[file] {
				listed[file] = true
				p.Files = append(p.Files, file)
			}
		}
	}
	return p
}
