package lobster

import (
	"math"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"passiveimpact/book"
	"passiveimpact/internal/mark"
	"passiveimpact/internal/record"
	"passiveimpact/internal/text"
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

	last    [2][]book.Level // the last row of the batch before
	closeNs int64           // rows after this count for nothing
	halted  bool
	ended   bool
}

func newReplay(day *book.Day, tickUnits int64, bookName string) *replay {
	r := &replay{
		day: day, quality: &day.Quality, builder: record.New(day), tracker: newTracker(day.Depth),
		tickUnits: tickUnits, bookName: bookName, closeNs: math.MaxInt64,
	}
	r.builder.BlockEnd = func(block *book.Block) { block.Bins = r.tracker.takeBins(r.builder.ClockNs()) }
	r.last = [2][]book.Level{make([]book.Level, day.Depth), make([]book.Level, day.Depth)}
	if isHalfDay(day.Date) {
		r.closeNs = int64(halfDayClose)
		r.quality.Close = min(r.quality.Close, halfDayClose)
	}
	return r
}

// row is one message with the books around it.
type row struct {
	side          book.Side
	before, after [2][]book.Level
	changed       [2]change
}

func (r *replay) consume(batch arrow.Record) error {
	c := view(batch)
	if r.quality.Rows == 0 {
		r.quality.FirstRow = time.Duration(c.timeNs[0])
		r.day.Generated = c.orderID[0] == mark.FirstOrderID
	}
	now := row{after: r.last}
	for n, timeNs := range c.timeNs {
		now.before, now.changed, now.side = now.after, c.changed[n], book.Side(uint8(c.direction[n])>>7)
		now.after[book.Buy] = c.levels[book.Buy][n*c.depth:][:c.depth]
		now.after[book.Sell] = c.levels[book.Sell][n*c.depth:][:c.depth]

		level := r.check(&c, n, &now)
		if timeNs > r.closeNs {
			if !r.ended && r.closeNs != closedNow {
				r.builder.Advance(r.closeNs)
			}
			r.finish()
			r.quality.OutsideRows++
			continue
		}
		r.builder.Advance(timeNs)
		submitted := c.kind[n] == kindSubmit && level >= 0
		if !submitted {
			r.takeMessage(&c, n)
		}
		r.takeBook(&now)
		if submitted && !r.tracker.add(c.orderID[n], now.side, level, r.builder.ClockNs()) {
			return text.Errorf(r.bookName, int(c.line[n]), "over %d orders rest in the displayed levels, which is the limit: "+
				"check that the message file still has its deletions", maxTrackedOrders)
		}
	}
	copy(r.last[book.Buy], now.after[book.Buy])
	copy(r.last[book.Sell], now.after[book.Sell])
	return nil
}

// check counts the row, and notes it if its message does not explain its book.
// For types 1 to 4 it returns the level that now has the message's price, or else -1.
func (r *replay) check(c *columns, n int, now *row) (level int) {
	explained, level := now.changed[now.side].kind == unchanged, -1
	if kind := c.kind[n]; kind <= kindExecute {
		shares := c.size[n]
		if kind != kindSubmit {
			shares = -shares
		}
		explained, level = explain(now.before[now.side], now.after[now.side], now.side, now.changed[now.side], c.price[n], shares, r.tickUnits)
	}
	if (!explained || now.changed[1-now.side].kind != unchanged) && r.quality.Rows > 0 {
		if r.quality.UnexplainedChanges++; r.quality.UnexplainedChanges == 1 {
			r.quality.FirstUnexplainedLine = c.line[n]
		}
	}
	r.quality.Rows++
	return level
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

func (r *replay) takeBook(now *row) {
	clockNs := r.builder.ClockNs()
	// The message's side comes first, so that the second test nearly always fails.
	if c := now.changed[now.side]; c.kind > resized {
		r.tracker.follow(now.side, now.after[now.side], c, clockNs)
	}
	if other := 1 - now.side; now.changed[other].kind > resized {
		r.tracker.follow(other, now.after[other], now.changed[other], clockNs)
	}
	inWindow := int64(0)
	if r.builder.InWindow() {
		inWindow = 1
	}
	r.quality.OutsideRows += 1 - inWindow
	if r.halted {
		r.quality.HaltedRows += inWindow
	}

	bids, asks := now.after[book.Buy], now.after[book.Sell]
	switch {
	case bids[0].Size == 0 || asks[0].Size == 0:
		r.quality.OneSidedBooks += inWindow
		r.builder.Invalid()
	case asks[0].PriceTicks <= bids[0].PriceTicks:
		r.quality.CrossedBooks += inWindow
		r.builder.Invalid()
	default:
		r.builder.Book(bids, asks, now.changed[book.Buy].span(len(bids)), now.changed[book.Sell].span(len(asks)))
		r.tracker.moveMid(bids[0].PriceTicks+asks[0].PriceTicks, clockNs)
	}
}

// finish ends the day at the current time. Later rows are still checked, and count for nothing.
func (r *replay) finish() {
	if !r.ended {
		r.builder.Finish()
		r.quality.DroppedOrders, r.ended = r.tracker.dropped, true
	}
}
