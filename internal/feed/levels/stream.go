// Package levels turns the raw books and trades of a feed of levels into clean events, whoever the vendor is.
//
// A Stream drops superseded books, counts prices in ticks, signs trades, marks malformed books, and shows each
// feed gap as a Halt at the last valid book before it and a Resume at the first after it.
package levels

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/input/text"
)

// StepsPerUnit is the number of steps in a price of 1. Raw prices count steps, so that ticks are found exactly.
const StepsPerUnit = 1e9

// Steps returns a price in steps.
func Steps(price float64) int64 { return int64(math.Round(price * StepsPerUnit)) }

// PriceText writes a price that is given in steps.
func PriceText(steps int64) string {
	return strconv.FormatFloat(float64(steps)/StepsPerUnit, 'f', -1, 64)
}

// ClockText writes a time since midnight, with the decimals that it needs.
func ClockText(ns int64) string { return time.Unix(0, ns).UTC().Format("15:04:05.999999999") }

var (
	// ErrReadAgain is Finish's error when later books needed a finer tick than the first ones showed.
	// Give the whole day to a new stream, with the Tick that this one found.
	ErrReadAgain = errors.New("the day must be read again with a finer tick")
	// ErrNoValidBook is Finish's error for a day that has nothing to measure.
	ErrNoValidBook = errors.New("no row is a valid book, with both sides occupied and the ask above the bid")
)

// Day describes the symbol-day of a Stream.
type Day struct {
	Header   event.Header   // its Tick and StepsPerTick are filled in by the stream
	Settings event.Settings // with a Tick of 0, or FindTick, the tick is found from the prices
	Open     func(event.Header) (event.Sink, error)
	// ZeroIsEmpty makes a level empty if its price is 0 or less. Otherwise only book.Empty is.
	ZeroIsEmpty bool
	// InOrder says that books and trades are given in the order in which they happened, also within one time.
	// Every book then counts, and a trade is signed by the one before it.
	InOrder bool
	// Divisor, unless it is 0, is how many steps each of its prices' integers stands for. Prices over a million need it.
	Divisor int64
}

const (
	// booksToFindTick is how many books are seen before a sink is opened with the tick that they show.
	booksToFindTick = 100
	never           = math.MinInt64
)

// rawBook is a book as the vendor gave it.
type rawBook struct {
	timeNs int64
	file   string
	line   int64
	levels []book.Level
}

// A Stream takes one symbol-day's books and trades in time order. After a fault it ignores them.
type Stream struct {
	day  Day
	file string
	err  error

	newest     rawBook   // the last book that was given
	holding    bool      // it waits, since it counts only if the next has another time
	firstBooks []rawBook // those that wait for the tick to be found
	started    bool
	superseded int64

	grid        feed.Grid
	lowestPrice int64        // of an occupied level
	finder      *tickFinder  // nil if the tick was given
	inTicks     []book.Level // a book that cannot go straight into a batch

	merger merger
}

// NewStream returns a stream that opens its sink once it knows the tick.
func NewStream(day Day) *Stream {
	day.Divisor = max(1, day.Divisor)
	s := &Stream{
		day:     day,
		file:    day.Header.File,
		newest:  rawBook{timeNs: never, levels: make([]book.Level, 2*day.Header.Depth)},
		inTicks: make([]book.Level, 2*day.Header.Depth),
		merger:  newMerger(day.Settings),
	}
	s.lowestPrice = book.NoBidTicks + 1
	if day.ZeroIsEmpty {
		s.lowestPrice = 1
	}
	if day.Settings.Tick == 0 || day.Settings.FindTick {
		s.finder = newTickFinder()
	}
	return s
}

// Tick returns the tick in price units. One that is being found is final after Finish.
func (s *Stream) Tick() float64 { return float64(s.grid.Step()*s.day.Divisor) / StepsPerUnit }

// SetFile names the file that the next books come from, if it is not the header's.
func (s *Stream) SetFile(name string) { s.file = name }

// Err returns the first fault, in the rows or from the sink.
func (s *Stream) Err() error { return cmp.Or(s.err, s.merger.out.err) }

// AddBook takes a book: Header.Depth bids and then as many asks, each from the best, with prices in steps.
// It does not keep levels.
func (s *Stream) AddBook(timeNs, line int64, levels []book.Level) {
	if s.day.InOrder && s.err == nil && timeNs >= s.newest.timeNs {
		s.newest.timeNs = timeNs
		s.take(&rawBook{timeNs, s.file, line, levels})
		return
	}
	if s.moveOn(timeNs, line) {
		s.holding = true
		s.newest.file = s.file
		s.newest.line = line
		copy(s.newest.levels, levels)
	}
}

// AddBooks is AddBook for books that lie one after another in levels. It spares copying all but the last.
// Their lines are counted from linesBefore.
func (s *Stream) AddBooks(timesNs []int64, linesBefore int64, lines []int32, levels []book.Level) {
	width := len(s.inTicks)
	raw := rawBook{file: s.file}
	for n, timeNs := range timesNs {
		raw.timeNs = timeNs
		raw.line = linesBefore + int64(lines[n])
		raw.levels = levels[n*width : (n+1)*width]
		if n+1 == len(timesNs) {
			s.AddBook(timeNs, raw.line, raw.levels)
		} else if s.moveOn(timeNs, raw.line) && timesNs[n+1] > timeNs {
			s.take(&raw)
		}
	}
}

