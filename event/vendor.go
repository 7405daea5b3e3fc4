package event

import (
	"cmp"
	"context"
	"errors"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/input/format"
)

// A Vendor finds one kind of market data. Its own options, such as a RIC or a time zone, are fields of its type.
type Vendor interface {
	Find(ctx context.Context, query Query) (*Catalog, error)
}

// Query says what a Vendor is to look for.
type Query struct {
	Paths   []string // folders, archives and files
	Symbols []string // none for all; a vendor may list others too
	// Keep, if set, says which dates may be wanted; a vendor may list others too. Named, if set, says which the user
	// named singly, and so wants even on a holiday. Both are called from many goroutines.
	Keep, Named func(book.Date) bool
	// Settings, if set, gives those that each symbol will be read with. Without it, as for inspect, whole days
	// are wanted, and the vendor lists all that it finds.
	Settings func(symbol string) Settings
	// Open, if set, lets a vendor that must read a file through to list its days feed them to sinks as it goes.
	// Catalog.Read then hands such a sink to Job.Done, and does not call Job.Open for that day.
	Open func(Header) (Sink, error)

	// SkipUnread puts the files that cannot be read in Catalog.Unread. Otherwise the first is Find's error.
	SkipUnread bool
	CacheDir   string // where an index of the files may be kept; empty for nowhere
	Workers    int    // 0 for every core
	// Reading, if set, is called before files are read. It returns what to tell of bytes read, and of the end.
	Reading func(totalBytes int64) (progress func(int64), stop func())
	// Warn, if set, is told of trouble that changes no result.
	Warn func(error)
}

// Catalog is what a Vendor found. It has no days if none of the files is that vendor's.
type Catalog struct {
	Market book.Market
	Days   []book.Source // in order of symbol and date
	// Absent may say why a symbol that was asked for has no days.
	Absent map[string]error
	// Unread says why some files could not be read, and Ignored why others are of no use. Either may hide any day.
	// Fill them with AddUnread and AddIgnored, which keep the errors behind the words.
	Unread, Ignored []string
	// TradingDay, if set, reports whether the market is expected to have traded on a date.
	TradingDay func(book.Date) bool
	// Channels, if set, names the vendor's own streams behind one of the Days, such as its RICs.
	Channels func(index int) (books, trades string)
	// Doubt, if set, may say why the instrument of one of the Days cannot be calibrated as it stands, as when
	// several RICs match it. It is for a Query without Settings.
	Doubt func(index int) error
	// Suit, if set, gives the settings that a symbol's own rows call for. A run takes from it those that were not given.
	Suit func(symbol string) Suited
	// Read feeds each of the Days that indexes names to a sink.
	Read func(ctx context.Context, indexes []int, job Job) error

	causes map[string]error // of Unread and Ignored, by their text
}

// Suited are the settings that suit one instrument, for a vendor whose markets have none in common.
type Suited struct {
	Window   book.Window // the hours of continuous trading
	MaxGap   time.Duration
	UnitSize float64
	// DepthStep is how many ticks apart probes and imaginary quotes stand: 1, unless the tick is very fine.
	DepthStep int
}

// AddUnread notes files that could not be read. A run tries again after a passing fault of the system.
func (c *Catalog) AddUnread(faults ...error) { c.Unread = append(c.Unread, c.reasons(faults)...) }

// AddIgnored notes files that are of no use.
func (c *Catalog) AddIgnored(faults ...error) { c.Ignored = append(c.Ignored, c.reasons(faults)...) }

func (c *Catalog) reasons(faults []error) (reasons []string) {
	if c.causes == nil {
		c.causes = map[string]error{}
	}
	for _, fault := range faults {
		c.causes[fault.Error()] = fault
		reasons = append(reasons, fault.Error())
	}
	return reasons
}

// Cause returns the error behind one of Unread or Ignored.
func (c *Catalog) Cause(reason string) error {
	return cmp.Or(c.causes[reason], errors.New(reason))
}

// A FileFault is an error that knows which file it is about, by its name in book.SourceFile.
type FileFault interface {
	error
	File() string
}

// Format says how a vendor's files are recognised: by their names, or by their first bytes or lines.
type Format = format.Format

// RegisterFormat has the other vendors pass over such files, which they would otherwise name as unread.
// Call it as the vendor's package starts.
func RegisterFormat(f Format) *Format { return format.Register(f) }

// ErrIdleDay is the cause of a day's Problem or fault when the day has nothing to read, and no calibration would
// miss it: a Sunday with trades but no book, say. Only a Query without Settings lists such days.
var ErrIdleDay = errors.New("the market was idle")

// Settings shape a symbol-day's rows. A vendor heeds those that apply to its feed.
type Settings struct {
	// Window is the part of the day that the consumer counts, and that Notes cover. All rows are delivered.
	Window book.Window
	// Tick is in price units. With 0 the vendor takes its usual one, or else finds it from the prices.
	Tick float64
	// FindTick has it found from the prices even where the vendor has a usual one.
	FindTick bool
	// Depth is the number of levels to display, where the files have every order and so no depth of their own.
	Depth int

	// For feeds of levels:
	MaxGap        time.Duration // a longer time between valid books is a feed gap
	TradeLag      time.Duration // a trade with no flag is compared with the book this long before it
	SwapAggressor bool          // the flag names the side that rested
	SizeUnit      string        // what the files' sizes count, where they do not say; empty to find it
}

// Job says how to read some days. Its functions are called from many goroutines, but for one day in turn.
type Job struct {
	Workers  int               // 0 for every core
	Progress func(bytes int64) // if set, is told of Source.Bytes for each day, bit by bit
	Settings func(symbol string) Settings
	// Open returns the sink of a day. A vendor that learns late that its header was wrong, as when a price needs
	// a finer tick, drops the sink and opens another.
	Open func(Header) (Sink, error)
	// Done is called once for each day, with its position in indexes, and either its finished sink or the fault
	// that spoilt it. An error from it ends the job.
	Done func(position int, sink Sink, fault error) error
}

// A Sink consumes one symbol-day. An error from it spoils that day.
type Sink interface {
	// Add takes the next rows, of which there is at least one.
	Add(*Batch) error
	// Finish is called after the last of them.
	Finish(Notes) error
}

// Notes are what a vendor saw in a day's files that its rows do not show.
type Notes struct {
	SupersededRows int64 // books followed by another with the same time, and so left out

	// Of the trades of a feed of levels, in the window and no later than the last book row:
	FlaggedTrades      int64 // those with an aggressor flag
	FlagsAgreeing      int64 // those of them that the quote rule gives the same side
	FlagsContradicting int64 // those of them that it gives the other

	Corrections    int64 // rows that correct or cancel a trade
	SizelessTrades int64 // trades with no size

	// Dropped counts the rows that were left out by rule, by a phrase that says why: "off the exchanges".
	Dropped map[string]int64 `json:",omitempty"`

	SizesInUnits bool // sizes were read as units of base currency, not as millions

	// Findings are the vendor's own doubts about the day, such as a file that starts with no snapshot.
	// They are kept in the day's record, and reach the instrument's findings.
	Findings finding.List
}
