package estimate

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"passiveimpact/book"
)

// minSpan is the least time that the book rows must span inside the window, over all days.
const minSpan = 30 * time.Second

// ErrTooLittleData is wrapped by the error for days whose rows or fills cannot support a fit.
var ErrTooLittleData = errors.New("too little data")

// inOrder returns the days by date, or the reason that they cannot be pooled.
func inOrder(days []*book.Day, s Settings) ([]*book.Day, error) {
	if len(days) == 0 {
		return nil, fmt.Errorf("%w: there are no days to fit", ErrTooLittleData)
	}
	if slices.Contains(days, nil) {
		return nil, errors.New("a day record is nil")
	}
	days = slices.SortedFunc(slices.Values(days), func(a, b *book.Day) int { return cmp.Compare(a.Date, b.Date) })
	if err := CheckTicks(days); err != nil {
		return nil, err
	}
	for i, day := range days {
		if err := checkShape(day); err != nil {
			return nil, fmt.Errorf("the record of %s is damaged (%w): measure the day again, with --no-cache",
				day.Date, err)
		}
		if !s.AutoDistance && s.MaxDistanceTicks > float64(day.ReachTicks) {
			return nil, fmt.Errorf("--max-distance %g: fills were measured only out to %d ticks",
				s.MaxDistanceTicks, day.ReachTicks)
		}
		if i > 0 {
			if err := checkAlike(days[i-1], day); err != nil {
				return nil, err
			}
		}
	}
	return days, nil
}

func checkAlike(a, b *book.Day) error {
	was, is := a.MarketTraits(), b.MarketTraits()
	switch {
	case a.Market != b.Market || a.Symbol != b.Symbol:
		return fmt.Errorf("days of %s %s and %s %s cannot be pooled: fit one instrument at a time",
			a.Market, a.Symbol, b.Market, b.Symbol)
	case was.Feed != is.Feed || was.SizeUnit != is.SizeUnit:
		return fmt.Errorf("%s and %s come from unlike feeds (%s in %s, and %s in %s): choose --days of one kind",
			a.Date, b.Date, was.Feed, was.SizeUnit, is.Feed, is.SizeUnit)
	case a.Date == b.Date:
		return fmt.Errorf("%s is given twice: keep one copy", a.Date)
	case a.Generated != b.Generated:
		return fmt.Errorf("one of %s and %s is generated and the other is real: keep them in separate --data folders",
			a.Date, b.Date)
	case a.Settings != b.Settings || a.DepthStep != b.DepthStep:
		return fmt.Errorf("%s and %s were measured with different --window, --bucket or --levels: measure them alike",
			a.Date, b.Date)
	}
	return nil
}

// checkShape keeps a record that was built by hand, or read from a damaged file, from giving a panic or a wrong number.
func checkShape(day *book.Day) error {
	if err := day.Settings.Validate(); err != nil {
		return err
	}
	buckets := day.Buckets
	length := day.Settings.Window.End - day.Settings.Window.Start
	rows := len(buckets.Index)
	inWindow := int32(length / day.Settings.Bucket)
	switch {
	case day.Levels < 1 || !finite(day.SizeScale) || day.SizeScale <= 0:
		return errors.New("it has no levels or no size scale")
	case day.ReachTicks < 1:
		return errors.New("it measured no fills")
	case len(buckets.MidChangeHalfTicks) != rows || len(buckets.Flows) != 2*day.Levels*rows:
		return errors.New("its bucket columns differ in length")
	case !slices.IsSorted(buckets.Index) || rows > 0 && (buckets.Index[0] < 0 || buckets.Index[rows-1] >= inWindow):
		return errors.New("its buckets are out of order or outside the window")
	case len(day.Blocks) != int((length+book.BlockLength-1)/book.BlockLength):
		return errors.New("its half hours do not cover the window")
	}
	for _, block := range day.Blocks {
		if len(block.Gaps) < day.Levels-1 {
			return errors.New("it lacks level gaps")
		}
		if slices.ContainsFunc(block.Bins, impossible) {
			return errors.New("it has an impossible bin")
		}
	}
	return nil
}

func impossible(bin book.Bin) bool {
	return bin.Side > book.Sell || bin.HalfTicks < 0 || bin.Fills < 0 ||
		bin.Volume < 0 || bin.ExposureSeconds < 0 || !finite(bin.Volume+bin.ExposureSeconds)
}

func checkSpan(days []*book.Day) error {
	window := days[0].Settings.Window
	var inside, whole time.Duration
	first, last := 24*time.Hour, time.Duration(0)
	for _, day := range days {
		if q := day.Quality; q.Rows > 0 {
			inside += max(min(q.LastRow, window.End)-max(q.FirstRow, window.Start), 0)
			whole += max(q.LastRow-q.FirstRow, 0)
			first = min(first, q.FirstRow)
			last = max(last, q.LastRow, q.FirstRow)
		}
	}
	if inside >= minSpan {
		return nil
	}
	if first > last {
		return fmt.Errorf("%w: the files hold no book rows", ErrTooLittleData)
	}
	found := fmt.Errorf("%w: the book rows span %.3g seconds of --window %s, and a fit needs %g",
		ErrTooLittleData, inside.Truncate(100*time.Millisecond).Seconds(), window, minSpan.Seconds())
	switch {
	case first >= window.End:
		return fmt.Errorf("%w; they start at %s, so move --window", found, book.Clock(first))
	case whole < minSpan && last < window.End:
		return fmt.Errorf("%w; they cover only %.3g seconds in all, from %s, so use longer files",
			found, whole.Seconds(), book.Clock(first))
	}
	return fmt.Errorf("%w; they run from %s to %s, so move --window or add days",
		found, book.Clock(first), book.Clock(last))
}
