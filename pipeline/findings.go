package pipeline

import (
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
)

// The codes of the findings that a run adds to those of the fits.
const (
	BadDays     finding.Code = "bad-days"     // days were left out
	MissingDays finding.Code = "missing-days" // days that should be there have no files
	UnreadFiles finding.Code = "unread-files" // files were passed over
	Stale       finding.Code = "stale"        // the newest day is old
	OldRecords  finding.Code = "old-records"  // records of an earlier format, which have no tapes, were used
	IdleSymbols finding.Code = "idle-symbols" // symbols in the data have none of the days
	ThinSymbols finding.Code = "thin-symbols" // symbols with too little data were passed over
	NoFiles     finding.Code = "no-files"     // the results hold instruments that the data no longer has
)

// foundTick is the code of a vendor's note that it took the tick from the prices.
const foundTick finding.Code = "found-tick"

// usualAge is the oldest that the newest day of last:N can be without a finding.
const usualAge = 7 * 24 * time.Hour

// age counts whole calendar days up to today.
func (r *Run) age(date book.Date) time.Duration {
	return book.DateOf(r.request.Now).Time().Sub(date.Time())
}

func (r *Run) tooOld(lastDay book.Date) bool {
	return r.request.MaxAge > 0 && r.age(lastDay) > r.request.MaxAge
}

// Findings returns what the run knows of a symbol's selected days without reading them, such as that some are missing.
func (r *Run) Findings(symbol string) finding.List {
	in, err := r.instrument(symbol)
	if err != nil || len(in.days) == 0 {
		return nil
	}
	return finding.List{}.With(r.findingsOf(in, in.days[len(in.days)-1].Date)...)
}

// findingsOf returns what the run knows of an instrument and its fit does not.
func (r *Run) findingsOf(in instrument, lastDay book.Date) (found []finding.Finding) {
	add := func(code finding.Code, severity finding.Severity, format string, args ...any) {
		found = append(found, finding.New(code, severity, format, args...))
	}
	var bad, earlier []book.Date
	for _, d := range in.days {
		if d.fault != nil {
			bad = append(bad, d.Date)
		}
		if d.key.Earlier {
			earlier = append(earlier, d.Date)
		}
	}
	if len(bad) > 0 {
		add(BadDays, finding.Caution, "%s left out (%s): skipped_days in params.json says why; repair or replace the files",
			words.Count(len(bad), "bad day"), words.Brief(bad))
	}
	if len(in.lacking) > 0 {
		add(MissingDays, finding.Caution, "no files for %s that other symbols have (%s): check that the delivery is complete",
			words.Count(len(in.lacking), "day"), words.Brief(in.lacking))
	}
	if len(in.gaps) > 0 {
		add(MissingDays, finding.Caution, "no files for %s (%s): unless the market was closed, the delivery is incomplete",
			words.Count(len(in.gaps), "business day"), words.Brief(in.gaps))
	}
	passed := slices.Concat(r.catalog.Unread, r.catalog.Ignored)
	if len(passed) > 0 {
		add(UnreadFiles, finding.Caution, "passed over %s, and any days or trades in them; the first is %s",
			words.Count(len(passed), "file"), passed[0])
	}
	if len(earlier) > 0 {
		add(OldRecords, finding.Note, "the cache has no tapes for %s, measured by an earlier release: "+
			"run without --cached-only before you plan an order", words.Count(len(earlier), "day"))
	}
	// The messages leave out today's date, so that a night that is run again gives the same bytes.
	const checkDelivery = "check that new files still arrive under --data"
	switch {
	case r.tooOld(lastDay):
		add(Stale, finding.Serious, "the newest day, %s, is older than --max-age: %s", lastDay, checkDelivery)
	case r.request.MaxAge == 0 && r.request.Days.newest > 0 && r.age(lastDay) > usualAge:
		add(Stale, finding.Caution, "the newest day, %s, is over a week old: %s", lastDay, checkDelivery)
	}
	return found
}

// runFindings returns the findings about the symbols that have no estimates and are no failures.
func (r *Run) runFindings(thin []string) (found finding.List) {
	if len(r.idle) > 0 {
		found = found.With(finding.New(IdleSymbols, finding.Caution,
			"no files of these days for %s, which the data has on other days: check that the delivery is complete",
			words.Brief(r.idle)))
	}
	if len(thin) > 0 {
		found = found.With(finding.New(ThinSymbols, finding.Caution,
			"passed over %s with too little data to fit (%s): provenance in params.json says why",
			words.Count(len(thin), "symbol"), words.Brief(thin)))
	}
	return found
}

func noFilesFinding(out string, symbols []string) finding.Finding {
	found := finding.New(NoFiles, finding.Caution,
		"%s keeps earlier estimates of %s, whose days this run does not find: restore the files, or drop the estimates",
		out, words.Brief(symbols))
	return found.MendedBy("--drop=" + strings.Join(symbols, ","))
}
