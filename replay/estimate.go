package replay

// Estimate is a mean and its 95% interval, whose ends are nil if there is too little to make one from.
type Estimate struct {
	Mean float64  `json:"mean"`
	Low  *float64 `json:"low"`
	High *float64 `json:"high"`
}

// Quantiles describe the outcomes of single orders.
type Quantiles struct {
	P05 float64 `json:"p05"`
	P25 float64 `json:"p25"`
	P50 float64 `json:"p50"`
	P75 float64 `json:"p75"`
	P95 float64 `json:"p95"`
}

// QuantilesOf reads them from a quantile function.
func QuantilesOf(quantile func(share float64) float64) Quantiles {
	return Quantiles{quantile(0.05), quantile(0.25), quantile(0.5), quantile(0.75), quantile(0.95)}
}

// Forecast is what a policy's own model expects of an order.
type Forecast struct {
	// ShortfallTicks is for each share that the paper's model fills, with its own impact; nil if it fills none.
	// For a plan it is for each share of the order, without own impact, as a replay is.
	ShortfallTicks *float64 `json:"shortfall_ticks"`
	PassiveShare   float64  `json:"passive_share"`
	// ImpactTicks is a plan's own impact, which no replay can see.
	ImpactTicks *float64 `json:"impact_ticks"`
	// ErrorTicks is half the width of the 95% interval of a plan's ShortfallTicks.
	ErrorTicks *float64 `json:"error_ticks,omitempty"`
}
