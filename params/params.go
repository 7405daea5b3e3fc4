// Package params defines params.json, the calibration's result and the solver's input.
//
// Estimates are in ticks, seconds and the data's size unit: shares, millions of base currency or contracts.
// A value that could not be estimated is nil, which JSON writes as null.
package params

import (
	"slices"

	"passiveimpact/book"
	"passiveimpact/finding"
)

// SchemaVersion is the version of params.json that this release writes.
const SchemaVersion = 1

// Document is the content of params.json.
type Document struct {
	SchemaVersion int               `json:"schema_version"`
	Units         map[string]string `json:"units"`
	Instruments   []Instrument      `json:"instruments"`
	// Provenance has an entry for each instrument that a run tried to fit. It stands apart so that
	// the same market data gives the same Instruments however its files are named or packed.
	Provenance []Provenance `json:"provenance"`
}

// Provenance records what produced an instrument's estimates, and what was left out.
type Provenance struct {
	Symbol  string            `json:"symbol"`
	Market  book.Market       `json:"market"`
	Version string            `json:"version"`
	Files   []book.SourceFile `json:"files"`
	Skipped []SkippedDay      `json:"skipped_days"`
	Missing []book.Date       `json:"missing_days"`           // that other symbols have
	Unread  []string          `json:"unread_files,omitempty"` // why each was left out; it may hold any instrument
	Error   string            `json:"error,omitempty"`        // why the newest run could not fit the instrument
}

// SkippedDay is a bad day that was left out.
type SkippedDay struct {
	Date   book.Date `json:"date"`
	Reason string    `json:"reason"`
}

// Instrument holds everything estimated for one stock or currency pair.
type Instrument struct {
	Symbol    string      `json:"symbol"`
	Market    book.Market `json:"market"`
	Generated bool        `json:"generated"`
	Tick      float64     `json:"tick"`
	Days      int         `json:"days"`
	FirstDay  book.Date   `json:"first_day"`
	LastDay   book.Date   `json:"last_day"`
	Settings  Settings    `json:"settings"`

	Estimates
	Ridge     *float64  `json:"ridge"`
	Loglinear FillFit   `json:"loglinear"`
	Poisson   FillFit   `json:"poisson"`
	Impact    ImpactFit `json:"impact"`
	Sides     Sides     `json:"sides"`

	Intervals Intervals `json:"intervals"`
	Bootstrap Bootstrap `json:"bootstrap"`
	// EqualDecayRejected says whether the interval of ell excludes 0, which rejects m = k.
	EqualDecayRejected *bool `json:"m_equals_k_rejected"`

	Bins   []Bin   `json:"bins"`
	Levels []Level `json:"levels"`

	ByTimeOfDay []Group     `json:"by_time_of_day"`
	ByMonth     []Group     `json:"by_month"`
	Daily       []Daily     `json:"daily"`
	Validation  *Validation `json:"validation"`
	Drift       []Drift     `json:"drift"`

	Warnings []string `json:"warnings"`
	// Findings are the warnings as typed values, the most serious first.
	Findings finding.List `json:"findings"`

	Traits book.Traits `json:"traits,omitzero"` // read it with MarketTraits
	// MeanPrice is the time-weighted mean mid, in price units.
	MeanPrice *float64 `json:"mean_price"`
	// LastPrice is the last mid in the newest day's window. It and OwnImpact are nil in estimates of an earlier release.
	LastPrice *float64   `json:"last_price"`
	OwnImpact *OwnImpact `json:"own_impact"`
	Probed
}

// MarketTraits returns the traits of the instrument's market.
func (in *Instrument) MarketTraits() book.Traits { return book.TraitsOf(in.Market, in.Traits) }

// Note adds findings, and their text to Warnings.
func (in *Instrument) Note(found ...finding.Finding) {
	in.Findings = in.Findings.With(found...)
	in.Warnings = append(slices.Clip(in.Warnings), finding.List(found).Messages()...)
}

