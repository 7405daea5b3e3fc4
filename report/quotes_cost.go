package report

import (
	"slices"

	"passiveimpact/book"
	"passiveimpact/finding"
)

// FromCalibration starts the message of a finding that an order carries along from its estimates.
const FromCalibration = "from the calibration: "

// Cost is minus the mean P&L of an order: below 0 is a gain. What is left at the horizon is valued at the mid.
type Cost struct {
	Money *float64 `json:"money"` // in the quote currency; nil without estimates
	Bps   *float64 `json:"bps"`   // of the order's worth at the instrument's mean price; nil without a price
	// PriceUnits is the cost in the model's own price * unit.
	PriceUnits *float64 `json:"price_units"`
}

// Expect sets the cost and the share filled from the mean P&L, in price * unit, and the mean units left.
func (s *Solution) Expect(pnl, unitsLeft float64) {
	s.Cost = s.costOf(pnl)
	s.FilledShare = new(1 - unitsLeft/float64(s.Model.Inventory))
}

func (s *Solution) costOf(pnl float64) Cost {
	loss := 0 - pnl // -pnl would print nothing as -0
	c := Cost{PriceUnits: &loss}
	if s.Source != nil && s.Source.traits().Multiplier > 0 {
		c.Money = new(loss * s.Source.UnitSize * s.Source.traits().Multiplier)
	}
	if price := s.price(); price > 0 {
		c.Bps = new(1e4 * loss / (float64(s.Model.Inventory) * price))
	}
	return c
}

// price is what basis points are taken of, or 0 if it is unknown. The default mid of 100 is no price.
func (s *Solution) price() float64 {
	switch {
	case s.Source != nil && s.Source.MeanPrice != nil:
		return *s.Source.MeanPrice
	case slices.Contains(s.Given, "mid"):
		return s.Model.Mid
	}
	return 0
}

func (s *Source) traits() book.Traits { return book.TraitsOf(s.Market, s.Traits) }

// Note adds findings, and keeps Warnings as their text.
func (s *Solution) Note(found ...finding.Finding) {
	s.Findings = s.Findings.With(found...)
	s.Warnings = s.Findings.Messages()
}
