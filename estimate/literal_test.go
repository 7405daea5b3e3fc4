package estimate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"passiveimpact/book"
	"passiveimpact/params"
)

// This file fits the slow way, row by row with gonum's solver, and shares no code with the package.

type observation struct {
	x []float64
	y float64
}

func literalRows(day *book.Day, levels int, bySide bool) (rows []observation) {
	for row, change := range day.Buckets.MidChangeHalfTicks {
		bids, asks := make([]float64, levels), make([]float64, levels)
		for d := range levels {
			bids[d] = float64(day.Buckets.Flows[2*row*day.Levels+d]) * day.SizeScale
			asks[d] = -float64(day.Buckets.Flows[(2*row+1)*day.Levels+d]) * day.SizeScale
		}
		if bySide {
			bids = append(bids, asks...)
		} else {
			floats.Add(bids, asks)
		}
		rows = append(rows, observation{bids, float64(change) / 2})
	}
	return rows
}

func literalWindows(days []*book.Day, levels int, bySide bool, length time.Duration) [][]observation {
	var windows [][]observation
	last := ""
	for _, day := range days {
		for row, o := range literalRows(day, levels, bySide) {
			key := "all"
			if length != AllDays {
				key = fmt.Sprint(day.Date, int(time.Duration(day.Buckets.Index[row])*day.Settings.Bucket/length))
			}
			if key != last {
				windows, last = append(windows, nil), key
			}
			windows[len(windows)-1] = append(windows[len(windows)-1], o)
		}
	}
	return slices.DeleteFunc(windows, func(rows []observation) bool { return len(rows) < 5*(len(rows[0].x)+1) })
}

// literalRidge regresses on the first columns, and returns the solution for any penalty.
func literalRidge(rows []observation, columns int) func(ridge float64) (betas []float64, intercept float64) {
	n := len(rows)
	xMeans, yMean := make([]float64, columns), 0.0
	for _, o := range rows {
		floats.AddScaled(xMeans, 1/float64(n), o.x[:columns])
		yMean += o.y / float64(n)
	}
	x, y := mat.NewDense(n, columns, nil), mat.NewVecDense(n, nil)
	for i, o := range rows {
		floats.SubTo(x.RawRowView(i), o.x[:columns], xMeans)
		y.SetVec(i, o.y-yMean)
	}
	var gram mat.Dense
	var xy mat.VecDense
	gram.Mul(x.T(), x)
	xy.MulVec(x.T(), y)
	return func(ridge float64) ([]float64, float64) {
		penalised := mat.DenseCopyOf(&gram)
		for d := range columns {
			penalised.Set(d, d, gram.At(d, d)+ridge*gram.Trace()/float64(columns))
		}
		var betas mat.VecDense
		if err := betas.SolveVec(penalised, &xy); err != nil {
			panic(err)
		}
		return betas.RawVector().Data, yMean - floats.Dot(xMeans, betas.RawVector().Data)
	}
}

func literalRMSE(windows [][]observation, columns int, ridges []float64) []float64 {
	errors, count := make([]float64, len(ridges)), 0.0
	for _, rows := range windows {
		count += float64(len(rows))
		for f := range 5 {
			from, to := f*len(rows)/5, (f+1)*len(rows)/5
			solve := literalRidge(slices.Concat(rows[:from], rows[to:]), columns)
			for r, ridge := range ridges {
				betas, intercept := solve(ridge)
				for _, o := range rows[from:to] {
					miss := o.y - intercept - floats.Dot(betas, o.x[:columns])
					errors[r] += miss * miss
				}
			}
		}
	}
	for r := range errors {
		errors[r] = math.Sqrt(errors[r] / count)
	}
	return errors
}

func literalBetas(windows [][]observation, columns int, ridge float64) []float64 {
	mean := make([]float64, columns)
	for _, rows := range windows {
		betas, _ := literalRidge(rows, columns)(ridge)
		floats.Add(mean, betas)
	}
	floats.Scale(1/float64(len(windows)), mean) // NaN without a window
	return mean
}