// moveOn settles the newest book now that another has come, and reports whether the stream goes on.
func (s *Stream) moveOn(timeNs, line int64) bool {
	newest := &s.newest
	switch {
	case s.err != nil:
	case timeNs < newest.timeNs:
		s.err = s.timeGoesBack(newest.timeNs, timeNs, line)
	case timeNs == newest.timeNs:
		s.superseded++
	case s.holding:
		s.take(newest)
	}
	s.holding = false
	newest.timeNs = timeNs
	return s.err == nil
}

// AddTrade takes a trade. It must not come after a book of a later time, but may come before any book.
func (s *Stream) AddTrade(trade Trade) {
	lastNs := max(s.newest.timeNs, s.merger.lastTradeNs)
	switch {
	case s.err != nil:
	case trade.TimeNs < lastNs:
		s.err = s.timeGoesBack(lastNs, trade.TimeNs, trade.Line)
	default:
		s.merger.queueTrade(trade)
	}
}

// AddRoll says that the rows from here on are another contract's. It must not be earlier than any before it.
func (s *Stream) AddRoll(timeNs, line int64) {
	s.settle()
	if s.err == nil && s.newest.timeNs != never {
		s.merger.addRoll(timeNs, line)
	}
}

// settle passes on every book that waits.
func (s *Stream) settle() {
	if s.holding && s.err == nil {
		s.take(&s.newest)
		s.holding = false
	}
	if !s.started && s.err == nil && s.newest.timeNs != never {
		s.start()
	}
}

func (s *Stream) timeGoesBack(fromNs, toNs, line int64) error {
	return text.Errorf(s.file, int(line),
		"time goes back from %s to %s: sort each instrument's rows by time, and remove any that are there twice",
		ClockText(fromNs), ClockText(toNs))
}

// Flush hands the sink the rows that are settled, and frees the memory of their batch.
func (s *Stream) Flush() { s.merger.out.release() }

// Finish ends the day, and returns the finished sink. It adds its own counts to the vendor's notes.
func (s *Stream) Finish(notes event.Notes) (event.Sink, error) {
	err := s.End()
	if err != nil {
		return nil, err
	}
	notes.SupersededRows = s.superseded
	notes.FlaggedTrades = s.merger.flags.flagged
	notes.FlagsAgreeing = s.merger.flags.agreeing
	notes.FlagsContradicting = s.merger.flags.contradicting
	sink := s.merger.out.sink
	err = sink.Finish(notes)
	if err != nil {
		return nil, err
	}
	return sink, nil
}

// End passes on the last rows, and returns any error that Finish would, but for the sink's. It is for a vendor
// whose notes depend on the tick.
func (s *Stream) End() error {
	s.settle()
	s.merger.finish()
	switch {
	case s.Err() != nil:
		return s.Err()
	case s.merger.validNs == never:
		return ErrNoValidBook
	case s.finder == nil:
		return nil
	}
	err := s.finder.checkForStray()
	if err == nil && s.merger.out.sink == nil {
		return ErrReadAgain
	}
	return err
}

// take passes on the last book of a timestamp.
func (s *Stream) take(raw *rawBook) {
	if !s.started {
		s.keepForStart(*raw)
		return
	}
	m := &s.merger
	inTicks := s.inTicks
	straight := m.nothingPrecedes(raw.timeNs)
	if straight {
		inTicks = m.out.nextBook(len(inTicks))
	}
	state := validBook
	if !s.grid.UsualBook(inTicks, raw.levels, s.lowestPrice) {
		straight = false
		inTicks = s.inTicks
		state = s.convert(raw)
	}
	if state == validBook && s.finder != nil {
		s.finder.sample(inTicks)
	}
	if straight {
		m.noteValid(raw.timeNs, inTicks)
		m.out.keepBook(raw.timeNs, raw.line, len(inTicks))
	} else {
		m.addBook(&cleanBook{timeNs: raw.timeNs, line: raw.line, state: state, levels: inTicks})
	}
}

func (s *Stream) keepForStart(raw rawBook) {
	raw.levels = slices.Clone(raw.levels)
	s.firstBooks = append(s.firstBooks, raw)
	if s.finder == nil || len(s.firstBooks) == booksToFindTick {
		s.start()
	}
}

// start opens the sink. If no book has yet shown a tick, this reading of the day only finds one.
func (s *Stream) start() {
	s.started = true
	step := (Steps(s.day.Settings.Tick) + s.day.Divisor - 1) / s.day.Divisor
	if s.finder != nil {
		step = s.stepOfFirstBooks()
	}
	if step != 0 {
		s.setStep(step)
		s.openSink()
	}
	for n := 0; n < len(s.firstBooks) && s.err == nil; n++ {
		s.take(&s.firstBooks[n])
	}
	s.firstBooks = nil
}

func (s *Stream) stepOfFirstBooks() int64 {
	for n := range s.firstBooks {
		raw := &s.firstBooks[n]
		if s.judge(raw.levels) == validBook {
			s.finder.refine(raw)
		}
	}
	return s.finder.step
}

func (s *Stream) setStep(step int64) {
	s.grid = feed.NewGrid(step)
	s.merger.stepsPerTick = step
}

func (s *Stream) openSink() {
	header := s.day.Header
	header.Tick = s.Tick()
	header.StepsPerTick = s.grid.Step()
	s.merger.out.sink, s.err = s.day.Open(header)
}
