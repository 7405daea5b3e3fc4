package replay

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"passiveimpact/finding"
)

// Fees are money for each size unit traded. A rebate is negative.
type Fees struct {
	Maker float64 `json:"maker_fee"` // when a quote fills
	Taker float64 `json:"taker_fee"` // for a market order
}

// Validate refuses a fee that is no number.
func (f Fees) Validate() error {
	const most = 1e12
	if !(math.Abs(f.Maker) < most && math.Abs(f.Taker) < most) {
		return fmt.Errorf("--maker-fee %g, --taker-fee %g: give money for each share, such as 0.003, "+
			"or -0.002 for a rebate",
			f.Maker, f.Taker)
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
	if f != (Fees{}) && found.Has(noMultiplier) {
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
