package plan

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"passiveimpact/book"
	"passiveimpact/replay"
)

// Moment says what the adaptive plan does at one time, by the imbalance of the best prices. It is a picture of the
// policy, which also heeds the spread, recent trades and the true size left: here those are the usual ones, and a
// quote of the order's stands halfway up the queue. It also says Take for the books in which the policy does most
// of its crossing, though it may wait there for the flow to agree.
type Moment struct {
	Seconds  float64 `json:"seconds"`
	SizeLeft float64 `json:"size_left"` // the mean, over the orders that have not finished
	// MeanLeft counts those that have, too.
	MeanLeft float64 `json:"mean_left"`
	// Steps has one for each of Imbalances.
	Steps []Step `json:"steps"`
}

// Imbalances returns the sizes at the order's own best price over those at the other, for which a Moment has steps.
// The higher it is, the likelier the price is to run away from the order.
func Imbalances() []float64 { return []float64{1.0 / 100, 1.0 / 20, 1.0 / 4, 1, 4, 20, 100} }

// Step is an action in a trader's terms.
type Step string

// The steps, from the most patient.
const (
	Stand   Step = "wait"    // no quote
	Behind  Step = "behind"  // a quote behind the best price
	Queue   Step = "queue"   // one at it
	Improve Step = "improve" // one inside the spread
	Take    Step = "take"    // a market order, for some or all of what is left
)

func (s *stage) guide(policy replay.Policy, tried *trial, show float64) (guide []Moment) {
	const times = 10
	timeShares := s.imbalanceShares()
	for n := range times + 1 {
		step := min(s.steps*n/times, s.steps-1)
		if n > 0 && s.secondsAt(step) == guide[len(guide)-1].Seconds {
			continue
		}
		at := s.leftAt(s.secondsAt(step), tried)
		takes := tried.takesIn(timeShares, at.Seconds, s.Horizon.Seconds()/times)
		for class, imbalance := range Imbalances() {
			step := s.stepOf(policy, at, imbalance, show)
			if takes[class] {
				step = Take
			}
			at.Steps = append(at.Steps, step)
		}
		guide = append(guide, at)
	}
	return guide
}

// imbalanceEdges lie halfway between Imbalances, in the logarithm.
var imbalanceEdges = [...]float64{1.0 / 45, 1.0 / 9, 1.0 / 2, 2, 9, 45}

// byImbalance has a value for each of Imbalances.
type byImbalance[T any] [len(imbalanceEdges) + 1]T

func classOf(imbalance float64) int { return sort.SearchFloat64s(imbalanceEdges[:], imbalance) }

// imbalanceShares returns the share of the time for which the book is in each class.
func (s *stage) imbalanceShares() (shares byImbalance[float64]) {
	for n := range s.tapes.Own {
		f := &s.tapes.Frames[n]
		for side := range book.Side(2) {
			shares[classOf(f.Imbalance(side))] += float64(f.Steps)
		}
	}
	floats.Scale(1/floats.Sum(shares[:]), shares[:])
	return shares
}

// takesIn marks the classes in which market orders, near some time, make up over twice as much of all trading as
// the class does of the time. Asking the policy about one book misses those that it takes only as it falls behind.
func (t *trial) takesIn(timeShares byImbalance[float64], seconds, reachSeconds float64) (takes byImbalance[bool]) {
	const fewestCrosses = 10
	var crossed, crosses byImbalance[float64]
	var traded float64
	for _, order := range t.orders {
		for _, fill := range order.Fills {
			if math.Abs(fill.Seconds-seconds) > reachSeconds {
				continue
			}
			traded += fill.Size
			if !fill.Passive {
				crossed[classOf(fill.Imbalance)] += fill.Size
				crosses[classOf(fill.Imbalance)]++
			}
		}
	}
	for class := len(takes) / 2; class < len(takes); class++ {
		often := crosses[class] >= fewestCrosses && crossed[class] > 2*timeShares[class]*traded
		// A bid that is worth taking is so when it is thinner too, though it then gives less volume.
		takes[class] = often || takes[class-1]
	}
	return takes
}

func (s *stage) leftAt(seconds float64, tried *trial) Moment {
	var sum, working float64
	for _, order := range tried.orders {
		left := s.Size
		for _, fill := range order.Fills {
			if fill.Seconds < seconds {
				left -= fill.Size
			}
		}
		if left > s.tapes.Lot/2 {
			sum += left
			working++
		}
	}
	inLots := func(size float64) float64 { return math.Round(size/s.tapes.Lot) * s.tapes.Lot }
	at := Moment{Seconds: seconds, SizeLeft: min(s.Size, s.tapes.Lot), MeanLeft: inLots(sum / float64(len(tried.orders)))}
	if working > 0 {
		at.SizeLeft = min(s.Size, inLots(sum/working))
	}
	return at
}

// stepOf asks a policy about a sale, in a book that has the usual size at its thicker best price.
func (s *stage) stepOf(policy replay.Policy, at Moment, imbalance, show float64) Step {
	const bidTicks = 1000
	thicker := s.tapes.TouchSize * math.Pow(max(imbalance, 1/imbalance), 0.25)
	ask := replay.Level{PriceTicks: bidTicks + max(1, int64(math.Round(s.tapes.SpreadTicks))), Size: thicker * min(1, imbalance)}
	view := replay.MarketView{Open: true}
	view.Levels[book.Buy] = []replay.Level{{PriceTicks: bidTicks, Size: thicker * min(1, 1/imbalance)}}
	view.Levels[book.Sell] = []replay.Level{ask}
	action := policy.Act(replay.State{
		Side: book.Sell, Elapsed: duration(at.Seconds), Horizon: s.Horizon, Requote: s.tapes.Step,
		Size: s.Size, Left: at.SizeLeft, UnitSize: s.unitSize,
		Units: s.units, UnitsLeft: replay.Units(at.SizeLeft, s.unitSize), Market: &view,
		Quote: replay.OwnQuote{PriceTicks: ask.PriceTicks, Size: min(show, at.SizeLeft), AheadSize: ask.Size / 2},
	})
	pastTicks := math.Floor(float64(bidTicks+ask.PriceTicks)/2+action.DepthTicks+0.5) - float64(ask.PriceTicks)
	switch {
	case action.Move == replay.Cross || action.CrossSize > 0:
		return Take
	case action.Move == replay.Wait:
		return Stand
	case action.Move == replay.Rest && pastTicks > 0:
		return Behind
	case action.Move == replay.Rest && pastTicks < 0 && view.SpreadTicks() > 1:
		return Improve
	}
	return Queue
}
