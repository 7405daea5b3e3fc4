package params

import "math"

// OwnImpact says how far signed trading moves the price. Volume builds up in a state J, which decays with a
// half-life, and the price is displaced by Y * DaySigma * sign(J) * |J / DayVolume|^Exponent ticks.
// It stands beside the paper's xi and ell, and changes neither.
type OwnImpact struct {
	Y               float64 `json:"y"`
	Exponent        float64 `json:"exponent"` // taken from studies of parent orders: public flow hardly settles it
	HalfLifeSeconds float64 `json:"half_life_seconds"`
	// The share of the variance of five-minute moves that a fit on the earlier half of the data explains of the later
	// half, and the same for a linear, permanent term. They are nil with too little data.
	R2Unseen       *float64 `json:"r2_unseen"`
	LinearR2Unseen *float64 `json:"linear_r2_unseen"`

	YInterval        Interval `json:"y_interval"`
	HalfLifeInterval Interval `json:"half_life_interval"`
	// RawY is what the data say alone, and DataWeight how far Y follows that rather than the square-root law.
	RawY       *float64 `json:"raw_y"`
	DataWeight float64  `json:"data_weight"`
	Rho        float64  `json:"rho"` // the paper's rate of decay, per second: ln 2 over the half-life

	// A mean day's volatility in ticks and volume in size units, both within the calibration's window.
	DaySigma  float64 `json:"day_sigma"`
	DayVolume float64 `json:"day_volume"`
	// PrintCap is the size that no trade counts for more than in the fit.
	PrintCap *float64 `json:"print_cap"`

	Response []Response `json:"response"` // on the later half
}

// Response is the mean of the five-minute spans in one class of signed volume.
type Response struct {
	Signed      float64 `json:"signed"` // bought less sold, in size units
	MoveTicks   float64 `json:"move"`
	ErrorTicks  float64 `json:"error"`  // half the width of the move's 95% interval
	FittedTicks float64 `json:"fitted"` // by the fit on the earlier half
}

// RhoOf returns the rate of decay that has a half-life.
func RhoOf(halfLifeSeconds float64) float64 { return math.Ln2 / halfLifeSeconds }
