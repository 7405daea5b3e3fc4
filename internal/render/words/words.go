// Package words writes sizes, money, times and shares of a whole as a trader reads them, and gathers the findings of
// many subjects by cause, for the terminal and the page alike.
package words

import (
	"fmt"
	"math"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"golang.org/x/text/number"
)

// Amount writes a size with its unit, which is given in the plural: "5,000 shares", "1 contract", "2.5 million".
func Amount(size float64, unit string) string {
	if size == 1 || unit == "millions" {
		unit = strings.TrimSuffix(unit, "s")
	}
	return grouped(size, number.MaxFractionDigits(decimalsFor(size, 4))) + " " + unit
}

// Money writes a sum to the cent, or to two digits if it is smaller: "-1,234.50", "0.0042".
func Money(sum float64) string {
	return grouped(sum, number.Scale(max(2, decimalsFor(sum, 2))))
}

// Percent writes a share of a whole. It does not round a part to all or to nothing.
func Percent(share float64) string {
	switch {
	case share > 0 && share < 0.001:
		return "under 0.1%"
	case share > 0.999 && share < 1:
		return "over 99.9%"
	case share > 0 && share < 0.01, share > 0.99 && share < 1:
		return fmt.Sprintf("%.1f%%", 100*share)
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

func grouped(v float64, digits number.Option) string {
	return message.NewPrinter(language.English).Sprint(number.Decimal(v, digits))
}

// decimalsFor returns the decimal places, up to six, that show some significant digits of v.
func decimalsFor(v float64, digits int) int {
	if v == 0 {
		return 0
	}
	leading := int(math.Floor(math.Log10(math.Abs(v))))
	return min(max(digits-1-leading, 0), 6)
}

// Duration writes a length of time in the largest unit that it is a whole number of: "2 h", "5 min", "90 s".
func Duration(seconds float64) string {
	switch {
	case math.Mod(seconds, 3600) == 0:
		return fmt.Sprintf("%.0f h", seconds/3600)
	case math.Mod(seconds, 60) == 0:
		return fmt.Sprintf("%.0f min", seconds/60)
	}
	return fmt.Sprintf("%.10g s", seconds)
}

// Bytes writes a size for people.
func Bytes(n int64) string {
	size := float64(n)
	units := []string{"kB", "MB", "GB", "TB"}
	if size < 1000 {
		return fmt.Sprintf("%d B", n)
	}
	for size /= 1000; size >= 1000 && len(units) > 1; size /= 1000 {
		units = units[1:]
	}
	return fmt.Sprintf("%.1f %s", size, units[0])
}

// Count writes "1 day" or "2 days".
func Count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Brief lists the first few of many things.
func Brief[T any](things []T) string {
	const most = 8
	var names []string
	for _, thing := range things[:min(len(things), most)] {
		names = append(names, fmt.Sprint(thing))
	}
	text := strings.Join(names, ", ")
	if len(things) > most {
		text += fmt.Sprintf(" and %d more", len(things)-most)
	}
	return text
}
