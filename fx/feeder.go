package fx

import (
	"cmp"
	"errors"
	"slices"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/feed/levels"
	"passiveimpact/internal/input/text"
)

// The codes of this vendor's findings.
const (
	sizesInUnitsCode  finding.Code = "sizes-in-units"
	unreadVolumeCode  finding.Code = "unread-volume"
	correctionsCode   finding.Code = "unapplied-corrections"
	missingTradesCode finding.Code = "missing-trades"
)

// dayFeeder gives one day's books, and its trades between them, to a sink.
//
// The sink must be told the scale of the sizes when it is opened, so that is taken from the first books.
// If the whole day says otherwise, finish returns levels.ErrReadAgain, as it does for a finer tick.
type dayFeeder struct {
	day      *pairDay
	logs     []*tradeLog
	settings event.Settings
	header   event.Header
	open     func(event.Header) (event.Sink, error)
	err      error

	startNs int64      // of the first book, if Find is reading it
	earlier *dayFeeder // the first reading, if this is the second
	stream  *levels.Stream
	trades  dayTrades
	sizes   sizeTally
	inUnits bool // the books' sizes are being read as units of base currency, and not as millions
}

func newDayFeeder(
	day *pairDay, logs []*tradeLog, settings event.Settings, open func(event.Header) (event.Sink, error),
) *dayFeeder {
	header := event.Header{
		Market:    book.FX,
		Traits:    book.TraitsOf(book.FX, book.Traits{}),
		Symbol:    day.Symbol,
		Date:      day.Date,
		Generated: day.generated(),
		File:      day.depth[0].file.String(),
		Depth:     day.depth[0].file.Depth,
		UsualTick: PaperTick(day.Symbol),
		SizeScale: 1.0 / sizeScale,
	}
	return &dayFeeder{day: day, logs: logs, settings: settings, header: header, open: open}
}

// adopt makes the feeder that of day, if it was begun with that day's first books and all of its trades.
// A feeder that starts while the files are still being listed has to guess at its day, and is used only if it was right.
func (f *dayFeeder) adopt(day *pairDay) bool {
	sameRows := f.day.depth[0] == day.depth[0] && slices.Equal(f.day.trades, day.trades)
	if !sameRows || f.header.Generated != day.generated() {
		return false
	}
	f.day = day
	return true
}

// again returns a feeder that starts with the tick and the size unit that this one found.
func (f *dayFeeder) again(open func(event.Header) (event.Sink, error)) *dayFeeder {
	second := newDayFeeder(f.day, f.logs, f.settings, open)
	second.earlier = f
	return second
}

func (f *dayFeeder) isSecond() bool { return f.earlier != nil }

// fail keeps the first fault. The stream's own comes before err, since it arose from an earlier row.
func (f *dayFeeder) fail(err error) {
	if f.stream != nil {
		f.err = cmp.Or(f.err, f.stream.Err())
	}
	f.err = cmp.Or(f.err, err)
}

// add takes the day's books from one chunk of a file.
func (f *dayFeeder) add(rows *dayRows, at chunkStart) {
	width := 2 * f.header.Depth
	f.fail(f.sizes.add(at.file, rows.levels, width))
	if f.err != nil || len(rows.timesNs) == 0 {
		return
	}
	if f.stream == nil {
		f.start()
	}
	f.stream.SetFile(at.file)
	// A trade may be given before an earlier book, but never after a later one, so the chunk's trades all go first.
	f.addTradesUntil(rows.LastNs)
	books := rows.levels
	if f.inUnits {
		scratch := scaledBooks.Get().(*[]book.Level)
		defer scaledBooks.Put(scratch)
		*scratch = appendInMillions((*scratch)[:0], books)
		books = *scratch
	}
	f.stream.AddBooks(rows.timesNs, int64(at.line), rows.lines, books)
	// A file can keep hundreds of days open, so a day holds no batch and no spent trades between its chunks.
	f.stream.Flush()
	f.trades.shrink()
}

// start opens the stream, with the tick and the size unit of the first books, or else of the first reading.
func (f *dayFeeder) start() {
	settings := f.settings
	if settings.Tick == 0 {
		settings.Tick = f.header.UsualTick
	}
	f.inUnits = f.booksInUnits()
	if f.isSecond() {
		settings.Tick = f.earlier.stream.Tick()
		settings.FindTick = false
		f.inUnits = f.earlier.booksInUnits()
	}
	if f.countsContracts() {
		f.header.Traits.SizeUnit = "contracts"
		f.header.Traits.Multiplier = cmp.Or(f.day.multiplier, 1)
	}
	f.trades = mergeTrades(f.logs, f.settings.Window)
	f.trades.scaleSizes(f.tradesInUnits())
	f.stream = levels.NewStream(levels.Day{Header: f.header, Settings: settings, Open: f.open, ZeroIsEmpty: true})
}

