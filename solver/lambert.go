package solver

import "math"

// lambertW returns the principal solution w of w*exp(w) = z, for z > -1/e, to a few rounding errors
// of w however small z is. It refines a first guess by the fourth-order iteration of Fritsch, Shafer and
// Crowley (Communications of the ACM 16, 1973).
func lambertW(z float64) float64 {
	var w float64
	switch {
	case math.Abs(z) < 1e-3:
		return z * (1 + z*(-1+z*(3.0/2+z*(-8.0/3+z*(125.0/24-z*54.0/5)))))
	case z < -0.25:
		p := math.Sqrt(2 * max(0, 1+math.E*z))
		w = -1 + p*(1+p*(-1.0/3+p*(11.0/72+p*(-43.0/540+p*769.0/17280))))
		if p < 3e-3 {
			return w
		}
	case z < 3:
		w = z * (60 + z*(114+17*z)) / (60 + z*(174+101*z))
	default:
		return lambertWExp(math.Log(z))
	}
	return refineW(w, func(w float64) float64 { return math.Log(z/w) - w })
}

// lambertWExp returns lambertW(exp(logZ)) for logZ > 1, where exp(logZ) may overflow.
func lambertWExp(logZ float64) float64 {
	logLog := math.Log(logZ)
	return refineW(logZ-logLog+logLog/logZ, func(w float64) float64 { return logZ - math.Log(w) - w })
}

func refineW(w float64, residual func(w float64) float64) float64 {
	for range 8 {
		r := residual(w)
		s := 2 * (1 + w) * (1 + w + 2*r/3)
		step := r / (1 + w) * (s - r) / (s - 2*r)
		w *= 1 + step
		if math.Abs(step) < 1e-4*min(1, 1+w) {
			break
		}
	}
	return w
}
