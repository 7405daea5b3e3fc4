package book

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"time"
)

// MaxLevels is the deepest book that is read.
const MaxLevels = 1000

// maxBuckets bounds a day record: a whole day in buckets of a tenth of a second.
const maxBuckets = 864_000

const wholeDay = 24 * time.Hour

// Window is the part of each day that counts, as times since midnight: (Start, End].
// Start is negative in a trading day that begins the evening before.
type Window struct {
	Start, End time.Duration
}

var windowPattern = regexp.MustCompile(`^\s*(\d{1,2}):([0-5]\d)\s*-\s*(\d{1,2}):([0-5]\d)\s*$`)

// ParseWindow reads HH:MM-HH:MM, within one calendar day. The end may be 24:00.
func ParseWindow(s string) (Window, error) {
	w, err := parseClocks(s)
	if err != nil {
		return Window{}, err
	}
	return w, w.validate()
}

// ParseOvernightWindow is ParseWindow for a market whose trading day may cross midnight.
// A start that is later than the end lies in the evening before: 17:00-16:00 starts at -7 hours.
func ParseOvernightWindow(s string) (Window, error) {
	w, err := parseClocks(s)
	if err != nil {
		return Window{}, err
	}
	if w.End == 0 && w.Start > 0 {
		w.End = wholeDay
	}
	if w.End < w.Start && w.Start < wholeDay {
		w.Start -= wholeDay
	}
	return w, w.validate()
}

func parseClocks(s string) (Window, error) {
	parts := windowPattern.FindStringSubmatch(s)
	if parts == nil {
		return Window{}, fmt.Errorf("--window %q: write it as HH:MM-HH:MM, such as 10:00-15:30", s)
	}
	clock := func(hours, minutes string) time.Duration {
		h, _ := strconv.Atoi(hours)
		m, _ := strconv.Atoi(minutes)
		return time.Duration(h)*time.Hour + time.Duration(m)*time.Minute
	}
	return Window{clock(parts[1], parts[2]), clock(parts[3], parts[4])}, nil
}

func (w Window) validate() error {
	if w.Start >= w.End || w.End <= 0 || w.End > wholeDay || w.Start < w.End-wholeDay {
		return fmt.Errorf("--window %s: the end must be after the start and no later than 24:00", w)
	}
	return nil
}

// CrossesMidnight reports whether the window starts on the evening before its day.
func (w Window) CrossesMidnight() bool { return w.Start < 0 }

// String returns HH:MM-HH:MM.
func (w Window) String() string {
	if w.CrossesMidnight() && w.End == 0 {
		return Clock(w.Start) + "-24:00"
	}
	return Clock(w.Start) + "-" + Clock(w.End)
}

// Clock writes a time since midnight as HH:MM, with seconds when it has any.
// A negative time is written as the clock showed it, the evening before.
func Clock(d time.Duration) string {
	if d < 0 {
		d = (d%wholeDay + wholeDay) % wholeDay
	}
	seconds := int64(d / time.Second)
	if seconds%60 != 0 {
		return fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	}
	return fmt.Sprintf("%02d:%02d", seconds/3600, seconds/60%60)
}

// Settings shape a day record. Changing one means reading the files again.
type Settings struct {
	Window Window
	Bucket time.Duration
	Tick   float64 // in price units
	Levels int     // flows and gaps are kept for this many levels, or for all of a shallower file
}

// Validate reports the first impossible setting, by the name of its flag.
func (s Settings) Validate() error {
	err := s.Window.validate()
	if err != nil {
		return err
	}
	length := s.Window.End - s.Window.Start
	switch {
	case s.Bucket <= 0 || s.Bucket > length:
		return fmt.Errorf("--bucket %s: it must be positive and fit in --window %s", s.Bucket, s.Window)
	case length/s.Bucket > maxBuckets:
		return fmt.Errorf("--bucket %s gives over %d buckets a day: use a longer one", s.Bucket, maxBuckets)
	case !(s.Tick > 0) || math.IsInf(s.Tick, 0):
		return fmt.Errorf("--tick %g: it must be a positive price, such as 0.01", s.Tick)
	case s.Levels < 1 || s.Levels > MaxLevels:
		return fmt.Errorf("--levels %d: it must be from 1 to %d", s.Levels, MaxLevels)
	}
	return nil
}
