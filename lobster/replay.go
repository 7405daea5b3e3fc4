package lobster

import (
	"math"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
	"passiveimpact/internal/input/watermark"
	"passiveimpact/internal/record"
)

const (
	closingCrossID = -2
	haltPrice      = -1
	resumePrice    = 1

	closedNow = -1 // as a closing time, it comes before every row
)

// replay reduces a day's batches to its record.
type replay struct {
	day       *book.Day
	quality   *book.Quality
	builder   *record.Builder
	tracker   *tracker
	tickUnits int64
	bookName  string

	before, after [2][]book.Level // scratch for the rows that need whole books

	closeNs int64 // rows after this count for nothing
	halted  bool
	ended   bool
}

func newReplay(day *book.Day, tickUnits int64, bookName string) *replay {
	r := &replay{
		day: day, quality: &day.Quality, builder: record.New(day), tracker: newTracker(day.Depth),
		tickUnits: tickUnits, bookName: bookName, closeNs: math.MaxInt64,
	}
	r.builder.BlockEnd = func(block *book.Block) { block.Bins = r.tracker.takeBins(r.builder.ClockNs()) }
	r.before, r.after = emptyBook(day.Depth), emptyBook(day.Depth)
	if isHalfDay(day.Date) {
		r.closeNs = int64(halfDayClose)
		r.quality.Close = min(r.quality.Close, halfDayClose)
	}
	return r
}

func (r *replay) consume(batch arrow.Record) error {
	c := view(batch)
	if r.quality.Rows == 0 {
		r.quality.FirstRow = time.Duration(c.timeNs[0])
		r.day.Generated = c.orderID[0] == watermark.FirstOrderID
	}
	for n, timeNs := range c.timeNs {
		e, side := c.edit[n], book.Side(uint8(c.direction[n])>>7)
		level, simple := r.checkEdit(&c, n, side)
		if !simple {
			level = r.checkBooks(&c, n, side)
		}
		r.quality.Rows++

		if timeNs <= r.closeNs {
			sinceNs := r.builder.ClockNs()
			r.builder.Advance(timeNs)
			if silence := time.Duration(r.builder.ClockNs() - sinceNs); silence > r.quality.Silence {
				r.quality.Silence, r.quality.SilenceEnd = silence, time.Duration(timeNs)
			}
		} else if !r.ended {
			r.builder.Advance(max(r.closeNs, r.builder.NowNs()))
			r.finish()
		}
		submitted := c.kind[n] == kindSubmit && level >= 0
		if !submitted && !r.ended {
			r.takeMessage(&c, n)
		}
		clockNs := r.builder.ClockNs()
		if !simple {
			r.tracker.realign(book.Buy, r.after[book.Buy], clockNs)
			r.tracker.realign(book.Sell, r.after[book.Sell], clockNs)
			e.kind = rewritten
		} else if e.kind != unchanged {
			r.tracker.follow(e, c.level[n], clockNs)
		}
		if r.ended {
			r.quality.OutsideRows++
			continue
		}
		r.takeBook(e, c.level[n])
		if submitted && !r.tracker.add(c.orderID[n], side, level, clockNs) {
			return text.Errorf(r.bookName, int(c.line[n]), "over %d orders rest in the displayed levels, which is the limit: "+
				"check that the message file still has its deletions", maxTrackedOrders)
		}
	}
	return nil
}

// takeMessage applies any message but a displayed submission, against the book of the row before.
func (r *replay) takeMessage(c *columns, n int) {
	switch kind := c.kind[n]; {
	case kind < kindExecute:
		r.tracker.remove(c.orderID[n], r.builder.ClockNs())
	case kind == kindHalt && c.price[n] == haltPrice:
		r.halted = true
		r.builder.Pause()
	case kind == kindHalt && c.price[n] != resumePrice:
	default:
		// A trade shows that a halt is over, even if no row says so.
		r.halted = false
		r.builder.Resume()
		if kind == kindExecute {
			r.execute(c.orderID[n], c.size[n])
		} else if kind == kindCross && c.orderID[n] == closingCrossID {
			r.quality.Close = min(r.quality.Close, time.Duration(c.timeNs[n]))
			r.closeNs = closedNow
		}
	}
}

func (r *replay) execute(id, shares int64) {
	b := r.tracker.remove(id, r.builder.ClockNs())
	if b != nil && r.builder.Counting() {
		b.fills++
		b.shares += shares
	} else if b == nil && r.builder.InWindow() {
		r.quality.UntrackedExecutions++
	}
}

// takeBook hands the builder the book that the tracker now has.
func (r *replay) takeBook(e edit, level book.Level) {
	inWindow := int64(1)
	if !r.builder.InWindow() {
		inWindow = 0
		r.quality.OutsideRows++
	}
	if r.halted {
		r.quality.HaltedRows += inWindow
	}
	// Behind the best prices, an edit leaves a valid book valid.
	follows := r.builder.Valid() && e.kind != rewritten
	if follows && e.at > 0 {
		r.passEdit(e, level)
		return
	}
	switch bid, ask := r.tracker.level(book.Buy, 0), r.tracker.level(book.Sell, 0); {
	case bid.Size == 0 || ask.Size == 0:
		r.quality.OneSidedBooks += inWindow
		r.builder.Invalid()
	case ask.PriceTicks <= bid.PriceTicks:
		r.quality.CrossedBooks += inWindow
		r.builder.Invalid()
	default:
		if follows {
			r.passEdit(e, level)
		} else {
			r.tracker.copyBook(r.after)
			r.builder.Book(r.after[book.Buy], r.after[book.Sell])
		}
		r.tracker.moveMid(bid.PriceTicks+ask.PriceTicks, r.builder.ClockNs())
	}
}

func (r *replay) passEdit(e edit, level book.Level) {
	switch d := int(e.at); {
	case d >= r.day.Levels:
	case e.kind == inserted:
		r.builder.Insert(e.side, d, level)
	case e.kind == removed:
		r.builder.Remove(e.side, d, r.tracker.level(e.side, r.day.Levels-1))
	case e.kind == resized:
		r.builder.Resize(e.side, d, level.Size)
	}
}

// finish ends the day at the current time. Later rows are still checked, and count for nothing.
func (r *replay) finish() {
	if !r.ended {
		r.builder.Finish()
		r.quality.DroppedOrders, r.quality.RepeatedIDs, r.ended = r.tracker.dropped, r.tracker.repeated, true
	}
}
