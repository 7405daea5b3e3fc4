package fx

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/measure"
)

const (
	// MinReachTicks is how far from the mid imaginary quotes stand by default.
	MinReachTicks = 50
	maxReachTicks = 10_000
)

// SizeUnit says what the sizes in a depth file count.
type SizeUnit string

// The size units. With AutoSizes, a day whose median displayed size is 100,000 or more is in Units.
const (
	AutoSizes SizeUnit = "auto"
	Millions  SizeUnit = "millions"
	Units     SizeUnit = "units"
)

// Settings shape a pair-day's record. A Tick of 0 stands for the paper's tick, or for a pair that the paper
// lacks, the one that the day's prices show; the record's own settings then hold the tick that was used.
type Settings struct {
	book.Settings
	MaxGap        time.Duration // a longer time between valid books is a feed gap
	TradeLag      time.Duration // an unflagged trade is compared with the book this long before it
	QuoteSize     float64       // the volume of a fill, in millions
	ReachTicks    int           // imaginary quotes stand out to this distance from the mid
	SwapAggressor bool          // read the flag BID as a seller and ASK as a buyer
	SizeUnit      SizeUnit
}

// DefaultSettings returns the paper's settings.
func DefaultSettings() Settings {
	return Settings{
		Settings: book.Settings{
			Window: book.Window{Start: 6 * time.Hour, End: 18 * time.Hour}, Bucket: 10 * time.Second, Levels: 10,
		},
		MaxGap: 5 * time.Minute, QuoteSize: 1, ReachTicks: MinReachTicks, SizeUnit: AutoSizes,
	}
}

// Validate reports the first impossible setting, by the name of its flag.
func (s Settings) Validate() error {
	shared := s.Settings
	if shared.Tick == 0 {
		shared.Tick = 1
	}
	err := shared.Validate()
	if err != nil {
		return err
	}
	steps := shared.Tick * priceScale
	switch {
	case shared.Tick >= maxPrice || math.Abs(steps-math.Round(steps)) > 1e-12*steps:
		return fmt.Errorf("--tick %g: it must be under %d and have at most %d decimals", s.Tick, maxPrice, pricePlaces)
	case s.MaxGap <= 0:
		return fmt.Errorf("--max-gap %s: it must be positive, such as 5m", s.MaxGap)
	case s.TradeLag < 0 || s.TradeLag > time.Hour:
		return fmt.Errorf("--trade-lag %s: it must be from 0 to 1h, such as 5ms", s.TradeLag)
	case !(s.QuoteSize >= 1e-6 && s.QuoteSize <= 1e6):
		return fmt.Errorf("--quote-size %g: it must be from 1e-6 to 1e6 millions", s.QuoteSize)
	case s.ReachTicks < 1 || s.ReachTicks > maxReachTicks:
		return fmt.Errorf("--max-distance %d: it must be positive and at most %d ticks", s.ReachTicks, maxReachTicks)
	case s.SizeUnit != AutoSizes && s.SizeUnit != Millions && s.SizeUnit != Units:
		return fmt.Errorf("--size-unit %q: use auto, millions or units", s.SizeUnit)
	}
	return nil
}

var paperTicks = map[string]float64{
	"USDMXN": 0.001, "GBPUSD": 0.00005, "AUDUSD": 0.00005, "USDTHB": 0.005, "USDSGD": 0.0001,
}

// PaperTick returns the tick of one of the paper's five pairs, and 0 for any other.
func PaperTick(pair string) float64 { return paperTicks[pair] }

// Measuring returns the settings as package measure takes them.
func (s Settings) Measuring() measure.Settings {
	return measure.Settings{
		Settings:      s.Settings,
		MaxGap:        s.MaxGap,
		TradeLag:      s.TradeLag,
		SwapAggressor: s.SwapAggressor,
		SizeUnit:      string(s.SizeUnit),
		QuoteSize:     s.QuoteSize,
		ReachTicks:    s.ReachTicks,
	}
}

// validateReading is Validate for the settings that a vendor heeds.
func validateReading(reading event.Settings) error {
	s := DefaultSettings()
	s.Window = reading.Window
	s.Bucket = reading.Window.End - reading.Window.Start
	s.Tick = reading.Tick
	s.MaxGap = reading.MaxGap
	s.TradeLag = reading.TradeLag
	s.SizeUnit = cmp.Or(SizeUnit(reading.SizeUnit), AutoSizes)
	return s.Validate()
}

// BusinessDay reports whether a date is none of Saturday, Sunday, 25 December, 1 January and the holidays.
func BusinessDay(date book.Date, holidays []book.Date) bool {
	t := date.Time()
	weekend := t.Weekday() == time.Saturday || t.Weekday() == time.Sunday
	closed := t.Month() == time.December && t.Day() == 25 || t.YearDay() == 1
	return !weekend && !closed && !slices.Contains(holidays, date)
}
