package estimate

import (
	"math"
	"slices"

	"passiveimpact/book"
	"passiveimpact/internal/tape"
	"passiveimpact/params"
)

// What params.json keeps of the days' tapes. More would make it slow to load, and add little: a busy market has
// as many fills in two days as a slow one in twenty.
const (
	mostTapes     = 20
	mostTapeBytes = 640 << 10
)

// addTapes keeps the newest days that were probed as the last one was.
func (f *fitter) addTapes() {
	bytes := 0
	for _, day := range slices.Backward(f.days) {
		if len(day.Tape) == 0 || f.result.Probing == nil || day.Probes.Settings.Requote != f.result.Probing.Settings().Requote {
			continue
		}
		bytes += len(day.Tape)
		kept := len(f.result.Tapes)
		if kept == mostTapes || kept >= 2 && bytes > mostTapeBytes {
			break
		}
		f.result.Tapes = append(f.result.Tapes, params.Tape{Date: day.Date, Steps: day.Tape})
	}
	slices.Reverse(f.result.Tapes)
	f.addLastPrice()
}

func (f *fitter) addLastPrice() {
	reader, err := tape.NewReader(f.days[len(f.days)-1].Tape)
	if err != nil {
		return
	}
	midTicks := math.NaN()
	for reader.Next() {
		if step := &reader.Step; step.Open {
			midTicks = float64(step.Best[book.Buy].PriceTicks+step.Best[book.Sell].PriceTicks) / 2
		}
	}
	f.result.LastPrice = known(midTicks / (1 / f.result.Tick)) // which gives 21.87 where a product gives 21.870000000000001
}
