package estimate

import (
	"fmt"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
)

// Where the data earn a finding.
const (
	edgeSlack        = 15 * time.Minute // rows may start or stop this far inside the window, or a tenth of it if less
	maxInvalidShare  = 0.05             // of a day's rows in the window
	maxUnsignedShare = 0.5              // of a day's trades
	maxRepeatedShare = 1e-4             // of a day's rows
	// A silence is a hole once it is longer than the slack, and than this many mean intervals.
	holeIntervals = 100
)

func invalidBooks(q book.Quality) int64 { return q.OneSidedBooks + q.CrossedBooks + q.MalformedBooks }

func ofLevels(day *book.Day) bool { return day.MarketTraits().Feed == book.LevelFeed }

func slack(day *book.Day) time.Duration {
	window := day.Settings.Window
	return max(min(edgeSlack, (window.End-window.Start)/10), time.Minute)
}

func stopsEarly(day *book.Day) bool { return day.Quality.Close-day.Quality.LastRow > slack(day) }

func startsLate(day *book.Day) bool {
	return day.Quality.FirstRow-day.Settings.Window.Start > slack(day)
}

// hole describes a silence that the rest of the day makes implausible.
func hole(day *book.Day) string {
	q := day.Quality
	events := q.Rows - q.OutsideRows
	if ofLevels(day) {
		events = q.Trades
	}
	rest := q.LastRow - max(q.FirstRow, day.Settings.Window.Start) - q.Silence
	return noteIf(q.Silence > slack(day) && q.Silence.Seconds()*float64(events) > holeIntervals*rest.Seconds(),
		"for %s up to %s", shortDuration(q.Silence.Round(time.Second)), book.Clock(q.SilenceEnd))
}

// warnOfData gives one finding for each kind of fault in the files, however many days have it.
func (f *fitter) warnOfData() {
	f.warnOfBooks()
	f.warnOfEdges()
	f.warnOfHoles()
	f.warnOfPauses()
	f.warnOfAggressors()
	f.warnOfTrades()
	f.warnOfMixedDepth()
	f.warnOfRepeatedDays()
	f.passOnVendorFindings()
}

// warnOfRepeatedDays finds one file under two dates. No two real days agree in their counts and their nanoseconds.
func (f *fitter) warnOfRepeatedDays() {
	const fewestRows = 100
	first := map[book.Quality]*book.Day{}
	days := f.daysWhere(func(day *book.Day) string {
		earlier := first[day.Quality]
		if earlier == nil {
			first[day.Quality] = day
			return ""
		}
		same := slices.EqualFunc(earlier.Blocks, day.Blocks, func(a, b book.Block) bool {
			return a.SpreadTickNs == b.SpreadTickNs && a.MidTickNs == b.MidTickNs
		})
		return noteIf(same && day.Quality.Rows >= fewestRows, "as %s", earlier.Date)
	})
	if days.any() {
		f.advise("repeated-day", finding.Serious, days.leaveOut(),
			"the rows of %s are those of an earlier day, so one file has two dates, and counts twice: "+
				"fetch the day again, or leave it out", days)
	}
}

func (f *fitter) warnOfMixedDepth() {
	byDepth := func(a, b *book.Day) int { return a.Depth - b.Depth }
	shallowest := slices.MinFunc(f.days, byDepth)
	deepest := slices.MaxFunc(f.days, byDepth)
	// Depth decides which orders are tracked. With imaginary quotes it matters only to the regression.
	if shallowest.Depth == deepest.Depth || ofLevels(deepest) && shallowest.Levels == deepest.Levels {
		return
	}
	newest := f.days[len(f.days)-1]
	others := f.daysWhere(func(day *book.Day) string { return noteIf(day.Depth != newest.Depth, "differs") })
	f.advise(mixedDepth, finding.Caution, others.leaveOut(),
		"the files differ in depth, from %s on %s to %d on %s, and the regression uses %d; "+
			"estimates depend on depth, so choose --days of one depth",
		words.Count(shallowest.Depth, "level"), shallowest.Date, deepest.Depth, deepest.Date, f.levels)
}

