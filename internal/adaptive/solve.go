package adaptive

import (
	"context"
	"math"
	"time"

	"passiveimpact/internal/rehearse"
)

// Order is what a policy is made for. Sizes are in size units.
type Order struct {
	Size, Show float64
	Horizon    time.Duration
	TakerTicks float64 // what a market order pays in fees over a quote
	// Holding, if set, returns the cost of a second with some size left, in ticks times size units.
	// Risk and own impact come in through it.
	Holding func(seconds, left float64) float64
	// Rough asks for a policy that is a little worse, in a third of the time.
	Rough bool
}

// Learn makes the policy of an order, from the frames of a market that learns accepts.
func Learn(ctx context.Context, m *rehearse.Market, order Order, learns func(frame int) bool) (*Policy, error) {
	order.Show = min(order.Show, order.Size)
	signal, sample := fitSignal(m, learns)
	s := &solver{model: fitModel(sample, signal, &order), order: &order, step: m.Step}
	p := &Policy{
		Version: version, Signal: *signal, Ladder: s.ladder, Size: order.Size, Show: order.Show, Lot: m.Lot,
		StepSeconds: m.Step.Seconds(),
	}
	for _, r := range s.regimes {
		p.ExtraTicks = append(p.ExtraTicks, r.extraTicks)
		p.Shares = append(p.Shares, r.share)
	}
	return p, s.solve(ctx, p)
}

// solver works backwards from the horizon.
type solver struct {
	*model
	order *Order
	step  time.Duration

	arrived []curve // by state: the cost of what is left, before a decision
	rested  []curve // by regime and posture: after it
	smaller []uint16
}

const (
	// smallShare is the part of the most that may show which a policy shows when it holds back.
	smallShare = 1.0 / 3
	// staleTicks is what crossing costs over the usual when the bid is not news, and so may have been taken.
	staleTicks = 0.5
	// exactSteps are solved one by one, from the horizon back. Before them one step stands for several, and for
	// more the further it is from the horizon, so that a day takes little longer to solve than an hour.
	exactSteps, roughSteps = 120, 20
)

func (s *solver) solve(ctx context.Context, p *Policy) error {
	postures := places + len(s.ladder)
	s.arrived = make([]curve, 2*places*len(s.regimes))
	s.rested = make([]curve, postures*len(s.regimes))
	s.smaller = make([]uint16, len(s.rested))
	// At the horizon all that is left is crossed, whatever the place.
	for r := range s.regimes {
		var last curve
		for _, o := range s.regimes[r].offers {
			for point := range last {
				last[point] += float64(o.chance * o.costs[point])
			}
		}
		for state := stateOf(r, 0, false); state < stateOf(r+1, 0, false); state++ {
			s.arrived[state] = last
		}
	}
	steps := int((s.order.Horizon + s.step - 1) / s.step)
	nextKnot, exact := 1, exactSteps
	if s.order.Rough {
		exact = roughSteps
	}
	for left := 0; left < steps; {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		stride := min(1+left/exact, steps-left)
		left += stride
		holding := s.holding((float64(steps-left) + float64(stride)/2) * s.step.Seconds())
		before := s.usual()
		for r := range s.regimes {
			for posture := range postures {
				s.rest(r, posture, &holding)
			}
		}
		if stride > 1 {
			// Far from the horizon a step changes the value of every state alike, so that change is carried on.
			gain := s.usual()
			gain.addTimes(&before, -1)
			for n := range s.rested {
				s.rested[n].addTimes(&gain, float64(stride-1))
			}
		}
		// Values change ever more slowly with the time left, so ever fewer are kept. A pace keeps moving, though.
		if left >= nextKnot {
			p.keep(left, s)
			nextKnot = left + max(1, left/4)
			if s.order.Holding != nil {
				nextKnot = min(nextKnot, left+max(1, steps/24))
			}
		}
		for r := range s.regimes {
			s.arrive(r)
		}
	}
	return nil
}

// holding returns the cost of a step at some time into the order.
func (s *solver) holding(seconds float64) (cost curve) {
	if s.order.Holding == nil {
		return cost
	}
	for point := range cost {
		left := s.order.Size * float64(point) / (points - 1)
		cost[point] = s.step.Seconds() * s.order.Holding(seconds, left) / s.order.Size
	}
	return cost
}

func (c *curve) addTimes(other *curve, weight float64) {
	for n := range c {
		c[n] += float64(weight * other[n])
	}
}