func literalDecay(xs, values []float64, least int) (scale, rate, r2 float64) {
	var x, y []float64
	for i, value := range values {
		if value > 0 {
			x, y = append(x, xs[i]), append(y, math.Log(value))
		}
	}
	if len(x) < least {
		return math.NaN(), math.NaN(), math.NaN()
	}
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	return math.Exp(intercept), -slope, stat.RSquared(x, y, nil, intercept, slope)
}

func literalImpact(distances, betas []float64) (xi, ell, r2 float64) {
	if xi, ell, r2 = literalDecay(distances, betas, 3); math.IsNaN(xi) && betas[0] > 0 {
		xi = betas[0]
	}
	return xi, ell, r2
}

func literalBins(days []*book.Day, halfTicks int, sides ...book.Side) (c params.Counts) {
	for _, day := range days {
		for _, block := range day.Blocks {
			for _, b := range block.Bins {
				if int(b.HalfTicks) == halfTicks && slices.Contains(sides, b.Side) {
					c.Fills, c.Volume, c.ExposureSeconds = c.Fills+b.Fills, c.Volume+b.Volume, c.ExposureSeconds+b.ExposureSeconds
				}
			}
		}
	}
	return c
}

func literalFills(days []*book.Day, s Settings, sides ...book.Side) (lambda, k, r2 float64) {
	var distances, intensities []float64
	for halfTicks := 1; float64(halfTicks)/2 <= s.MaxDistanceTicks; halfTicks++ {
		if c := literalBins(days, halfTicks, sides...); c.ExposureSeconds > 0 && c.Fills >= int64(s.MinFills) {
			distances, intensities = append(distances, float64(halfTicks)/2), append(intensities, c.Volume/c.ExposureSeconds)
		}
	}
	return literalDecay(distances, intensities, 2)
}

func literalDistances(days []*book.Day, levels int) []float64 {
	steps, times := make([]float64, levels), make([]float64, levels)
	for _, day := range days {
		for _, block := range day.Blocks {
			steps[0], times[0] = steps[0]+block.SpreadTickNs/2, times[0]+float64(block.BookNs)
			for d, gap := range block.Gaps[:levels-1] {
				steps[d+1], times[d+1] = steps[d+1]+gap.TickNs, times[d+1]+float64(gap.OccupiedNs)
			}
		}
	}
	floats.Div(steps, times)
	return floats.CumSum(steps, steps)
}

// unlikeDays returns days that differ in depth, size unit, parameters and which buckets are usable.
func unlikeDays(random *rand.Rand, levels int) []*book.Day {
	in := small(100*time.Minute, levels).Varying()
	in.Settings.Bucket = pick(random, 10*time.Second, 7*time.Second)
	var days []*book.Day
	for i := range 1 + random.IntN(3) {
		in.Settings.Levels, in.SpreadTicks, in.Correlation = levels+i, float64(8+3*i), 0.9/float64(1+i)
		day := in.Day(random.Uint64(), i)
		day.Settings.Levels, day.SizeScale = 20, 1/float64(1+i)
		from, length := random.Int32N(600), random.Int32N(250)
		keepBuckets(day, func(index int32) bool { return index < from || index >= from+length })
		days = append(days, day)
	}
	// Means far from 0 show up any slip in the centring.
	editBuckets(days, func(bids, _ []int64, halfTicks *int64) { bids[0], *halfTicks = bids[0]+400, *halfTicks+3 })
	return days
}

func pick[T any](random *rand.Rand, options ...T) T { return options[random.IntN(len(options))] }

func TestAgainstLiteralFit(t *testing.T) {
	for seed := range uint64(80) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random, s := rand.New(rand.NewPCG(seed, 0)), defaults()
			s.RegressionWindow = pick(random, AllDays, 30*time.Minute, 11*time.Minute, 45*time.Minute)
			s.Ridge = pick(random, nil, nil, new(0.0), new(0.7))
			s.MaxDistanceTicks, s.MinFills = 3+12*random.Float64(), 1+random.IntN(40)
			days := unlikeDays(random, 1+random.IntN(10))
			fit := mustFit(t, days, s)
			checkFills(t, fit, days, s)
			checkImpact(t, fit, days, s)
		})
	}
}