func (f *fitter) warnOfBooks() {
	var unexplained int64
	days := f.daysWhere(func(day *book.Day) string {
		q := day.Quality
		unexplained += q.UnexplainedChanges
		return noteIf(q.UnexplainedChanges > 0, "first at orderbook line %d", q.FirstUnexplainedLine)
	})
	if days.any() {
		f.advise(unexplainedChanges, finding.Caution, days.leaveOut(),
			"%s that no message explains, on %s; "+
				"check that the message and orderbook files belong together and were not edited",
			words.Count(unexplained, "book change"), days)
	}

	days = f.daysWhere(func(day *book.Day) string {
		q := day.Quality
		return noteIf(float64(q.RepeatedIDs) > maxRepeatedShare*float64(q.Rows), "has %d", q.RepeatedIDs)
	})
	if days.any() {
		f.advise(repeatedIDs, finding.Serious, days.leaveOut(),
			"new orders have the ids of resting ones on %s, so lambda and k are wrong; "+
				"the ids may have been rounded, so use the files as delivered", days)
	}

	days = f.daysWhere(func(day *book.Day) string {
		q := day.Quality
		share := float64(invalidBooks(q)) / float64(max(q.Rows-q.OutsideRows, 1))
		return noteIf(share > maxInvalidShare, "%.0f%%", 100*share)
	})
	if days.any() {
		f.advise(manyInvalidBooks, finding.Caution, days.leaveOut(),
			"many books are invalid (one-sided, crossed or malformed) and were skipped, on %s; "+
				"check the files, or leave them out of --days", days)
	}
}

func (f *fitter) warnOfEdges() {
	window := f.result.Settings.Window
	days := f.daysWhere(func(day *book.Day) string {
		return noteIf(stopsEarly(day), "at %s", book.Clock(day.Quality.LastRow))
	})
	if days.any() {
		f.warn(earlyStop, finding.Caution,
			"the rows stop early on %s, and the rest of --window %s does not count; check that the files are complete",
			days, window)
	}

	days = f.daysWhere(func(day *book.Day) string {
		return noteIf(startsLate(day), "at %s", book.Clock(day.Quality.FirstRow))
	})
	if days.any() {
		f.warn(lateStart, finding.Caution,
			"the rows start late on %s; check that the files are complete and that --window %s is in their time zone",
			days, window)
	}
}

func (f *fitter) warnOfHoles() {
	days := f.daysWhere(hole)
	switch {
	case !days.any():
	case ofLevels(f.days[0]):
		f.advise(holeInDay, finding.Caution, days.leaveOut(),
			"an otherwise busy day has books but no trades for a while, on %s; "+
				"if trades are missing, lambda is understated: check the trade files, or narrow --window", days)
	default:
		f.advise(holeInDay, finding.Caution, days.leaveOut(),
			"an otherwise busy day has no rows for a while, on %s; "+
				"that time counts as exposure, so if rows are missing lambda and k are wrong: fetch the day again",
			days)
	}
}

func (f *fitter) warnOfPauses() {
	var pauses int64
	days := f.daysWhere(func(day *book.Day) string {
		// The quiet before the open often reaches a moment into the window.
		if ofLevels(day) && day.Quality.Paused < 5*time.Second {
			return ""
		}
		pauses += day.Quality.Pauses
		return noteIf(day.Quality.Pauses > 0, "for %s", shortDuration(day.Quality.Paused.Round(time.Second)))
	})
	switch {
	case !days.any():
	case ofLevels(f.days[0]):
		f.warn(feedGap, finding.Caution, "left out the time of %s on %s; raise --max-gap if the market was only quiet",
			words.Count(pauses, "feed gap"), days)
	default:
		f.advise(tradingHalt, finding.Caution, days.leaveOut(),
			"left out the time of %s on %s; leave out of --days any day that was not normal trading",
			words.Count(pauses, "trading halt"), days)
	}
}

