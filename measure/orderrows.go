package measure

import (
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/record"
	"passiveimpact/replay"
)

// orderRows takes what any feed of orders adds to a record, but for its fills: the clock, halts, the close,
// the books and the counts of rows. For each row call probe and advance, and then, unless the day has ended,
// takeStatus and takeBook.
type orderRows struct {
	quality *book.Quality
	builder *record.Builder
	sides   event.Sides    // the displayed book
	prober  *replay.Prober // it reads sides; nil without probes

	closeNs int64 // rows after this count for nothing
	halted  bool
	ended   bool
}

func newOrderRows(day *book.Day, header event.Header, prober *replay.Prober) orderRows {
	r := orderRows{
		quality: &day.Quality, builder: record.New(day), sides: event.EmptySides(day.Depth), prober: prober,
		closeNs: math.MaxInt64,
	}
	if prober != nil {
		prober.Follow(r.sides)
	}
	if header.Close != 0 {
		r.closeNs = int64(header.Close)
		r.quality.Close = min(r.quality.Close, header.Close)
	}
	if header.Halted {
		r.halt()
	}
	return r
}

// probe shows a row to the probes, before its edit is made.
func (r *orderRows) probe(b *event.Batch, n int) {
	if r.prober != nil {
		r.prober.Meet(b, n)
	}
}

// advance counts a row and moves to its time. A row after the close ends the day.
func (r *orderRows) advance(timeNs int64) {
	q := r.quality
	if q.Rows == 0 {
		q.FirstRow = time.Duration(timeNs)
	}
	q.Rows++
	if timeNs > r.closeNs {
		r.passClose()
		return
	}
	// Silence is measured on the clock that counts, so that a halt or the night is none.
	sinceNs := r.builder.ClockNs()
	r.builder.Advance(timeNs)
	silence := time.Duration(r.builder.ClockNs() - sinceNs)
	if silence > q.Silence {
		q.Silence = silence
		q.SilenceEnd = time.Duration(timeNs)
	}
	if !r.builder.InWindow() {
		q.OutsideRows++
	}
}

func (r *orderRows) passClose() {
	r.quality.OutsideRows++
	if !r.ended {
		r.builder.Advance(max(r.closeNs, r.builder.NowNs()))
		r.end()
	}
}

// takeStatus applies what a row says of halts and of the close. It comes before the row's fill is counted.
func (r *orderRows) takeStatus(kind event.Kind) {
	if kind >= event.Execute || r.halted { // the kinds before it, which are nearly all rows, change no status
		r.changeStatus(kind)
	}
}

func (r *orderRows) changeStatus(kind event.Kind) {
	switch kind {
	case event.Halt:
		r.halt()
	case event.Resume, event.Execute, event.Hidden, event.Cross: // a trade ends a halt, even if no row says so
		r.resume()
	case event.Roll:
		r.builder.Roll()
	case event.Close:
		r.resume()
		r.quality.Close = min(r.quality.Close, time.Duration(r.builder.NowNs()))
		r.closeNs = math.MinInt64 // also for rows of the same time
	}
	if r.halted && r.builder.InWindow() {
		r.quality.HaltedRows++
	}
}

func (r *orderRows) halt() {
	r.halted = true
	r.builder.Pause()
}

func (r *orderRows) resume() {
	r.halted = false
	r.builder.Resume()
}

// takeBook takes the book that a row leaves, which it reached by an edit that brought level.
// It reports whether the book is valid.
func (r *orderRows) takeBook(e levelEdit, level book.Level) bool {
	sides := &r.sides
	// Flows run from one valid book to the next, so an edit stands for the whole change only if the last book was valid.
	follows := r.builder.Valid() && e.change != event.Rewritten
	// Behind the best prices, an edit leaves a valid book valid.
	if !(follows && e.at > 0) && !r.checkTouch(sides[book.Buy][0], sides[book.Sell][0]) {
		return false
	}
	d := int(e.at)
	levels := r.builder.Levels()
	switch {
	case !follows:
		r.builder.Book(sides[book.Buy], sides[book.Sell])
	case d >= levels:
	case e.change == event.Inserted:
		r.builder.Insert(e.side, d, level)
	case e.change == event.Removed:
		r.builder.Remove(e.side, d, sides[e.side][levels-1])
	case e.change == event.Resized:
		r.builder.Resize(e.side, d, level.Size)
	}
	return true
}

// checkTouch reports whether a book with these best levels is valid. If it is not, it counts it and stops the clock.
func (r *orderRows) checkTouch(bid, ask book.Level) bool {
	var count *int64
	switch {
	case bid.Size == 0 || ask.Size == 0:
		count = &r.quality.OneSidedBooks
	case ask.PriceTicks <= bid.PriceTicks:
		count = &r.quality.CrossedBooks
	default:
		return true
	}
	if r.builder.InWindow() {
		*count++
	}
	r.builder.Invalid()
	return false
}

// end ends the day at the current time, unless it has ended.
func (r *orderRows) end() {
	if !r.ended {
		r.ended = true
		r.builder.Finish()
	}
}
