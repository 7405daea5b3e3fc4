package event

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"passiveimpact/book"
	"passiveimpact/internal/feed"
)

// Validate reports the first field that no day can have, by its name in JSON.
func (h Header) Validate() error {
	positive := func(x float64) bool { return x > 0 && !math.IsInf(x, 0) }
	var problem string
	switch {
	case h.Symbol == "" || h.Market == "":
		problem = "a symbol and a market"
	case h.Traits.Feed != book.OrderFeed && h.Traits.Feed != book.LevelFeed:
		problem = `traits.feed to be "orders" or "levels"`
	case h.Depth < 1 || h.Depth > book.MaxLevels:
		problem = fmt.Sprintf("a depth from 1 to %d", book.MaxLevels)
	case !positive(h.Tick):
		problem = "a positive tick"
	case h.StepsPerTick < 1:
		problem = "a positive steps_per_tick"
	case !positive(h.SizeScale):
		problem = "a positive size_scale"
	default:
		return nil
	}
	return errors.New("the events' header needs " + problem)
}

func rowError(header Header, line int64, err error) error {
	return fmt.Errorf("%s:%d: %w", header.File, line, err)
}

// checkRow finds what is wrong with a row taken alone.
func checkRow(b *Batch, n int, header Header) error {
	kind := b.Kind[n]
	change := b.Change[n]
	first := int(b.BookOffset[n])
	end := int(b.BookOffset[n+1])
	bookLevels := 0
	if change == Rewritten {
		bookLevels = 2 * header.Depth
	}
	isEdit := change != Unchanged && change != Rewritten
	switch {
	case !kind.belongsIn(header.Traits.Feed):
		return fmt.Errorf("a feed of %s has no rows of kind %d", header.Traits.Feed, kind)
	case b.Side[n] > NoSide, b.Side[n] == NoSide && Submit <= kind && kind <= Delete:
		return fmt.Errorf("a row of kind %d cannot have side %d", kind, b.Side[n])
	case b.Size[n] < 0:
		return fmt.Errorf("the size is %d, which is negative", b.Size[n])
	case change > Rewritten:
		return fmt.Errorf("the change is %d, and the last is %d", change, Rewritten)
	case kind == Book && header.Traits.Feed == book.LevelFeed && isEdit:
		return errors.New("a book in a feed of levels must be whole")
	case isEdit && (b.ChangeSide[n] > book.Sell || b.ChangeLevel[n] < 0 || int(b.ChangeLevel[n]) >= header.Depth):
		return fmt.Errorf("a book of depth %d has no level %d on side %d",
			header.Depth, b.ChangeLevel[n], b.ChangeSide[n])
	case first < 0 || end > len(b.Books) || end-first != bookLevels:
		return fmt.Errorf("the row's book has %d levels, where %d are needed", end-first, bookLevels)
	}
	return nil
}

func (k Kind) belongsIn(f book.Feed) bool {
	if f == book.OrderFeed {
		return k <= Close || k == Roll
	}
	return slices.Contains([]Kind{Book, Halt, Resume, Close, Trade, BadBook, Roll}, k)
}

// A Checker is a sink that refuses rows that break the rules of this package. Other sinks trust their rows,
// so put one before them where the rows come from another program, or in the tests of a new vendor.
type Checker struct {
	header Header
	sides  Sides
	lastNs int64
}

// NewChecker returns a Checker of the day that a valid header describes.
func NewChecker(header Header) *Checker {
	return &Checker{header: header, sides: EmptySides(header.Depth), lastNs: math.MinInt64}
}

// Add implements Sink.
func (c *Checker) Add(b *Batch) error {
	for n := range b.Len() {
		err := c.follow(b, n)
		if err != nil {
			return rowError(c.header, b.Line[n], err)
		}
	}
	return nil
}

// Finish implements Sink.
func (c *Checker) Finish(Notes) error { return nil }

func (c *Checker) follow(b *Batch, n int) error {
	err := checkRow(b, n, c.header)
	if err != nil {
		return err
	}
	if b.TimeNs[n] < c.lastNs {
		return fmt.Errorf("time runs backwards, from %d ns to %d ns", c.lastNs, b.TimeNs[n])
	}
	c.lastNs = b.TimeNs[n]
	if !c.editFits(b, n) {
		return fmt.Errorf("change %d does not fit level %d of the book before it", b.Change[n], b.ChangeLevel[n])
	}
	c.sides.Apply(b, n)
	if b.Change[n] == Unchanged || b.Kind[n] == BadBook {
		return nil
	}
	for _, side := range []book.Side{book.Buy, book.Sell} {
		if !wellFormed(c.sides[side], side) {
			return fmt.Errorf("the %s side has prices out of order, a hole, a negative size or a false empty level",
				side)
		}
	}
	return nil
}

// editFits reports whether an edit has a level to act on.
func (c *Checker) editFits(b *Batch, n int) bool {
	edited := func() book.Level { return c.sides[b.ChangeSide[n]][b.ChangeLevel[n]] }
	switch b.Change[n] {
	case Resized:
		return feed.Occupied(edited()) && edited().PriceTicks == b.Level[n].PriceTicks
	case Inserted:
		return feed.Occupied(b.Level[n])
	case Removed:
		return feed.Occupied(edited())
	}
	return true
}

func wellFormed(levels []book.Level, side book.Side) bool {
	falselyEmpty := func(level book.Level) bool { return !feed.Occupied(level) && level != book.Empty(side) }
	return feed.InOrder(levels, side) && !slices.ContainsFunc(levels, falselyEmpty)
}
