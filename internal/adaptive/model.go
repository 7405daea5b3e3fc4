package adaptive

import (
	"math"
	"slices"

	"passiveimpact/book"
	"passiveimpact/internal/rehearse"
	"passiveimpact/replay"
)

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

// fillSums add up the fills of one class.
type fillSums struct{ count, size, lost, surprise float64 }

func (s *fillSums) add(other fillSums) {
	s.count += other.count
	s.size += other.size
	s.lost += other.lost
	s.surprise += other.surprise
}

// counting is a model in the making. Each way of resting is tried for one step from every frame, so no quote has to
// survive to be counted, and nothing favours the front of the queue.
type counting struct {
	*sample
	order    *Order
	signal   *Signal
	ladder   []Rung
	postures int

	steps  []float64 // by regime
	moves  []float32 // by regime, posture, whether it filled, and state
	fills  [][sizeClasses]fillSums
	offers [][sizeClasses]offer // summed
	extra  []fillSums
	levels []replay.Level
}

func (c *counting) states() int { return 2 * places * c.signal.regimes() }

func (c *counting) movesOf(regime, posture, filled int) []float32 {
	return c.moves[((regime*c.postures+posture)*2+filled)*c.states():][:c.states()]
}

func fitModel(d *sample, signal *Signal, order *Order) *model {
	c := &counting{sample: d, order: order, signal: signal, ladder: ladderOf(d.Market)}
	c.postures = places + len(c.ladder)
	regimes := signal.regimes()
	c.steps = make([]float64, regimes)
	c.moves = make([]float32, regimes*c.postures*2*c.states())
	c.fills = make([][sizeClasses]fillSums, regimes*c.postures)
	c.offers = make([][sizeClasses]offer, regimes)
	c.extra = make([]fillSums, regimes)
	quiet := make([]float64, regimes)
	for n := range d.Own - 1 {
		if d.Frames[n].Last || !d.learns(n) {
			continue
		}
		for side := range book.Side(2) {
			regime := d.regimes[n][side]
			c.steps[regime] += float64(d.Frames[n].Steps)
			quiet[regime] += float64(d.Frames[n].Steps - 1)
			c.countStep(n, side)
		}
	}
	for regime, steps := range quiet {
		for posture := range c.postures {
			place := posture
			if posture >= places {
				place = waiting
			}
			c.movesOf(regime, posture, 0)[stateOf(regime, place, false)] += float32(steps)
		}
	}
	return c.model()
}

// countStep tries every posture in a frame's last step.
func (c *counting) countStep(n int, side book.Side) {
	f, next := &c.Frames[n], &c.Frames[n+1]
	seen, seenNext := &c.Frames[f.Seen], &c.Frames[next.Seen]
	regime, nextRegime := int(c.regimes[n][side]), int(c.regimes[n+1][side])
	sign := rehearse.Sign(side)
	bid, nextBid := seen.Best[1-side], seenNext.Best[1-side]
	news := nextRegime != regime || nextBid.PriceTicks != bid.PriceTicks || nextBid.Size > bid.Size
	if news {
		c.countOffer(n+1, side)
	}
	c.movesOf(regime, waiting, 0)[stateOf(nextRegime, waiting, news)]++
	// A fill is valued by the drift that is foretold after it, which has little noise, and by the surprise on top,
	// which has much, and is pooled.
	foretold := float64(sign) * (next.MidTicks() + c.driftTicks[n+1])
	surprise := float64(float64(sign)*c.laterTicks[n]) - foretold
	for posture := atFront; posture < c.postures; posture++ {
		priceTicks := sign*seen.Best[side].PriceTicks + pastTicksOf(posture, c.ladder, seen.SpreadTicks())
		priceTicks = max(priceTicks, sign*f.Best[1-side].PriceTicks+1)
		ahead := math.Inf(1)
		if posture < joining {
			ahead = aheadOfPlace[posture] * seen.Best[side].Size
		}
		volume, ahead := c.Reach(n, side, priceTicks, ahead)
		filled := 0
		if volume > 0 {
			filled = 1
			size := min(volume, c.order.Show) / c.order.Size
			sums := &c.fills[regime*c.postures+posture][classOf(volume/c.order.Show)]
			sums.add(fillSums{1, size, size * (foretold - float64(priceTicks)), size * surprise})
		}
		best := seenNext.Best[side]
		place, further := placeOf(priceTicks-sign*best.PriceTicks, ahead, best.Size)
		moves := c.movesOf(regime, posture, filled)
		moves[stateOf(nextRegime, place, news)] += float32(1 - further)
		if further > 0 {
			moves[stateOf(nextRegime, place+1, news)] += float32(further)
		}
	}
}

