package fx

import (
	"fmt"

	"passiveimpact/book"
)

const (
	// unitsFrom is the median displayed size from which sizes are taken as units of base currency.
	unitsFrom = 100_000
	// enoughLevels is how many sizes show a file's unit.
	enoughLevels = 1000
)

type sizeCounts struct{ occupied, large int64 }

func (c sizeCounts) inUnits() bool { return 2*c.large >= c.occupied }

// sizeTally finds the unit of a day's sizes, on which its files must agree.
type sizeTally struct {
	day, file           sizeCounts
	inUnits, inMillions string // a file of each kind
}

// add takes one side of a valid book.
func (t *sizeTally) add(levels []book.Level, state bookState) {
	for !occupied(levels[len(levels)-1]) {
		levels = levels[:len(levels)-1]
	}
	t.file.occupied += int64(len(levels))
	if state&unitSizes != 0 {
		var large int64
		for _, level := range levels {
			if level.Size >= unitsFrom*sizeScale {
				large++
			}
		}
		t.file.large += large
	}
}

func (t *sizeTally) endFile(name string) error {
	switch c := t.file; {
	case c.occupied < enoughLevels:
	case c.inUnits():
		t.inUnits = name
	case 100*c.large < c.occupied:
		t.inMillions = name
	}
	t.day, t.file = sizeCounts{t.day.occupied + t.file.occupied, t.day.large + t.file.large}, sizeCounts{}
	if t.inUnits != "" && t.inMillions != "" {
		return fmt.Errorf("%s has sizes in units of base currency, and %s in millions: request the whole day in one of them", t.inUnits, t.inMillions)
	}
	return nil
}
