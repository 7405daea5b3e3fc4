package plan

import (
	"cmp"
	"fmt"
	"math"

	"passiveimpact/params"
	"passiveimpact/replay"
	"passiveimpact/solver"
)

// problem is an order cut into steps and lots, and the market that it meets. Costs are in ticks times size units.
//
// A lot is a unit, unless the order has too many of those to solve for each. Then it is several, which fill as one.
type problem struct {
	Order
	market      *market
	steps       int
	stepSeconds float64

	units    int // in the order
	unitSize float64
	// crossUnits go in one market order. That is one, unless the order has more units than steps.
	crossUnits       int
	lots, unitsInLot int
	lotSize          float64

	makerTicks, takerTicks float64 // the fees
	riskWeight             float64 // the cost of one second with one size unit held, or off target, squared
	impact                 ownImpact
	pacing                 func(seconds, left float64) float64 // see impact.Model.Holding

	in *params.Instrument
}

func newProblem(in *params.Instrument, order Order) (*problem, error) {
	probing := in.Probing
	if probing == nil || len(probing.Crossing) == 0 || !(probing.UnitSize > 0 && probing.RequoteSeconds > 0) {
		return nil, fmt.Errorf("%s: %w", in.Symbol, ErrNoProbes)
	}
	err := in.Validate()
	if err != nil {
		return nil, err
	}
	if order.TWAP || len(order.Target) > 0 {
		order.Urgency = cmp.Or(order.Urgency, Medium)
	}
	order.Urgency = cmp.Or(order.Urgency, None)
	order.Price = cmp.Or(order.Price, in.LastPrice, in.MeanPrice)
	err = order.validate(probing)
	if err != nil {
		return nil, err
	}
	p := &problem{Order: order, in: in}
	p.cut(probing)
	err = p.setFees()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.Symbol, err)
	}
	p.impact, err = chooseImpact(in, order.Impact)
	if err != nil {
		return nil, err
	}
	p.pacing = p.impact.Holding(order.Size, order.Horizon.Seconds())
	if order.TWAP {
		p.Target = solver.Schedule{{Units: order.Size / probing.UnitSize}, {Seconds: order.Horizon.Seconds()}}
	}
	p.market, err = newMarket(in, order)
	if err != nil {
		return nil, err
	}
	return p, p.weighRisk()
}

// cut sets the steps, the units and the lots.
func (p *problem) cut(probing *params.Probing) {
	const states, fewestLots, mostLots = 400_000, 16, 400
	p.stepSeconds = probing.RequoteSeconds
	p.steps = replay.Units(p.Horizon.Seconds(), p.stepSeconds)
	p.unitSize = probing.UnitSize * float64(replay.Units(p.Size, probing.UnitSize*mostUnits))
	p.units = replay.Units(p.Size, p.unitSize)
	p.crossUnits = 1
	if p.units > p.steps {
		p.crossUnits = min(p.units, ceilDiv(2*p.units, p.steps)) // so that it can finish in half its time
	}
	// The programme's time goes by steps * lots, so a long order has fewer lots.
	p.unitsInLot = max(p.crossUnits, ceilDiv(p.units, max(fewestLots, min(states/p.steps, mostLots))))
	p.lots = ceilDiv(p.units, p.unitsInLot)
	p.lotSize = p.unitSize * float64(p.unitsInLot)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func (p *problem) setFees() error {
	err := p.Fees.CheckMoney(p.in.Findings)
	if err != nil {
		return err
	}
	multiplier := p.in.MarketTraits().Multiplier
	fees := p.Fees.At(valueOr(p.Price, 0) * multiplier)
	p.makerTicks = fees.Maker / (p.in.Tick * multiplier)
	p.takerTicks = fees.Taker / (p.in.Tick * multiplier)
	return nil
}

// strayAt returns by how much the size left is off target. With no target that is all of it.
func (p *problem) strayAt(seconds, left float64) float64 {
	return left - float64(p.in.Probing.UnitSize*p.Target.At(seconds))
}

// holding returns what a second costs, in risk and in impact, with some size left.
func (p *problem) holding(seconds, left float64) (cost float64) {
	if p.riskWeight > 0 {
		stray := p.strayAt(seconds, left)
		cost = float64(p.riskWeight * stray * stray)
	}
	if p.pacing != nil {
		cost += p.pacing(seconds, left)
	}
	return cost
}

// weighRisk sets the weight w of the variance so that, at a reference risk s, the objective mean + w * variance
// pays the urgency's price for a change in standard deviation: w = price / (2s).
// The reference is the risk of an even pace; with a target, that of staying a twentieth of the order off it.
func (p *problem) weighRisk() error {
	price, _ := p.Urgency.riskPrice()
	sigma := p.market.sigma
	if price == 0 {
		return nil
	}
	if sigma == 0 {
		return fmt.Errorf("--urgency and --target weigh risk, and the estimates have no volatility: " +
			"calibrate on more data")
	}
	exposed := p.Size / math.Sqrt(3)
	if len(p.Target) > 0 {
		exposed = p.Size / 20
	}
	reference := sigma * math.Sqrt(p.Horizon.Seconds()) * exposed
	p.riskWeight = price / (2 * reference) * sigma * sigma
	return nil
}

// held returns the size that this many lots hold. The order's last lot may be smaller than the others.
func (p *problem) held(lots int) float64 {
	if lots == 0 {
		return 0
	}
	return p.Size - float64(p.lots-lots)*p.lotSize
}

// lot returns the size of the lot at hand when this many are left.
func (p *problem) lot(lots int) float64 { return p.held(lots) - p.held(lots-1) }

// exposure returns the inventory that each size unit of the lot at hand moves the price against: on average,
// half of the lot and all that follows it.
func (p *problem) exposure(lots int) float64 { return (p.held(lots) + p.held(lots-1)) / 2 }

// secondsAt returns the time of a step's decision. The step after the last is the horizon.
func (p *problem) secondsAt(step int) float64 {
	return min(float64(step)*p.stepSeconds, p.Horizon.Seconds())
}

// lengthOf returns the seconds in a step. Only the last can be short.
func (p *problem) lengthOf(step int) float64 { return p.secondsAt(step+1) - p.secondsAt(step) }
