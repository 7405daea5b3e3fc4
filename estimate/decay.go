package estimate

import (
	"math"

	"passiveimpact/params"
)

// unknown stands for a value that could not be estimated. It becomes nil on the way out of the package.
var unknown = math.NaN()

func known(x float64) *float64 {
	if !finite(x) {
		return nil
	}
	return &x
}

// decay is a fit of scale * exp(-rate * distance).
type decay struct {
	scale, rate        float64
	r2                 float64
	scatter            float64 // the root mean square of the log residuals; loglinear fits only
	points             int
	fromTicks, toTicks float64
}

func noDecay(points int) decay {
	return decay{unknown, unknown, unknown, unknown, points, unknown, unknown}
}

func (d decay) ok() bool { return finite(d.scale) && finite(d.rate) }

func (d decay) at(distanceTicks float64) float64 { return d.scale * math.Exp(-d.rate*distanceTicks) }

func (d decay) fillFit() params.FillFit {
	return params.FillFit{
		Lambda: known(d.scale), K: known(d.rate), R2: known(d.r2),
		Bins: d.points, FromTicks: known(d.fromTicks), ToTicks: known(d.toTicks),
	}
}

// logLine gathers an unweighted least squares fit of log value on distance. Points come nearest first, and
// are summed relative to the first, which keeps the sums well conditioned without a second pass.
type logLine struct {
	points           int
	x0, y0, lastX    float64
	x, y, xx, xy, yy float64
}

func (l *logLine) add(distanceTicks, value float64) {
	logValue := math.Log(value)
	if l.points == 0 {
		l.x0 = distanceTicks
		l.y0 = logValue
	}
	x, y := distanceTicks-l.x0, logValue-l.y0
	l.points = l.points + 1
	l.lastX = distanceTicks
	l.x += x
	l.y += y
	l.xx += x * x
	l.xy += x * y
	l.yy += y * y
}

func (l *logLine) fit(minPoints int) decay {
	n := float64(l.points)
	xx := l.xx - l.x*l.x/n
	xy := l.xy - l.x*l.y/n
	yy := l.yy - l.y*l.y/n
	if l.points < minPoints || !(xx > 0) {
		return noDecay(l.points)
	}
	slope := xy / xx
	residual := max(yy-slope*xy, 0)
	d := decay{
		scale: math.Exp(l.y0 + l.y/n - slope*(l.x0+l.x/n)), rate: 0 - slope, // 0 - x is never -0
		r2: 1 - residual/yy, scatter: math.Sqrt(residual / n),
		points: l.points, fromTicks: l.x0, toTicks: l.lastX,
	}
	if l.points == 2 {
		d.r2 = unknown // any two points lie on a line
	}
	return d
}

// minImpactLevels is the number of positive betas that ell needs.
const minImpactLevels = 3

// fitImpact fits xi * exp(-ell * distance) to the positive betas.
// With too few, xi is the first beta if that is positive.
func fitImpact(distancesTicks, betas []float64) decay {
	var line logLine
	for level, beta := range betas {
		if beta > 0 && finite(distancesTicks[level]) {
			line.add(distancesTicks[level], beta)
		}
	}
	d := line.fit(minImpactLevels)
	if !d.ok() && betas[0] > 0 {
		d.scale = betas[0]
	}
	return d
}
