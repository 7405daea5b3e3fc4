// Package record reduces one day's successive books to a book.Day: buckets, flows and level geometry.
// Fills differ by market, so each market adds its own bins.
package record

import (
	"math"
	"time"

	"passiveimpact/book"
)

// Touch is a book's best prices.
type Touch struct {
	BidTicks, AskTicks int64
}

// MidHalfTicks returns twice the mid, which is always whole.
func (t Touch) MidHalfTicks() int64 { return t.BidTicks + t.AskTicks }

// A Builder takes a day's books in time order: call Advance with a row's time, then Book, Invalid, Pause or Resume.
// Where a valid book follows another by one edit, Insert, Remove or Resize does what Book would, in less time.
//
// Its clock runs only inside the window, while a valid book stands and nothing is paused. Time integrals are
// differences of that clock, taken when a value changes, so a row costs nothing for what it leaves alone.
type Builder struct {
	// BlockEnd, if set, is called as each block closes, with the clock at the block's end.
	BlockEnd func(*book.Block)

	day            *book.Day
	startNs, endNs int64

	nowNs, clockNs int64
	running        int64 // 1 while the clock runs, else 0
	inWindow       bool
	valid, paused  bool
	hasBook        bool // a valid book has been seen
	touch          Touch
	sides          [2]side

	nextEdgeNs    int64 // the sooner of bucketEndNs and blockEndNs
	bucketEndNs   int64
	bucket        int32
	bucketUsable  bool
	opening       Touch   // at the open bucket's start
	openings      []Touch // the opening of each usable bucket so far
	keepsOpenings bool
	blockEndNs    int64
	block         int
	blockSinceNs  int64 // the clock at the block's start
	touchSinceNs  int64 // the clock when the touch was last settled
	pausedSinceNs int64 // a time of day
}

const never = math.MaxInt64

// New returns a Builder that fills in day, whose Settings and Depth must be set.
func New(day *book.Day) *Builder {
	window := day.Settings.Window
	day.Levels = min(day.Depth, day.Settings.Levels)
	day.Quality.Close = window.End
	for start := window.Start; start < window.End; start += book.BlockLength {
		day.Blocks = append(day.Blocks, book.Block{Start: start, Gaps: make([]book.Gap, day.Levels-1)})
	}
	b := &Builder{day: day, startNs: int64(window.Start), endNs: int64(window.End)}
	b.nextEdgeNs = b.startNs
	b.keepsOpenings = day.MarketTraits().Feed == book.LevelFeed
	b.sides = [2]side{newSide(book.Buy, day.Levels), newSide(book.Sell, day.Levels)}
	return b
}

// Advance moves to the time of the next row, closing the buckets and blocks that end before it.
func (b *Builder) Advance(timeNs int64) {
	if timeNs > b.nextEdgeNs {
		b.crossEdges(timeNs - 1)
	}
	b.clockNs += (timeNs - b.nowNs) * b.running
	b.nowNs = timeNs
}

// ClockNs returns the time that has counted so far.
func (b *Builder) ClockNs() int64 { return b.clockNs }

// NowNs returns the time of the last Advance.
func (b *Builder) NowNs() int64 { return b.nowNs }

// Levels returns the number of levels that are recorded.
func (b *Builder) Levels() int { return b.day.Levels }

// Valid reports whether the last book was valid.
func (b *Builder) Valid() bool { return b.valid }

// InWindow reports whether the current time is after the window's start and not after its end.
func (b *Builder) InWindow() bool { return b.inWindow }

// Counting reports whether the clock is running.
func (b *Builder) Counting() bool { return b.running != 0 }

// Touch returns the best prices of the last valid book.
func (b *Builder) Touch() Touch { return b.touch }

// Book takes a valid book. The slices hold at least Day.Levels levels and are not kept.
// It reports whether the price of any of those differs from the last valid book's.
func (b *Builder) Book(bids, asks []book.Level) (moved bool) {
	if !b.valid {
		b.valid = true
		b.hasBook = true
		b.updateRunning()
	}
	bidsMoved := b.sides[book.Buy].update(bids, b.blockClockNs())
	asksMoved := b.sides[book.Sell].update(asks, b.blockClockNs())
	b.updateTouch()
	return bidsMoved || asksMoved
}

// Insert puts a new price at level d, which is under Day.Levels, and moves the others back.
func (b *Builder) Insert(s book.Side, d int, level book.Level) {
	b.sides[s].insert(d, level, b.blockClockNs())
	if d == 0 {
		b.updateTouch()
	}
}

// Remove takes out level d and moves the others up. The last of Day.Levels levels is then last.
func (b *Builder) Remove(s book.Side, d int, last book.Level) {
	b.sides[s].remove(d, last, b.blockClockNs())
	if d == 0 {
		b.updateTouch()
	}
}

// Resize changes the size at level d.
func (b *Builder) Resize(s book.Side, d int, size int64) { b.sides[s].levels[d].resize(size) }

// blockClockNs returns the time that has counted in the open block.
func (b *Builder) blockClockNs() int64 { return b.clockNs - b.blockSinceNs }

func (b *Builder) updateTouch() {
	touch := Touch{BidTicks: b.sides[book.Buy].levels[0].rank, AskTicks: -b.sides[book.Sell].levels[0].rank}
	if touch != b.touch {
		b.settleTouch()
		b.touch = touch
	}
}

// Invalid takes a book that is not valid, which stops the clock until the next valid one.
func (b *Builder) Invalid() {
	b.valid = false
	b.updateRunning()
}

// Roll takes a change of contract. No bucket spans one, since the gap between two contracts is no move of the mid.
func (b *Builder) Roll() {
	b.Invalid()
	b.hasBook = false
	b.bucketUsable = false
}

// Pause starts a halt or a feed gap.
func (b *Builder) Pause() {
	if !b.paused {
		b.paused = true
		b.pausedSinceNs = b.nowNs
		b.updateRunning()
	}
}

// Resume ends a halt or a feed gap.
func (b *Builder) Resume() {
	if !b.paused {
		return
	}
	from := max(b.pausedSinceNs, b.startNs)
	to := min(b.nowNs, b.endNs)
	if from < to {
		b.day.Quality.Pauses++
		b.day.Quality.Paused += time.Duration(to - from)
		b.bucketUsable = false
	}
	b.paused = false
	b.updateRunning()
}

// Finish ends the day at the current time, which is that of its last book row.
// Of a feed of levels, it returns the best prices at the start of each of the day's buckets.
func (b *Builder) Finish() []Touch {
	b.day.Quality.LastRow = min(time.Duration(b.nowNs), b.day.Quality.Close)
	b.crossEdges(b.nowNs)
	b.Resume()
	if b.inWindow {
		b.closeBlock()
	}
	return b.openings
}

func (b *Builder) updateRunning() {
	b.running = 0
	if b.inWindow && b.valid && !b.paused {
		b.running = 1
	}
}

// settleTouch adds the spread and the mid that have stood since the touch last changed.
// The conversions forbid a fused multiply-add, which would round differently on other processors.
func (b *Builder) settleTouch() {
	elapsedNs := float64(b.clockNs - b.touchSinceNs)
	if elapsedNs == 0 {
		return
	}
	block := &b.day.Blocks[b.block]
	block.SpreadTickNs += float64(float64(b.touch.AskTicks-b.touch.BidTicks) * elapsedNs)
	block.MidTickNs += float64(float64(b.touch.MidHalfTicks()) / 2 * elapsedNs)
	b.touchSinceNs = b.clockNs
}
