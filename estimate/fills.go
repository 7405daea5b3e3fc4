package estimate

import "math"

// curve holds the bins of the fit range as columns. Element i is i+1 half ticks from the mid.
type curve struct {
	fills, volume, exposureSeconds []float64
	step                           int // the ticks in each of those, on a very fine grid: see book.Day.Step
}

func binTicks(i, step int) float64 { return float64((i+1)*step) / 2 }

func (c curve) fit(method FillMethod, minFills int) decay {
	if method == Poisson {
		return c.poisson()
	}
	var line logLine
	for i := range c.fills {
		if c.uses(i, Loglinear, minFills) {
			line.add(binTicks(i, c.step), c.volume[i]/c.exposureSeconds[i])
		}
	}
	return line.fit(2)
}

func (c curve) uses(i int, method FillMethod, minFills int) bool {
	return c.exposureSeconds[i] > 0 && (method == Poisson || c.fills[i] >= float64(minFills) && c.volume[i] > 0)
}

// poisson maximises the likelihood of volume ~ Poisson(exposure * lambda * exp(-k * distance)).
// With lambda profiled out, k makes the model's mean fill distance equal the observed one.
func (c curve) poisson() decay {
	first := -1
	last := -1
	bins := 0
	var volume, meanTicks float64
	for i, exposure := range c.exposureSeconds {
		if exposure > 0 {
			if first < 0 {
				first = i
			}
			last = i
			bins = bins + 1
			volume += c.volume[i]
			meanTicks += c.volume[i] * float64(i-first) / 2
		}
	}
	// If all the volume is in an end bin, the likelihood rises for ever with |k|.
	if bins < 2 || c.volume[first] == volume || c.volume[last] == volume {
		return noDecay(bins)
	}
	k, logWeight := solveTilt(c.exposureSeconds[first:last+1], meanTicks/volume)
	k /= float64(c.step)
	return decay{
		scale: volume * math.Exp(k*binTicks(first, c.step)-logWeight), rate: k, r2: unknown, scatter: unknown,
		points: bins, fromTicks: binTicks(first, c.step), toTicks: binTicks(last, c.step),
	}
}

// solveTilt finds the k at which the weights exposure[i] * exp(-k * i/2) have the given mean of i/2, and the log of
// their sum there. The mean falls as k rises, so Newton's steps can be kept inside a bracket.
func solveTilt(exposure []float64, wantTicks float64) (k, logWeight float64) {
	low, high := math.Inf(-1), math.Inf(1)
	for range 200 {
		logWeight, mean, variance := tilt(exposure, k)
		if mean > wantTicks {
			low = k
		} else {
			high = k
		}
		step := (mean - wantTicks) / variance
		if tolerance := 1e-12 * (1 + math.Abs(k)); math.Abs(step) < tolerance || high-low < tolerance {
			return k, logWeight
		}
		reach := 1 + math.Abs(k)
		k += max(-reach, min(step, reach))
		if !(low < k && k < high) {
			k = (low + high) / 2
		}
	}
	return unknown, unknown
}

// tilt sums from the end that k favours, so that the weights shrink and cannot overflow.
func tilt(exposure []float64, k float64) (logWeight, meanTicks, variance float64) {
	last := len(exposure) - 1
	ratio, factor := math.Exp(-math.Abs(k)/2), 1.0
	var sum, first, second float64
	for step := range exposure {
		i := step
		if k < 0 {
			i = last - step
		}
		weight := exposure[i] * factor
		ticks := float64(step) / 2
		sum = sum + weight
		first = first + weight*ticks
		second = second + weight*ticks*ticks
		factor *= ratio
	}
	logWeight = math.Log(sum)
	meanTicks = first / sum
	variance = second/sum - meanTicks*meanTicks
	if k < 0 {
		logWeight = logWeight - k*float64(last)/2
		meanTicks = float64(last)/2 - meanTicks
	}
	return logWeight, meanTicks, variance
}

// devianceExplained is the Poisson counterpart of R²: 1 less the fit's deviance over that of a flat intensity.
func (c curve) devianceExplained(d decay) float64 {
	var volume, exposure float64
	for i, e := range c.exposureSeconds {
		if e > 0 {
			volume = volume + c.volume[i]
			exposure = exposure + e
		}
	}
	// Both models match the total volume, which cancels the deviance's linear terms.
	var fitted, flat float64
	for i, e := range c.exposureSeconds {
		if v := c.volume[i]; e > 0 && v > 0 {
			fitted += v * math.Log(v/(e*d.at(binTicks(i, c.step))))
			flat += v * math.Log(v/(e*volume/exposure))
		}
	}
	return 1 - fitted/flat
}

// misplaced returns the fit's absolute error of volume, summed over the bins, as a share of the volume.
func (c curve) misplaced(d decay) float64 {
	var miss, volume float64
	for i, exposure := range c.exposureSeconds {
		if exposure > 0 {
			miss += math.Abs(exposure*d.at(binTicks(i, c.step)) - c.volume[i])
			volume += c.volume[i]
		}
	}
	return miss / volume
}