// countOffer prices market orders at a frame: by the size that is seen, and on the book that is there.
func (c *counting) countOffer(n int, side book.Side) {
	f := &c.Frames[n]
	seen := &c.Frames[f.Seen]
	regime := c.regimes[n][side]
	sign := float64(rehearse.Sign(side))
	c.levels = f.Levels(1-side, c.levels[:0], math.MaxInt)
	walk := newWalk(side, c.levels, f.MidTicks()+c.driftTicks[n], nil)
	size := min(1, seen.Best[1-side].Size/c.order.Size)
	sums := &c.offers[regime][classOf(size)]
	sums.chance++
	sums.size += size
	atBest := walk
	lostTicks := atBest.cost(size*c.order.Size) / (size * c.order.Size)
	sums.bestTicks += float64(size * lostTicks)
	for point := 1; point < points; point++ {
		sums.costs[point] += walk.cost(c.order.Size*float64(point)/(points-1)) / c.order.Size
	}
	shownTicks := float64(seen.SpreadTicks())/2 + float64(sign*c.driftTicks[n])
	surprise := sign * (c.laterTicks[n-1] - f.MidTicks() - c.driftTicks[n])
	c.extra[regime].add(fillSums{1, size, size * (lostTicks - shownTicks), size * surprise})
}

// How many observations the pooled figures count as, beside a regime's own.
const (
	priorFills     = 3
	priorSurprises = 60
)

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

func (c *counting) setOffers(r int, to *regime) {
	extra := c.extra[r]
	// Offers within one settling time share their surprise.
	sharing := max(1, float64(c.Settling)*extra.count/max(c.steps[r], 1)/3)
	surprise := shrunk(extra.surprise, extra.size, extra.count/sharing, 0, 4*priorSurprises)
	to.extraTicks = shrunk(extra.lost, extra.size, 1, 0, 0) + surprise + c.order.TakerTicks
	for _, o := range c.offers[r] {
		if o.chance == 0 {
			continue
		}
		o.bestTicks = o.bestTicks/o.size + surprise + c.order.TakerTicks
		o.size /= o.chance
		for point := range o.costs {
			o.costs[point] = o.costs[point]/o.chance + float64((surprise+c.order.TakerTicks)*float64(point)/(points-1))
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
		priorSteps := alikeSteps / alikeFills
		chance := (own.count + pooled.count/alikeFills) / (c.steps[r] + priorSteps)
		lostTicks := shrunk(own.lost, own.size, own.count, pooled.lost/pooled.size, priorFills) +
			shrunk(everywhere[class].surprise, everywhere[class].size, everywhere[class].count, usualSurprise, priorSurprises)
		result.fills = append(result.fills, fill{chance, pooled.size / pooled.count, lostTicks})
		fillChance += chance
	}
	stays := stateOf(r, waiting, false)
	result.unfilled = edgesOf(c.movesOf(r, posture, 0), 1-fillChance, stays)
	result.filled = edgesOf(c.movesOf(r, posture, 1), 1, stays)
	result.unfilledPlaceless, result.filledPlaceless = placeless(result.unfilled), placeless(result.filled)
	return result
}

func placeless(edges []edge) (merged []edge) {
	for _, e := range edges {
		e.to -= e.to % (2 * places) / 2 * 2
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

// walk prices ever larger market orders against the bids.
type walk struct {
	levels      []replay.Level
	taken       *replay.Taken // nil for none
	sign        float64
	laterTicks  float64 // the mid that they are valued against
	beyondTicks float64
	size, lost  float64 // of the levels that are used up
}

func newWalk(side book.Side, bids []replay.Level, laterTicks float64, taken *replay.Taken) walk {
	sign := float64(rehearse.Sign(side))
	return walk{
		levels: bids, taken: taken, sign: sign, laterTicks: laterTicks,
		beyondTicks: float64(bids[len(bids)-1].PriceTicks) - sign,
	}
}

func (w *walk) left(level replay.Level) float64 {
	if w.taken == nil {
		return level.Size
	}
	return max(0, level.Size-w.taken.At(level.PriceTicks))
}

// cost returns the ticks times the size that an order loses. A further call must ask for no less.
func (w *walk) cost(size float64) float64 {
	priceTicks := w.beyondTicks
	for ; len(w.levels) > 0; w.levels = w.levels[1:] {
		level := w.levels[0]
		left := w.left(level)
		if w.size+left >= size {
			priceTicks = float64(level.PriceTicks)
			break
		}
		w.size += left
		w.lost += float64(left * w.sign * (w.laterTicks - float64(level.PriceTicks)))
	}
	return w.lost + float64((size-w.size)*w.sign*(w.laterTicks-priceTicks))
}
