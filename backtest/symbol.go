package backtest

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/handoff"
	"passiveimpact/internal/impact"
	"passiveimpact/internal/render/words"
	"passiveimpact/measure"
	"passiveimpact/params"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

// symbol is one instrument's part of a job.
type symbol struct {
	name      string
	size      float64 // of each order
	days      []*day  // to replay, in order
	estimates *params.Instrument
	training  []int // with TrainDays, the catalog's indexes of the days that have records
	skipped   []params.SkippedDay
	// ofFiles, with TrainDays, judges all the days together: one that repeats a training day is no unseen day.
	ofFiles finding.List

	mu       sync.Mutex
	prepared *preparation // once the first day has been opened; never with TrainDays
	failure  error        // why it cannot be replayed at all
}

// day is a symbol-day to replay, and what became of it.
type day struct {
	symbol *symbol
	index  int // in the catalog
	date   book.Date
	stored extent
	fault  error
}

// preparation holds the policies of some days.
type preparation struct {
	orders     replay.Settings
	tick       float64
	impact     *impact.Model // nil if none is known
	impactName string
	strategies []replay.Strategy
	policies   []Prepared
}

func (j *job) selectDays(ctx context.Context) error {
	names := j.run.Symbols()
	for _, asked := range j.data.Symbols {
		_, err := j.run.Selected(asked)
		if err != nil {
			j.symbols = append(j.symbols, &symbol{name: asked, failure: err})
		}
	}
	if j.measures() {
		err := j.run.Measure(ctx)
		if err != nil {
			return err
		}
	}
	for _, name := range names {
		s := &symbol{name: name, size: j.Size}
		s.failure = j.selectDaysOf(ctx, s)
		j.symbols = append(j.symbols, s)
		j.bySymbol[name] = s
	}
	slices.SortStableFunc(j.symbols, func(a, b *symbol) int { return cmp.Compare(a.name, b.name) })
	return nil
}

func (j *job) selectDaysOf(ctx context.Context, s *symbol) error {
	indexes, err := j.run.Selected(s.name)
	if err != nil {
		return err
	}
	if j.Estimates != nil {
		s.estimates, err = handoff.Find(j.Estimates, s.name, string(j.catalog.Market))
		if err == nil {
			err = s.estimates.Validate()
		}
		if err != nil {
			return fmt.Errorf("--params: %w", err)
		}
	}
	if j.TrainDays > 0 {
		j.setTraining(s, indexes)
		if len(s.training) <= j.TrainDays {
			return fmt.Errorf("--train-days %d leaves none of its %s to replay: lower it, or select more --days",
				j.TrainDays, words.Count(len(s.training), "day"))
		}
		indexes = s.training[j.TrainDays:]
		s.ofFiles, err = j.run.JudgeFiles(ctx, s.name)
		if err != nil {
			return err
		}
	}
	if j.ShareOfDay > 0 {
		s.size, err = j.sizeOf(ctx, s, indexes)
	}
	if err != nil {
		return err
	}
	for _, index := range indexes {
		s.days = append(s.days, &day{symbol: s, index: index, date: j.catalog.Days[index].Date})
	}
	return nil
}

// sizeOf returns a share of a day's volume as a size.
func (j *job) sizeOf(ctx context.Context, s *symbol, indexes []int) (float64, error) {
	if s.estimates != nil {
		return plan.ShareOfDay(s.estimates, j.ShareOfDay)
	}
	indexes = slices.DeleteFunc(slices.Clone(indexes), func(index int) bool { return j.run.Fault(index) != nil })
	if j.TrainDays > 0 {
		indexes = s.training[:j.TrainDays]
	}
	in, err := j.run.FitDays(ctx, indexes)
	if err != nil {
		return 0, fmt.Errorf("a --size in percent needs the day's volume: %w", err)
	}
	return plan.ShareOfDay(in, j.ShareOfDay)
}

// asProbed gives a symbol the unit and the step of its estimates' probes, unless the request has its own.
func asProbed(asked func(string) measure.Settings, estimates *params.Document) func(string) measure.Settings {
	probed := map[string]book.ProbeSettings{}
	for _, in := range estimates.Instruments {
		if in.Probing != nil {
			probed[strings.ToUpper(in.Symbol)] = in.Probing.Settings()
		}
	}
	return func(symbol string) measure.Settings {
		s := asked(symbol)
		s.Probes.UnitSize = cmp.Or(s.Probes.UnitSize, probed[strings.ToUpper(symbol)].UnitSize)
		s.Probes.Requote = cmp.Or(s.Probes.Requote, probed[strings.ToUpper(symbol)].Requote)
		return s
	}
}

