package simulate

import "math"

const (
	stepTolerance = 2e-5 // fills
	// switchFills is how closely the start or end of quoting is located. The policy is indifferent there,
	// and with transient impact a path can slide along that border, switching at every step.
	switchFills = 0.01
)

// A stepper walks any scenario. It integrates d impact = (push - rho * impact) dt by Krogstad's exponential
// Runge-Kutta method, which takes the decay exactly, so that a large rho does not shorten the steps.
type stepper struct{ *scenario }

// A stride is one step: the rates over it as parabolas in the share of it that has passed.
type stride struct {
	h           float64
	fills, push parabola
	busiest     rates
	excess      float64 // its error, as a share of what is allowed
}

type parabola [3]float64

func through(start, middle, end float64) parabola {
	return parabola{start, 4*middle - 3*start - end, 2 * (start - 2*middle + end)}
}

func (c parabola) at(x float64) float64       { return c[0] + x*(c[1]+x*c[2]) }
func (c parabola) integral(x float64) float64 { return x * (c[0] + x*(c[1]/2+x*c[2]/3)) }

func (s stepper) nextFill(p *position, clock float64) (depth float64, filled bool) {
	return s.advance(p, &clock, s.market.Horizon)
}

// advance is nextFill with an earlier stop. It runs the clock down.
func (s stepper) advance(p *position, clock *float64, until float64) (depth float64, filled bool) {
	for p.seconds < until {
		st := s.choose(p, *clock, until)
		if whole := st.h * st.fills.integral(1); whole < *clock {
			*clock -= whole
			s.move(p, &st, 1, until)
			continue
		}
		s.move(p, &st, st.fills.reach(*clock/st.h), until)
		if depth, quote := s.depth(p.seconds, p.units, p.impact); quote && st.excess <= 1 {
			return depth, true
		}
		return st.busiest.depth, true
	}
	return 0, false
}

// choose returns the next stride that is accurate enough.
func (s stepper) choose(p *position, clock, until float64) stride {
	horizon := s.market.Horizon
	now := s.rates(p.seconds, p.units, p.impact)
	longest := horizon / 8
	if s.activity(now)*longest < 0.1 {
		// Nothing here says how soon quoting will pay, and it may do so only briefly.
		longest = min(horizon/32, max((horizon-p.seconds)/2, 1e-4*horizon))
	}
	shortest := max(0x1p-48*p.seconds, 1e-100)
	if p.step == 0 {
		p.step = longest
	}
	for {
		h := min(max(min(p.step, longest, 1.1*clock/now.fills), shortest), until-p.seconds)
		st := s.stride(p, now, h)
		factor := min(4, max(0.1, 0.85/math.Sqrt(math.Sqrt(st.excess))))
		if st.excess <= 1 || !(h > shortest) {
			if h == p.step || factor < 1 {
				p.step = h * factor
			}
			return st
		}
		p.step = h * factor
	}
}

// stride samples the rates twice at the middle of a step and once at its end, at ever better guesses of the impact.
func (s stepper) stride(p *position, now rates, h float64) stride {
	z := -s.market.Rho * h
	half, whole := newDecay(z/2), newDecay(z)
	guess := half.exp*p.impact + h/2*half.phi1*now.push
	a := s.rates(p.seconds+h/2, p.units, guess)
	b := s.rates(p.seconds+h/2, p.units, guess+h*half.phi2*(a.push-now.push))
	endImpact := whole.exp*p.impact + h*(whole.phi1*now.push+2*whole.phi2*(b.push-now.push))
	end := s.rates(p.seconds+h, p.units, endImpact)
	st := stride{
		h:     h,
		fills: through(now.fills, (a.fills+b.fills)/2, end.fills),
		push:  through(now.push, (a.push+b.push)/2, end.push),
	}

	least, most := math.Inf(1), 0.0
	for _, r := range [...]rates{now, a, b, end} {
		activity := s.activity(r)
		if activity > most {
			most = activity
			st.busiest = r
		}
		least = min(least, activity)
	}
	st.excess = s.excess(&st, least, most)
	return st
}

// excess estimates the error of a stride, in fills, as a share of what is allowed. least and most are the extremes of
// the activity over it.
//
// Rates are close to exponentials in time. Over a stride, one that falls by the share c has an x*x term of c*c/2
// times its top, and its parabola's integral is off by up to c*c*c/384 of the stride's fills. Any other curvature
// is unexplained. A hundredth of it counts as error, scaled down while the rates and the impact hardly change.
func (s stepper) excess(st *stride, least, most float64) float64 {
	fills := st.h * most
	switch {
	case most == 0:
		return 0
	case least == 0: // quoting starts or stops within the stride, so all of its fills are in doubt
		return fills / switchFills
	}
	change := 1 - least/most
	exponentialError := change * change * change / 384

	curvature := math.Abs(s.activity(rates{fills: st.fills[2], push: st.push[2]})) / most
	unexplained := math.Abs(curvature-change*change/2) / 2
	movement := min(1, change+s.market.Rho*st.h)
	curvatureError := unexplained * movement / 100

	return fills * (exponentialError + curvatureError) / stepTolerance
}

// move takes p through the share x of a stride.
func (s stepper) move(p *position, st *stride, x, until float64) {
	d := newDecay(-s.market.Rho * st.h * x)
	p.impact = max(0, d.exp*p.impact+st.h*x*(d.phi1*st.push[0]+x*(d.phi2*st.push[1]+2*x*d.phi3*st.push[2])))
	if x == 1 && st.h == until-p.seconds {
		p.seconds = until
	} else {
		p.seconds = min(until, p.seconds+x*st.h)
	}
}

// reach returns the x from 0 to 1 at which the integral of c is goal, by Newton steps kept within a bracket.
func (c parabola) reach(goal float64) float64 {
	low, high := 0.0, 1.0
	x := goal / c.integral(1)
	for range 60 {
		miss := c.integral(x) - goal
		if math.Abs(miss) <= 1e-9*goal {
			break
		}
		if miss < 0 {
			low = x
		} else {
			high = x
		}
		x -= miss / c.at(x)
		if !(x > low && x < high) {
			x = (low + high) / 2
		}
	}
	return x
}

// decay holds exp(z) and the functions phi(n+1) = (phi(n) - 1/n!) / z that integrate powers of time against it.
type decay struct{ exp, phi1, phi2, phi3 float64 }

func newDecay(z float64) (d decay) {
	if z > -0.1 {
		d.phi3 = 1.0/6 + z*(1.0/24+z*(1.0/120+z*(1.0/720+z*(1.0/5040+z*(1.0/40320)))))
		d.phi2 = 0.5 + z*d.phi3
		d.phi1 = 1 + z*d.phi2
		d.exp = 1 + z*d.phi1
		return d
	}
	inverse := 1 / z
	d.exp = math.Exp(z)
	d.phi1 = (d.exp - 1) * inverse
	d.phi2 = (d.phi1 - 1) * inverse
	d.phi3 = (d.phi2 - 0.5) * inverse
	return d
}
