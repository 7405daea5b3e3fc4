// Package review sets a desk's own orders beside the market: what they cost, what simple policies and the adaptive
// plan would have cost at the same moments, and whether the replay's fills and the forecast impact hold for them.
package review

import (
	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/replay"
)

// Version is the schema_version of a printed or stored Result.
const Version = 1

// Result is a whole review. Above 0 is a cost, and each interval is of 95%.
type Result struct {
	SchemaVersion int       `json:"schema_version"`
	Generated     bool      `json:"generated"`
	Currency      string    `json:"currency,omitempty"`
	FirstDay      book.Date `json:"first_day"`
	LastDay       book.Date `json:"last_day"`

	Total   *Review   `json:"total"` // its figures in ticks are null unless there is one symbol
	Reviews []*Review `json:"reviews"`
	// Groups has the totals by symbol, side and day, and then by each of the user's columns.
	Groups []Grouping `json:"groups"`
	Worst  []Order    `json:"worst_orders"`
	Lines  Lines      `json:"lines"`

	Warnings []string     `json:"warnings"`
	Findings finding.List `json:"findings"` // of the whole; each symbol has its own

	days []*day
}

// Review is that of one symbol, or of all.
type Review struct {
	Symbol string   `json:"symbol,omitempty"`
	Tick   *float64 `json:"tick"`
	Sums
	// What the fills kept, in ticks: by how much their prices beat the mid that long after.
	Kept1s         *float64         `json:"kept_1s"`
	Kept10s        *float64         `json:"kept_10s"`
	Kept60s        *float64         `json:"kept_60s"`
	ShortfallTicks *replay.Estimate `json:"shortfall_ticks"` // against the mid at arrival, without fees

	Alternatives []Alternative `json:"alternatives"`
	FillModel    *FillModel    `json:"fill_model"` // nil without limit orders
	Impact       *ImpactTest   `json:"impact"`     // nil without estimates
	Warnings     []string      `json:"warnings"`
	Findings     finding.List  `json:"findings"`
}

// Sums are the figures of some fills. Basis points are of their value at the mid of their orders' arrival.
type Sums struct {
	Fills  int     `json:"fills"`
	Orders int     `json:"orders"` // parents
	Volume float64 `json:"volume"`
	Value  float64 `json:"value"`
	// Cost is the shortfall and the fees.
	CostMoney     *replay.Estimate `json:"cost_money"`
	CostBPS       *replay.Estimate `json:"cost_bps"`
	FeeMoney      float64          `json:"fee_money"`
	VersusVWAPBPS *replay.Estimate `json:"versus_vwap_bps"`
	// MarkoutsBPS has what the fills kept after each of MarkoutSeconds.
	MarkoutsBPS []replay.Estimate `json:"markouts_bps"`
}

// MarkoutSeconds are the times after a fill for which Sums has what it kept.
var MarkoutSeconds = [...]float64{0, 1, 3, 10, 30, 60}

// The places in MarkoutSeconds of 1, 10 and 60 s.
const after1s, after10s, after60s = 1, 3, 5

// Alternative is what a policy would have cost, on the orders that could be replayed. It has no fees.
type Alternative struct {
	Policy       string          `json:"policy"`
	Orders       int             `json:"orders"`
	ShortfallBPS replay.Estimate `json:"shortfall_bps"`
	// ImpactBPS is the own impact that its fills would have had, less that of the real fills, which its shortfall holds.
	ImpactBPS   *float64 `json:"impact_bps"`
	ForecastBPS *float64 `json:"forecast_bps"` // of its shortfall
	// The saving is the real shortfall less this one's and its impact.
	SavingBPS   replay.Estimate `json:"saving_bps"`
	SavingMoney float64         `json:"saving_money"`
}

// FillModel sets the volume that real limit orders filled beside what the replay gives them.
type FillModel struct {
	Placed   float64 `json:"placed"`
	Real     float64 `json:"real"`
	Replayed float64 `json:"replayed"`
	Both     float64 `json:"both"` // order by order, the smaller of the two
	Orders   int     `json:"orders"`
	// Ratio is Replayed over Real; nil if nothing really filled.
	Ratio *replay.Estimate `json:"ratio"`
}

// ImpactTest regresses the mid's move over each parent order on the displacement that was forecast.
type ImpactTest struct {
	Orders int             `json:"orders"`
	Ratio  replay.Estimate `json:"ratio"` // 1 if the forecast holds
	// Verdict is "too few", "holds", "higher" or "lower".
	Verdict string `json:"verdict"`
	// Scale is Ratio drawn towards 1 as far as it is uncertain. It multiplies the impact of the replayed policies.
	Scale float64 `json:"scale"`
}

// Grouping is the totals by one column.
type Grouping struct {
	Column string  `json:"column"`
	Groups []Group `json:"groups"`
	// Chance is that of costs as far apart as these, were the groups alike. It is nil with too few orders to tell.
	Chance *float64 `json:"p_value"`
	Differ *bool    `json:"differ"`
}

// Group is the fills that share one cell.
type Group struct {
	Name string `json:"name"`
	Sums
}

// Lines accounts for every line of the files.
type Lines struct {
	Used    int            `json:"used"`
	Passed  map[string]int `json:"passed_over"` // by reason; these rightly do not count
	LeftOut int            `json:"left_out"`
	// Some has the first that were left out. The stored table has them all.
	Some []LeftOut `json:"first_left_out"`
	all  []LeftOut
}

// LeftOut is a line that should have counted, and could not.
type LeftOut struct {
	File   string `json:"file" parquet:"file"`
	Line   int    `json:"line" parquet:"line"`
	Reason string `json:"reason" parquet:"reason"`
}

// AllLeftOut returns every such line, in order.
func (l *Lines) AllLeftOut() []LeftOut { return l.all }
