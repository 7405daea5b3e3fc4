package fx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
	"passiveimpact/survey"
)

// Measure returns the record of each day, in order. It fails if any day is bad.
func Measure(ctx context.Context, days []PairDay, settings Settings) ([]*book.Day, error) {
	records, errs := make([]*book.Day, len(days)), make([]error, len(days))
	err := MeasureEach(ctx, days, settings, book.Job{Emit: func(n int, day *book.Day, err error) error {
		if records[n] = day; err != nil {
			errs[n] = fmt.Errorf("%s %s: %w", days[n].Symbol, days[n].Date, err)
		}
		return nil
	}})
	if err = cmp.Or(err, cmp.Or(errs...)); err != nil {
		return nil, err
	}
	return records, nil
}

// MeasureEach hands the record of each day, or the reason that it has none, to job.Emit.
// Days that share a file are measured in one pass over it.
func MeasureEach(ctx context.Context, days []PairDay, settings Settings, job book.Job) error {
	if err := settings.Validate(); err != nil {
		return err
	}
	if job.Progress == nil {
		job.Progress = func(int64) {}
	}
	var tasks []*task
	for n, day := range days {
		if len(day.depth) == 0 {
			day.Problem = cmp.Or(day.Problem, errors.New("the day did not come from Find"))
		}
		if day.Problem == nil {
			emit := func(record *book.Day, err error) error { return job.Emit(n, record, err) }
			tasks = append(tasks, &task{PairDay: day, settings: settings.forPair(day.Symbol), emit: emit})
			continue
		}
		job.Progress(day.Bytes)
		if err := job.Emit(n, nil, day.Problem); err != nil {
			return err
		}
	}
	return runTasks(ctx, tasks, job)
}

// task is the measurement of one pair-day.
type task struct {
	PairDay
	settings  Settings
	emit      func(*book.Day, error) error
	intervals *survey.Intervals // for Inspect

	books     *depthDay
	unread    []holding   // of depth
	tradeDays []*tradeDay // one for each piece
}

// runTasks reads the trades, which are small, and then the depth, so that each day is emitted as its books end.
// A day that spans files takes one round for each.
func runTasks(ctx context.Context, tasks []*task, job book.Job) error {
	var feeds []*feed
	for _, t := range tasks {
		feeds = append(feeds, t.start(job.Progress)...)
	}
	if err := serve(ctx, feeds, job); err != nil {
		return err
	}
	ready, readyCtx := errgroup.WithContext(ctx)
	ready.SetLimit(cmp.Or(max(job.Workers, 0), runtime.GOMAXPROCS(0)))
	for _, t := range tasks {
		if len(t.unread) == 0 && readyCtx.Err() == nil {
			ready.Go(t.finish)
		}
	}
	err := cmp.Or(ready.Wait(), ctx.Err())
	for err == nil {
		feeds = feeds[:0]
		for _, t := range tasks {
			if len(t.unread) > 0 {
				feeds = append(feeds, t.nextFeed())
			}
		}
		if len(feeds) == 0 {
			break
		}
		err = serve(ctx, feeds, job)
	}
	return err
}

// start takes over what Find has measured, and returns the feeds of the trades that remain.
func (t *task) start(progress func(int64)) (feeds []*feed) {
	t.unread = t.depth
	if t.books = t.early.take(t.depth[0].piece, t.settings).depth; t.books != nil {
		t.unread = t.depth[1:]
		progress(t.depth[0].Bytes)
	} else {
		t.books = newDepthDay(t.settings, t.depth[0].file.Depth)
		t.books.intervals = t.intervals
	}
	for _, h := range t.trades {
		trades := t.early.take(h.piece, t.settings).trades
		if trades != nil {
			progress(h.Bytes)
		} else {
			trades = &tradeDay{window: t.settings.Window}
			feeds = append(feeds, &feed{holding: h, sink: trades, done: func() error { return nil }})
		}
		t.tradeDays = append(t.tradeDays, trades)
	}
	return feeds
}

func (t *task) nextFeed() *feed {
	return &feed{holding: t.unread[0], sink: t.books, done: func() error {
		if t.unread = t.unread[1:]; len(t.unread) > 0 {
			return nil
		}
		return t.finish()
	}}
}

func (t *task) finish() error {
	day, err := t.record()
	t.books, t.tradeDays = nil, nil
	return t.emit(day, err)
}

var errNoTrades = errors.New("none of this day's rows is of Type Trade with a price: " + askForTrades + ", or list the day in --holidays")

func (t *task) record() (*book.Day, error) {
	openings, err := t.books.finish()
	if errors.Is(err, errNoValidBook) {
		err = text.Errorf(t.depth[0].file.String(), t.depth[0].FirstLine, "%w", err)
	}
	var trades tradeDay
	for _, more := range t.tradeDays {
		trades.merge(more)
	}
	if err = cmp.Or(err, trades.err); err != nil {
		return nil, err
	}
	if len(t.trades) > 0 && trades.count == 0 {
		return nil, text.Errorf(t.trades[0].file.String(), t.trades[0].FirstLine, "%w", errNoTrades)
	}
	if trades.count >= enoughTrades && !trades.hasSeconds {
		return nil, text.Errorf(t.trades[0].file.String(), t.trades[0].FirstLine, "%w", errNoSeconds)
	}
	day := t.books.day
	day.Symbol, day.Date = t.Symbol, t.Date
	day.Generated = slices.ContainsFunc(slices.Concat(t.depth, t.trades), func(h holding) bool { return h.Generated })
	addFills(day, openings, trades.sign(&t.books.mids, t.settings, day, t.books.grid.step), t.books.grid.step, t.settings.QuoteSize)
	return day, nil
}
