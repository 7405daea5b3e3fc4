package measure

import (
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/record"
)

// usualBuckets is the most buckets that a record makes room for in advance.
const usualBuckets = 8640

// levelDay measures a feed of levels: flows from its books, and the fills of imaginary quotes from its trades.
type levelDay struct {
	day     *book.Day
	builder *record.Builder
	trades  *tradeTally
	quotes  *imaginaryQuotes

	startNs, endNs int64 // the window, up to an early close
	closesEarly    bool
}

func newLevelDay(day *book.Day, header event.Header, settings Settings) event.Sink {
	day.ReachTicks = settings.ReachTicks
	d := &levelDay{
		day:     day,
		builder: record.New(day),
		quotes:  newImaginaryQuotes(day, header.StepsPerTick, settings.QuoteSize),
		trades:  newTradeTally(&day.Quality, header.StepsPerTick, settings.TradeLag),
		startNs: int64(day.Settings.Window.Start),
		endNs:   int64(day.Settings.Window.End),
	}
	if header.Close != 0 && header.Close < day.Settings.Window.End {
		day.Quality.Close = header.Close
		d.endNs = int64(header.Close)
		d.closesEarly = true
	}
	return d
}

// Add implements event.Sink.
func (d *levelDay) Add(batch *event.Batch) error {
	d.makeRoom(batch.TimeNs[0], batch.TimeNs[batch.Len()-1])
	for row, timeNs := range batch.TimeNs {
		switch batch.Kind[row] {
		case event.Book, event.BadBook:
			d.addBook(batch, row)
		case event.Trade:
			if d.inWindow(timeNs) {
				trade := signedTrade{timeNs: timeNs, price: batch.Price[row], resting: batch.Side[row]}
				d.trades.add(trade)
				d.quotes.add(trade)
			}
		case event.Halt:
			d.advance(timeNs)
			d.builder.Pause()
		case event.Roll:
			d.advance(timeNs)
			d.builder.Roll()
		case event.Resume:
			d.advance(timeNs)
			d.builder.Resume()
		}
	}
	return nil
}

func (d *levelDay) inWindow(timeNs int64) bool { return d.startNs < timeNs && timeNs <= d.endNs }

// advance moves the builder to a row, or to an early close, and reports whether it reached the row.
func (d *levelDay) advance(timeNs int64) bool {
	if d.closesEarly && timeNs > d.endNs {
		d.builder.Advance(d.endNs)
		return false
	}
	d.builder.Advance(timeNs)
	return true
}

func (d *levelDay) addBook(batch *event.Batch, row int) {
	timeNs := batch.TimeNs[row]
	quality := &d.day.Quality
	if quality.Rows == 0 {
		quality.FirstRow = time.Duration(timeNs)
		d.trades.startSilence(max(timeNs, d.startNs))
	}
	quality.Rows++
	if !d.inWindow(timeNs) {
		quality.OutsideRows++
	}
	d.trades.confirm() // the trades so far lie before the day's last book, and so count
	if !d.advance(timeNs) {
		return
	}
	if batch.Kind[row] == event.BadBook {
		d.addInvalid(timeNs, &quality.MalformedBooks)
		return
	}
	levels := batch.Books[batch.BookOffset[row]:batch.BookOffset[row+1]]
	bids, asks := levels[:d.day.Depth], levels[d.day.Depth:]
	bid, ask := bids[0].PriceTicks, asks[0].PriceTicks
	switch {
	case bid == book.NoBidTicks || ask == book.NoAskTicks:
		d.addInvalid(timeNs, &quality.OneSidedBooks)
	case ask <= bid:
		d.addInvalid(timeNs, &quality.CrossedBooks)
	default:
		d.builder.Book(bids, asks)
		d.trades.midHalfTicks.Add(timeNs, bid+ask)
	}
}

func (d *levelDay) addInvalid(timeNs int64, count *int64) {
	d.builder.Invalid()
	if d.inWindow(timeNs) {
		*count++
	}
}

// makeRoom spares the flows from growing by steps, which would leave several times their size as garbage.
func (d *levelDay) makeRoom(firstNs, lastNs int64) {
	buckets := &d.day.Buckets
	if buckets.Flows != nil || lastNs <= d.startNs || firstNs >= d.endNs {
		return
	}
	count := min(int((d.endNs-d.startNs)/int64(d.day.Settings.Bucket)), usualBuckets)
	buckets.Index = make([]int32, 0, count)
	buckets.MidChangeHalfTicks = make([]int64, 0, count)
	buckets.Flows = make([]int64, 0, count*2*d.day.Levels)
}

// freeRoom gives back what a short day did not use.
func (d *levelDay) freeRoom() {
	buckets := &d.day.Buckets
	switch {
	case len(buckets.Index) == 0:
		*buckets = book.Buckets{}
	case len(buckets.Flows) < cap(buckets.Flows)/2:
		buckets.Index = slices.Clone(buckets.Index)
		buckets.MidChangeHalfTicks = slices.Clone(buckets.MidChangeHalfTicks)
		buckets.Flows = slices.Clone(buckets.Flows)
	}
}

// Finish implements event.Sink.
func (d *levelDay) Finish(notes event.Notes) error {
	openings := d.builder.Finish()
	d.freeRoom()
	d.quotes.fillBins(openings)
	// On a very fine grid a sweep goes far beyond a spread of one tick.
	d.trades.finish(max(meanSpreadTicks(d.day), 10*float64(d.day.DepthStep)))

	quality := &d.day.Quality
	quality.Rows += notes.SupersededRows
	quality.SupersededRows = notes.SupersededRows
	quality.FlaggedTrades = notes.FlaggedTrades
	quality.FlagsAgreeing = notes.FlagsAgreeing
	quality.FlagsContradicting = notes.FlagsContradicting
	quality.Corrections = notes.Corrections
	quality.SizelessTrades = notes.SizelessTrades
	quality.SizesInUnits = notes.SizesInUnits
	return nil
}

// meanSpreadTicks is Σ spread·time / Σ time, over the time of valid books.
func meanSpreadTicks(day *book.Day) float64 {
	var tickNs, ns float64
	for _, block := range day.Blocks {
		tickNs += block.SpreadTickNs
		ns += float64(block.BookNs)
	}
	return tickNs / max(ns, 1)
}
