package main

import (
	"fmt"
	"io"
	"slices"

	"passiveimpact/estimate"
	"passiveimpact/internal/render/table"
	"passiveimpact/params"
)

const runDays = 20

// runSizes are the numbers of instruments in a run, the least first.
var runSizes = []int{1, 10, 50, 200}

// studyRuns measures how often a whole run of steady instruments raises an alarm, and what that costs in power.
func studyRuns(w io.Writer, instruments, samples int) error {
	s := smallScenario()
	alarmed, err := s.steadyAlarms(instruments)
	if err != nil {
		return err
	}
	runs := table.Table{
		Title: fmt.Sprintf("Per cent flagged for drift, with %d days an instrument", runDays),
		Columns: []table.Column{
			{Name: "Instruments"}, {Name: "Runs"}, {Name: "Steady runs"}, {Name: "Newest day, k up 30%"},
		},
	}
	var t targets
	for n, size := range runSizes {
		if size > instruments {
			break
		}
		s.settings.Instruments = size
		_, jumped, err := s.fitSamples(samples, runDays)
		if err != nil {
			return err
		}
		falseRuns := percentOfRuns(alarmed[n], size)
		runs.Rows = append(runs.Rows, []table.Cell{
			table.Int(size), table.Int(instruments / size),
			t.cell(fmt.Sprintf("the share of steady runs of %d flagged", size), falseRuns, falseRuns < maxRunAlarms),
			table.Number(jumpsFlagged(jumped)).Decimals(1),
		})
	}
	return t.write(w, runs)
}

// steadyAlarms says, for each of runSizes, which steady instruments would raise an alarm in a run of that size.
// They come in pairs, and each is the other's previous estimate.
func (s scenario) steadyAlarms(instruments int) ([][]bool, error) {
	alarmed := make([][]bool, len(runSizes))
	for n := range alarmed {
		alarmed[n] = make([]bool, instruments)
	}
	err := inParallel(instruments/2, func(pair int) error {
		var fits [2]params.Instrument
		for n, size := range runSizes {
			settings := s.settings
			settings.Instruments = size
			for i := range fits {
				// Limits only widen with the size, so a fit without drift need not be made again.
				if n > 0 && len(fits[i].Drift) == 0 {
					continue
				}
				fit, err := estimate.Fit(s.instrument.Days(uint64(2*pair+i+1), runDays), settings)
				if err != nil {
					return err
				}
				fits[i] = fit
			}
			for i, fit := range fits {
				alarmed[n][2*pair+i] = len(settings.EstimateDrift(fits[1-i], fit).Drift) > 0
			}
		}
		return nil
	})
	return alarmed, err
}

// percentOfRuns divides instruments into whole runs, and returns the percentage of those with an alarm.
func percentOfRuns(alarmed []bool, size int) float64 {
	runs := len(alarmed) / size
	flagged := 0
	for run := range slices.Chunk(alarmed[:runs*size], size) {
		if slices.Contains(run, true) {
			flagged++
		}
	}
	return 100 * float64(flagged) / float64(runs)
}