// surelyMore reports whether the first count of two outcomes leads by over three standard deviations of a fair coin.
func surelyMore(first, second int64) bool {
	lead := float64(first - second)
	return lead > 0 && lead*lead > 9*float64(first+second)
}

func (f *fitter) warnOfAggressors() {
	var agreeing, contradicting int64
	var someReversed, someRight bool
	days := f.daysWhere(func(day *book.Day) string {
		q := day.Quality
		agreeing += q.FlagsAgreeing
		contradicting += q.FlagsContradicting
		someReversed = someReversed || surelyMore(q.FlagsContradicting, q.FlagsAgreeing)
		someRight = someRight || surelyMore(q.FlagsAgreeing, q.FlagsContradicting)
		compared := q.FlagsAgreeing + q.FlagsContradicting
		return noteIf(q.FlagsContradicting > q.FlagsAgreeing, "%d of %d", q.FlagsContradicting, compared)
	})
	if contradicting <= agreeing && !someReversed {
		return
	}
	const found = "most aggressor flags contradict the quote rule on %s; "
	switch {
	case someRight || contradicting <= agreeing:
		f.advise(reversedAggressor, finding.Serious, days.leaveOut(),
			found+"on other days they agree, so calibrate these apart, where --swap-aggressor can differ", days)
	case f.settings.AggressorSwapped:
		f.advise(reversedAggressor, finding.Serious, []string{"--swap-aggressor=false"},
			found+"they were right as written, so drop --swap-aggressor", days)
	default:
		f.advise(reversedAggressor, finding.Serious, []string{"--swap-aggressor"},
			found+"if the flag names the passive side, use --swap-aggressor", days)
	}
}

func (f *fitter) warnOfTrades() {
	days := f.daysWhere(func(day *book.Day) string {
		q := day.Quality
		return noteIf(q.TradesStray(), "%d of %d", q.DistantTrades, q.Trades)
	})
	if days.any() {
		f.advise(strayTrades, finding.Serious, days.leaveOut(),
			"many trades lie far from the book on %s, so lambda and k are wrong; check that the trades "+
				"are of the same market and time zone as the depth, and have all their decimals", days)
	}

	days = f.daysWhere(func(day *book.Day) string {
		q := day.Quality
		unsigned := float64(q.UnsignedTrades) > maxUnsignedShare*float64(q.Trades)
		return noteIf(unsigned, "%d of %d", q.UnsignedTrades, q.Trades)
	})
	if days.any() {
		f.warn(unsignedTrades, days.severity(),
			"most trades have no side by flag or by the quote rule on %s, so lambda is understated; try --trade-lag",
			days)
	}

	days = f.daysWhere(func(day *book.Day) string {
		return noteIf(ofLevels(day) && day.Quality.Trades == 0 && len(day.Buckets.Index) > 0, "has none")
	})
	if days.any() {
		f.advise(noTrades, days.severity(), days.leaveOut(),
			"there are quotes but no trades on %s, so lambda is understated; "+
				"check the trade files, or leave them out of --days", days)
	}
}

// passOnVendorFindings gives one finding for each code among the days' own, in the words of its most serious.
func (f *fitter) passOnVendorFindings() {
	var all finding.List
	for _, day := range f.days {
		for _, found := range day.Findings {
			found.Message = fmt.Sprintf("%s: %s", day.Date, found.Message)
			all = append(all, found)
		}
	}
	passed := map[finding.Code]bool{}
	for _, found := range all.With() {
		if passed[found.Code] {
			continue
		}
		passed[found.Code] = true
		days := f.daysWhere(func(day *book.Day) string { return noteIf(day.Findings.Has(found.Code), " ") })
		if len(days.picked) > 1 {
			found.Message = fmt.Sprintf("on %s, such as %s", days, found.Message)
		}
		otherRemedy := func(other finding.Finding) bool {
			return other.Code == found.Code && !slices.Equal(other.Flags, found.Flags)
		}
		if slices.ContainsFunc(all, otherRemedy) {
			found.Flags = nil // no one remedy mends every day
		}
		f.result.Note(found)
	}
}
