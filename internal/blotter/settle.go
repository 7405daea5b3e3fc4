package blotter

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"passiveimpact/internal/input/stamp"
)

// effect is what an execution report does.
type effect uint8

const (
	changesNothing effect = iota
	addsRow
	busts
	corrects
)

// unsettled holds what can only be decided once every file has been read, since reports come in any order.
// Until then each report is a row, and one that turns out not to count is marked as dropped.
type unsettled struct {
	reports      []report
	replacements []replacement
	amendments   []amendment
}

// report is a row that has an execution id. Ids are kept as hashes, so that a million take little memory:
// that two of those collide has a chance of 3 in 10^8, and they would have to agree in symbol and side as well.
type report struct {
	id     uint64
	key    uint64 // the id with the symbol and the side: an exchange may give one id to both sides of a trade
	timeNs int64
	row    int32
	sender uint32
	effect effect

	ofLog          bool
	timedBySending bool // a resent copy of it has a later time
}

// replacement says that a row's order went by another id before.
type replacement struct {
	row     int32
	earlier string
}

// amendment is a bust or a correction, whose row has the new price and size.
type amendment struct {
	row    int32
	of     uint64 // the id of a fill, or of a correction of one
	sender uint32
	busts  bool
	sentNs int64
}

// hashOf is FNV-1a, continued from any earlier hashes.
func hashOf[Text string | []byte](text Text, earlier ...uint64) uint64 {
	const basis, prime = 14695981039346656037, 1099511628211
	hash := uint64(basis)
	for _, one := range earlier {
		hash = (hash ^ one) * prime
	}
	for n := range len(text) {
		hash = (hash ^ uint64(text[n])) * prime
	}
	return hash
}

// executionID returns 0 for a cell that tells no execution from another: a blank, a placeholder, or a long number
// that a spreadsheet has rounded.
func executionID(cell []byte) uint64 {
	switch string(cell) {
	case "", "0", "-", "N/A", "NA", "NONE", "None", "NULL", "null", "nan":
		return 0
	}
	if bytes.Contains(cell, []byte("E+")) {
		return 0
	}
	return hashOf(cell)
}

func (b *Blotter) remember(n int32, r report) {
	if r.id == 0 {
		return
	}
	row := b.Rows[n]
	r.row, r.timeNs = n, row.Time.Ns
	r.key = hashOf(row.Symbol, r.id, uint64(row.Side), uint64(row.Kind), uint64(r.effect))
	if row.Kind != Fill { // some brokers give every acknowledgement the same id
		r.key = hashOf(row.Order, r.key)
	}
	b.reports = append(b.reports, r)
}

func (b *Blotter) settle() {
	b.dropRepeats()
	b.nameOrders()
	b.amend()
	b.Rows = slices.DeleteFunc(b.Rows, func(r *Row) bool { return r.Kind == dropped })
	b.unsettled = unsettled{}
}

// dropRepeats keeps the earliest of each execution's reports, wherever in the files that stands.
func (b *Blotter) dropRepeats() {
	const mostCompared = 16 // reports of one key are on other days or from other brokers, and a repeat lies near
	slices.SortFunc(b.reports, func(x, y report) int {
		if x.key != y.key {
			return cmp.Compare(x.key, y.key)
		}
		return cmp.Or(cmp.Compare(x.timeNs, y.timeNs), cmp.Compare(x.row, y.row))
	})
	kept := b.reports[:0]
	for _, r := range b.reports {
		row := b.Rows[r.row]
		for n := len(kept) - 1; n >= max(0, len(kept)-mostCompared) && kept[n].key == r.key && row.Kind != dropped; n-- {
			first := b.Rows[kept[n].row]
			alike := row.Kind != Fill || row.Price == first.Price && row.Size == first.Size
			switch {
			case !r.repeats(kept[n], alike):
				continue
			case alike:
				b.Passed[resent]++
			default:
				b.refuse(row.Place, fmt.Errorf("it has the execution id of %s, and another price or size: "+
					"remove the wrong one, or give it an id of its own", b.Where(first.Place)))
			}
			row.Kind = dropped
		}
		if row.Kind != dropped {
			kept = append(kept, r)
		}
	}
	b.reports = kept
}

// repeats reports whether a report is of the same execution as an earlier one with its key.
// FIX promises no more than that one sender does not use an id twice in a day.
func (r report) repeats(earlier report, alike bool) bool {
	switch {
	case alike && r.timeNs == earlier.timeNs: // as in a drop copy, or in exports that overlap
		return true
	case !r.ofLog || !earlier.ofLog || r.sender != earlier.sender:
		return false
	case r.timeNs/stamp.DayNs == earlier.timeNs/stamp.DayNs:
		return true
	}
	return alike && r.timedBySending && r.timeNs-earlier.timeNs < int64(12*time.Hour) // it was resent after midnight
}

// birth is the report with which a ClOrdID came into use.
type birth struct {
	timeNs  int64
	earlier string // the id that it replaced, if any
	first   string // that of the whole chain, once it is known
}

