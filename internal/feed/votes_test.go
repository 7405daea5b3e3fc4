package feed

import (
	"slices"
	"testing"
)

func votes(tick, distinct, count int64, strays ...int64) (v TickVotes) {
	for n := range count {
		v.Add(tick * (1000 + n%distinct))
	}
	for _, price := range strays {
		v.Add(price)
	}
	return v
}

func TestTicksOfDays(t *testing.T) {
	for name, c := range map[string]struct {
		days []TickVotes
		want []int64
	}{
		"a stray price":          {[]TickVotes{votes(100, 20, 2000, 100_050)}, []int64{100}},
		"too few for a stray":    {[]TickVotes{votes(100, 20, 100, 100_050)}, []int64{50}},
		"a tick that changes":    {[]TickVotes{votes(100, 4, 99), votes(100, 7, 99), votes(10, 30, 99)}, []int64{100, 100, 10}},
		"a day that stood still": {[]TickVotes{votes(25, 30, 99), votes(50, 2, 99), {}, votes(25, 30, 99)}, []int64{25, 25, 25, 25}},
	} {
		if got := DayTicks(c.days); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
