package estimate

import (
	"fmt"
	"strings"
	"time"

	"passiveimpact/book"
)

// Where the data earn a warning.
const (
	edgeSlack        = 15 * time.Minute // rows may start or stop this far inside the window, or a tenth of it if that is less
	maxInvalidShare  = 0.05             // of a day's rows in the window
	maxUnsignedShare = 0.5              // of a day's trades
	maxRepeatedShare = 1e-4             // of a day's rows
	// A silence is a hole once it is longer than the slack, and than this many mean intervals.
	holeIntervals = 100
	namedDays     = 3
)

func invalidBooks(q book.Quality) int64 { return q.OneSidedBooks + q.CrossedBooks + q.MalformedBooks }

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
	q, events := day.Quality, day.Quality.Trades
	if day.Market == book.LOBSTER {
		events = q.Rows - q.OutsideRows
	}
	rest := q.LastRow - max(q.FirstRow, day.Settings.Window.Start) - q.Silence
	return noteIf(q.Silence > slack(day) && q.Silence.Seconds()*float64(events) > holeIntervals*rest.Seconds(),
		"for %s up to %s", shortDuration(q.Silence.Round(time.Second)), book.Clock(q.SilenceEnd))
}

// daysWhere describes the days that note has something to say about, as "2 days (DATE note, DATE note)".
// It returns "" if there are none.
func (f *fitter) daysWhere(note func(*book.Day) string) string {
	var named []string
	found := 0
	for _, day := range f.days {
		if text := note(day); text != "" {
			if found++; found <= namedDays {
				named = append(named, fmt.Sprintf("%s %s", day.Date, text))
			}
		}
	}
	if found == 0 {
		return ""
	}
	if found > namedDays {
		named = append(named, fmt.Sprintf("and %d more", found-namedDays))
	}
	return fmt.Sprintf("%s (%s)", count(found, "day"), strings.Join(named, ", "))
}

