package handoff

import (
	"errors"
	"fmt"
	"strings"

	"passiveimpact/internal/input/smallfile"
	"passiveimpact/params"
	"passiveimpact/solver"
)

// Find returns the instrument with a symbol, in any letter case. The symbol may be empty if there is only one,
// and the market unless two share the symbol.
func Find(doc *params.Document, symbol, market string) (*params.Instrument, error) {
	var found []*params.Instrument
	var held, markets []string
	for i, in := range doc.Instruments {
		if market != "" && !strings.EqualFold(string(in.Market), market) {
			continue
		}
		held = append(held, in.Symbol)
		if symbol == "" || strings.EqualFold(in.Symbol, symbol) {
			found = append(found, &doc.Instruments[i])
			markets = append(markets, "--market "+string(in.Market))
		}
	}
	const listed = 20
	if len(held) > listed {
		held = append(held[:listed], fmt.Sprintf("and %d more", len(held)-listed))
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(held) == 0 && market != "":
		return nil, fmt.Errorf("--market %s: it holds no such instruments", market)
	case len(held) == 0:
		return nil, errors.New("it holds no instruments: calibrate first, such as with 'calibrate lobster'")
	case len(found) == 0:
		return nil, fmt.Errorf("--symbol %s is not there; it holds %s", symbol, strings.Join(held, ", "))
	case symbol == "":
		return nil, usagef("it holds %s: pick one with --symbol", strings.Join(held, ", "))
	}
	return nil, usagef("it holds %s in more than one market: pick one with %s", symbol, strings.Join(markets, " or "))
}

// ReadTarget reads a schedule from a CSV file of time,inventory: seconds from the start, and units still to trade.
func ReadTarget(path string) (solver.Schedule, error) {
	points, err := smallfile.Target(path)
	if err != nil {
		return nil, err
	}
	schedule := make(solver.Schedule, len(points))
	for i, p := range points {
		schedule[i] = solver.Point{Seconds: p.TimeSeconds, Units: p.InventoryUnits}
	}
	return schedule, nil
}
