package replay_test

import (
	"fmt"
	"log"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/replay"
)

var opening = time.Date(2026, 1, 30, 10, 0, 0, 0, time.UTC)

func oneLevel(price, size float64) []replay.PriceLevel {
	return []replay.PriceLevel{{Price: price, Size: size}}
}

// A sale of 300 joins the offer, fills in part, and crosses with the rest at its horizon. To follow a plan, take
// the order from Plan.LiveOrder and the policy from Plan.Policy.
func ExampleLive() {
	order := replay.LiveOrder{
		Side: book.Sell, Size: 300, UnitSize: 300, SizeStep: 1, Tick: 0.01,
		Horizon: 10 * time.Second, Requote: time.Second, MaxGap: time.Minute,
		Send: func(m replay.Message) { fmt.Println(m.Time.Format(time.TimeOnly), m.ID, m.Kind, m.Size, m.Price) },
	}
	live, err := replay.NewLive(order, replay.Touch())
	if err != nil {
		log.Fatal(err)
	}
	end := opening.Add(10 * time.Second)
	live.Book(opening, oneLevel(24.99, 800), oneLevel(25, 500))
	live.Clock(opening)
	live.Fill(opening.Add(4*time.Second), 25, 100)
	live.Clock(end)
	live.Acknowledge(end, 2) // only now is it certain that the quote can fill no more
	live.Fill(end, 24.99, 200)
	fmt.Println("done:", live.Done())
	// Output:
	// 10:00:00 1 quote 300 25
	// 10:00:10 2 cancel 200 0
	// 10:00:10 3 cross 200 24.99
	// done: true
}

// broker is a slow counterpart. Instructions reach it late, its quote fills in parts until they do, and its reports
// come back later still and out of order, except that an acknowledgement follows the fills before it.
type broker struct {
	random   *rand.Rand
	inFlight []replay.Message
	quote    replay.Message // with the size that is left of it
	reports  []brokersReport
	filled   float64

	lateFills int // of a quote whose cancel was on its way
}

type brokersReport struct {
	price, size float64
	ackID       int
}

// exposure is the most that can have filled once all that was sent has run its course.
func (b *broker) exposure() float64 {
	most := b.filled + b.quote.Size
	for _, m := range b.inFlight {
		if m.Kind != replay.SendCancel {
			most += m.Size
		}
	}
	return most
}

func (b *broker) fill(price, most float64) float64 {
	size := min(most, float64(b.random.IntN(int(1.5*most)+1)))
	if size > 0 {
		b.filled += size
		b.reports = append(b.reports, brokersReport{price: price, size: size})
	}
	return size
}

func (b *broker) step() {
	if b.random.IntN(12) == 0 {
		size := b.fill(b.quote.Price, b.quote.Size)
		b.quote.Size -= size
		if size > 0 && len(b.inFlight) > 0 {
			b.lateFills++
		}
	}
	if len(b.inFlight) == 0 || b.random.IntN(3) > 0 {
		return
	}
	m := b.inFlight[0]
	b.inFlight = b.inFlight[1:]
	switch m.Kind {
	case replay.SendQuote:
		b.quote = m
	case replay.SendCancel:
		b.quote.Size = 0
	case replay.SendCross:
		b.fill(m.Price, m.Size)
	}
	b.reports = append(b.reports, brokersReport{ackID: m.ID})
}

func (b *broker) report(live *replay.Live, now time.Time) error {
	if len(b.reports) == 0 || b.random.IntN(2) > 0 {
		return nil
	}
	at := b.random.IntN(len(b.reports))
	if b.reports[at].ackID != 0 {
		at = 0
	}
	r := b.reports[at]
	b.reports = slices.Delete(b.reports, at, at+1)
	if r.ackID != 0 {
		return live.Acknowledge(now, r.ackID)
	}
	return live.Fill(now, r.price, r.size)
}

