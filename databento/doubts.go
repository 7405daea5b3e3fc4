package databento

import (
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/feed/orders"
)

// findings returns the doubts that the day's files give rise to.
func (d *tradingDay) findings() finding.List { return d.ownFindings().With(d.indexFindings()...) }

// ownFindings are known from an instrument's first record.
func (d *tradingDay) ownFindings() (list finding.List) {
	last := d.chain[len(d.chain)-1]
	switch {
	case d.key.Publisher == 0:
		list = list.With(finding.New("no-publisher", finding.Caution,
			"%s has no publisher_id, so its sizes are taken as contracts and its clock as %s; "+
				"name the publisher, such as --publisher=2 for NASDAQ or --publisher=1 for CME",
			last.file, d.traits.Clock))
	case d.key.Publisher > lastKnownPublisher && !d.stock:
		list = list.With(finding.New("new-publisher", finding.Caution,
			"publisher %d is newer than this release, so its sizes are taken as contracts and its clock as %s: "+
				"check those, and give --zone if need be", d.key.Publisher, d.traits.Clock))
	}
	if last.Unnamed && !d.stock {
		list = list.With(finding.New("unnamed-instrument", finding.Caution,
			"%s knows this instrument only by number, which may be another's on another day: "+
				"put the download's %s beside the files", last.file, symbologyName))
	}
	if !d.priced {
		list = list.With(feed.NoMultiplier())
	}
	return list
}

// indexFindings are known only once the files have been read through.
func (d *tradingDay) indexFindings() finding.List {
	const enoughRecords, enoughTrades = 100, 10
	list := d.notes
	last := d.chain[len(d.chain)-1]
	index := last.file.index
	if !last.SubSeconds && last.Records >= enoughRecords {
		list = list.With(finding.New("rounded-times", finding.Serious,
			"every time in %s is a whole second, so they have been rounded: use the file as it was delivered",
			last.file))
	}
	if last.Fills == 0 && last.SidedTrades >= enoughTrades {
		list = list.With(finding.New(orders.IncompleteBook, finding.Serious,
			"%s has trades, and no record with the action F that says which orders they filled, so every fill counts "+
				"as a cancellation: use the file as it was delivered", last.file))
	}
	if index.Typos.Rows > 0 {
		list = list.With(finding.New("unreadable-levels", finding.Caution,
			"%s; such rows (%d in the file) count as invalid books: mend them, or download the file again",
			index.Typos.First, index.Typos.Rows))
	}
	if index.GuessedPrices != "" {
		list = list.With(finding.New("whole-prices", finding.Caution,
			"the prices in %s are all small whole numbers, and were read as %s: check the mean price, "+
				"or save them with a decimal point", last.file, index.GuessedPrices))
	}
	for _, condition := range d.conditions() {
		list = list.With(finding.New("degraded-day", finding.Caution,
			"%s calls the day %s, so records may be missing: leave it out of --days", conditionName, condition))
	}
	if d.cutOff(index) {
		list = list.With(finding.New("cut-off", finding.Caution,
			"%s stops at %s, in the midst of trading and before the end that was ordered, so it is cut off: "+
				"download it again", last.file, book.Clock(time.Duration(index.LastNs-d.midnightNs).Truncate(time.Second))))
	}
	return list
}

// conditions returns what the vendor says against the days in UTC that the window touches.
func (d *tradingDay) conditions() (conditions []string) {
	for _, p := range d.chain {
		for date := d.date - 2; date <= d.date+1; date++ {
			condition := p.file.conditions[date]
			if condition != "" && d.touches(date) && !slices.Contains(conditions, condition) {
				conditions = append(conditions, condition)
			}
		}
	}
	return conditions
}

// cutOff reports whether a file ends inside the window, with a silence that its last records make unbelievable.
// DBN has no closing mark. A market that closes does so on a quarter of an hour, which is passed over.
func (d *tradingDay) cutOff(index *fileIndex) bool {
	const gaps, least, quarter, near = 50, 30 * time.Second, 15 * time.Minute, 5 * time.Second
	// At the pace of the last records, a silence of 50 mean gaps has the probability exp(-50).
	silenceNs := min(d.endNs(), index.RequestEndNs) - index.LastNs
	unbelievableNs := max(gaps*index.EndGapNs, int64(least))
	past := time.Duration(index.LastNs) % quarter
	atClose := past < near || quarter-past < max(near, time.Duration(gaps*index.EndGapNs)/5)
	return index.LastNs > d.startNs() && silenceNs > unbelievableNs && !atClose
}
