package review

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/blotter"
	"passiveimpact/internal/impact"
	"passiveimpact/replay"
)

// The policies that each parent order is replayed under. The last needs estimates.
var policyNames = [...]string{"twap", "touch", "adaptive"}

// outcome is what a policy made of a parent order, in ticks.
type outcome struct {
	shortfallTicks             float64
	impactTicks, forecastTicks float64        // NaN where there is none
	trades                     []impact.Trade // until the real order's impact has been taken off
}

// day is the sink of one symbol-day, and then what it found.
type day struct {
	symbol    *symbol
	header    event.Header
	clock     clock
	entries   []entry
	sampled   []entry // of symbol.sample, on the day and around it
	parents   []*parent
	stints    []*stint
	uncovered []entry
	far       []blotter.Place // see isFar
	agreement agreement
	inPoints  bool // the value of a point is not known

	resting  *resting
	timeline *replay.Timeline
	trials   *replay.Backtester
}

// tickMoney returns what a tick is worth on one size unit.
func (d *day) tickMoney() float64 {
	return d.header.Tick * book.TraitsOf(d.header.Market, d.header.Traits).Multiplier
}

func (s *symbol) newDay(ctx context.Context, header event.Header) (*day, error) {
	d := &day{symbol: s, header: header}
	clock := s.clockOf(header)
	d.clock = clock
	d.entries = clock.entriesOf(s.rows, 0)
	d.sampled = clock.entriesOf(s.sample, longestShift)
	d.parents = parentsOf(d.entries, func(row *blotter.Row) (time.Duration, bool) {
		at := clock.since(row.Arrival)
		return at, row.Arrival.Ns != 0 && at >= clock.first
	})
	settings := s.market.Settings(s.name)
	unitSize := cmp.Or(settings.Probes.UnitSize, book.TraitsOf(header.Market, header.Traits).UnitSize)
	requote := cmp.Or(settings.Probes.Requote, replay.DefaultRequote)
	if s.estimates != nil && s.estimates.Tick != header.Tick {
		return nil, fmt.Errorf("the estimates are in ticks of %g, and the day was read in ticks of %g: give --tick %[1]g",
			s.estimates.Tick, header.Tick)
	}
	d.resting = newResting(header, unitSize, d.entries)
	d.timeline = d.resting.Timeline()
	for _, p := range d.parents {
		p.day = d
	}
	trials, err := d.trialsOf(ctx, unitSize, requote)
	if err != nil {
		return nil, err
	}
	d.trials = replay.NewTrials(header, unitSize, trials)
	return d, nil
}

// trialsOf makes the parents' plans side by side: they take far longer than the day's rows, and a review may have
// only one day.
func (d *day) trialsOf(ctx context.Context, unitSize float64, requote time.Duration) (trials []replay.Trial, err error) {
	made := make([]*replay.Trial, len(d.parents))
	faults := make([]error, len(d.parents))
	var group sync.WaitGroup
	for n, p := range d.parents {
		d.symbol.planning <- struct{}{}
		group.Go(func() {
			made[n], faults[n] = d.trialOf(ctx, p, unitSize, requote)
			<-d.symbol.planning
		})
	}
	group.Wait()
	for _, trial := range made {
		if trial != nil {
			trials = append(trials, *trial)
		}
	}
	return trials, cmp.Or(faults...)
}

// trialOf returns the replay of what a parent filled, over its own life. It is nil if it filled nothing.
func (d *day) trialOf(ctx context.Context, p *parent, unitSize float64, requote time.Duration) (*replay.Trial, error) {
	var size float64
	for _, e := range p.entries {
		if e.Kind == blotter.Fill {
			size += e.Size
		}
	}
	horizon := max(p.end-p.arrival, requote)
	settings := replay.Settings{
		Window: book.Window{End: horizon}, Sides: []book.Side{p.side}, Size: size, UnitSize: unitSize,
		Horizon: horizon, Requote: requote, Latency: d.symbol.Latency,
	}
	if settings.Validate() != nil {
		return nil, nil
	}
	strategies := []replay.Strategy{replay.Always(policyNames[0], replay.TWAP()), replay.Always(policyNames[1], replay.Touch())}
	strategies[0].BestOnly, strategies[1].BestOnly = true, true
	policy, forecastTicks, err := d.symbol.plans.policyFor(ctx, size, horizon)
	if policy != nil {
		strategies = append(strategies, replay.Always(policyNames[2], policy))
	}
	ended := func(orders []*replay.Order) {
		for n, order := range orders {
			p.replays[n] = d.outcomeOf(order)
		}
		if policy != nil {
			p.replays[2].forecastTicks = forecastTicks
		}
	}
	return &replay.Trial{Start: p.arrival, Settings: settings, Strategies: strategies, Ended: ended}, err
}

