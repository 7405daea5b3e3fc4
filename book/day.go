package book

import (
	"time"

	"passiveimpact/finding"
)

// BlockLength is the length of the blocks that a day record is split into.
const BlockLength = 30 * time.Minute

// Day is the record of one symbol-day. Every fit, interval and cached result is built from these alone.
type Day struct {
	Market    Market
	Symbol    string
	Date      Date
	Generated bool     // the files came from the generator, not from a market
	Settings  Settings // as asked for
	Depth     int      // levels in the file
	Levels    int      // levels of Buckets and Block.Gaps: the lesser of Depth and Settings.Levels
	SizeScale float64  // size units (shares; millions for FX) per integer of Buckets.Flows

	ReachTicks int // bins further from the mid than this are not recorded
	// DepthStep, if it is over 1, is how many ticks apart the bins lie: see Step.
	DepthStep int     `json:",omitempty"`
	Blocks    []Block // every half hour from the window's start; the last may be shorter
	Buckets   Buckets
	Quality   Quality

	Traits Traits  `json:",omitzero"`  // read it with MarketTraits
	Probes *Probes `json:",omitempty"` // nil in a record of format 1
	// Tape is the window decision by decision, in a form of its own. It and Flow are empty before format 3.
	Tape []byte `json:",omitempty"`
	Flow Flow   `json:",omitzero"`
	// Findings are the doubts that the vendor had about this day.
	Findings finding.List `json:",omitempty"`
}

// Step returns how many ticks apart the day's imaginary quotes and probes stood.
func (d *Day) Step() int { return max(1, d.DepthStep) }

// Block holds the sums of one half hour. They cover only the time for which a valid book stood
// and trading was neither halted nor in a feed gap.
type Block struct {
	Start        time.Duration // since midnight
	BookNs       int64         // the time covered
	SpreadTickNs float64       // the spread, integrated over BookNs
	Gaps         []Gap         // Gaps[d] lies between levels d+1 and d+2
	Bins         []Bin         // those with exposure or fills, by side and then by distance
	MidTickNs    float64       // the mid, integrated over BookNs; 0 in a record of format 1
}

// Gap is the price gap between two successive levels, summed over both sides.
type Gap struct {
	TickNs     float64 // the gap, integrated over OccupiedNs
	OccupiedNs int64   // the time for which both levels were occupied
}

// Bin holds the fills of one side at one distance from the mid.
type Bin struct {
	Side            Side
	HalfTicks       int32 // the distance from the mid
	Fills           int64
	Quotes          int64   // FX: imaginary quotes placed, one a bucket; 0 for LOBSTER
	Volume          float64 // size units filled
	ExposureSeconds float64 // summed over resting orders
}

// Buckets holds the usable buckets of a day in time order, as parallel columns.
type Buckets struct {
	// Index counts buckets from the window's start: bucket i is (Start + i*Bucket, Start + (i+1)*Bucket].
	// It belongs to the block that holds its start.
	Index              []int32
	MidChangeHalfTicks []int64
	// Flows has 2*Day.Levels values for each bucket: the bid terms by level, then the ask terms.
	// A level's MLOFI is its bid term less its ask term.
	Flows []int64
}

// Quality says what a day's files held, and what was skipped and why.
type Quality struct {
	Rows     int64         // book rows read
	FirstRow time.Duration // time of the first book row
	LastRow  time.Duration // time of the last book row, or Close if that is sooner
	Close    time.Duration // where a complete day's rows reach: the window's end, or an earlier market close

	OutsideRows    int64         // rows before the window or after Close
	OneSidedBooks  int64         // in the window: a side is empty
	CrossedBooks   int64         // in the window: the best ask is not above the best bid
	MalformedBooks int64         // in the window, FX: a blank level before an occupied one, or prices out of order
	Pauses         int64         // halts or feed gaps that overlap the window
	Paused         time.Duration // their length inside the window

	// Silence is the longest time in the window, pauses apart, with no row (LOBSTER) or no trade (FX).
	Silence, SilenceEnd time.Duration

	HaltedRows           int64 // LOBSTER: rows in the window during a halt
	UnexplainedChanges   int64 // LOBSTER: book changes, at any time of day, that their message does not explain
	FirstUnexplainedLine int64 // LOBSTER: the orderbook file's line of the first one
	DroppedOrders        int64 // LOBSTER: tracked orders that left the displayed depth
	RepeatedIDs          int64 // LOBSTER: submissions with the id of an order that was still tracked
	UntrackedExecutions  int64 // LOBSTER: visible executions in the window of orders that were not tracked

	SupersededRows     int64 // FX: depth rows followed by another with the same timestamp
	Trades             int64 // FX: trades in the window
	FlaggedTrades      int64 // FX: those with an aggressor flag
	UnsignedTrades     int64 // FX: those with no side by flag or by the quote rule
	DistantTrades      int64 // FX: those over three of the day's mean spreads from the mid
	FlagsAgreeing      int64 // FX: flagged trades that the quote rule gives the same side
	FlagsContradicting int64 // FX: flagged trades that the quote rule gives the other side
	Corrections        int64 // FX: rows that correct or cancel a trade
	SizelessTrades     int64 // FX: trades with no size
	SizesInUnits       bool  // FX: sizes were read as units of base currency, not as millions
}

// TradesStray reports whether too many trades lie far from the book for the two to belong together.
func (q Quality) TradesStray() bool { return q.DistantTrades >= 10 && 4*q.DistantTrades > q.Trades }
