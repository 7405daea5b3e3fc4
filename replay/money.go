package replay

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"passiveimpact/book"
	"passiveimpact/finding"
)

// Fees are money for each size unit traded. A rebate is negative.
type Fees struct {
	Maker float64 `json:"maker_fee"` // when a quote fills
	Taker float64 `json:"taker_fee"` // for a market order
	// These are paid as well, in basis points of the price.
	MakerBPS float64 `json:"maker_fee_bps,omitempty"`
	TakerBPS float64 `json:"taker_fee_bps,omitempty"`
}

// At returns the fees as money alone, for a size unit of some value.
func (f Fees) At(value float64) Fees {
	return Fees{
		Maker: f.Maker + float64(f.MakerBPS*math.Abs(value)/1e4),
		Taker: f.Taker + float64(f.TakerBPS*math.Abs(value)/1e4),
	}
}

// Validate refuses a fee that is no number.
func (f Fees) Validate() error {
	const most = 1e12
	if !(math.Abs(f.Maker)+math.Abs(f.Taker)+math.Abs(f.MakerBPS)+math.Abs(f.TakerBPS) < most) {
		return fmt.Errorf("--maker-fee %g, --taker-fee %g: give money for each share, such as 0.003, "+
			"-0.002 for a rebate, or 1.5bps",
			f.Maker+f.MakerBPS, f.Taker+f.TakerBPS)
	}
	return nil
}

// Cost is what an order loses against the first mid. Above 0 is a cost.
type Cost struct {
	Money float64  `json:"money"` // in the quote currency
	BPS   *float64 `json:"bps"`   // nil without a positive price
}

// Pricing turns ticks into money and basis points.
type Pricing struct {
	Tick       float64
	Multiplier float64  // see book.Traits
	Price      *float64 // what basis points are taken of
}

// Cost returns that of losing some ticks on each size unit of an order.
func (p Pricing) Cost(ticks, size float64) Cost {
	cost := Cost{Money: ticks * p.Tick * p.Multiplier * size}
	if p.Price != nil && *p.Price > 0 {
		cost.BPS = new(1e4 * ticks * p.Tick / *p.Price)
	}
	return cost
}

// Price converts ticks to price units, to twelve decimals, which leaves out the noise of binary fractions.
func Price(ticks, tick float64) float64 {
	const decimals = 1e12
	return ticks * math.Round(tick*decimals) / decimals
}

// noMultiplier is the code of a vendor's finding that a contract's value of a point was not stated.
const noMultiplier finding.Code = "no-multiplier"

// CheckMoney refuses fees, which are money, for an instrument whose findings say that its costs are only points.
func (f Fees) CheckMoney(found finding.List) error {
	if (f.Maker != 0 || f.Taker != 0) && found.Has(noMultiplier) {
		return errors.New("fees are money, and the value of a point of this contract is not known: " +
			"read its files with --multiplier, such as 50 for ES")
	}
	return nil
}

// StressPoints returns the findings with the note that costs are in points raised to a caution,
// as it must be beside a sum of money.
func StressPoints(found finding.List) finding.List {
	stressed := slices.Clone(found)
	for n := range stressed {
		if stressed[n].Code == noMultiplier {
			stressed[n].Severity = finding.Caution
		}
	}
	return stressed.With()
}

// LimitTicks returns the last whole tick that a limit price allows.
func LimitTicks(side book.Side, price, tick float64) int64 {
	sign := float64(mirror(side))
	return int64(sign * math.Ceil(sign*price/tick-1e-6))
}
