package survey

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/measure"
)

// The codes of a survey's own findings. A vendor's findings keep theirs.
const (
	UnreadFile         finding.Code = "unread-file"
	IgnoredFile        finding.Code = "ignored-file"
	UnclearInstrument  finding.Code = "unclear-instrument"
	BadDay             finding.Code = "bad-day"
	UnexplainedChanges finding.Code = "unexplained-changes"
	FinerTick          finding.Code = "finer-tick"
	CoarseTick         finding.Code = "coarse-tick"
	MixedTicks         finding.Code = "mixed-ticks"
	StrayTrades        finding.Code = "stray-trades"
	FlagsReversed      finding.Code = "flags-reversed"
	// OtherProblem is the code of a problem that was added as text alone.
	OtherProblem finding.Code = "problem"
)

// Options say how to read a catalog. The zero value is ready for use.
type Options struct {
	Workers  int               // 0 for every core
	Progress func(bytes int64) // if set, is told of Source.Bytes for each day, bit by bit
}

// wholeDay reads every row, finds the tick, and measures as little as it can.
func wholeDay() measure.Settings {
	return measure.Settings{
		Settings: book.Settings{Window: book.Window{End: 24 * time.Hour}, Bucket: time.Hour, Levels: 1},
		FindTick: true, NoProbes: true,
		MaxGap: 5 * time.Minute, QuoteSize: 1, ReachTicks: 50,
	}
}

// Read adds the days of a catalog that indexes names, and the files that the catalog could not use.
// The catalog should come from a query with no Settings, and with SkipUnread. Faults in the files are findings,
// not errors.
func (s *Survey) Read(ctx context.Context, catalog *event.Catalog, indexes []int, options Options) error {
	for _, reason := range catalog.Unread {
		s.AddFinding(Name{}, finding.New(UnreadFile, finding.Serious, "%s", reason))
	}
	for _, reason := range catalog.Ignored {
		s.AddFinding(Name{}, finding.New(IgnoredFile, finding.Caution, "%s", reason))
	}
	s.addDoubts(catalog, indexes)
	if len(indexes) == 0 {
		return nil
	}
	return catalog.Read(ctx, indexes, event.Job{
		Workers:  options.Workers,
		Progress: options.Progress,
		Settings: func(symbol string) event.Settings {
			settings := wholeDay().Reading()
			settings.Depth = shownLevels
			if catalog.Suit != nil {
				settings.MaxGap = max(settings.MaxGap, catalog.Suit(symbol).MaxGap)
			}
			return settings
		},
		Open: func(header event.Header) (event.Sink, error) {
			return &observer{Recorder: measure.NewRecorder(header, wholeDay()), header: header}, nil
		},
		Done: func(position int, sink event.Sink, fault error) error {
			day := dayOf(catalog, indexes[position])
			switch {
			case fault == nil:
				sink.(*observer).describe(&day)
			case !errors.Is(fault, event.ErrIdleDay):
				day.Findings = finding.List{finding.New(BadDay, finding.Serious, "%v", fault)}
			}
			s.Add(day)
			return nil
		},
	})
}

func (s *Survey) addDoubts(catalog *event.Catalog, indexes []int) {
	if catalog.Doubt == nil {
		return
	}
	for _, index := range indexes {
		doubt := catalog.Doubt(index)
		if doubt != nil {
			s.AddFinding(dayOf(catalog, index).Name, finding.New(UnclearInstrument, finding.Caution, "%v", doubt))
		}
	}
}

// shownLevels is the depth of a book that is built from every order, and so has none of its own.
const shownLevels = 10

func dayOf(catalog *event.Catalog, index int) Day {
	source := catalog.Days[index]
	day := Day{Name: Name{Symbol: source.Symbol, Market: catalog.Market}, Date: source.Date}
	if catalog.Channels != nil {
		day.DepthRIC, day.TradeRIC = catalog.Channels(index)
	}
	return day
}

