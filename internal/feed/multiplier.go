package feed

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"passiveimpact/finding"
)

// Multipliers give the money that one contract gains when its price rises by 1, by the start of its symbol.
type Multipliers map[string]float64

// Of returns the multiplier of the longest start that matches in any letter case, or else 1.
func (m Multipliers) Of(symbol string) (multiplier float64, stated bool) {
	multiplier = 1
	// Of the starts that match, the longest sorts last.
	for _, start := range slices.SortedFunc(maps.Keys(m), shorterFirst) {
		if strings.HasPrefix(strings.ToUpper(symbol), strings.ToUpper(start)) {
			multiplier = m[start]
			stated = true
		}
	}
	return multiplier, stated
}

func shorterFirst(a, b string) int {
	if len(a) != len(b) {
		return len(a) - len(b)
	}
	return strings.Compare(a, b)
}

// Validate reports the first impossible multiplier, by the name of its flag.
func (m Multipliers) Validate() error {
	for _, start := range slices.Sorted(maps.Keys(m)) {
		if !(m[start] > 0) || math.IsInf(m[start], 0) {
			return fmt.Errorf("--multiplier %g: it must be positive, such as 50 for ES", m[start])
		}
	}
	return nil
}

// NoMultiplier is the note for a contract whose multiplier was not stated.
func NoMultiplier() finding.Finding {
	return finding.New("no-multiplier", finding.Note,
		"costs are in points of the price, not in money; give a contract's value of a point, such as "+
			"--multiplier=50 for ES")
}
