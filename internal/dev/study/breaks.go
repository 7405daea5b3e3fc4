package main

import (
	"io"
	"slices"

	"passiveimpact/estimate"
	"passiveimpact/internal/dev/sample"
	"passiveimpact/internal/render/table"
	"passiveimpact/params"
)

const breakDay = 8 // of runDays, counting from 0

// A change is what happens to an instrument on breakDay.
type change struct {
	name    string
	prices  bool // whether the records hold them
	isBreak bool
	apply   func(*sample.Instrument)
}

func changes() []change {
	// A split divides the price and the spread in ticks, and multiplies k.
	split := func(factor float64) func(*sample.Instrument) {
		return func(in *sample.Instrument) {
			in.Price /= factor
			in.SpreadTicks /= factor
			in.K *= factor
		}
	}
	return []change{
		{"none", true, false, split(1)},
		{"a split of 3 for 2", true, true, split(1.5)},
		{"none", false, false, split(1)},
		{"a split of 5 for 2", false, true, split(2.5)},
	}
}

// studyBreaks measures how often a break is found on its day, and how often one is found where there is none.
func studyBreaks(w io.Writer, samples int) error {
	breaks := table.Table{
		Title:   "Per cent of samples with a break",
		Columns: []table.Column{{Name: "Change"}, {Name: "Records"}, {Name: "On its day"}, {Name: "On another"}},
	}
	var t targets
	for _, c := range changes() {
		s := smallScenario()
		records := "with prices"
		if !c.prices {
			s.instrument.Price = 0
			records = "without prices"
		}
		fits, err := s.fitChanged(samples, c)
		if err != nil {
			return err
		}
		date := s.instrument.Day(1, breakDay).Date
		found := func(onItsDay bool) float64 {
			return percent(fits, func(i int) bool {
				return slices.ContainsFunc(fits[i].Drift, func(d params.Drift) bool {
					return d.Kind == params.BreakDrift && (c.isBreak && d.Date == date) == onItsDay
				})
			})
		}
		right, wrong := found(true), found(false)
		what := c.name + ", " + records
		breaks.Rows = append(breaks.Rows, []table.Cell{
			table.Text(c.name), table.Text(records),
			t.cell(what+": the share of breaks found", right, !c.isBreak || right >= minJumpsFlagged),
			t.cell(what+": the share of false breaks", wrong, wrong == 0),
		})
	}
	return t.write(w, breaks)
}

func (s scenario) fitChanged(samples int, c change) ([]params.Instrument, error) {
	after := s.instrument
	c.apply(&after)
	fits := make([]params.Instrument, samples)
	err := inParallel(samples, func(i int) (err error) {
		seed := uint64(i + 1)
		days := s.instrument.Days(seed, breakDay)
		for day := breakDay; day < runDays; day++ {
			days = append(days, after.Day(seed, day))
		}
		fits[i], err = estimate.Fit(days, s.settings)
		return err
	})
	return fits, err
}
