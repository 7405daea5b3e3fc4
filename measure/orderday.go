package measure

import (
	"fmt"
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/record"
)

// orderDay measures a feed that has the orders of the displayed levels only, and the book after each.
type orderDay struct {
	day     *book.Day
	quality *book.Quality
	header  event.Header
	builder *record.Builder
	tracker *orderTracker

	before, after event.Sides // scratch for the rows that need whole books

	closeNs int64 // rows after this count for nothing
	halted  bool
	ended   bool
}

func newOrderDay(day *book.Day, header event.Header) event.Sink {
	day.ReachTicks = trackedReachTicks
	o := &orderDay{
		day: day, quality: &day.Quality, header: header,
		builder: record.New(day), tracker: newOrderTracker(day.Depth),
		before: event.EmptySides(day.Depth), after: event.EmptySides(day.Depth),
		closeNs: math.MaxInt64,
	}
	o.builder.BlockEnd = func(block *book.Block) { block.Bins = o.tracker.takeBins(o.builder.ClockNs(), day.SizeScale) }
	if header.Close != 0 {
		o.closeNs = int64(header.Close)
		o.quality.Close = min(o.quality.Close, header.Close)
	}
	return o
}

// Add implements event.Sink. A row's message acts on the book before it, and a new order joins the book after it.
func (o *orderDay) Add(b *event.Batch) error {
	if o.quality.Rows == 0 {
		o.quality.FirstRow = time.Duration(b.TimeNs[0])
	}
	for n, timeNs := range b.TimeNs {
		e := levelEdit{change: b.Change[n], side: b.ChangeSide[n], at: b.ChangeLevel[n]}
		orderLevel, simple := o.checkEdit(b, n, e)
		if !simple {
			orderLevel = o.checkBooks(b, n)
			e.change = event.Rewritten
		}
		o.quality.Rows++

		if timeNs <= o.closeNs {
			sinceNs := o.builder.ClockNs()
			o.builder.Advance(timeNs)
			o.noteSilence(o.builder.ClockNs()-sinceNs, timeNs)
		} else if !o.ended {
			o.builder.Advance(max(o.closeNs, o.builder.NowNs()))
			o.end()
		}
		submitted := b.Kind[n] == event.Submit && orderLevel != notShown
		if !submitted && !o.ended {
			o.takeMessage(b, n)
		}

		clockNs := o.builder.ClockNs()
		switch e.change {
		case event.Unchanged:
		case event.Rewritten:
			o.tracker.realign(book.Buy, o.after[book.Buy], clockNs)
			o.tracker.realign(book.Sell, o.after[book.Sell], clockNs)
		default:
			o.tracker.follow(e, b.Level[n], clockNs)
		}
		if o.ended {
			o.quality.OutsideRows++
			continue
		}
		o.takeBook(e, b.Level[n])

		if submitted {
			o.tracker.add(b.OrderID[n], b.Side[n], orderLevel, clockNs)
			if o.tracker.tracked > maxTrackedOrders {
				return fmt.Errorf("%s:%d: over %d orders rest in the displayed levels, which is the limit: "+
					"check that the messages still have their deletions", o.header.File, b.Line[n], maxTrackedOrders)
			}
		}
	}
	return nil
}

// Finish implements event.Sink. It refuses a day whose messages mostly fail to explain its books,
// since its fills would be wrong, not just noisy.
func (o *orderDay) Finish(event.Notes) error {
	const enoughRows = 500
	o.end()
	q := o.quality
	if q.Rows < enoughRows || 3*q.UnexplainedChanges <= q.Rows {
		return nil
	}
	return &event.MismatchError{
		File: o.header.File, FirstLine: q.FirstUnexplainedLine, Unexplained: q.UnexplainedChanges, Rows: q.Rows,
	}
}

func (o *orderDay) noteSilence(lengthNs, endNs int64) {
	if time.Duration(lengthNs) > o.quality.Silence {
		o.quality.Silence = time.Duration(lengthNs)
		o.quality.SilenceEnd = time.Duration(endNs)
	}
}

// takeMessage applies any message but a displayed submission, against the book of the row before.
func (o *orderDay) takeMessage(b *event.Batch, n int) {
	switch b.Kind[n] {
	case event.Submit, event.Reduce, event.Delete:
		o.tracker.remove(b.OrderID[n], o.builder.ClockNs())
	case event.Halt:
		o.halted = true
		o.builder.Pause()
	case event.Execute:
		o.resume() // a trade shows that a halt is over, even if no row says so
		o.execute(b.OrderID[n], b.Size[n])
	case event.Resume, event.Hidden, event.Cross:
		o.resume()
	case event.Close:
		o.resume()
		o.quality.Close = min(o.quality.Close, time.Duration(b.TimeNs[n]))
		o.closeNs = math.MinInt64 // also for rows of the same time
	}
}

func (o *orderDay) resume() {
	o.halted = false
	o.builder.Resume()
}

func (o *orderDay) execute(id, size int64) {
	bin := o.tracker.remove(id, o.builder.ClockNs())
	switch {
	case bin != nil && o.builder.Counting():
		bin.fills++
		bin.size += size
	case bin == nil && o.builder.InWindow():
		o.quality.UntrackedExecutions++
	}
}

// takeBook hands the builder the book that the tracker now has.
func (o *orderDay) takeBook(e levelEdit, level book.Level) {
	inWindow := int64(1)
	if !o.builder.InWindow() {
		inWindow = 0
		o.quality.OutsideRows++
	}
	if o.halted {
		o.quality.HaltedRows += inWindow
	}
	// Behind the best prices, an edit leaves a valid book valid.
	follows := o.builder.Valid() && e.change != event.Rewritten
	if follows && e.at > 0 {
		o.passEdit(e, level)
		return
	}
	bid := o.tracker.level(book.Buy, 0)
	ask := o.tracker.level(book.Sell, 0)
	switch {
	case bid.Size == 0 || ask.Size == 0:
		o.quality.OneSidedBooks += inWindow
		o.builder.Invalid()
		return
	case ask.PriceTicks <= bid.PriceTicks:
		o.quality.CrossedBooks += inWindow
		o.builder.Invalid()
		return
	case follows:
		o.passEdit(e, level)
	default:
		o.tracker.copyBook(o.after)
		o.builder.Book(o.after[book.Buy], o.after[book.Sell])
	}
	o.tracker.moveMid(bid.PriceTicks+ask.PriceTicks, o.builder.ClockNs())
}

func (o *orderDay) passEdit(e levelEdit, level book.Level) {
	d := int(e.at)
	if d >= o.day.Levels {
		return
	}
	switch e.change {
	case event.Inserted:
		o.builder.Insert(e.side, d, level)
	case event.Removed:
		o.builder.Remove(e.side, d, o.tracker.level(e.side, o.day.Levels-1))
	case event.Resized:
		o.builder.Resize(e.side, d, level.Size)
	}
}

// end ends the day at the current time. Later rows are still checked, and count for nothing.
func (o *orderDay) end() {
	if o.ended {
		return
	}
	o.ended = true
	o.builder.Finish()
	o.quality.DroppedOrders = o.tracker.dropped
	o.quality.RepeatedIDs = o.tracker.repeated
}
