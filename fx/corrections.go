package fx

import (
	"cmp"
	"slices"

	"passiveimpact/book"
)

// correction is a row of Type Correction, which is never a trade itself. With a new price or volume it amends the
// trade that it names, and without either it cancels it.
type correction struct {
	timeNs      int64
	price, size int64 // the new ones; 0 if not given
	original    trade // the price, size and sequence number of the trade that it names; 0 if not given
}

// cancelled is the price of a trade that is to be dropped.
const cancelled = -1

// correct applies each correction that names exactly one earlier trade. It guesses at no other.
func (d *dayTrades) correct(corrections []correction, window book.Window) {
	if len(corrections) == 0 {
		return
	}
	slices.SortStableFunc(corrections, func(a, b correction) int { return cmp.Compare(a.timeNs, b.timeNs) })
	candidates := indexOriginals(d.rest, corrections)
	for _, c := range corrections {
		named := c.find(d.rest, candidates[c.original.key()])
		if named != nil {
			c.apply(named)
		}
		if !inWindow(c.timeNs, window) {
			continue
		}
		d.corrections++
		if named == nil {
			d.unapplied++
		}
	}
	d.rest = slices.DeleteFunc(d.rest, func(t trade) bool { return t.price == cancelled })
}

// tradeKey is what a trade is looked up by: its sequence number, or else its price.
type tradeKey struct{ sequence, price int64 }

func (t trade) key() tradeKey {
	if t.sequence != 0 {
		return tradeKey{sequence: t.sequence}
	}
	return tradeKey{price: t.price}
}

// indexOriginals lists the trades that each correction's key fits.
func indexOriginals(trades []trade, corrections []correction) map[tradeKey][]int {
	candidates := map[tradeKey][]int{}
	for _, c := range corrections {
		candidates[c.original.key()] = nil
	}
	delete(candidates, tradeKey{})
	for n, t := range trades {
		for _, key := range []tradeKey{{sequence: t.sequence}, {price: t.price}} {
			fitting, named := candidates[key]
			if named {
				candidates[key] = append(fitting, n)
			}
		}
	}
	return candidates
}

// find returns the one candidate that the correction names, or nil.
func (c correction) find(trades []trade, candidates []int) (named *trade) {
	for _, n := range candidates {
		t := &trades[n]
		samePrice := c.original.price == 0 || c.original.price == t.price
		sameSize := c.original.size == 0 || c.original.size == t.size
		if t.timeNs > c.timeNs || t.price == cancelled || !samePrice || !sameSize {
			continue
		}
		if named != nil {
			return nil
		}
		named = t
	}
	return named
}

func (c correction) apply(t *trade) {
	if c.price == 0 && c.size == 0 {
		t.price = cancelled
		return
	}
	t.price = cmp.Or(c.price, t.price)
	t.size = cmp.Or(c.size, t.size)
}