// observer is a sink that makes a day's record, and also sees what a record leaves out.
type observer struct {
	*measure.Recorder
	header          event.Header
	intervals       Intervals
	visible, hidden int64 // executions, in a feed of orders
	dropped         map[string]int64
	// A whole day has its auctions, which trade while the book is crossed or one-sided, and so far from the last mid.
	inAuction     bool
	auctionTrades int64
}

func (o *observer) Add(b *event.Batch) error {
	for n, kind := range b.Kind {
		switch kind {
		case event.Trade:
			if o.inAuction {
				o.auctionTrades++
			}
			continue // the only kind that is no book row
		case event.Book:
			if b.Change[n] == event.Rewritten {
				whole := b.WholeBook(n)
				o.inAuction = !whole.Valid()
			}
		case event.Execute:
			o.visible++
		case event.Hidden:
			o.hidden++
		}
		o.intervals.Add(b.TimeNs[n])
	}
	return o.Recorder.Add(b)
}

func (o *observer) Finish(notes event.Notes) error {
	o.dropped = notes.Dropped
	return o.Recorder.Finish(notes)
}

// describe fills in a day from a finished observer.
func (o *observer) describe(day *Day) {
	day.Record = o.Day()
	day.Intervals = o.intervals
	day.Dropped = o.dropped
	q := &day.Record.Quality
	if o.header.Traits.Feed == book.OrderFeed {
		q.Trades = o.visible + o.hidden
		q.FlaggedTrades = o.visible
		q.UnsignedTrades = o.hidden
	}
	// A vendor's note of the tick that it found would only repeat the facts.
	repeatsTick := func(f finding.Finding) bool { return f.Code == "found-tick" }
	day.Findings = slices.DeleteFunc(day.Record.Findings.With(tickFindings(o.header)...), repeatsTick)
	if q.UnexplainedChanges > 0 {
		day.Findings = day.Findings.With(finding.New(UnexplainedChanges, finding.Caution,
			"%s:%d: the first of %d book changes that no message explains",
			o.header.File, q.FirstUnexplainedLine, q.UnexplainedChanges))
	}
	// Books are often invalid before the open, so only a day on which most of the rows are is a problem.
	invalid := q.OneSidedBooks + q.CrossedBooks + q.MalformedBooks
	if books := q.Rows - q.SupersededRows; 2*invalid > books {
		day.Findings = day.Findings.With(finding.New("invalid-books", finding.Caution,
			"%d of %d books are one-sided, crossed or malformed, and count for nothing: "+
				"use another publisher's or a single venue's", invalid, books))
	}
	continuous := *q
	continuous.DistantTrades -= min(o.auctionTrades, q.DistantTrades)
	if continuous.TradesStray() {
		day.Findings = day.Findings.With(finding.New(StrayTrades, finding.Serious,
			"%d of %d trades lie far from the book: check their instrument, time zone and decimals",
			q.DistantTrades, q.Trades))
	}
}

// tickFindings compare the tick that the prices show with the one that a calibration would take.
func tickFindings(header event.Header) finding.List {
	if header.UsualTick == 0 {
		return nil
	}
	found := strconv.FormatFloat(header.Tick, 'f', -1, 64)
	usual := strconv.FormatFloat(header.UsualTick, 'f', -1, 64)
	ratio := header.Tick / header.UsualTick
	switch whole := math.Round(ratio); {
	case math.Abs(ratio-whole) > 1e-9*ratio:
		return finding.List{finding.New(FinerTick, finding.Serious,
			"the prices need a tick of %s, not the usual %s: state it with --tick", found, usual,
		).MendedBy("--tick=" + found)}
	case whole > 1:
		return finding.List{finding.New(CoarseTick, finding.Caution,
			"every price is a multiple of %s, not only of the usual %s: if that is the tick, state it with --tick",
			found, usual,
		).MendedBy("--tick=" + found)}
	}
	return nil
}
