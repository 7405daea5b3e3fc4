package fx

import (
	"errors"
	"time"

	"passiveimpact/book"
)

const (
	// distantSpreads is how far from the mid a trade is seldom found, if it is of the same market and moment.
	distantSpreads = 3
	// enoughTrades is how many must all lie on whole minutes before that is no chance.
	enoughTrades = 20
)

var errNoSeconds = errors.New("every trade is on a whole minute, so the times have lost their seconds: use the file as LSEG delivered it")

func meanSpreadTicks(day *book.Day) float64 {
	var tickNs, ns float64
	for _, block := range day.Blocks {
		tickNs, ns = tickNs+block.SpreadTickNs, ns+float64(block.BookNs)
	}
	return tickNs / max(ns, 1)
}

// noteSilence finds the longest time for which the books went on with no trade. Such a hole in the trades is no
// feed gap, so every imaginary quote in it counts as unfilled.
func noteSilence(day *book.Day, trades []point) {
	q := &day.Quality
	since := max(q.FirstRow, day.Settings.Window.Start)
	note := func(now time.Duration) {
		if silence := now - since - q.Paused; silence > q.Silence {
			q.Silence, q.SilenceEnd = silence, now
		}
		since = max(since, now)
	}
	for _, p := range trades {
		note(time.Duration(p.timeNs))
	}
	note(q.LastRow)
}
