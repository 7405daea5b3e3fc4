package estimate

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"passiveimpact/book"
)

// Each forecast must equal one from a separate fit that was never shown the day, its choice of penalty included.
func TestWalkForwardSeesOnlyEarlierDays(t *testing.T) {
	const train = 3
	for _, window := range bothWindows {
		in, s := small(time.Hour, 5).Varying(), defaults()
		s.RegressionWindow, s.TrainDays = window, train
		var days []*book.Day
		for d := range 8 {
			in.NoiseTicks = float64(1 + d) // so that the best penalty moves
			days = append(days, in.Day(1, d))
		}
		v := mustFit(t, days, s).Validation
		if len(v.Days) != len(days)-train || len(v.Bins) != 20 {
			t.Fatalf("%d days and %d bins", len(v.Days), len(v.Bins))
		}
		var allMiss, allRealised, allSquares, allRows, firstBin float64
		for i, got := range v.Days {
			fit, today := mustFit(t, days[i:i+train], s), days[i+train:][:1]
			var predicted, realised, naive, miss, naiveMiss float64
			for halfTicks := 1; halfTicks <= 20; halfTicks++ {
				now, before := literalBins(today, halfTicks, book.Buy, book.Sell), literalBins(days[i+train-1:][:1], halfTicks, book.Buy, book.Sell)
				model := now.ExposureSeconds * *fit.Lambda * math.Exp(-*fit.K*float64(halfTicks)/2)
				same := now.ExposureSeconds * before.Volume / before.ExposureSeconds
				predicted, realised, naive = predicted+model, realised+now.Volume, naive+same
				miss, naiveMiss = miss+math.Abs(model-now.Volume), naiveMiss+math.Abs(same-now.Volume)
				if halfTicks == 1 {
					firstBin += model
				}
			}
			var betas []float64
			for _, level := range fit.Levels {
				betas = append(betas, *level.Beta)
			}
			var squares, naiveSquares, rows float64
			for _, o := range literalRows(today[0], 5, false) {
				squares, naiveSquares, rows = squares+math.Pow(o.y-floats.Dot(betas, o.x), 2), naiveSquares+o.y*o.y, rows+1
			}
			near(t, "predicted", &got.Predicted, predicted, rounded)
			near(t, "realised", &got.Realised, realised, rounded)
			near(t, "naive", &got.Naive, naive, rounded)
			near(t, "volume error", got.VolumeError, miss/realised, rounded)
			near(t, "naive volume error", got.NaiveVolumeError, naiveMiss/realised, rounded)
			near(t, "mid RMSE", got.MidRMSETicks, math.Sqrt(squares/rows), rounded)
			near(t, "naive mid RMSE", got.NaiveMidRMSE, math.Sqrt(naiveSquares/rows), rounded)
			allMiss, allRealised, allSquares, allRows = allMiss+miss, allRealised+realised, allSquares+squares, allRows+rows
		}
		near(t, "overall volume error", v.VolumeError, allMiss/allRealised, rounded)
		near(t, "overall mid RMSE", v.MidRMSETicks, math.Sqrt(allSquares/allRows), rounded)
		near(t, "first bin", &v.Bins[0].Predicted, firstBin, rounded)
	}
}

func TestTrainDays(t *testing.T) {
	in := small(30*time.Minute, 3)
	for days, want := range map[int]int{2: 1, 9: 4, 45: 20} {
		if v := mustFit(t, in.Days(1, days), defaults()).Validation; v.TrainDays != want || len(v.Days) != days-want {
			t.Errorf("%d days trained on %d and predicted %d", days, v.TrainDays, len(v.Days))
		}
	}
	s := defaults()
	if v := mustFit(t, in.Days(1, 1), s).Validation; v != nil {
		t.Errorf("one day gave %+v", v)
	}
	s.TrainDays = 3
	warns(t, mustFit(t, in.Days(1, 3), s), "no walk-forward test", "--train-days 3")
}
