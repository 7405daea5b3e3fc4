package simulate

import "passiveimpact/finding"

// Result describes the paths of one policy.
type Result struct {
	Metrics   Metrics[Metric] `json:"metrics"`
	Inventory []Band          `json:"inventory"` // at 101 even times
	Warnings  []string        `json:"warnings"`
	Findings  finding.List    `json:"findings"` // the warnings as typed values
}

// Metrics holds something for each of the paper's four metrics, and for the objective.
type Metrics[T any] struct {
	// FinalInventory is the units left at the horizon.
	FinalInventory T `json:"final_inventory"`
	// PnL is the cash and the units left, at the impacted mid, less the order at the first mid, in price * unit.
	PnL T `json:"pnl"`
	// Shortfall is how much worse the mean fill price was than the first mid. Paths with no fill have none.
	Shortfall T `json:"shortfall"`
	// TradingTime is the seconds until the last unit filled, or the horizon.
	TradingTime T `json:"trading_time"`
	// Objective is PnL less both penalties, so that its mean estimates the policy's value.
	// Under CARA utility its Mean is the certainty equivalent.
	Objective T `json:"objective"`
}

// All returns the metrics in the order of the fields.
func (m Metrics[T]) All() [5]T {
	return [...]T{m.FinalInventory, m.PnL, m.Shortfall, m.TradingTime, m.Objective}
}

func newMetrics[T any](of func(metric int) T) Metrics[T] {
	return Metrics[T]{of(finalInventory), of(pnl), of(shortfall), of(tradingTime), of(objective)}
}

// Estimate is a mean and its 95% interval. A field is nil when too few paths have the metric.
type Estimate struct {
	Mean *float64 `json:"mean"`
	Low  *float64 `json:"low"`
	High *float64 `json:"high"`
}

// Metric is the distribution of one metric over the paths that have it.
type Metric struct {
	Estimate
	Paths     int64      `json:"paths"`
	Deviation *float64   `json:"sd"`
	Quantiles *Quantiles `json:"quantiles"` // to 1/4096 of the range of the values, or better
	Histogram *Histogram `json:"histogram,omitempty"`
}

// Quantiles are seven percentiles of a distribution.
type Quantiles struct {
	P1  float64 `json:"p1"`
	P5  float64 `json:"p5"`
	P25 float64 `json:"p25"`
	P50 float64 `json:"p50"`
	P75 float64 `json:"p75"`
	P95 float64 `json:"p95"`
	P99 float64 `json:"p99"`
}

func newQuantiles(at func(share float64) float64) Quantiles {
	return Quantiles{at(0.01), at(0.05), at(0.25), at(0.5), at(0.75), at(0.95), at(0.99)}
}

// Histogram counts paths in bins of equal width. The end bins also hold the few paths beyond them.
type Histogram struct {
	Edges  []float64 `json:"edges"` // one more than Counts
	Counts []int64   `json:"counts"`
}

// Band is the distribution of the inventory at one time.
type Band struct {
	Seconds float64 `json:"t"`
	Mean    float64 `json:"mean"`
	Quantiles
}

// Alternative is how one policy of a comparison fares.
type Alternative struct {
	Policy string `json:"policy"` // Optimal, IgnoresImpact or ConstantDepth
	// Depth is that of the constant policy. It is nil for the others, and when never quoting beats every depth.
	Depth   *float64          `json:"depth,omitempty"`
	Metrics Metrics[Estimate] `json:"metrics"`
	// Difference is this policy less the optimal one, path by path. It is nil for the optimal one.
	Difference *Metrics[Estimate] `json:"difference,omitempty"`
}

// The policies of a comparison.
const (
	Optimal       = "optimal"
	IgnoresImpact = "ignores_impact"
	ConstantDepth = "constant_depth"
)

// Risk describes one policy in markets whose parameters are uncertain.
type Risk struct {
	Draws int `json:"draws"`
	Paths int `json:"paths"` // over all the draws
	// Metrics pools the paths of every market, so it holds both the market's risk and the estimate's.
	Metrics Metrics[Metric] `json:"metrics"`
	// Expected is the spread of each metric's mean from one market to another: Low and High are the
	// 2.5th and 97.5th percentiles over the draws. More paths do not narrow it; more data does.
	Expected Metrics[Estimate] `json:"expected"`
}

// Path is one path in full: 301 even times, and every fill.
type Path struct {
	Points []Point `json:"points"`
}

// Point is the state of a path at one time. At a fill, Quote is its price, and Inventory and Cash include it.
type Point struct {
	Seconds    float64  `json:"t"`
	Unaffected float64  `json:"unaffected_mid"` // the mid without the order's impact
	Mid        float64  `json:"mid"`
	Impact     float64  `json:"impact"` // how far the order has moved the mid against itself
	Quote      *float64 `json:"quote"`  // a price; nil when no order rests
	Inventory  int      `json:"inventory"`
	Cash       float64  `json:"cash"` // price * unit; negative for a purchase
	Fill       bool     `json:"fill,omitempty"`
}
