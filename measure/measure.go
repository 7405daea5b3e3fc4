// Package measure reduces a symbol-day's events to its record: flows, tracked orders, imaginary quotes and probes.
// It knows no vendor.
package measure

import (
	"cmp"
	"context"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/replay"
)

// Settings are all that shapes a day's record. Changing one means reading the files again.
type Settings struct {
	book.Settings // a Tick of 0 leaves it to the vendor
	FindTick      bool

	// For feeds of levels; see also event.Settings.
	MaxGap        time.Duration
	TradeLag      time.Duration
	SwapAggressor bool
	SizeUnit      string
	QuoteSize     float64 // the volume of an imaginary quote's fill, in size units
	ReachTicks    int     // imaginary quotes stand out to this distance from the mid

	// DepthStep, if it is over 1, sets imaginary quotes and probes that many ticks apart, for a very fine tick.
	DepthStep int

	Probes   book.ProbeSettings
	NoProbes bool // measure only what the paper's estimates need
}

// crossedLevels is how deep the probes may price a market order, where the files have every order.
const crossedLevels = 30

// Reading returns the part of the settings that a vendor needs.
func (s Settings) Reading() event.Settings {
	return event.Settings{
		Window: s.Window, Tick: s.Tick, FindTick: s.FindTick, Depth: max(s.Levels, crossedLevels),
		MaxGap: s.MaxGap, TradeLag: s.TradeLag, SwapAggressor: s.SwapAggressor, SizeUnit: s.SizeUnit,
	}
}

// Recorder is the sink that makes a day's record.
type Recorder struct {
	day    *book.Day
	parts  []event.Sink   // each fills in its own part of the day
	prober *replay.Prober // nil without probes
}

// NewRecorder returns a sink for the day that a header describes.
func NewRecorder(header event.Header, settings Settings) *Recorder {
	day := &book.Day{
		Market: header.Market, Traits: header.Traits, Symbol: header.Symbol,
		Date: header.Date, Generated: header.Generated,
		Settings: settings.Settings, Depth: header.Depth, SizeScale: header.SizeScale,
	}
	day.Settings.Tick = header.Tick
	if settings.DepthStep > 1 && header.Traits.Feed == book.LevelFeed {
		day.DepthStep = settings.DepthStep
	}
	r := &Recorder{day: day}
	var prober *replay.Prober
	if !settings.NoProbes {
		prober = replay.NewProber(header, settings.Window, settings.Probes)
		prober.SpaceOut(day.Step())
	}
	switch {
	case header.Traits.Feed == book.LevelFeed:
		r.parts = append(r.parts, newLevelDay(day, header, settings))
	case header.Complete:
		r.parts = append(r.parts, newFullDepthDay(day, header, settings, prober))
	default:
		r.parts = append(r.parts, newOrderDay(day, header, prober))
	}
	if prober != nil {
		r.prober = prober
		r.parts = append(r.parts, prober)
	}
	return r
}

// Add implements event.Sink.
func (r *Recorder) Add(batch *event.Batch) error {
	for _, part := range r.parts {
		err := part.Add(batch)
		if err != nil {
			return err
		}
	}
	return nil
}

// Finish implements event.Sink.
func (r *Recorder) Finish(notes event.Notes) error {
	r.day.Findings = notes.Findings
	for _, part := range r.parts {
		err := part.Finish(notes)
		if err != nil {
			return err
		}
	}
	if r.prober != nil {
		r.prober.Record(r.day)
	}
	return nil
}

// Day returns the record, which is whole once Finish has returned.
func (r *Recorder) Day() *book.Day { return r.day }

// Opener returns the Open of an event.Job or event.Query whose sinks are Recorders.
func Opener(settings func(symbol string) Settings) func(event.Header) (event.Sink, error) {
	return func(header event.Header) (event.Sink, error) {
		return NewRecorder(header, settings(header.Symbol)), nil
	}
}

// Days measures the days of a catalog that indexes names. Job.Emit is given positions in indexes.
func Days(
	ctx context.Context, catalog *event.Catalog, indexes []int, settings func(symbol string) Settings, job book.Job,
) error {
	return catalog.Read(ctx, indexes, event.Job{
		Workers:  job.Workers,
		Progress: job.Progress,
		Settings: func(symbol string) event.Settings { return settings(symbol).Reading() },
		Open:     Opener(settings),
		Done: func(position int, sink event.Sink, fault error) error {
			if fault != nil {
				return job.Emit(position, nil, fault)
			}
			return job.Emit(position, sink.(*Recorder).Day(), nil)
		},
	})
}

// Suit fills in the settings that were not given with those that suit the instrument.
func (s Settings) Suit(suited event.Suited) Settings {
	s.Window = cmp.Or(s.Window, suited.Window)
	s.MaxGap = cmp.Or(s.MaxGap, suited.MaxGap)
	s.Probes.UnitSize = cmp.Or(s.Probes.UnitSize, suited.UnitSize)
	s.QuoteSize = cmp.Or(s.QuoteSize, s.Probes.UnitSize)
	if s.DepthStep == 0 && suited.DepthStep > 1 {
		s.DepthStep = suited.DepthStep
		s.ReachTicks = max(s.ReachTicks, usualReachSteps*suited.DepthStep)
	}
	return s
}

// usualReachSteps lets one record serve every ordinary range of a fit.
const usualReachSteps = 50
