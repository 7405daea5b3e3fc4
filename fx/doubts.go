package fx

import (
	"fmt"
	"strings"
	"time"

	"passiveimpact/book"
)

const (
	// minSilentBlocks is the fewest half hours in a row without a fill that are worth a warning.
	minSilentBlocks = 2
	// busyShare is the share of 10 s buckets with a fill from which an hour without any is not chance.
	busyShare = 0.1
)

// Doubts returns warnings about one pair's records that the fit cannot give. Trades that stop while the books go
// on leave no gap, yet every imaginary quote of that time counts as unfilled.
func Doubts(days []*book.Day) []string {
	var silences []string
	for _, day := range days {
		if from, to, ok := silence(day); ok {
			silences = append(silences, fmt.Sprintf("%s (%s)", day.Date, book.Window{Start: from, End: to}))
		}
	}
	if len(silences) == 0 {
		return nil
	}
	const most = 3
	if len(silences) > most {
		silences = append(silences[:most], fmt.Sprintf("and %d more", len(silences)-most))
	}
	return []string{"an otherwise busy day has books but no fill for an hour or more, on " + strings.Join(silences, ", ") +
		"; if trades are missing there, lambda is understated: check the Time and Sales files, or narrow --window"}
}

// silence returns a busy day's longest run of blocks that have quotes and no fill.
func silence(day *book.Day) (from, to time.Duration, ok bool) {
	var fills, quotes int64
	run, longest := 0, 0
	for _, block := range day.Blocks {
		var blockFills, blockQuotes int64
		for _, bin := range block.Bins {
			blockFills, blockQuotes = max(blockFills, bin.Fills), max(blockQuotes, bin.Quotes)
		}
		if blockFills > 0 || time.Duration(block.BookNs) < book.BlockLength/2 {
			run = 0
			fills, quotes = fills+blockFills, quotes+blockQuotes
		} else if run++; run > longest {
			longest, to = run, min(block.Start+book.BlockLength, day.Settings.Window.End)
			from = block.Start - time.Duration(run-1)*book.BlockLength
		}
	}
	perTenSeconds := float64(fills) / float64(max(quotes, 1)) * 10 / day.Settings.Bucket.Seconds()
	return from, to, longest >= minSilentBlocks && perTenSeconds >= busyShare
}