// ordersFor returns the orders of a day.
func (j *job) ordersFor(s *symbol, header event.Header) replay.Settings {
	settings := j.run.Settings(s.name)
	usual := book.TraitsOf(header.Market, header.Traits)
	var limitTicks *int64
	if j.Limit != nil {
		limitTicks = new(replay.LimitTicks(j.Sides[0], *j.Limit, header.Tick))
	}
	return replay.Settings{
		LimitTicks: limitTicks,
		Window:     settings.Window, Size: s.size, Horizon: j.Horizon, Latency: j.Latency, Sides: j.Sides,
		UnitSize: cmp.Or(settings.Probes.UnitSize, usual.UnitSize),
		Requote:  cmp.Or(settings.Probes.Requote, replay.DefaultRequote),
	}
}

// policiesFor returns the policies of a day: the symbol's, or with TrainDays the day's own.
func (j *job) policiesFor(ctx context.Context, s *symbol, header event.Header) (*preparation, error) {
	if j.TrainDays > 0 {
		estimates, err := j.train(ctx, s, header)
		if err != nil {
			return nil, err
		}
		return j.prepare(ctx, s, header, estimates)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.prepared != nil && s.prepared.tick == header.Tick {
		return s.prepared, nil
	}
	prepared, err := j.prepare(ctx, s, header, s.estimates)
	if err == nil {
		s.prepared = prepared
	}
	return prepared, err
}

func (j *job) prepare(
	ctx context.Context, s *symbol, header event.Header, estimates *params.Instrument,
) (*preparation, error) {
	orders := j.ordersFor(s, header)
	err := orders.Validate()
	if err != nil {
		return nil, UsageError{err}
	}
	p := &preparation{orders: orders, tick: header.Tick}
	if estimates != nil {
		p.tick = estimates.Tick
		p.impact, p.impactName = impact.Usable(estimates, j.Impact)
		err = checkMultiplier(estimates, header)
	}
	if err != nil {
		return nil, err
	}
	whole := slices.ContainsFunc(j.policies, func(p Policy) bool { return p.Name == adaptiveName || p.Name == simpleName })
	brief := Brief{
		Orders: orders, Fees: j.Fees, Tick: p.tick, Estimates: estimates, Impact: j.Impact,
		plans: &sharedPlans{whole: whole},
	}
	for _, policy := range j.policies {
		prepared, err := policy.Prepare(ctx, brief)
		if err != nil {
			return nil, fmt.Errorf("%w. To go on without %s, leave it out of --policy", err, policy.Name)
		}
		prepared.Findings = ownFindings(prepared.Findings, estimates)
		p.policies = append(p.policies, prepared)
		p.strategies = append(p.strategies, replay.Strategy{Name: policy.Name, Start: prepared.Start, BestOnly: policy.bestOnly})
	}
	return p, nil
}

// checkMultiplier refuses a replay that would count other money than its estimates do.
func checkMultiplier(estimates *params.Instrument, header event.Header) error {
	fitted := estimates.MarketTraits().Multiplier
	read := book.TraitsOf(header.Market, header.Traits).Multiplier
	if fitted != read {
		return fmt.Errorf("the estimates have a multiplier of %g, and the files were read with %g: "+
			"give the calibration and the backtest the same --multiplier", fitted, read)
	}
	return nil
}

// ownFindings keeps, of a policy's findings, those that a replay does not put to the test itself: the calibration's
// serious ones, and the policy's own but for those on its forecast and the order's size.
func ownFindings(found finding.List, estimates *params.Instrument) finding.List {
	tested := []finding.Code{"optimistic-forecast", "large-order", "beyond-the-book"}
	return slices.DeleteFunc(slices.Clone(found), func(f finding.Finding) bool {
		inherited := estimates != nil && estimates.Findings.Has(f.Code)
		return slices.Contains(tested, f.Code) || inherited && f.Severity != finding.Serious
	})
}
