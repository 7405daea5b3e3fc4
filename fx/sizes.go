package fx

import (
	"fmt"
	"sync"

	"passiveimpact/book"
)

const (
	// unitsFrom is the median size from which sizes are taken as units of base currency.
	unitsFrom = 100_000
	// millionsUnder is the median trade below which a currency's volumes are millions, though its books are in units.
	millionsUnder = 1000
	// enoughLevels is how many sizes show a file's unit.
	enoughLevels = 1000

	// A file's first books are all counted, and then one stands for sampleEvery.
	booksCountedInFull = 1024
	sampleEvery        = 64
)

func (f *dayFeeder) findsUnit() bool {
	unit := SizeUnit(f.settings.SizeUnit)
	return unit != Millions && unit != Units
}

// booksInUnits judges by the books that have been seen.
func (f *dayFeeder) booksInUnits() bool {
	if f.findsUnit() {
		return f.isCurrency() && f.sizes.day.inUnits()
	}
	return SizeUnit(f.settings.SizeUnit) == Units
}

func (f *dayFeeder) isCurrency() bool { return isCurrency(f.day.Symbol, f.day.depth[0].RIC) }

// countsContracts is false for a currency, and wherever sizes are said to be millions or are turned into them.
func (f *dayFeeder) countsContracts() bool { return !f.isCurrency() && f.findsUnit() && !f.inUnits }

// tradesInUnits follows the books, unless a currency's trades are plainly in the other unit. The two reports come
// from different RICs, and need not agree.
func (f *dayFeeder) tradesInUnits() bool {
	trades := &f.trades
	switch {
	case !f.findsUnit() || !f.isCurrency() || trades.sized == 0:
		return f.inUnits
	case f.inUnits:
		return 2*trades.small <= trades.sized
	}
	return 2*trades.large >= trades.sized
}

// scaledBooks hold copies of books whose sizes were in units. The rows themselves may serve several days.
var scaledBooks = sync.Pool{New: func() any { return new([]book.Level) }}

func appendInMillions(scaled, levels []book.Level) []book.Level {
	for _, level := range levels {
		level.Size = unitsToMillions(level.Size)
		scaled = append(scaled, level)
	}
	return scaled
}

// unitsToMillions rounds to a whole unit of base currency.
func unitsToMillions(size int64) int64 {
	if size == blank {
		return blank
	}
	return (size + sizeScale/2) / sizeScale
}

type sizeCounts struct{ occupied, large int64 }

func (c sizeCounts) inUnits() bool { return c.occupied > 0 && 2*c.large >= c.occupied }

func (c *sizeCounts) add(more sizeCounts, weight int64) {
	c.occupied += weight * more.occupied
	c.large += weight * more.large
}

// sizeTally finds the unit of a day's sizes, on which its files must agree.
type sizeTally struct {
	day, file           sizeCounts
	fileName            string
	books               int    // of this file
	inUnits, inMillions string // a file of each kind
}

// add takes some books, each of width levels.
func (t *sizeTally) add(fileName string, levels []book.Level, width int) (err error) {
	if fileName != t.fileName {
		err = t.endFile()
		t.fileName = fileName
	}
	for ; len(levels) > 0; levels = levels[width:] {
		t.books++
		if t.books <= booksCountedInFull {
			t.count(levels[:width], 1)
		} else if t.books%sampleEvery == 0 {
			t.count(levels[:width], sampleEvery)
		}
	}
	return err
}

func (t *sizeTally) count(levels []book.Level, weight int64) {
	var counts sizeCounts
	for _, level := range levels {
		if level.PriceTicks <= 0 {
			continue
		}
		counts.occupied++
		if level.Size >= unitsFrom*sizeScale {
			counts.large++
		}
	}
	t.file.add(counts, weight)
	t.day.add(counts, weight)
}

func (t *sizeTally) endFile() error {
	switch {
	case t.file.occupied < enoughLevels:
	case t.file.inUnits():
		t.inUnits = t.fileName
	case 100*t.file.large < t.file.occupied:
		t.inMillions = t.fileName
	}
	t.file = sizeCounts{}
	t.books = 0
	if t.inUnits != "" && t.inMillions != "" {
		return fmt.Errorf("%s has sizes in units of base currency, and %s in millions: "+
			"request the whole day in one of them", t.inUnits, t.inMillions)
	}
	return nil
}