func restless(random *rand.Rand) replay.Policy {
	moves := []replay.Move{replay.Wait, replay.Join, replay.Join, replay.Rest, replay.Stay, replay.Stay, replay.Cross}
	return replay.PolicyFunc(func(s replay.State) replay.Action {
		return replay.Action{
			Move: moves[random.IntN(len(moves))], DepthTicks: float64(random.IntN(4)),
			Size: float64(random.IntN(1200)), CrossSize: float64(max(0, random.IntN(1000)-900)),
		}
	})
}

func TestALiveOrderNeverHasMoreWorkingThanIsLeft(t *testing.T) {
	const size, orders = 1000, 500
	lateFills := 0
	for seed := range uint64(orders) {
		random := rand.New(rand.NewPCG(seed, 1))
		b := &broker{random: random}
		live, err := replay.NewLive(replay.LiveOrder{
			Side: book.Side(seed % 2), Size: size, UnitSize: 100, SizeStep: 1, Tick: 1,
			Horizon: 20 * time.Second, Requote: time.Second, MaxGap: time.Minute,
			Send: func(m replay.Message) {
				b.inFlight = append(b.inFlight, m)
				if b.exposure() > size {
					t.Fatalf("seed %d: after %+v, %g can fill", seed, m, b.exposure())
				}
			},
		}, restless(random))
		now := opening
		for ; err == nil && !live.Done() && now.Before(opening.Add(time.Hour)); now = now.Add(300 * time.Millisecond) {
			bid := float64(100 + random.IntN(3))
			b.step()
			if err = live.Book(now, oneLevel(bid, 400), oneLevel(bid+2, 400)); err == nil {
				err = b.report(live, now)
			}
		}
		if filled, _ := live.Filled(); err != nil || filled != size || b.filled != size {
			t.Fatalf("seed %d: %g is reported of %g filled: %v", seed, filled, b.filled, err)
		}
		lateFills += b.lateFills
	}
	if lateFills < orders/10 {
		t.Errorf("only %d fills crossed an instruction, which is too few to test that", lateFills)
	}
}

func TestALiveOrderCancelsWhenItCannotTrustTheBook(t *testing.T) {
	for name, spoil := range map[string]func(*replay.Live, time.Time){
		"stale":     func(l *replay.Live, at time.Time) { l.Clock(at.Add(10 * time.Second)) },
		"crossed":   func(l *replay.Live, at time.Time) { l.Book(at, oneLevel(101, 5), oneLevel(100, 5)) },
		"one-sided": func(l *replay.Live, at time.Time) { l.Book(at, nil, oneLevel(100, 5)) },
		"stopped":   func(l *replay.Live, _ time.Time) { l.Stop() },
	} {
		for seed := range uint64(50) {
			random := rand.New(rand.NewPCG(seed, 2))
			var live *replay.Live
			var unanswered []int
			standing, sent := false, 0
			live, _ = replay.NewLive(replay.LiveOrder{
				Size: 1000, UnitSize: 100, SizeStep: 1, Tick: 1, Horizon: time.Minute, Requote: time.Second, MaxGap: 5 * time.Second,
				Send: func(m replay.Message) {
					standing = m.Kind == replay.SendQuote || standing && m.Kind == replay.SendCross
					unanswered = append(unanswered, m.ID)
					sent++
				},
			}, restless(random))
			now := opening
			answer := func() {
				for ; len(unanswered) > 0; unanswered = unanswered[1:] {
					live.Acknowledge(now, unanswered[0])
				}
			}
			for ; !standing || random.IntN(5) > 0; now = now.Add(time.Second) {
				live.Book(now, oneLevel(99, 5), oneLevel(100, 5))
				live.Clock(now)
				answer()
				if now.Sub(opening) > 40*time.Second {
					break
				}
			}
			spoil(live, now)
			live.Clock(now)
			before := sent
			if standing {
				t.Fatalf("%s, seed %d: the quote still stands", name, seed)
			}
			answer()
			live.Clock(now.Add(time.Hour))
			if sent > before {
				t.Fatalf("%s, seed %d: it goes on trading", name, seed)
			}
		}
	}
}