type orderKey struct{ symbol, id string }

// nameOrders gives each order its first ClOrdID. Many desks number their orders afresh each day, so of an id's
// births the one that counts for a row is the nearest in time.
func (b *Blotter) nameOrders() {
	if len(b.replacements) == 0 {
		return
	}
	births := map[orderKey][]birth{}
	for _, r := range b.replacements {
		row := b.Rows[r.row]
		key := orderKey{row.Symbol, row.Order}
		// An order's fills may each repeat its tag 41.
		if known := births[key]; len(known) == 0 || row.Kind != Fill || known[len(known)-1].earlier != r.earlier {
			births[key] = append(known, birth{timeNs: row.Time.Ns, earlier: r.earlier})
		}
	}
	for _, row := range b.Rows {
		if key := (orderKey{row.Symbol, row.Order}); row.Kind == New && births[key] != nil {
			births[key] = append(births[key], birth{timeNs: row.Time.Ns, first: row.Order})
		}
	}
	var firstID func(key orderKey, timeNs int64) string
	firstID = func(key orderKey, timeNs int64) string {
		var born *birth
		for n := range births[key] {
			if one := &births[key][n]; born == nil || apart(one.timeNs, timeNs) < apart(born.timeNs, timeNs) {
				born = one
			}
		}
		if born == nil {
			return key.id
		}
		if born.first == "" {
			born.first = key.id // which ends a chain that leads back to itself
			born.first = firstID(orderKey{key.symbol, born.earlier}, born.timeNs)
		}
		return born.first
	}
	for _, row := range b.Rows {
		row.Order = firstID(orderKey{row.Symbol, row.Order}, row.Time.Ns)
	}
}

func apart(aNs, bNs int64) time.Duration { return time.Duration(aNs - bNs).Abs() }

// amend applies the busts and the corrections. A bust is final, and of a fill's corrections the last one counts.
func (b *Blotter) amend() {
	amendments := slices.DeleteFunc(b.amendments, func(a amendment) bool { return b.Rows[a.row].Kind == dropped })
	if len(amendments) == 0 {
		return
	}
	// A correction often bears the time of its fill, and then only its sending tells it from an earlier one.
	slices.SortStableFunc(amendments, func(x, y amendment) int {
		return cmp.Or(cmp.Compare(b.Rows[x.row].Time.Ns, b.Rows[y.row].Time.Ns), cmp.Compare(x.sentNs, y.sentNs))
	})
	targets := b.targetsOf(amendments)
	superseded := map[int32]bool{}
	for _, target := range targets {
		superseded[target] = true
	}
	for _, a := range amendments {
		own, fill := b.Rows[a.row], b.fillBehind(a.row, targets)
		switch {
		case fill == nil:
			b.refuse(own.Place, errors.New("it busts or corrects a fill that is not in the files: add that day's log"))
		case fill.Kind == dropped:
			b.Passed[busted]++
		case a.busts || own.Size == 0 && !superseded[a.row]:
			fill.Kind = dropped
			b.Passed[busted] += 2
		case superseded[a.row]:
			b.Passed[correcting]++
		default:
			fill.Price, fill.Size, fill.Fee = own.Price, own.Size, cmp.Or(own.Fee, fill.Fee)
			b.Passed[correcting]++
		}
	}
	for _, a := range amendments {
		b.Rows[a.row].Kind = dropped
	}
}

// fillBehind follows an amendment back through any corrections that it names. It returns nil if that leads nowhere.
func (b *Blotter) fillBehind(row int32, targets map[int32]int32) *Row {
	for range len(targets) + 1 {
		next, isAmendment := targets[row]
		if !isAmendment {
			return b.Rows[row]
		}
		if row = next; row < 0 {
			break
		}
	}
	return nil
}

// targetsOf returns, by each amendment's row, the row that it names or -1. An id may have been used on several
// days: the fill of the amendment's own order is preferred, and then the nearest in time.
func (b *Blotter) targetsOf(amendments []amendment) map[int32]int32 {
	named := map[uint64][]report{}
	for _, a := range amendments {
		named[a.of] = nil
	}
	for _, r := range b.reports {
		if others, isNamed := named[r.id]; isNamed && b.Rows[r.row].Kind == Fill {
			named[r.id] = append(others, r)
		}
	}
	targets := map[int32]int32{}
	for _, a := range amendments {
		own := b.Rows[a.row]
		best, least := int32(-1), time.Duration(0)
		for _, r := range named[a.of] {
			row := b.Rows[r.row]
			distance := apart(r.timeNs, own.Time.Ns)
			switch {
			case r.row == a.row || own.Symbol != "" && own.Symbol != row.Symbol:
				continue
			case own.Order != "" && own.Order == row.Order:
			case r.sender != a.sender || r.timeNs > own.Time.Ns+int64(time.Minute):
				continue // it is another broker's, or had not happened yet
			default:
				distance += 1000 * 24 * time.Hour
			}
			if best < 0 || distance < least {
				best, least = r.row, distance
			}
		}
		targets[a.row] = best
	}
	return targets
}
