package chart

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"gonum.org/v1/plot"

	"passiveimpact/book"
	"passiveimpact/internal/render/table"
)

// padded widens a range so that marks clear the frame, and so that a single value has a range at all.
func (a Axis) padded(e extent, share float64) (low, high float64) {
	if a.Scale == Log {
		factor := math.Pow(max(e.max/e.min, 3), share)
		if e.max/e.min < 1.01 {
			factor = 2
		}
		return e.min / factor, e.max * factor
	}
	pad := (e.max - e.min) * share
	if size := max(math.Abs(e.min), math.Abs(e.max)); e.max-e.min <= size*1e-9+1/largest {
		pad = size / 10
		if size < 1/largest || a.Scale != Linear && size < 1e9 {
			pad = 1
		}
	}
	low = e.min - pad
	high = e.max + pad
	if e.min == 0 && a.Scale != Date {
		low = 0
	}
	return low, high
}

// ticks returns at most about `most` labelled ticks from low to high.
func (a Axis) ticks(low, high float64, most int) plot.ConstantTicks {
	if a.Names != nil {
		return multiples(0, float64(len(a.Names)-1), 1, func(v float64) string { return a.Names[int(v)] })
	}
	switch a.Scale {
	case Unmarked:
		return nil
	case Log:
		return logTicks(low, high, most)
	case Date:
		return dateTicks(low, high, most)
	case Clock:
		step := firstAtLeast((high-low)/float64(most), 0.25, 0.5, 1, 2, 3, 4, 6)
		return multiples(low, high, step, func(hours float64) string {
			return book.Clock(time.Duration(hours * float64(time.Hour)))
		})
	}
	least := (high - low) / float64(most)
	if a.Scale == Whole {
		least = max(least, 1)
	}
	power := math.Pow10(int(math.Floor(math.Log10(least))))
	step := firstAtLeast(least, power, 2*power, 5*power, 10*power)
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	size := max(math.Abs(low), math.Abs(high))
	return multiples(low, high, step, func(v float64) string {
		if v != 0 && size >= 1e-3 && size < 1e4 {
			return strconv.FormatFloat(v, 'f', decimals, 64)
		}
		return short(v, size)
	})
}

// firstAtLeast returns the first step that is large enough, or else a multiple of the last.
func firstAtLeast(least float64, steps ...float64) float64 {
	for _, step := range steps {
		if step >= least {
			return step
		}
	}
	last := steps[len(steps)-1]
	return last * math.Ceil(least/last)
}

func multiples(low, high, step float64, label func(float64) string) (ticks plot.ConstantTicks) {
	first := math.Ceil(low / step)
	for i := 0.0; (first+i)*step <= high; i++ {
		v := (first + i) * step
		ticks = append(ticks, plot.Tick{Value: v, Label: label(v)})
	}
	return ticks
}

// short writes v, on an axis whose values reach size, with a suffix or an exponent in place of many zeros.
func short(v, size float64) string {
	switch {
	case v == 0:
		return "0"
	case size < 1e-3 || size >= 1e9:
		exponent := int(math.Floor(math.Log10(math.Abs(v)) + 1e-9))
		return fmt.Sprintf("%se%d", table.Plain(v/math.Pow10(exponent)), exponent)
	case size >= 1e6:
		return table.Plain(v/1e6) + "M"
	case size >= 1e4:
		return table.Plain(v/1e3) + "k"
	}
	return table.Plain(v)
}

func logTicks(low, high float64, most int) (ticks plot.ConstantTicks) {
	decades := math.Log10(high) - math.Log10(low)
	if decades < 0.9 {
		return Axis{}.ticks(low, high, most)
	}
	mantissas := []float64{1}
	switch {
	case 3*decades <= float64(most)+1:
		mantissas = []float64{1, 2, 5}
	case decades < 2.5:
		mantissas = []float64{1, 3}
	}
	stride := int(math.Ceil(decades / float64(most)))
	for exponent := int(math.Floor(math.Log10(low))); math.Pow10(exponent) <= high; exponent++ {
		for _, mantissa := range mantissas {
			if v := mantissa * math.Pow10(exponent); v >= low && v <= high && exponent%stride == 0 {
				ticks = append(ticks, plot.Tick{Value: v, Label: short(v, v)})
			}
		}
	}
	return ticks
}

func dateTicks(low, high float64, most int) (ticks plot.ConstantTicks) {
	const monday, daysPerMonth = 4, 30.5 // 1970-01-05 was a Monday
	least := (high - low) / float64(most)
	if least <= 21 {
		ticks = multiples(low-monday, high-monday, firstAtLeast(least, 1, 2, 7), func(v float64) string {
			return book.Date(v + monday).Time().Format("2 Jan")
		})
		for i := range ticks {
			ticks[i].Value += monday
		}
		return ticks
	}
	months := func(day float64) float64 {
		t := book.Date(day).Time()
		return float64(t.Year()*12 + int(t.Month()) - 1)
	}
	step := firstAtLeast(least/daysPerMonth, 1, 2, 3, 4, 6, 12)
	for month := math.Ceil(months(low)/step) * step; month <= months(high); month += step {
		t := time.Date(int(month)/12, time.Month(int(month)%12+1), 1, 0, 0, 0, 0, time.UTC)
		label := t.Format("Jan")
		if t.Month() == time.January {
			label = t.Format("2006")
		}
		if day := float64(book.DateOf(t)); day >= low && day <= high {
			ticks = append(ticks, plot.Tick{Value: day, Label: label})
		}
	}
	return ticks
}
