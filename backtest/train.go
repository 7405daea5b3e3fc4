package backtest

import (
	"context"
	"fmt"
	"slices"

	"passiveimpact/event"
	"passiveimpact/params"
)

// setTraining lists the days that have records, and notes the others as left out.
func (j *job) setTraining(s *symbol, indexes []int) {
	for _, index := range indexes {
		fault := j.run.Fault(index)
		if fault == nil {
			s.training = append(s.training, index)
		} else {
			s.skipped = append(s.skipped, params.SkippedDay{Date: j.catalog.Days[index].Date, Reason: fault.Error()})
		}
	}
}

// train fits the days before one. Their records are loaded for each day anew, so that no more are held than that.
func (j *job) train(ctx context.Context, s *symbol, header event.Header) (*params.Instrument, error) {
	at := slices.IndexFunc(s.training, func(index int) bool { return j.catalog.Days[index].Date == header.Date })
	estimates, err := j.run.FitDays(ctx, s.training[at-j.TrainDays:at])
	if err != nil {
		return nil, fmt.Errorf("the fit on the %d days before %s: %w", j.TrainDays, header.Date, err)
	}
	return estimates, nil
}
