package replay_test

import (
	"cmp"
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/replay"
)

// This file replays one sale at a time, by looking through the whole day for every answer.

type literalDay struct {
	feed      book.Feed
	rows      []row
	submitted map[int64]time.Duration
}

// asSeller mirrors a day for a purchase.
func asSeller(feed book.Feed, rows []row, side book.Side) literalDay {
	negated := func(levels []book.Level) (mirrored []book.Level) {
		for _, level := range levels {
			mirrored = append(mirrored, book.Level{PriceTicks: -level.PriceTicks, Size: level.Size})
		}
		return mirrored
	}
	d := literalDay{feed: feed, submitted: map[int64]time.Duration{}}
	for _, r := range rows {
		if side == book.Buy {
			r.price = -r.price
			r.bids, r.asks = negated(r.asks), negated(r.bids)
			if r.side != event.NoSide {
				r.side = 1 - r.side
			}
		}
		if r.kind == event.Submit {
			d.submitted[r.id] = r.time
		}
		d.rows = append(d.rows, r)
	}
	return d
}

func (d literalDay) isBook(r row) bool {
	return d.feed == book.OrderFeed || r.kind == event.Book || r.kind == event.BadBook
}

func (r row) valid() bool {
	return len(r.bids) > 0 && len(r.asks) > 0 && r.asks[0].PriceTicks > r.bids[0].PriceTicks
}

func (r row) mid() float64 { return float64(r.bids[0].PriceTicks+r.asks[0].PriceTicks) / 2 }

func (d literalDay) until(t time.Duration) []row {
	n := 0
	for n < len(d.rows) && d.rows[n].time <= t {
		n++
	}
	return d.rows[:n]
}

func lastValid(rows []row) (row, bool) {
	for n := len(rows) - 1; n >= 0; n-- {
		if rows[n].valid() {
			return rows[n], true
		}
	}
	return row{}, false
}

func (d literalDay) halted(rows []row) bool {
	for n := len(rows) - 1; n >= 0; n-- {
		switch rows[n].kind {
		case event.Halt:
			return true
		case event.Resume, event.Execute, event.Hidden, event.Cross:
			return false
		}
	}
	return false
}

func (d literalDay) lastBook(rows []row) (row, bool) {
	for n := len(rows) - 1; n >= 0; n-- {
		if d.isBook(rows[n]) {
			return rows[n], true
		}
	}
	return row{}, false
}

type literalQuote struct {
	stands      bool
	price       int64
	left, ahead float64
	placed      time.Duration
}

func shownIn(levels []book.Level, price int64, behind bool) float64 {
	if behind {
		return math.Inf(1)
	}
	for _, level := range levels {
		if level.PriceTicks == price {
			return float64(level.Size)
		}
	}
	return 0
}

func shown(r row, price int64) float64 {
	return shownIn(r.asks, price, price > r.asks[len(r.asks)-1].PriceTicks)
}

func shownBid(r row, price int64) float64 {
	return shownIn(r.bids, price, price < r.bids[len(r.bids)-1].PriceTicks)
}

// decide stands a quote of a size, and reports whether it was placed anew.
func (d literalDay) decide(q *literalQuote, now, latency time.Duration, action replay.Action, size float64) bool {
	current, _ := d.lastBook(d.until(now))
	seen, exists := lastValid(d.until(now - latency))
	stays := action.Move == replay.Stay && q.stands
	if !d.open(now) || !exists || size == 0 || !stays && action.Move != replay.Rest && action.Move != replay.Join {
		q.stands = false
		return false
	}
	price := seen.asks[0].PriceTicks
	if action.Move == replay.Rest {
		price = int64(math.Floor(seen.mid() + action.DepthTicks + 0.5))
	}
	if stays {
		price = q.price
	}
	price = max(price, current.bids[0].PriceTicks+1)
	if q.stands && q.price == price && size <= q.left {
		q.left = size
		return false
	}
	*q = literalQuote{stands: true, price: price, left: size, ahead: shown(current, price), placed: now}
	return true
}

func (d literalDay) open(now time.Duration) bool {
	current, _ := d.lastBook(d.until(now))
	return current.valid() && !d.halted(d.until(now))
}

// offered returns the sizes that row n offers a quote.
func (d literalDay) offered(q *literalQuote, n int, unit float64) (sizes []float64) {
	r := d.rows[n]
	ours := q.price * stepsPerTick
	size := float64(r.size)
	before, _ := lastValid(d.rows[:n])
	submitted, seen := d.submitted[r.id]
	if r.kind == event.Trade && size == 0 {
		size = unit
	}
	switch {
	case r.kind == event.Execute && r.side == book.Sell && (r.price > ours || r.price == ours && seen && submitted > q.placed),
		r.kind == event.Hidden && r.price >= ours && float64(r.price) > before.mid()*stepsPerTick,
		r.kind == event.Submit && r.side == book.Buy && r.price >= ours && r.valid() && !d.halted(d.rows[:n]),
		r.kind == event.Trade && r.side == book.Sell && r.price > ours:
		return []float64{size}
	case r.kind == event.Trade && r.side == book.Sell && r.price == ours:
		used := min(size, q.ahead)
		q.ahead -= used
		return []float64{size - used}
	case d.feed == book.LevelFeed && r.valid():
		q.ahead = min(q.ahead, shown(r, q.price))
		for _, bid := range r.bids {
			if bid.PriceTicks >= q.price {
				sizes = append(sizes, float64(bid.Size)-shownBid(before, bid.PriceTicks))
			}
		}
	}
	return sizes
}

