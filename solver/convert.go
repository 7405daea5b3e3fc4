package solver

import (
	"fmt"
	"math"

	"passiveimpact/book"
	"passiveimpact/params"
)

// penaltyTicks is the default of Phi and Alpha: the paper's 1e-5 at a tick of one cent.
const penaltyTicks = 0.001

// DefaultUnitSize returns the usual size of an inventory unit in a market that its name describes: 100 shares for
// LOBSTER, or one million for FX. An instrument of any market has it in its MarketTraits.
func DefaultUnitSize(market book.Market) float64 {
	return book.TraitsOf(market, book.Traits{}).UnitSize
}

// FromEstimates returns the baseline order in the market that an instrument's estimates describe.
// unitSize is one inventory unit in the data's size unit. The conversion is
//
//	lambda / unitSize, k / tick, m / tick, eta * tick, sigma * tick, phi = alpha = 0.001 * tick
//
// and assumes that the rate at which a resting order's shares fill does not depend on its size.
// A nil M gives m = k; any other nil estimate is an error. Mid is the mean price, if that is known.
// Set Horizon and Inventory on the result before solving it.
func FromEstimates(in params.Instrument, unitSize float64) (Model, error) {
	if !(unitSize > 0) || math.IsInf(unitSize, 0) {
		return Model{}, fmt.Errorf("--unit-size %g: it must be a positive number", unitSize)
	}
	if !(in.Tick > 0) {
		return Model{}, fmt.Errorf("%s has the tick %g: it must be a positive price", in.Symbol, in.Tick)
	}
	for _, f := range []struct {
		name  string
		value *float64
	}{{"lambda", in.Lambda}, {"k", in.K}, {"eta", in.Eta}, {"sigma", in.Sigma}} {
		if f.value == nil {
			return Model{}, fmt.Errorf("%s has no estimate of %s: supply one with --%[2]s, or calibrate on more data",
				in.Symbol, f.name)
		}
	}
	m := Baseline()
	m.Lambda = *in.Lambda / unitSize
	m.K = *in.K / in.Tick
	m.M = m.K
	if in.M != nil {
		m.M = *in.M / in.Tick
	}
	m.Eta = *in.Eta * in.Tick
	m.Sigma = *in.Sigma * in.Tick
	m.Phi = penaltyTicks * in.Tick
	m.Alpha = m.Phi
	if in.MeanPrice != nil {
		m.Mid = *in.MeanPrice
	}
	return m, nil
}
