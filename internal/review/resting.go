package review

import (
	"cmp"
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/blotter"
	"passiveimpact/replay"
)

// clocksDiffer is how long an order stays in the replay after its last real fill.
const clocksDiffer = 100 * time.Millisecond

// stint is the time that a real limit order spent at one price, in one place of the queue.
type stint struct {
	side                   book.Side
	priceTicks             int64
	from, until            time.Duration
	placed, real, replayed float64
	left                   float64 // of the real order
	account                *replay.Account
}

// move is something that is done to a stint's account.
type move struct {
	at      time.Duration
	stint   *stint
	lowerBy float64 // with 0 it begins or ends
}

// resting stands a day's real limit orders in the replay.
type resting struct {
	*replay.Matcher
	stints []*stint
	moves  []move // by time
}

func newResting(header event.Header, unitSize float64, entries []entry) *resting {
	r := &resting{}
	r.findStints(header.Tick, entries)
	for _, s := range r.stints {
		r.moves = append(r.moves, move{at: s.from, stint: s})
		if s.until != replay.Never {
			r.moves = append(r.moves, move{at: s.until, stint: s})
		}
	}
	slices.SortStableFunc(r.moves, func(a, b move) int { return cmp.Compare(a.at, b.at) })
	r.Matcher = replay.NewMatcher(header, unitSize, r.next(), r.wake)
	return r
}

func (r *resting) findStints(tick float64, entries []entry) {
	type key struct {
		order string
		side  book.Side
	}
	current := map[key]*stint{}
	ended := map[*stint]bool{} // by a cancel or a replacement, which a late fill does not undo
	// A fill that bears its order's own time may be written before it.
	entries = slices.Clone(entries)
	slices.SortStableFunc(entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(rank(a.Kind), rank(b.Kind)))
	})
	for _, e := range entries {
		s := current[key{e.Order, e.Side}]
		ticks := e.Price / tick
		if e.Kind == blotter.Replace && math.IsNaN(ticks) && s != nil { // it changes only the size
			ticks = float64(s.priceTicks)
		}
		onGrid := math.Abs(ticks-math.Round(ticks)) < 1e-4
		switch {
		case e.Order == "" || s == nil && (e.Kind == blotter.Fill || e.Kind == blotter.Cancel):
		case e.Kind == blotter.Fill:
			s.addFill(e, ended[s])
		// Taking size off keeps an order's place in the queue. Any other replacement goes to the back.
		case e.Kind == blotter.Replace && s != nil && !ended[s] && math.Round(ticks) == float64(s.priceTicks) && e.Size <= s.left:
			if e.Size < s.left {
				r.moves = append(r.moves, move{e.at, s, s.left - e.Size})
			}
			s.left = e.Size
		default:
			if s != nil && !ended[s] && s.left > 0 {
				s.until, ended[s] = e.at, true
			}
			if e.Kind != blotter.Cancel && onGrid && e.Size > 0 {
				s = &stint{
					side: e.Side, priceTicks: int64(math.Round(ticks)), placed: e.Size, left: e.Size,
					from: e.at - 1, until: replay.Never, // a feed of orders has the real one at e.at, and ours must be ahead of it
				}
				r.stints = append(r.stints, s)
				current[key{e.Order, e.Side}] = s
			}
		}
	}
	r.stints = slices.DeleteFunc(r.stints, func(s *stint) bool { return s.placed <= 0 })
}

func rank(kind blotter.Kind) int {
	return [...]int{blotter.New: 0, blotter.Fill: 1, blotter.Replace: 1, blotter.Cancel: 1}[kind]
}

// addFill leaves out what the order took as it arrived, which never rested.
func (s *stint) addFill(e entry, ended bool) {
	s.left -= e.Size
	if e.Liquidity == blotter.Taker {
		s.placed -= e.Size
	} else {
		s.real += e.Size
	}
	if !ended && (s.real > 0 || s.left <= 0) {
		s.until = e.at + clocksDiffer
	}
}

func (r *resting) next() time.Duration {
	if len(r.moves) == 0 {
		return replay.Never
	}
	return r.moves[0].at
}

func (r *resting) wake(now time.Duration) time.Duration {
	for ; r.next() == now; r.moves = r.moves[1:] {
		m, s := r.moves[0], r.moves[0].stint
		quote := replay.Instruction{Kind: replay.SendQuote, PriceTicks: s.priceTicks, Size: s.placed}
		switch {
		case now == s.from && m.lowerBy == 0:
			s.left = s.placed // from here on it is the replayed order's
			s.account = r.Open(s.side, func(f replay.Fill) { s.replayed, s.left = s.replayed+f.Size, s.left-f.Size })
			s.account.Execute(quote)
		case s.account == nil:
		case m.lowerBy > 0 && m.lowerBy < s.left:
			s.left -= m.lowerBy
			quote.Size, quote.Lowers = s.left, true
			s.account.Execute(quote)
		default:
			s.account.Close()
			s.account = nil
		}
	}
	return r.next()
}