func (d *day) outcomeOf(order *replay.Order) *outcome {
	o := &outcome{shortfallTicks: order.ShortfallTicks(), impactTicks: math.NaN(), forecastTicks: math.NaN()}
	if d.symbol.impact == nil {
		return o
	}
	trail := d.symbol.impact.TrailOf(order)
	o.impactTicks = trail.CostTicks()
	for _, fill := range order.Fills {
		o.trades = append(o.trades, impact.Trade{Seconds: (fill.Time - order.Start).Seconds(), Size: fill.Size})
	}
	return o
}

func (d *day) Add(batch *event.Batch) error {
	if len(d.entries)+len(d.sampled) == 0 {
		return nil
	}
	return cmp.Or(d.resting.Add(batch), d.trials.Add(batch))
}

// Finish prices the day's orders, and lets go of its market.
func (d *day) Finish(notes event.Notes) error {
	err := cmp.Or(d.resting.Finish(notes), d.trials.Finish(notes))
	if err != nil {
		return err
	}
	d.inPoints = notes.Findings.Has("no-multiplier")
	d.agreement = d.agreementOf(d.timeline)
	for _, e := range d.entries {
		if e.Kind == blotter.Fill && !d.timeline.Covers(e.at) {
			d.uncovered = append(d.uncovered, e)
		}
	}
	d.parents = slices.DeleteFunc(d.parents, func(p *parent) bool { return !d.price(p) })
	d.stints = slices.DeleteFunc(d.resting.stints, func(s *stint) bool {
		s.account = nil
		return !d.timeline.Covers(s.from + 1)
	})
	d.resting, d.timeline, d.trials, d.sampled = nil, nil, nil, nil
	return nil
}

// price reports whether the market data cover any of a parent. One that arrived before they begin, as an order
// entered before the open does, arrives with the first of its rows that they do cover.
func (d *day) price(p *parent) bool {
	t := d.timeline
	covered := slices.DeleteFunc(p.entries, func(e entry) bool { return !t.Covers(e.at) })
	whole := len(covered) == len(p.entries) && t.Covers(p.arrival)
	p.entries = nil
	if len(covered) == 0 {
		return false
	}
	if !t.Covers(p.arrival) {
		p.arrival = covered[0].at
	}
	if !whole {
		p.replays = [len(policyNames)]*outcome{} // they are of another order
	}
	p.end = covered[len(covered)-1].at
	p.midTicks, p.lastMidTicks = t.MidTicks(p.arrival, 0), t.MidTicks(p.arrival, p.end-p.arrival)
	if size, meanTicks := t.Traded(p.arrival, p.end); size > 0 {
		p.vwapTicks = meanTicks
	}
	p.fills = make([]fill, 0, len(covered))
	var pastTicks float64 // sizes times their prices less the mid, which rounds less than their prices would
	for _, e := range covered {
		if e.Kind != blotter.Fill {
			continue
		}
		f := fill{entry: e}
		for n, seconds := range MarkoutSeconds {
			f.keptTicks[n] = p.beats(d.ticksOf(e), t.MidTicks(e.at, time.Duration(seconds)*time.Second))
		}
		if d.isFar(&f, p.midTicks) {
			d.far = append(d.far, e.Place)
		}
		p.fills = append(p.fills, f)
		p.size += e.Size
		p.feeMoney += e.Fee
		pastTicks += float64(e.Size * (d.ticksOf(e) - p.midTicks)) // the cast forbids a fused multiply-add
	}
	if len(p.fills) < len(covered)/2 { // most rows were quotes and cancels
		p.fills = slices.Clone(p.fills)
	}
	p.meanTicks = p.midTicks + pastTicks/p.size
	if d.symbol.impact != nil && p.size > 0 {
		p.weighImpact(*d.symbol.impact)
	}
	return true
}

// weighImpact forecasts how far the real fills moved the price. Each replay ran on prices that they had moved, so
// what it bore of that comes off its own impact: else it would pay for the order twice.
func (p *parent) weighImpact(model impact.Model) {
	trail := impact.Trail{Model: model}
	var trades []impact.Trade
	for _, f := range p.fills {
		trade := impact.Trade{Seconds: (f.at - p.arrival).Seconds(), Size: f.Size, DepthTicks: f.keptTicks[after1s]}
		trail.Add(trade.Seconds, trade.Size, trade.DepthTicks)
		trades = append(trades, trade)
	}
	p.displacementTicks = trail.DisplacementTicks((p.end - p.arrival).Seconds())
	for _, o := range p.replays {
		if o != nil {
			o.impactTicks -= model.BorneTicks(trades, o.trades)
			o.trades = nil
		}
	}
}

// ticksOf returns a row's price, without the noise of dividing by a decimal tick.
func (d *day) ticksOf(e entry) float64 {
	ticks := e.Price / d.header.Tick
	if nearest := math.Round(ticks); math.Abs(ticks-nearest) < 1e-7 {
		return nearest
	}
	return ticks
}
