package fx

import (
	"cmp"
	"errors"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"passiveimpact/book"
	"passiveimpact/internal/record"
	"passiveimpact/survey"
)

const (
	// usualBuckets is the most buckets that a record makes room for in advance.
	usualBuckets = 8640
	never        = -1
)

// depthDay measures one day's books. The tick may not be known until the day ends, so the builder
// is given prices in price steps, and finish converts its sums to ticks.
type depthDay struct {
	settings Settings
	day      *book.Day
	builder  *record.Builder
	grid     grid
	err      error

	held     row // the newest row, which counts unless the next has the same time
	heldCopy []book.Level
	heldAt   place

	validNs   int64 // of the last valid book
	invalidNs int64 // of the first invalid book since, which the builder has yet to hear of
	mids      series

	sizes     sizeTally
	intervals *survey.Intervals // kept only for Inspect
}

type row struct {
	timeNs int64
	state  bookState
	levels []book.Level
	line   int
}

func newDepthDay(settings Settings, depth int) *depthDay {
	day := &book.Day{Market: book.FX, Settings: settings.Settings, Depth: depth, ReachTicks: settings.ReachTicks}
	return &depthDay{
		settings: settings, day: day, builder: record.New(day), grid: newGrid(settings.Tick),
		held: row{timeNs: never}, validNs: never, invalidNs: never,
	}
}

func (d *depthDay) fail(err error) { d.err = cmp.Or(d.err, err) }

func (d *depthDay) add(batch arrow.Record, at place) {
	c, quality := columnsOf(batch), &d.day.Quality
	levels, width := asLevels(c.amounts), 2*d.day.Depth
	if quality.Rows == 0 {
		quality.FirstRow = time.Duration(c.times[0])
	}
	if at.file != d.heldAt.file {
		d.fail(d.sizes.endFile(d.heldAt.file))
	}
	quality.Rows += int64(len(c.times))
	d.makeRoom(time.Duration(c.times[len(c.times)-1]))
	held := d.held
	for n := 0; n < len(c.times) && d.err == nil; n++ {
		switch timeNs := int64(c.times[n]); {
		case timeNs > held.timeNs && n > 0:
			d.take(&held, &at)
		case timeNs > held.timeNs:
			d.takeHeld()
		case timeNs == held.timeNs:
			quality.SupersededRows++
		default:
			d.fail(at.errorf(int(c.lines[n]), "time goes back from %s to %s: sort each RIC's rows by time, and remove any that are there twice",
				clockText(held.timeNs), clockText(timeNs)))
		}
		held.timeNs, held.state, held.line = int64(c.times[n]), bookState(c.tags[n]), int(c.lines[n])
		held.levels = levels[n*width : (n+1)*width]
	}
	d.heldCopy = append(d.heldCopy[:0], held.levels...)
	d.held, d.held.levels, d.heldAt = held, d.heldCopy, at
}

func (d *depthDay) takeHeld() {
	if d.held.timeNs != never && d.err == nil {
		d.take(&d.held, &d.heldAt)
	}
}

// makeRoom spares the flows from growing by steps, which would leave several times their size as garbage.
func (d *depthDay) makeRoom(now time.Duration) {
	window, buckets := d.settings.Window, &d.day.Buckets
	if buckets.Flows == nil && now > window.Start && d.day.Quality.FirstRow < window.End {
		count := min(int((window.End-window.Start)/d.settings.Bucket), usualBuckets)
		buckets.Index, buckets.MidChangeHalfTicks = make([]int32, 0, count), make([]int64, 0, count)
		buckets.Flows = make([]int64, 0, count*2*d.day.Levels)
	}
}