func noteIf(condition bool, format string, args ...any) string {
	if !condition {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

// warnOfData gives one warning for each kind of fault in the files, however many days have it.
func (f *fitter) warnOfData() {
	f.warnOfBooks()
	f.warnOfMissingTime()
	f.warnOfTrades()
	shallowest, deepest := f.days[0], f.days[0]
	for _, day := range f.days {
		if day.Depth < shallowest.Depth {
			shallowest = day
		} else if day.Depth > deepest.Depth {
			deepest = day
		}
	}
	if shallowest.Depth != deepest.Depth && (f.result.Market == book.LOBSTER || shallowest.Levels != deepest.Levels) {
		f.warn("the files differ in depth, from %s on %s to %d on %s, and the regression uses %d; estimates depend on depth, so choose --days of one depth",
			count(shallowest.Depth, "level"), shallowest.Date, deepest.Depth, deepest.Date, f.levels)
	}
}

func (f *fitter) warnOfBooks() {
	var unexplained int64
	if days := f.daysWhere(func(day *book.Day) string {
		unexplained += day.Quality.UnexplainedChanges
		return noteIf(day.Quality.UnexplainedChanges > 0, "first at orderbook line %d", day.Quality.FirstUnexplainedLine)
	}); days != "" {
		f.warn("%s that no message explains, on %s; check that the message and orderbook files belong together and were not edited",
			count(unexplained, "book change"), days)
	}
	if days := f.daysWhere(func(day *book.Day) string {
		q := day.Quality
		return noteIf(float64(q.RepeatedIDs) > maxRepeatedShare*float64(q.Rows), "has %d", q.RepeatedIDs)
	}); days != "" {
		f.warn("new orders have the ids of resting ones on %s, so lambda and k are wrong; the ids may have been rounded, so use the files as delivered", days)
	}
	if days := f.daysWhere(func(day *book.Day) string {
		q := day.Quality
		share := float64(invalidBooks(q)) / float64(max(q.Rows-q.OutsideRows, 1))
		return noteIf(share > maxInvalidShare, "%.0f%%", 100*share)
	}); days != "" {
		f.warn("many books are invalid (one-sided, crossed or malformed) and were skipped, on %s; check the files, or leave them out of --days", days)
	}
}

func (f *fitter) warnOfMissingTime() {
	if days := f.daysWhere(func(day *book.Day) string {
		return noteIf(stopsEarly(day), "at %s", book.Clock(day.Quality.LastRow))
	}); days != "" {
		f.warn("the rows stop early on %s, and the rest of --window %s does not count; check that the files are complete", days, f.result.Settings.Window)
	}
	if days := f.daysWhere(func(day *book.Day) string {
		return noteIf(startsLate(day), "at %s", book.Clock(day.Quality.FirstRow))
	}); days != "" {
		f.warn("the rows start late on %s; check that the files are complete and that --window %s is in their time zone", days, f.result.Settings.Window)
	}
	if days := f.daysWhere(hole); days != "" && f.result.Market == book.FX {
		f.warn("an otherwise busy day has books but no trades for a while, on %s; if trades are missing, lambda is understated: check the Time and Sales files, or narrow --window", days)
	} else if days != "" {
		f.warn("an otherwise busy day has no rows for a while, on %s; that time counts as exposure, so if rows are missing lambda and k are wrong: fetch the day again", days)
	}
	kind, remedy := "trading halt", "leave out of --days any day that was not normal trading"
	if f.result.Market == book.FX {
		kind, remedy = "feed gap", "raise --max-gap if the market was only quiet"
	}
	var pauses int64
	if days := f.daysWhere(func(day *book.Day) string {
		pauses += day.Quality.Pauses
		return noteIf(day.Quality.Pauses > 0, "for %s", shortDuration(day.Quality.Paused.Round(time.Second)))
	}); days != "" {
		f.warn("left out the time of %s on %s; %s", count(pauses, kind), days, remedy)
	}
}

func (f *fitter) warnOfTrades() {
	var contradicting, compared int64
	if days := f.daysWhere(func(day *book.Day) string {
		q := day.Quality
		contradicting, compared = contradicting+q.FlagsContradicting, compared+q.FlagsAgreeing+q.FlagsContradicting
		return noteIf(q.FlagsContradicting > q.FlagsAgreeing, "%d of %d", q.FlagsContradicting, q.FlagsAgreeing+q.FlagsContradicting)
	}); days != "" && (2*contradicting > compared || f.anyDaySwapped()) {
		f.warn("most aggressor flags contradict the quote rule on %s; if the flag names the passive side, use --swap-aggressor (or drop it if it is set)", days)
	}
	if days := f.daysWhere(func(day *book.Day) string {
		q := day.Quality
		return noteIf(q.TradesStray(), "%d of %d", q.DistantTrades, q.Trades)
	}); days != "" {
		f.warn("many trades lie far from the book on %s, so lambda and k are wrong; check that the trades are of the same market and time zone as the depth, and have all their decimals", days)
	}
	if days := f.daysWhere(func(day *book.Day) string {
		q := day.Quality
		return noteIf(float64(q.UnsignedTrades) > maxUnsignedShare*float64(q.Trades), "%d of %d", q.UnsignedTrades, q.Trades)
	}); days != "" {
		f.warn("most trades have no side by flag or by the quote rule on %s, so lambda is understated; try --trade-lag", days)
	}
	if days := f.daysWhere(func(day *book.Day) string {
		return noteIf(day.Market == book.FX && day.Quality.Trades == 0 && len(day.Buckets.Index) > 0, "has none")
	}); days != "" {
		f.warn("there are quotes but no trades on %s, so lambda is understated; check the trade files, or leave them out of --days", days)
	}
}

// anyDaySwapped reports whether one day's flags contradict the quote rule too often for chance.
func (f *fitter) anyDaySwapped() bool {
	for _, day := range f.days {
		q := day.Quality
		if excess := float64(q.FlagsContradicting - q.FlagsAgreeing); excess > 0 && excess*excess > 9*float64(q.FlagsContradicting+q.FlagsAgreeing) {
			return true
		}
	}
	return false
}
