package event

import (
	"slices"

	"passiveimpact/book"
)

// Batch is a typed view of the buffers of one Arrow record: Record and FromRecord convert without copying.
// Whoever fills a batch reuses it, so a consumer must neither change nor keep any of it.
type Batch struct {
	// TimeNs counts from midnight of the header's date, on the market's clock, and never goes back.
	// It is negative in a trading day that starts the evening before.
	TimeNs  []int64
	Kind    []Kind
	Side    []book.Side
	OrderID []int64
	Price   []int64 // in steps: see Header.StepsPerTick
	Size    []int64
	Line    []int64 // in Header.File: its line, or the number of its record

	Change      []Change
	ChangeSide  []book.Side
	ChangeLevel []int16      // from 0 at the best price
	Level       []book.Level // the level that the change brought

	// Books holds the whole books of Rewritten rows: Header.Depth bids, then as many asks, each from the best.
	// Row n has Books[BookOffset[n]:BookOffset[n+1]], which is empty for any other row.
	Books      []book.Level
	BookOffset []int32
}

// Len returns the number of rows.
func (b *Batch) Len() int { return len(b.TimeNs) }

// Resize gives every column this many rows, for a reader that fills them by index. Rows that the batch had stay;
// the others hold whatever their memory did. Books is left alone.
func (b *Batch) Resize(rows int) {
	b.TimeNs = resized(b.TimeNs, rows)
	b.Kind = resized(b.Kind, rows)
	b.Side = resized(b.Side, rows)
	b.OrderID = resized(b.OrderID, rows)
	b.Price = resized(b.Price, rows)
	b.Size = resized(b.Size, rows)
	b.Line = resized(b.Line, rows)
	b.Change = resized(b.Change, rows)
	b.ChangeSide = resized(b.ChangeSide, rows)
	b.ChangeLevel = resized(b.ChangeLevel, rows)
	b.Level = resized(b.Level, rows)
	b.BookOffset = resized(b.BookOffset, rows+1)
}

func resized[T any](column []T, rows int) []T {
	return slices.Grow(column, max(0, rows-len(column)))[:rows]
}

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset() {
	b.Resize(0)
	b.Books = b.Books[:0]
}

// Row is one row of a batch, for code that has no need of the columns' speed.
type Row struct {
	TimeNs               int64
	Kind                 Kind
	Side                 book.Side
	OrderID, Price, Size int64
	Line                 int64

	Change      Change
	ChangeSide  book.Side
	ChangeLevel int16
	Level       book.Level
	Bids, Asks  []book.Level // of a Rewritten row
}

// Append adds a row, and copies its book.
func (b *Batch) Append(r Row) {
	n := b.Len()
	b.Resize(n + 1)
	b.TimeNs[n] = r.TimeNs
	b.Kind[n] = r.Kind
	b.Side[n] = r.Side
	b.OrderID[n] = r.OrderID
	b.Price[n] = r.Price
	b.Size[n] = r.Size
	b.Line[n] = r.Line
	b.Change[n] = r.Change
	b.ChangeSide[n] = r.ChangeSide
	b.ChangeLevel[n] = r.ChangeLevel
	b.Level[n] = r.Level
	b.Books = append(b.Books, r.Bids...)
	b.Books = append(b.Books, r.Asks...)
	b.BookOffset[n+1] = int32(len(b.Books))
}

// WholeBook returns the book of a Rewritten row.
func (b *Batch) WholeBook(row int) Sides {
	levels := b.Books[b.BookOffset[row]:b.BookOffset[row+1]]
	depth := len(levels) / 2
	return Sides{levels[:depth], levels[depth:]}
}

// Sides is a displayed book: the bids and the asks, indexed by book.Side, each from the best price.
type Sides [2][]book.Level

// EmptySides returns the book that a day starts from.
func EmptySides(depth int) Sides {
	return Sides{
		book.Buy:  slices.Repeat([]book.Level{book.Empty(book.Buy)}, depth),
		book.Sell: slices.Repeat([]book.Level{book.Empty(book.Sell)}, depth),
	}
}

// Apply makes the edit of one row.
func (s *Sides) Apply(b *Batch, row int) {
	change := b.Change[row]
	if change == Unchanged {
		return
	}
	if change == Rewritten {
		whole := b.WholeBook(row)
		copy(s[book.Buy], whole[book.Buy])
		copy(s[book.Sell], whole[book.Sell])
		return
	}
	levels := s[b.ChangeSide[row]][b.ChangeLevel[row]:]
	switch change {
	case Resized:
		levels[0] = b.Level[row]
	case Inserted:
		copy(levels[1:], levels)
		levels[0] = b.Level[row]
	case Removed:
		copy(levels, levels[1:])
		levels[len(levels)-1] = b.Level[row]
	}
}

// Valid reports whether both sides are occupied, with the best ask above the best bid.
func (s *Sides) Valid() bool {
	bid := s[book.Buy][0].PriceTicks
	ask := s[book.Sell][0].PriceTicks
	return book.NoBidTicks < bid && bid < ask && ask < book.NoAskTicks
}