// Settings holds what shapes the numbers, not how the run was executed.
type Settings struct {
	Window           string   `json:"window"`
	BucketSeconds    float64  `json:"bucket_seconds"`
	Levels           int      `json:"levels"`
	Fit              string   `json:"fit"`
	MaxDistanceTicks float64  `json:"max_distance"`
	MinFills         int      `json:"min_fills"`
	RegressionWindow string   `json:"regression_window"`
	Ridge            *float64 `json:"ridge"`           // nil: chosen by cross-validation
	Betas            bool     `json:"published_betas"` // level coefficients were given, not regressed
	Seed             uint64   `json:"seed"`

	FX *FXSettings `json:"fx,omitempty"`
}

// FXSettings holds the settings that only FX has.
type FXSettings struct {
	MaxGapSeconds   float64 `json:"max_gap_seconds"`
	TradeLagSeconds float64 `json:"trade_lag_seconds"`
	QuoteSize       float64 `json:"quote_size"`
	SwapAggressor   bool    `json:"swap_aggressor"`
}

// Estimates are the paper's parameters.
type Estimates struct {
	Spread *float64 `json:"spread"` // ticks
	Sigma  *float64 `json:"sigma"`  // ticks per square root of a second
	Lambda *float64 `json:"lambda"` // size units per second
	K      *float64 `json:"k"`      // per tick
	Xi     *float64 `json:"xi"`     // ticks per size unit
	Ell    *float64 `json:"ell"`    // per tick
	Eta    *float64 `json:"eta"`    // ticks per second
	M      *float64 `json:"m"`      // per tick
}

// FillFit is one fit of lambda * exp(-k * distance) to the fill intensities.
type FillFit struct {
	Lambda    *float64 `json:"lambda"`
	K         *float64 `json:"k"`
	R2        *float64 `json:"r2"` // of log intensity; for the Poisson fit, the share of deviance explained
	Bins      int      `json:"bins_used"`
	FromTicks *float64 `json:"from_distance"` // the nearest bin used
	ToTicks   *float64 `json:"to_distance"`   // the furthest bin used
}

// ImpactFit describes the MLOFI regression and the fit of xi * exp(-ell * distance) to its coefficients.
type ImpactFit struct {
	R2              *float64 `json:"r2"` // of log beta
	Levels          int      `json:"levels_used"`
	Windows         int      `json:"regression_windows"`
	Buckets         int      `json:"buckets"`
	RMSEOneLevel    *float64 `json:"rmse_one_level"`  // held out, in ticks
	RMSEAllLevels   *float64 `json:"rmse_all_levels"` // held out, in ticks
	LeastSquaresXi  *float64 `json:"ols_xi"`          // with no penalty
	LeastSquaresEll *float64 `json:"ols_ell"`         // with no penalty
}

// Sides holds the fits of resting buy orders and of resting sell orders alone.
type Sides struct {
	Buy  Side `json:"buy"`
	Sell Side `json:"sell"`
}

// Side is the fit of one side.
type Side struct {
	Lambda *float64  `json:"lambda"`
	K      *float64  `json:"k"`
	Xi     *float64  `json:"xi"`
	Ell    *float64  `json:"ell"`
	Betas  []float64 `json:"betas"` // by level, as far as the last that could be estimated
}

// Bin holds the fills at one distance from the mid, over both sides and for each.
type Bin struct {
	DistanceTicks float64 `json:"distance"`
	Counts
	// FillChance is the chance of a fill within one second; for FX, the share of quotes filled within a bucket.
	FillChance *float64 `json:"fill_chance"`
	Used       bool     `json:"used"` // by the fit that Settings.Fit names
	Buy        Counts   `json:"buy"`
	Sell       Counts   `json:"sell"`
}

// Counts are the sums behind a fill intensity, which is Volume / ExposureSeconds.
type Counts struct {
	Fills           int64   `json:"fills"`
	Volume          float64 `json:"volume"`
	ExposureSeconds float64 `json:"exposure"`
}

// Level is one book level's mean distance from the mid and its MLOFI coefficient.
type Level struct {
	Level         int      `json:"level"`
	DistanceTicks *float64 `json:"distance"`
	Beta          *float64 `json:"beta"` // ticks per size unit
	BetaError     *float64 `json:"beta_se"`
}
