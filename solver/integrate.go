package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"passiveimpact/internal/progress"
)

const (
	// maxCoefficients bounds a policy at 400 MB.
	maxCoefficients = 50_000_000
	// maxLevelPieces bounds the steps of one level, besides those that a target's corners force.
	maxLevelPieces = 50_000
	// firstInstant is the shortest first step, as a share of the time to the first corner.
	firstInstant = 0x1p-44
)

var (
	errTooLarge = fmt.Errorf("the policy would need over %d MB: count the order in fewer, larger units (--unit-size), "+
		"or thin --target", maxCoefficients*8/1_000_000)
	errTooSharp = errors.New("the value changes too sharply to follow: count the order in fewer, larger units " +
		"(--unit-size), or check the units of --k, --m, --eta, --phi, --alpha and --rho")
)

// integrate solves every level of e in turn, and hands each to visit.
func (e equation) integrate(ctx context.Context, visit func(level) error) error {
	s := newStepper(e)
	corners := e.model.Target.corners(e.model.Horizon)
	var scratch level
	for q := range e.model.Inventory + 1 {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.begin(q)
		scratch = level{append(scratch.breaks[:0], 0), scratch.coefs[:0]}
		for i := range corners[1:] {
			if err := s.cross(&scratch, corners[i], corners[i+1]); err != nil {
				return fmt.Errorf("cannot solve for an inventory of %d: %w", q, err)
			}
		}
		s.lower = &level{slices.Clone(scratch.breaks), slices.Clone(scratch.coefs)}
		if err := visit(*s.lower); err != nil {
			return err
		}
	}
	return nil
}

// levels returns every level of e, and reports its progress as that of a stage.
func (e equation) levels(ctx context.Context, stage string) (levels []level, coefficients int, err error) {
	err = e.integrate(ctx, func(l level) error {
		levels = append(levels, l)
		coefficients += len(l.coefs)
		if coefficients > maxCoefficients {
			return errTooLarge
		}
		progress.Report(ctx, stage, float64(len(levels))/float64(e.model.Inventory+1))
		return nil
	})
	return levels, coefficients, err
}

// begin sets the terminal values of a level.
func (s *stepper) begin(q int) {
	s.q = float64(q)
	penalty := s.model.K * s.model.Alpha
	for node := range s.start {
		s.start[node] = -penalty * s.q * s.q
		s.trend[node] = 0
		if q > 0 {
			s.startLower[node] = -penalty * (s.q - 1) * (s.q - 1)
		}
	}
}

// cross steps from one corner of the target to the next. Steps halve and double, and start at multiples
// of their length. Neighbouring levels thus share their breaks, and one is read by the next without the
// error of interpolation, which would otherwise build up over thousands of levels.
func (s *stepper) cross(l *level, from, to float64) error {
	span := to - from
	done, share := 0.0, 1.0 // of the span
	if from == 0 && s.lower != nil {
		share = min(1, 2*s.lower.breaks[1]/span)
	}
	// Doubling a step multiplies its error by about 2^degree.
	roomToDouble := math.Ldexp(0.7, -s.scheme.degree)
	for limit := len(l.breaks) + maxLevelPieces; done < 1; {
		start, h := from+done*span, share*span
		if h < 0x1p-48*start || len(l.breaks) > limit {
			return errTooSharp
		}
		excess := s.try(start, h)
		switch {
		case excess <= 1:
			done += share
			s.accept(l, h, min(to, from+done*span))
			if excess < roomToDouble && math.Mod(done, 2*share) == 0 {
				share *= 2
			}
		case start == 0 && share <= firstInstant:
			done += share
			s.leap(l, h)
		default:
			share /= 2
		}
	}
	l.breaks[len(l.breaks)-1] = to
	return nil
}