func (d literalDay) step(q *literalQuote, from, to time.Duration, unit float64) (fills []replay.Fill) {
	for n := len(d.until(from)); n < len(d.rows) && d.rows[n].time <= to && q.stands; n++ {
		for _, size := range d.offered(q, n, unit) {
			size = min(q.left, size)
			if size <= 0 {
				continue
			}
			fills = append(fills,
				d.withKept(replay.Fill{Time: d.rows[n].time, PriceTicks: float64(q.price), Size: size, Passive: true}))
			q.left -= size
			q.stands = q.left > 0
		}
	}
	return fills
}

func (d literalDay) withKept(f replay.Fill) replay.Fill {
	for lag, after := range []time.Duration{time.Second, 10 * time.Second, time.Minute} {
		later, _ := lastValid(d.until(f.Time + after))
		f.KeptTicks[lag] = f.PriceTicks - later.mid()
	}
	return f
}

func (d literalDay) marketOrder(now time.Duration, size float64, had map[int64]float64) replay.Fill {
	r, _ := lastValid(d.until(now))
	var proceeds float64
	left := size
	for _, level := range r.bids {
		taken := min(left, float64(level.Size)-had[level.PriceTicks])
		had[level.PriceTicks] += taken
		proceeds += taken * float64(level.PriceTicks)
		left -= taken
	}
	proceeds += left * float64(r.bids[len(r.bids)-1].PriceTicks-1)
	return d.withKept(replay.Fill{Time: now, PriceTicks: proceeds / size, Size: size, BeyondSize: left})
}

// counts reports whether an order finds the market open at both ends, with no halt in between.
func (d literalDay) counts(start, end time.Duration) bool {
	last, _ := d.lastBook(d.rows)
	during := d.until(end)[len(d.until(start)):]
	halts := slices.ContainsFunc(during, func(r row) bool { return r.kind == event.Halt })
	return end <= last.time && d.open(start) && d.open(end) && !halts
}

// order returns nil if the order does not count. Its prices are as a seller sees them.
func (d literalDay) order(s replay.Settings, start time.Duration, policy replay.Policy) *replay.Order {
	end := start + s.Horizon
	if !d.counts(start, end) {
		return nil
	}
	first, _ := lastValid(d.until(start))
	o := &replay.Order{Start: start, FirstMidTicks: first.mid()}
	var q literalQuote
	had := map[int64]float64{}
	left := s.Size
	trade := func(fills ...replay.Fill) {
		for _, fill := range fills {
			left -= fill.Size
		}
		o.Fills = append(o.Fills, fills...)
	}
	unitLeft := func() float64 { return min(left, s.UnitSize-math.Mod(s.Size-left, s.UnitSize)) }
	units := int(math.Ceil(s.Size / s.UnitSize))
	for now := start; left > 0; now = min(now+s.Requote, end) {
		present, _ := lastValid(d.until(now))
		for price, size := range had {
			had[price] = min(size, shownBid(present, price))
		}
		if now == end {
			trade(d.marketOrder(end, left, had))
			break
		}
		action := policy.Act(replay.State{
			Elapsed: now - start, Horizon: s.Horizon, Requote: s.Requote, Units: units,
			UnitsLeft: units - int((s.Size-left)/s.UnitSize), Size: s.Size, UnitSize: s.UnitSize, Left: left,
		})
		if action.Move == replay.Cross {
			action.CrossSize = cmp.Or(action.CrossSize, unitLeft())
		}
		if action.CrossSize > 0 && d.open(now) {
			trade(d.marketOrder(now, min(action.CrossSize, left), had))
		}
		if action.Move == replay.Stay {
			action.Size = cmp.Or(action.Size, q.left)
		}
		if d.decide(&q, now, s.Latency, action, min(left, cmp.Or(action.Size, unitLeft()))) {
			o.QuotesPlaced++
		}
		trade(d.step(&q, now, min(now+s.Requote, end), s.UnitSize)...)
	}
	return o
}

// probe adds one side's steps to the sums of a probe, and returns their number.
func (d literalDay) probe(window book.Window, s book.ProbeSettings, action replay.Action,
	sums *book.ProbeSums) (steps float64) {
	last, _ := d.lastBook(d.rows)
	var q literalQuote
	spans := map[[2]int]float64{}
	for now := window.Start; now+s.Requote <= min(window.End, last.time); now += s.Requote {
		if q.left == 0 {
			q.left = s.UnitSize
		}
		d.decide(&q, now, 0, action, q.left)
		if q.stands {
			steps++
		}
		for _, fill := range d.step(&q, now, now+s.Requote, s.UnitSize) {
			sums.Volume += fill.Size
			for lag, kept := range fill.KeptTicks {
				sums.KeptTicks[lag] += fill.Size * kept
			}
			for n, length := range book.BurstLengths() {
				spans[[2]int{n, int((now - window.Start) / max(length, s.Requote))}] += fill.Size
			}
		}
	}
	for span, volume := range spans {
		sums.VolumeSquares[span[0]] += volume * volume
	}
	return steps
}
