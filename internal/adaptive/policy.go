package adaptive

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"passiveimpact/book"
	"passiveimpact/internal/rehearse"
	"passiveimpact/replay"
)

// version is that of the layout of a stored Policy, and of the meaning of its features.
const version = 1

// Policy is an order's values, and what sorts a market into their regimes. It serves both sides, may be used from
// many goroutines, and survives being written as JSON.
type Policy struct {
	Version     int     `json:"version"`
	Signal      Signal  `json:"signal"`
	Ladder      []Rung  `json:"ladder"`
	Size        float64 `json:"size"`
	Show        float64 `json:"show"`
	Lot         float64 `json:"lot"` // every size is a multiple of it
	StepSeconds float64 `json:"step_seconds"`
	// By regime: what crossing costs over what the book shows, and the share of the time.
	ExtraTicks []float64 `json:"extra_ticks"`
	Shares     []float64 `json:"shares"`
	// Knots are the numbers of steps left, rising, from which each part of Values holds.
	Knots []int `json:"knots"`
	// Values has a sheet for each knot and regime.
	Values []byte `json:"values"`
}

// A sheet has a row for each place: the cost of staying there at each point, as 32-bit floats, and then a bit for
// each point at which the quote is better small. The row of waiting is that of the best new quote, or of none.
// Last comes the posture of that at each point.
const (
	rowBytes   = 4*points + 2
	sheetBytes = places*rowBytes + points
)

type sheet []byte

func (s sheet) cost(row, point int) float64 {
	return float64(math.Float32frombits(binary.LittleEndian.Uint32(s[row*rowBytes+4*point:])))
}

func (s sheet) small(row, point int) bool {
	return binary.LittleEndian.Uint16(s[row*rowBytes+4*points:])>>point&1 != 0
}

func (s sheet) posture(point int) int { return int(s[places*rowBytes+point]) }

// keep appends the solver's values as those of a knot.
func (p *Policy) keep(stepsLeft int, s *solver) {
	p.Knots = append(p.Knots, stepsLeft)
	postures := places + len(s.ladder)
	for r := range s.regimes {
		fresh, choice := s.bestNew(r)
		var freshSmall uint16
		for point, posture := range choice {
			freshSmall |= s.smaller[r*postures+int(posture)] & (1 << point)
		}
		for place := range places {
			costs, small := &s.rested[r*postures+place], s.smaller[r*postures+place]
			if place == waiting {
				costs, small = &fresh, freshSmall
			}
			for _, cost := range costs {
				// Only differences matter, and they keep more digits.
				p.Values = binary.LittleEndian.AppendUint32(p.Values, math.Float32bits(float32(cost-fresh[0])))
			}
			p.Values = binary.LittleEndian.AppendUint16(p.Values, small)
		}
		p.Values = append(p.Values, choice[:]...)
	}
}

// Validate refuses a stored policy in which Act would not find its way.
func (p *Policy) Validate() error {
	s := &p.Signal
	uneven := func(c SpreadClass) bool { return len(c.DriftEdges)+1 != s.driftClasses() }
	switch {
	case p.Version != version:
		return fmt.Errorf("its version is %d, and this release knows %d", p.Version, version)
	case len(s.Spreads) == 0 || slices.ContainsFunc(s.Spreads, uneven) || len(p.ExtraTicks) != s.regimes():
		return errors.New("its regimes do not fit together")
	case !(p.Size > 0 && p.Show > 0 && p.Lot > 0 && p.StepSeconds > 0 && s.TouchSize > 0 && s.SpreadTicks > 0):
		return errors.New("it has a size or a step that is not positive")
	case len(p.Knots) == 0 || len(p.Values) != len(p.Knots)*s.regimes()*sheetBytes:
		return errors.New(`it lacks some of its "values"`)
	}
	for one := range slices.Chunk(p.Values, sheetBytes) {
		if int(slices.Max(one[places*rowBytes:])) >= places+len(p.Ladder) {
			return errors.New(`its "values" are damaged`)
		}
	}
	return nil
}

// choices are the ways to rest at one decision.
type choices struct {
	sheet sheet
	place int     // of the standing quote
	next  float64 // the weight of the place after it
}

