package replay

import (
	"math"
	"slices"
	"time"
)

// round is the orders that start together. They share a clock, and each look at the market.
type round struct {
	desk    *desk
	task    Task // but for the side
	latency time.Duration
	seats   []*seat

	// A decision sees the market of the latency before it. So the round looks that much earlier, and keeps what it
	// saw until then: nothing later can reach the policy.
	lookDue, due time.Duration
	looks        []*look
}

// seat is one order of a round.
type seat struct {
	worker  *Worker
	account *Account
	// send, if set, is given each instruction.
	send func(Instruction)
	// simulated says that the account's fills are the order's. Otherwise it only keeps the quote's place.
	simulated bool
}

// look is the market at one time, and the place of each seat's quote.
type look struct {
	market MarketView
	known  bool
	places []place
}

type place struct {
	placed    int // the worker's count of quotes
	aheadSize float64
}

// desk is what rounds work with: a matcher, and an observer of its feed.
type desk struct {
	matcher  *Matcher
	observer *observer
	narrow   bool // no policy asks for its place in the queue
	spare    []*look
}

func newDesk(matcher *Matcher) *desk {
	return &desk{matcher: matcher, observer: newObserver(matcher.feed)}
}

func (d *desk) narrowFor(strategies []Strategy) {
	d.narrow = !slices.ContainsFunc(strategies, func(s Strategy) bool { return !s.BestOnly })
	if d.narrow {
		d.observer.narrow()
	}
}

func (d *desk) newRound(task Task, latency time.Duration) *round {
	return &round{desk: d, task: task, latency: latency, lookDue: task.Start - latency, due: task.Start}
}

// next returns when the round must next be woken.
func (r *round) next() time.Duration { return min(r.lookDue, r.due) }

// after returns the time of the decision that follows one.
func (r *round) after(decision time.Duration) time.Duration {
	end := r.task.Start + r.task.Horizon
	if decision < end {
		return min(decision+r.task.Requote, end)
	}
	return decision + r.task.Requote
}

// lookIfDue must come before a decision at the same time.
func (r *round) lookIfDue(now time.Duration) {
	if now != r.lookDue {
		return
	}
	r.lookDue = r.after(now+r.latency) - r.latency
	d := r.desk
	var l *look
	if last := len(d.spare) - 1; last >= 0 {
		l = d.spare[last]
		d.spare = d.spare[:last]
	} else {
		l = new(look)
	}
	l.known = d.observer.look(int64(now), &l.market)
	l.places = l.places[:0]
	for _, s := range r.seats {
		if !d.narrow {
			l.places = append(l.places, place{s.worker.placed, s.account.AheadSize()})
		}
	}
	r.looks = append(r.looks, l)
}

// decide has every order that is not done make its decision.
func (r *round) decide(now time.Duration, open bool) {
	r.due = r.after(now)
	l := r.looks[0]
	r.looks = r.looks[:copy(r.looks, r.looks[1:])]
	present := r.desk.matcher.feed.touch
	sight := Sight{Open: open, BidTicks: present.bidTicks, AskTicks: present.askTicks}
	if l.known {
		sight.Market = &l.market
	}
	for n, s := range r.seats {
		if s.worker.Done() {
			continue
		}
		if !r.desk.narrow {
			sight.AheadSize = l.aheadOf(n, s.worker)
		}
		s.account.Refresh()
		s.worker.Decide(now, sight)
		s.drain()
	}
	r.desk.spare = append(r.desk.spare, l)
}

// aheadOf returns the size ahead of a seat's quote. One that is newer than the look is behind all that it showed.
func (l *look) aheadOf(seat int, w *Worker) float64 {
	if seat < len(l.places) && l.places[seat].placed == w.placed {
		return l.places[seat].aheadSize
	}
	if !l.known {
		return math.Inf(1)
	}
	priceTicks, _ := w.Quote()
	return l.market.Shown(w.task.Side, priceTicks)
}

// drain passes on the worker's instructions.
func (s *seat) drain() {
	for in, ok := s.worker.Next(); ok; in, ok = s.worker.Next() {
		if s.send != nil {
			s.send(in)
		}
		switch {
		case s.simulated:
			s.account.Execute(in)
			s.worker.Acknowledged(in.ID)
		case in.Kind != SendCross:
			in.Size = math.Inf(1) // it stands until it is withdrawn
			s.account.Execute(in)
		}
	}
}