// take counts the last row of a timestamp.
func (d *depthDay) take(r *row, at *place) {
	window := d.settings.Window
	inWindow := r.timeNs > int64(window.Start) && r.timeNs <= int64(window.End)
	if !inWindow {
		d.day.Quality.OutsideRows++
	}
	if d.intervals != nil {
		d.intervals.Add(r.timeNs)
	}
	if r.state&^unitSizes != validBook {
		d.takeInvalid(r, inWindow)
		return
	}
	bids, asks := r.levels[:d.day.Depth], r.levels[d.day.Depth:]
	d.sizes.add(bids, r.state)
	d.sizes.add(asks, r.state)
	d.advance(r.timeNs)
	// Prices that have not moved were checked with an earlier book, unless they lie deeper than the builder looks.
	if moved := d.builder.Book(bids, asks); (moved || d.day.Levels < d.day.Depth) && !d.grid.fits(r.levels) {
		d.fail(d.grid.refine(r.levels, *at, r.line))
	}
	d.grid.sample(r.levels)
	d.validNs = r.timeNs
	if mid := d.builder.Touch().MidHalfTicks(); mid != d.mids.last.value && r.timeNs <= int64(window.End) {
		if r.timeNs < int64(window.Start-d.settings.TradeLag) {
			d.mids.clear()
		}
		d.mids.add(point{r.timeNs, mid})
	}
}

func occupied(level book.Level) bool { return uint64(level.PriceTicks) < book.NoAskTicks }

func (d *depthDay) takeInvalid(r *row, inWindow bool) {
	if d.invalidNs == never {
		d.invalidNs = r.timeNs
	}
	switch quality := &d.day.Quality; {
	case !inWindow:
	case r.state == oneSidedBook:
		quality.OneSidedBooks++
	case r.state == crossedBook:
		quality.CrossedBooks++
	default:
		quality.MalformedBooks++
	}
}

// advance moves the builder on from the last valid book. Only now is it known whether a feed gap began there.
func (d *depthDay) advance(timeNs int64) {
	if d.validNs != never && timeNs-d.validNs > int64(d.settings.MaxGap) {
		d.builder.Pause()
		d.builder.Advance(timeNs)
		d.builder.Resume()
	} else {
		if d.invalidNs != never {
			d.builder.Advance(d.invalidNs)
			d.builder.Invalid()
		}
		d.builder.Advance(timeNs)
	}
	d.invalidNs = never
}

var errNoValidBook = errors.New("no row is a valid book, with both sides occupied and the ask above the bid: " +
	"check the columns' names, or list the day in --holidays")

// finish completes the record but for its fills, and returns the touch, in price steps, at each bucket's start.
func (d *depthDay) finish() ([]record.Touch, error) {
	d.takeHeld()
	d.fail(d.sizes.endFile(d.heldAt.file))
	switch {
	case d.err != nil:
		return nil, d.err
	case d.validNs == never:
		return nil, errNoValidBook
	}
	if err := d.grid.check(); err != nil {
		return nil, err
	}
	d.advance(d.held.timeNs)
	openings := d.builder.Finish()
	d.convertPrices()
	d.convertSizes()
	if buckets := &d.day.Buckets; len(buckets.Flows) < cap(buckets.Flows)/2 {
		*buckets = book.Buckets{
			Index:              append([]int32(nil), buckets.Index...),
			MidChangeHalfTicks: append([]int64(nil), buckets.MidChangeHalfTicks...),
			Flows:              append([]int64(nil), buckets.Flows...),
		}
	}
	return openings, nil
}

func (d *depthDay) convertPrices() {
	step := d.grid.step
	d.day.Settings.Tick = priceOf(step)
	for n := range d.day.Blocks {
		block := &d.day.Blocks[n]
		block.SpreadTickNs /= float64(step)
		for level := range block.Gaps {
			block.Gaps[level].TickNs /= float64(step)
		}
	}
	for n := range d.day.Buckets.MidChangeHalfTicks {
		d.day.Buckets.MidChangeHalfTicks[n] /= step
	}
}

// convertSizes leaves the flows in units of base currency, whichever unit the file has.
func (d *depthDay) convertSizes() {
	d.day.SizeScale = 1.0 / sizeScale
	unit := d.settings.SizeUnit
	if unit == Units || unit == AutoSizes && d.sizes.day.inUnits() {
		d.day.Quality.SizesInUnits = true
		for n := range d.day.Buckets.Flows {
			d.day.Buckets.Flows[n] /= sizeScale
		}
	}
}

func clockText(ns int64) string { return time.Unix(0, ns).UTC().Format("15:04:05.999999999") }