// at returns the cost of resting with a share of the order, and whether that is by staying.
func (c *choices) at(share float64) (cost float64, stays bool) {
	x := min(share, 1) * (points - 1)
	point := min(int(x), points-2)
	between := func(row int) float64 {
		low := c.sheet.cost(row, point)
		return low + float64((x-float64(point))*(c.sheet.cost(row, point+1)-low))
	}
	cost = between(waiting)
	if c.place == waiting {
		return cost, false
	}
	staying := between(c.place)
	if c.next > 0 {
		staying += float64(c.next * (between(c.place+1) - staying))
	}
	if staying <= cost {
		return staying, true
	}
	return cost, false
}

// Act implements replay.Policy. It does not allocate.
func (p *Policy) Act(s replay.State) replay.Action {
	v := s.Market
	if v == nil {
		return replay.Action{Move: replay.Wait}
	}
	sign := rehearse.Sign(s.Side)
	driftTicks := p.Signal.drift(v)
	regime := p.Signal.regime(v.SpreadTicks(), float64(sign)*driftTicks)
	// The values are those of the last knot at or under the steps left.
	stepsLeft := int(math.Ceil((s.Horizon-s.Elapsed).Seconds()/p.StepSeconds - 1e-6))
	knot := max(0, sort.SearchInts(p.Knots, stepsLeft+1)-1)
	c := choices{sheet: p.Values[(knot*len(p.ExtraTicks)+regime)*sheetBytes:][:sheetBytes]}
	best := v.Best(s.Side)
	if s.Quote.Size > 0 {
		c.place, c.next = placeOf(sign*(s.Quote.PriceTicks-best.PriceTicks), s.Quote.AheadSize, best.Size)
	}
	// First it crosses, and then it rests with what that leaves.
	var action replay.Action
	if v.Open {
		action.CrossSize = p.crossSize(&s, &c, driftTicks, p.ExtraTicks[regime])
	}
	left := s.Left - action.CrossSize
	if left < p.Lot/2 {
		return action
	}
	_, stays := c.at(left / p.Size)
	point := max(1, min(int(math.Round(left/p.Size*(points-1))), points-1))
	row, posture := waiting, c.sheet.posture(point)
	pastTicks := pastTicksOf(posture, p.Ladder, v.SpreadTicks())
	switch {
	case stays:
		row, action.Move = c.place, replay.Stay
	case posture == waiting:
		return action
	case pastTicks == 0:
		action.Move = replay.Join
	default:
		action.Move, action.DepthTicks = replay.Rest, float64(v.SpreadTicks())/2+float64(pastTicks)
	}
	action.Size = min(left, p.Show)
	if c.sheet.small(row, point) {
		action.Size = min(left, p.inLots(p.Show*smallShare))
	}
	// To show more is to go to the back, which is free only for a quote that is there already.
	atBack := c.place == joining
	samePrice := stays || s.Quote.Size > 0 && s.Quote.PriceTicks == best.PriceTicks+sign*pastTicks && pastTicks >= 0
	if samePrice && !atBack {
		action.Size = min(action.Size, s.Quote.Size)
	}
	return action
}

func (p *Policy) inLots(size float64) float64 { return max(1, math.Round(size/p.Lot)) * p.Lot }

// crossSize returns the market order that leaves the least cost. That is linear between the sizes at which a level
// is used up or a point is reached, so only those are tried.
func (p *Policy) crossSize(s *replay.State, c *choices, driftTicks, extraTicks float64) (best float64) {
	v := s.Market
	bids := v.Levels[1-s.Side]
	midTicks := float64(v.Best(book.Buy).PriceTicks+v.Best(book.Sell).PriceTicks) / 2
	w := newWalk(s.Side, bids, midTicks+driftTicks, s.Taken)
	least, _ := c.at(s.Left / p.Size)
	point := int(math.Ceil(s.Left/p.Size*(points-1)-1e-9)) - 1
	var shown float64 // by the levels so far
	for size := 0.0; size < s.Left; {
		if shown <= size && len(bids) > 0 {
			shown += w.left(bids[0])
			bids = bids[1:]
			continue
		}
		toPoint := s.Left - float64(p.Size*float64(max(point, 0))/(points-1))
		if shown > size && shown < toPoint {
			size = shown
		} else {
			size = toPoint
			point--
		}
		rest, _ := c.at((s.Left - size) / p.Size)
		cost := (w.cost(size)+float64(size*extraTicks))/p.Size + rest
		if cost < least {
			least, best = cost, size
		} else if cost > least+0.05*p.Signal.SpreadTicks {
			break // larger ones only get dearer
		}
	}
	if best == 0 {
		return 0
	}
	return min(p.inLots(best), s.Left)
}
