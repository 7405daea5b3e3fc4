package adaptive

import "slices"

const (
	// points is the number of amounts left, from none to the whole order, at which values are kept.
	points = 13
	// sizeClasses are those of the volume that reaches a quote, and of the size that a bid shows.
	sizeClasses = 5
)

// curve is a value at each of those amounts. Between them it is linear.
type curve [points]float64

func (c *curve) at(share float64) float64 {
	x := share * (points - 1)
	n := min(int(x), points-2)
	return c[n] + float64((x-float64(n))*(c[n+1]-c[n]))
}

// classOf sorts a share of a size into classes that each span a factor of three.
func classOf(share float64) int {
	class := sizeClasses - 1
	for edge := 1.0; class > 0 && share < edge; edge /= 3 {
		class--
	}
	return class
}

// model is what the tapes say of each regime, for one order. Sizes are shares of the order.
type model struct {
	ladder  []Rung
	regimes []regime
}

type regime struct {
	share float64 // of the time
	cells []cell  // by posture
	// offers are what a market order meets when the bid is news. Otherwise the policy has seen it, and has taken it
	// if it was worth that: without this the programme would count on taking the same bid at every step.
	offers []offer
	// extraTicks is what crossing costs over what the book and the drift show, as through latency.
	extraTicks float64
}

// cell is what follows a step in one regime and posture.
type cell struct {
	unfilled []edge // their chances add up to that of no fill
	filled   []edge // given a fill
	fills    []fill
	// The same, for a quote that then has no place.
	unfilledPlaceless, filledPlaceless []edge
}

// edge leads to a state: see stateOf.
type edge struct {
	to     int32
	chance float64
}

// stateOf numbers a regime, a place in the queue, and whether the bid is news.
func stateOf(regime, place int, news bool) int {
	state := 2 * (regime*places + place)
	if news {
		state++
	}
	return state
}

// fill is one class of volume that reaches a quote.
type fill struct{ chance, size, lostTicks float64 }

// offer is one class of bids.
type offer struct {
	chance, size float64
	bestTicks    float64 // what each share of that size costs
	costs        curve   // of a market order of each size
}

// How many observations the pooled figures count as, beside a regime's own.
const (
	priorFills     = 3
	priorSurprises = 60
)

// shrunk returns (count * mean + priorCount * prior) / (count + priorCount), where the mean is sum / weight.
func shrunk(sum, weight, count, prior, priorCount float64) float64 {
	if weight == 0 {
		return prior
	}
	return (float64(count*sum/weight) + float64(priorCount*prior)) / (count + priorCount)
}

func (c *counting) model() *model {
	m := &model{ladder: c.ladder, regimes: make([]regime, len(c.steps))}
	var allSteps float64
	for _, steps := range c.steps {
		allSteps += steps
	}
	for r := range m.regimes {
		m.regimes[r].share = c.steps[r] / allSteps
		c.setOffers(r, &m.regimes[r])
		for posture := range c.postures {
			m.regimes[r].cells = append(m.regimes[r].cells, c.cellOf(r, posture))
		}
	}
	return m
}

// setOffers turns sums into means. Each cost gains the fee, and the regime's surprise as far as that is believed.
func (c *counting) setOffers(r int, to *regime) {
	extra := c.extra[r]
	// Offers within one settling time share their surprise.
	sharing := max(1, float64(c.Settling)*extra.count/max(c.steps[r], 1)/3)
	surprise := shrunk(extra.surprise, extra.size, extra.count/sharing, 0, 4*priorSurprises)
	onTopTicks := surprise + c.order.TakerTicks
	to.extraTicks = onTopTicks
	if extra.size > 0 {
		to.extraTicks += extra.lost / extra.size
	}
	for _, o := range c.offers[r] {
		if o.chance == 0 {
			continue
		}
		o.bestTicks = o.bestTicks/o.size + onTopTicks
		o.size /= o.chance
		for point := range o.costs {
			o.costs[point] = o.costs[point]/o.chance + float64(onTopTicks*float64(point)/(points-1))
		}
		o.chance /= extra.count
		to.offers = append(to.offers, o)
	}
	if len(to.offers) == 0 { // a regime that was never entered
		o := offer{chance: 1, size: 1, bestTicks: c.SpreadTicks/2 + c.order.TakerTicks}
		for point := range o.costs {
			o.costs[point] = o.bestTicks * float64(point) / (points - 1)
		}
		to.offers = []offer{o}
	}
}

// cellOf draws a regime's fills towards those of its class of spread, as far as it has few of its own.
func (c *counting) cellOf(r, posture int) cell {
	perClass := len(c.steps) / len(c.signal.Spreads)
	var alike, everywhere [sizeClasses]fillSums
	var all fillSums
	var alikeSteps, alikeFills float64
	for other := range c.steps {
		for class, sums := range c.fills[other*c.postures+posture] {
			everywhere[class].add(sums)
			all.add(sums)
			if other/perClass == r/perClass {
				alike[class].add(sums)
				alikeFills += sums.count
			}
		}
		if other/perClass == r/perClass {
			alikeSteps += c.steps[other]
		}
	}
	var result cell
	var fillChance float64
	usualSurprise := shrunk(all.surprise, all.size, all.count, 0, priorSurprises)
	for class, own := range c.fills[r*c.postures+posture] {
		pooled := alike[class]
		if pooled.count == 0 {
			continue
		}
		// The prior is one fill of the class of spread, over the steps that one usually takes there.
		priorSteps := alikeSteps / alikeFills
		chance := (own.count + pooled.count/alikeFills) / (c.steps[r] + priorSteps)
		lostTicks := shrunk(own.lost, own.size, own.count, pooled.lost/pooled.size, priorFills)
		// The surprise is too noisy for any one regime. It depends most on the size, since a large fill is a sweep.
		sized := everywhere[class]
		lostTicks += shrunk(sized.surprise, sized.size, sized.count, usualSurprise, priorSurprises)
		result.fills = append(result.fills, fill{chance, pooled.size / pooled.count, lostTicks})
		fillChance += chance
	}
	stays := stateOf(r, waiting, false)
	result.unfilled = edgesOf(c.movesOf(r, posture, 0), 1-fillChance, stays)
	result.filled = edgesOf(c.movesOf(r, posture, 1), 1, stays)
	result.unfilledPlaceless, result.filledPlaceless = placeless(result.unfilled), placeless(result.filled)
	return result
}

// placeless returns edges to the same regimes and news, for a quote that has lost its place.
func placeless(edges []edge) (merged []edge) {
	for _, e := range edges {
		regime, news := int(e.to)/(2*places), e.to%2 == 1
		e.to = int32(stateOf(regime, waiting, news))
		n := slices.IndexFunc(merged, func(other edge) bool { return other.to == e.to })
		if n < 0 {
			merged = append(merged, e)
		} else {
			merged[n].chance += e.chance
		}
	}
	return merged
}

// edgesOf shares a chance out among the states that were reached, or gives it to a default if none was.
func edgesOf(counts []float32, chance float64, otherwise int) (edges []edge) {
	var total float64
	for _, count := range counts {
		total += float64(count)
	}
	if total == 0 {
		return []edge{{int32(otherwise), chance}}
	}
	for state, count := range counts {
		if count > 0 {
			edges = append(edges, edge{int32(state), chance * float64(count) / total})
		}
	}
	return edges
}
