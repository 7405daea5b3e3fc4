package replay

import "slices"

// ledger bounds what an order has working, from fills that do not say whose they are.
//
// Its invariant: no more than filled + working() can ever be filled by what has been sent. Every fill comes from the
// quote or from something pending, so it lowers their sum whichever that was. When one of those is acknowledged, the
// loose fills are taken to have been its own, which leaves the others as large as they can be.
type ledger struct {
	filled  float64
	quote   restingQuote // its size is the most that can still be reported of it
	pending []pending
	loose   float64 // filled while something was pending, and not yet put down to anything
	lastID  int

	atQuote bool // some of loose was at the quote's price
	// doubtful says that the quote may have filled more than is put down to it, so that it must be sent anew.
	doubtful bool
}

// restingQuote has its price as a seller sees it.
type restingQuote struct {
	priceTicks int64
	size       float64
}

// pending is size that may fill until an instruction is acknowledged.
type pending struct {
	id    int
	size  float64
	cross bool
}

func (l *ledger) working() float64 {
	size := l.quote.size - l.loose
	for _, p := range l.pending {
		size += p.size
	}
	return max(0, size)
}

// crossing returns what the market orders under way have yet to fill.
func (l *ledger) crossing() float64 {
	size := -l.loose
	for _, p := range l.pending {
		if p.cross {
			size += p.size
		}
	}
	return max(0, size)
}

func (l *ledger) await(id int, size float64, cross bool) {
	l.pending = append(l.pending, pending{id, size, cross})
}

func (l *ledger) stand(quote restingQuote) {
	l.quote = quote
	l.atQuote = false
	l.doubtful = false
}

func (l *ledger) fill(priceTicks, size float64) {
	l.filled += size
	l.loose += size
	l.atQuote = l.atQuote || priceTicks == float64(l.quote.priceTicks)
	l.settle()
}

func (l *ledger) acknowledge(id int) {
	n := slices.IndexFunc(l.pending, func(p pending) bool { return p.id == id })
	if n < 0 {
		return
	}
	own := min(l.pending[n].size, l.loose)
	l.loose -= own
	l.doubtful = l.doubtful || own > 0 && l.atQuote && l.quote.size > 0
	l.pending = slices.Delete(l.pending, n, n+1)
	l.settle()
}

// settle puts the loose fills down to the quote, once nothing else can have made them.
func (l *ledger) settle() {
	if len(l.pending) == 0 {
		l.quote.size = max(0, l.quote.size-l.loose)
		l.loose = 0
		l.atQuote = false
	}
}