func (f *dayFeeder) addTradesUntil(timeNs int64) {
	for len(f.trades.rest) > 0 && f.trades.rest[0].timeNs <= timeNs {
		next := &f.trades.rest[0]
		f.stream.AddTrade(levels.Trade{TimeNs: next.timeNs, Price: next.price, Size: next.size, Aggressor: next.flag})
		f.trades.rest = f.trades.rest[1:]
	}
}

// finish returns the finished sink, or what spoilt the day.
func (f *dayFeeder) finish() (event.Sink, error) {
	f.fail(f.sizes.endFile())
	if f.err != nil {
		return nil, f.err
	}
	f.addTradesUntil(dayNs)
	err := f.stream.End()
	if errors.Is(err, levels.ErrNoValidBook) {
		first := f.day.depth[0]
		return nil, f.day.emptyError(text.Errorf(first.file.String(), first.FirstLine,
			"%w: check the columns' names, or list the day in --holidays", err))
	}
	if err == nil && f.inUnits != f.booksInUnits() { // the whole day's median size overrules the first books'
		err = levels.ErrReadAgain
	}
	err = cmp.Or(err, f.tradesFault())
	if err != nil {
		return nil, err
	}
	return f.stream.Finish(event.Notes{
		Corrections:    f.trades.corrections,
		SizelessTrades: f.trades.sizeless,
		SizesInUnits:   f.inUnits,
		Findings:       f.findings(),
	})
}

// enoughTrades is how many must all lie on whole minutes before that is no chance.
const enoughTrades = 20

// tradesFault refuses trades that would leave every imaginary quote unfilled, or fill it at the wrong time.
func (f *dayFeeder) tradesFault() error {
	if f.trades.err != nil || len(f.day.trades) == 0 {
		return f.trades.err
	}
	first := f.day.trades[0]
	switch {
	case f.trades.count == 0:
		return f.day.emptyError(text.Errorf(first.file.String(), first.FirstLine,
			"none of this day's rows is of Type Trade with a price: %s, or list the day in --holidays", askForTrades))
	case f.trades.count >= enoughTrades && !f.trades.hasSeconds:
		return text.Errorf(first.file.String(), first.FirstLine, "every trade is on a whole minute, "+
			"so the times have lost their seconds: use the file as LSEG delivered it")
	}
	return nil
}

// findings returns the day's doubts. A survey shows the tick and the unit itself, and gets no note of them.
func (f *dayFeeder) findings() (list finding.List) {
	if f.day.noTrades != nil {
		list = list.With(finding.New(missingTradesCode, finding.Serious, "%v", f.day.noTrades))
	}
	if f.trades.volumeFault != nil {
		list = list.With(finding.New(unreadVolumeCode, finding.Caution,
			"%v. A trade whose volume cannot be read counts as one of unknown size", f.trades.volumeFault))
	}
	if f.trades.unapplied > 0 {
		list = list.With(finding.New(correctionsCode, finding.Caution,
			"%s: %d of %d corrections name no single trade of the day, so a cancelled trade may still count: "+
				"request Time and Sales with ApplyCorrectionsAndCancellations set",
			f.day.trades[0].file, f.trades.unapplied, f.trades.corrections))
	}
	if f.day.surveyed {
		return list
	}
	if f.settings.FindTick || f.settings.Tick == 0 && f.header.UsualTick == 0 {
		list = list.With(feed.FoundTick(f.stream.Tick()))
	}
	if f.countsContracts() && f.day.multiplier == 0 {
		list = list.With(feed.NoMultiplier())
	}
	note := f.unitsNote()
	if note != "" {
		list = list.With(finding.New(sizesInUnitsCode, finding.Note, "%s; --size-unit overrides that", note))
	}
	return list
}

func (f *dayFeeder) unitsNote() string {
	const inUnits = "are read as units of base currency, not millions"
	switch {
	case !f.findsUnit():
	case f.inUnits && f.trades.sized > 0 && !f.tradesInUnits():
		return "the median size is 100,000 or more, so sizes " + inUnits + ", but the trades' volumes as millions"
	case f.inUnits:
		return "the median size is 100,000 or more, so sizes " + inUnits
	case f.tradesInUnits():
		return "the median trade is 100,000 or more, so the trades' volumes " + inUnits
	}
	return ""
}