// rest finds what a step in a posture leaves, with the better size of quote.
func (s *solver) rest(r, posture int, holding *curve) {
	c := &s.regimes[r].cells[posture]
	at := r*(places+len(s.ladder)) + posture
	unfilled, filled := s.follow(c.unfilled), s.follow(c.filled)
	s.smaller[at] = 0
	value := *holding
	value.addTimes(&unfilled, 1)
	if len(c.fills) == 0 {
		s.rested[at] = value
		return
	}
	// A quote that is used up loses its place.
	gone := s.follow(c.filledPlaceless)
	most := s.order.Show / s.order.Size
	for point := range value {
		left := float64(point) / (points - 1)
		value[point] += c.costOfFills(left, min(left, most), &filled, &gone)
	}
	if posture >= joining {
		// So does a small one: the place is worth having only for the whole size, which would go to the back.
		unfilled = s.follow(c.unfilledPlaceless)
		for point := range value {
			left := float64(point) / (points - 1)
			small := holding[point] + unfilled[point] + c.costOfFills(left, min(left, most*smallShare), &gone, &gone)
			if small < value[point]-1e-9 {
				value[point] = small
				s.smaller[at] |= 1 << point
			}
		}
	}
	s.rested[at] = value
}

// follow returns the mean value of the states that some edges lead to. It is the solver's hottest loop, and
// takes four edges at a time so that their products need not wait for one another.
func (s *solver) follow(edges []edge) (value curve) {
	for ; len(edges) >= 4; edges = edges[4:] {
		a, b, c, d := edges[0], edges[1], edges[2], edges[3]
		toA, toB, toC, toD := &s.arrived[a.to], &s.arrived[b.to], &s.arrived[c.to], &s.arrived[d.to]
		for n := range value {
			first := float64(a.chance*toA[n]) + float64(b.chance*toB[n])
			second := float64(c.chance*toC[n]) + float64(d.chance*toD[n])
			value[n] += first + second
		}
	}
	for _, e := range edges {
		value.addTimes(&s.arrived[e.to], e.chance)
	}
	return value
}

// costOfFills returns the sum over fills of chance * (size * loss + the value of what is then left).
func (c *cell) costOfFills(left, shown float64, standing, gone *curve) (cost float64) {
	for _, f := range c.fills {
		size, after := f.size, standing
		if size >= shown*0.999 {
			size, after = shown, gone
		}
		cost += float64(f.chance * (float64(size*f.lostTicks) + after.at(left-size)))
	}
	return cost
}

// bestNew returns the cheapest of the postures that can be taken from any place.
func (s *solver) bestNew(r int) (value curve, choice [points]uint8) {
	postures := places + len(s.ladder)
	rested := s.rested[r*postures:][:postures]
	value = rested[joining]
	for point := range choice {
		choice[point] = joining
	}
	for posture := range rested {
		if !isNew(posture) {
			continue
		}
		for point, cost := range &rested[posture] {
			if cost < value[point]-1e-9 {
				value[point], choice[point] = cost, uint8(posture)
			}
		}
	}
	return value, choice
}

// arrive finds what a decision leaves, from each place.
func (s *solver) arrive(r int) {
	fresh, _ := s.bestNew(r)
	offers := s.regimes[r].offers
	var stale curve
	for n := range offers {
		for point := range stale {
			share := float64(point) / (points - 1)
			stale[point] += float64(offers[n].chance * (offers[n].costs[point] + float64(staleTicks*share)))
		}
	}
	for place := range places {
		onNews, otherwise := &s.arrived[stateOf(r, place, true)], &s.arrived[stateOf(r, place, false)]
		if place != waiting && isNew(place) {
			*onNews, *otherwise = s.arrived[stateOf(r, waiting, true)], s.arrived[stateOf(r, waiting, false)]
			continue
		}
		rested := fresh
		for point, cost := range &s.rested[r*(places+len(s.ladder))+place] {
			rested[point] = math.Min(rested[point], cost)
		}
		*otherwise = crossed(&rested, &stale)
		// On news it sees which bid there is before it chooses, and may also take just what that shows.
		*onNews = curve{}
		for n := range offers {
			best := crossed(&rested, &offers[n].costs)
			for point := 1; point < points; point++ {
				left := float64(point) / (points - 1)
				size := min(left, offers[n].size)
				if cost := float64(size*offers[n].bestTicks) + rested.at(left-size); cost < best[point] {
					best[point] = cost
				}
			}
			onNews.addTimes(&best, offers[n].chance)
		}
	}
}

// crossed returns the least cost of crossing with whole points and resting with the others. Both costs are convex,
// or nearly, so the amount that rests only grows with the amount that is left.
func crossed(rested, costs *curve) (best curve) {
	best[0] = rested[0]
	rests := 0
	for point := 1; point < points; point++ {
		cost := rested[rests] + costs[point-rests]
		for rests < point && rested[rests+1]+costs[point-rests-1] <= cost {
			rests++
			cost = rested[rests] + costs[point-rests]
		}
		if rested[point] < cost {
			cost = rested[point]
		}
		best[point] = cost
	}
	return best
}

// usual returns the value of waiting, over all regimes.
func (s *solver) usual() (value curve) {
	for r := range s.regimes {
		value.addTimes(&s.rested[r*(places+len(s.ladder))], s.regimes[r].share)
	}
	return value
}