func checkFills(t *testing.T, fit params.Instrument, days []*book.Day, s Settings) {
	lambda, k, r2 := literalFills(days, s, book.Buy, book.Sell)
	near(t, "lambda", fit.Lambda, lambda, exact)
	near(t, "k", fit.K, k, exact)
	near(t, "fill R2", fit.Loglinear.R2, r2, exact)
	for side, got := range map[book.Side]params.Side{book.Buy: fit.Sides.Buy, book.Sell: fit.Sides.Sell} {
		lambda, k, _ := literalFills(days, s, side)
		near(t, side.String()+" lambda", got.Lambda, lambda, exact)
		near(t, side.String()+" k", got.K, k, exact)
	}
	// The Poisson likelihood is concave, so its maximum is where both scores vanish.
	var volume, moment, fittedVolume, fittedMoment float64
	for halfTicks := 1; float64(halfTicks)/2 <= s.MaxDistanceTicks; halfTicks++ {
		c, ticks := literalBins(days, halfTicks, book.Buy, book.Sell), float64(halfTicks)/2
		fitted := c.ExposureSeconds * *fit.Poisson.Lambda * math.Exp(-*fit.Poisson.K*ticks)
		volume, moment, fittedVolume, fittedMoment = volume+c.Volume, moment+c.Volume*ticks, fittedVolume+fitted, fittedMoment+fitted*ticks
	}
	near(t, "Poisson volume", &fittedVolume, volume, exact)
	near(t, "Poisson moment", &fittedMoment, moment, exact)

	var squares []float64
	for _, day := range days {
		for _, o := range literalRows(day, 1, false) {
			squares = append(squares, o.y*o.y/day.Settings.Bucket.Seconds())
		}
	}
	near(t, "sigma", fit.Sigma, math.Sqrt(stat.Mean(squares, nil)), exact)
	near(t, "spread", fit.Spread, 2*literalDistances(days, 1)[0], exact)
}

func checkImpact(t *testing.T, fit params.Instrument, days []*book.Day, s Settings) {
	levels := days[0].Levels
	ridges := []float64{0}
	if s.Ridge != nil {
		ridges[0] = *s.Ridge
	} else if levels > 1 {
		ridges = nil
		for i := range 50 {
			ridges = append(ridges, math.Pow(10, -4+5*float64(i)/49))
		}
	}
	windows := literalWindows(days, levels, false, s.RegressionWindow)
	errors := literalRMSE(windows, levels, ridges)
	ridge := ridges[floats.MinIdx(errors)]
	near(t, "ridge", fit.Ridge, ridge, exact)
	near(t, "RMSE", fit.Impact.RMSEAllLevels, floats.Min(errors), exact)
	near(t, "one-level RMSE", fit.Impact.RMSEOneLevel, literalRMSE(windows, 1, []float64{0})[0], exact)
	if fit.Impact.Windows != len(windows) || len(fit.Levels) != levels {
		t.Fatalf("%d windows and %d levels, want %d and %d", fit.Impact.Windows, len(fit.Levels), len(windows), levels)
	}
	distances, betas := literalDistances(days, levels), literalBetas(windows, levels, ridge)
	for d, level := range fit.Levels {
		near(t, "distance", level.DistanceTicks, distances[d], exact)
		near(t, "beta", level.Beta, betas[d], exact)
	}
	xi, ell, r2 := literalImpact(distances, betas)
	near(t, "xi", fit.Xi, xi, exact)
	near(t, "ell", fit.Ell, ell, exact)
	near(t, "impact R2", fit.Impact.R2, r2, rounded)
	near(t, "eta", fit.Eta, xi**fit.Lambda, exact)
	near(t, "m", fit.M, *fit.K+ell, exact)

	xi, ell, _ = literalImpact(distances, literalBetas(windows, levels, 0))
	near(t, "least squares xi", fit.Impact.LeastSquaresXi, xi, exact)
	near(t, "least squares ell", fit.Impact.LeastSquaresEll, ell, exact)

	both := literalBetas(literalWindows(days, levels, true, s.RegressionWindow), 2*levels, ridge)
	for side, got := range []params.Side{fit.Sides.Buy, fit.Sides.Sell} {
		xi, ell, _ := literalImpact(distances, both[side*levels:][:levels])
		near(t, book.Side(side).String()+" xi", got.Xi, xi, exact)
		near(t, book.Side(side).String()+" ell", got.Ell, ell, exact)
	}
}
