package estimate

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/params"
)

// FillMethod names a way of fitting lambda and k.
type FillMethod string

// The two fill fits. Both are always computed; Settings.Fit picks the one that gives lambda and k.
const (
	Loglinear FillMethod = "loglinear" // least squares of log intensity on distance, as in the paper
	Poisson   FillMethod = "poisson"   // maximum likelihood, empty bins included
)

// AllDays is the RegressionWindow that makes one regression of every bucket of every day.
const AllDays time.Duration = 0

// Settings shape the fits. Changing one needs no second pass over the files.
type Settings struct {
	Fit              FillMethod
	MaxDistanceTicks float64 // the fill fits use distances up to this
	AutoDistance     bool    // scale that range to the spread, in place of MaxDistanceTicks
	MinFills         int     // the loglinear fit uses bins with at least this many fills

	RegressionWindow time.Duration // the length of each MLOFI regression, or AllDays
	Ridge            *float64      // the penalty, as a share of the mean column variance; nil cross-validates it
	Betas            []float64     // if set, level coefficients in ticks per size unit, in place of the regression

	Seed      uint64 // of the bootstrap
	TrainDays int    // days behind each walk-forward forecast; 0 means 20, or half the days if that is fewer

	// Instruments is how many are checked for drift in one run; 0 means 1. The more there are, the wider the limits,
	// so that a steady run of any size raises an alarm on under 5% of nights.
	Instruments int
	// AggressorSwapped says that the days were read with --swap-aggressor. It changes only the advice of a finding.
	AggressorSwapped bool
	// Selected tells the dates that the user asked for, so that an advised --days admits no other. Nil means all.
	Selected func(book.Date) bool
}

// SettingsFor returns the paper's choices for a kind of feed.
func SettingsFor(feed book.Feed) Settings {
	s := Settings{
		Fit: Loglinear, MaxDistanceTicks: defaultDistanceTicks, MinFills: 5,
		RegressionWindow: 30 * time.Minute, Seed: 1,
	}
	if feed == book.LevelFeed {
		s.RegressionWindow = AllDays
	}
	return s
}

// DefaultSettings returns the paper's choices for one of its two markets.
func DefaultSettings(market book.Market) Settings {
	return SettingsFor(book.TraitsOf(market, book.Traits{}).Feed)
}

// Validate reports the first impossible setting, by the name of its flag.
func (s Settings) Validate() error {
	switch {
	case s.Fit != Loglinear && s.Fit != Poisson:
		return fmt.Errorf("--fit %q: use %s or %s", s.Fit, Loglinear, Poisson)
	case !finite(s.MaxDistanceTicks) || s.MaxDistanceTicks < 1:
		return fmt.Errorf("--max-distance %g: it must be at least 1 tick, to hold two half-tick bins",
			s.MaxDistanceTicks)
	case s.MinFills < 1:
		return fmt.Errorf("--min-fills %d: it must be at least 1", s.MinFills)
	case s.RegressionWindow < 0:
		return fmt.Errorf("--regression-window %s: it must be a positive length such as 30m, or all",
			s.RegressionWindow)
	case s.Ridge != nil && (!finite(*s.Ridge) || *s.Ridge < 0):
		return fmt.Errorf("--ridge %g: it must be 0 (least squares) or a positive number", *s.Ridge)
	case slices.ContainsFunc(s.Betas, func(beta float64) bool { return !finite(beta) }):
		return fmt.Errorf("--betas: every coefficient must be a finite number")
	case s.TrainDays < 0:
		return fmt.Errorf("--train-days %d: it must be at least 1", s.TrainDays)
	case s.Instruments < 0:
		return fmt.Errorf("%d instruments: the number cannot be negative", s.Instruments)
	}
	return nil
}

// describe returns the settings as params.json records them.
func (s Settings) describe(measured book.Settings, levels int) params.Settings {
	described := params.Settings{
		Window:           measured.Window.String(),
		BucketSeconds:    measured.Bucket.Seconds(),
		Levels:           levels,
		Fit:              string(s.Fit),
		MaxDistanceTicks: s.MaxDistanceTicks,
		MinFills:         s.MinFills,
		RegressionWindow: "all",
		Betas:            len(s.Betas) > 0,
		Seed:             s.Seed,
	}
	if s.RegressionWindow != AllDays {
		described.RegressionWindow = shortDuration(s.RegressionWindow)
	}
	if s.Ridge != nil && !described.Betas {
		described.Ridge = new(*s.Ridge)
	}
	return described
}

// shortDuration writes 30m for 30m0s, and 1h for 1h0m0s.
func shortDuration(d time.Duration) string {
	text := d.String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
