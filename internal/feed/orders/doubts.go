package orders

import (
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
)

// IncompleteBook is the code of every doubt that a book holds the orders that the exchange's did.
const IncompleteBook finding.Code = "incomplete-book"

// A whole feed has next to no record that its book cannot explain. They are many from manyStrays on,
// and from fewStrays on if they are also more than strayShare of the removals.
const (
	manyStrays = 100
	fewStrays  = 5
	strayShare = 1e-3
)

// doubts counts the signs of missing records, up to the window's end.
type doubts struct {
	endNs int64

	removals, unknown int64 // cancellations and executions: all, and those of orders that we never saw
	repeated          int64 // new orders with the id of a resting one

	gaps, firstGapNs, firstGapLine int64
}

func (d *doubts) noteRemoval(nowNs int64, known bool) {
	if nowNs > d.endNs {
		return
	}
	d.removals++
	if !known {
		d.unknown++
	}
}

func (d *doubts) noteRepeated(nowNs int64) {
	if nowNs <= d.endNs {
		d.repeated++
	}
}

func (d *doubts) noteGap(nowNs, line int64) {
	if nowNs > d.endNs {
		return
	}
	if d.gaps == 0 {
		d.firstGapNs = nowNs
		d.firstGapLine = line
	}
	d.gaps++
}

func (d *doubts) many(strays int64) bool {
	return strays >= manyStrays || strays >= fewStrays && float64(strays) > strayShare*float64(d.removals)
}

func (d *doubts) findings(header event.Header) finding.List {
	var list finding.List
	if d.many(d.unknown) {
		list = list.With(finding.New(IncompleteBook, finding.Serious,
			"%d of the %d cancellations and executions in %s name an order that it never added, so the book lacks "+
				"orders: the file probably starts during trading, with no snapshot; fetch the day from its start "+
				"(00:00 UTC at Databento)",
			d.unknown, d.removals, header.File))
	}
	if d.many(d.repeated) {
		list = list.With(finding.New(IncompleteBook, finding.Serious,
			"%d new orders in %s have the id of a resting one: records are missing or doubled, or the ids were "+
				"rounded; use the file as it was delivered",
			d.repeated, header.File))
	}
	if d.gaps > 0 {
		list = list.With(GapFinding(header.File, d.firstGapLine, time.Duration(d.firstGapNs)))
	}
	return list
}

// GapFinding tells of the first record of a day that is flagged as following lost ones.
func GapFinding(file string, line int64, at time.Duration) finding.Finding {
	return finding.New(IncompleteBook, finding.Serious,
		"the vendor flags a gap in its feed at %s (%s, record %d), so the book may be wrong from then on; "+
			"leave the day out of --days, or end --window before the gap",
		book.Clock(at), file, line)
}
