package params

import "passiveimpact/book"

// Interval is the low and high end of a 95% interval.
type Interval [2]float64

// Intervals holds the bootstrap interval of each estimate that has one.
type Intervals struct {
	Spread *Interval `json:"spread"`
	Sigma  *Interval `json:"sigma"`
	Lambda *Interval `json:"lambda"`
	K      *Interval `json:"k"`
	Xi     *Interval `json:"xi"`
	Ell    *Interval `json:"ell"`
	Eta    *Interval `json:"eta"`
	M      *Interval `json:"m"`
	// MeanPrice is set for a whole instrument, and not for its groups.
	MeanPrice *Interval `json:"mean_price,omitempty"`
}

// Bootstrap describes the resampling behind the intervals.
type Bootstrap struct {
	Block  string `json:"block"` // "day" or "half hour"
	Blocks int    `json:"blocks"`
	// WholeDays, with three to nine days, is how many were also resampled whole. An interval holds both results.
	WholeDays  int    `json:"whole_days,omitempty"`
	Replicates int    `json:"replicates"`
	Reason     string `json:"reason,omitempty"` // why any estimate has no interval
	// Draws are some of the replicates, kept so that a simulation can carry estimation risk.
	Draws []Draw `json:"draws"`
}

// Draw is one bootstrap replicate of the parameters that the model needs.
type Draw struct {
	Sigma  *float64 `json:"sigma"`
	Lambda *float64 `json:"lambda"`
	K      *float64 `json:"k"`
	Eta    *float64 `json:"eta"`
	M      *float64 `json:"m"`
}

// Group is the fit of one half hour of the day, or of one month.
type Group struct {
	Label string `json:"label"` // "10:00-10:30" or "2016-03"
	Days  int    `json:"days"`
	Estimates
	Intervals Intervals `json:"intervals"`
}

// Daily is the fit of one day alone, and the quality of its data.
type Daily struct {
	Date book.Date `json:"date"`
	Estimates
	MeanPrice          *float64 `json:"mean_price"`
	Rows               int64    `json:"rows"`
	Fills              int64    `json:"fills"`
	Buckets            int      `json:"buckets"`
	Coverage           float64  `json:"coverage"` // the share of the day's window that counted
	InvalidBooks       int64    `json:"invalid_books"`
	UnexplainedChanges int64    `json:"unexplained_changes"`
	PausedSeconds      float64  `json:"paused_seconds"`
	StopsEarly         bool     `json:"stops_early"`
}

// Validation is a walk-forward test: each day is predicted from a fit on the days before it.
type Validation struct {
	TrainDays int             `json:"train_days"`
	Days      []ValidationDay `json:"days"`
	Bins      []ValidationBin `json:"bins"` // summed over the days
	Volumes
	Score
}

// Score sets a forecast's errors beside those of a naive one.
type Score struct {
	// VolumeError is the absolute error of fill volume, summed over distances, as a share of the realised volume.
	VolumeError      *float64 `json:"volume_error"`
	NaiveVolumeError *float64 `json:"naive_volume_error"`
	MidRMSETicks     *float64 `json:"mid_rmse"`
	NaiveMidRMSE     *float64 `json:"naive_mid_rmse"`
}

// Volumes sets predicted fill volume beside what was realised and the naive forecast.
type Volumes struct {
	Predicted float64 `json:"predicted"`
	Realised  float64 `json:"realised"`
	Naive     float64 `json:"naive"`
}

// ValidationDay is one predicted day.
type ValidationDay struct {
	Date book.Date `json:"date"`
	Volumes
	Score
}

// ValidationBin is one distance from the mid.
type ValidationBin struct {
	DistanceTicks float64 `json:"distance"`
	Volumes
}

// The kinds of Drift.
const (
	DayDrift      = "day"      // the newest day alone, against the days before it
	EstimateDrift = "estimate" // the new estimate, against the previous one
	BreakDrift    = "break"    // the first day after a break in the sample, against the last day before it
)

// Drift is a value far outside what the earlier days support.
type Drift struct {
	Kind      string    `json:"kind"` // DayDrift, EstimateDrift or BreakDrift
	Date      book.Date `json:"date"`
	Parameter string    `json:"parameter"`
	Value     float64   `json:"value"`
	Expected  Interval  `json:"expected"`
	Fit       string    `json:"fit,omitempty"` // of Value and Expected, where it need not be Settings.Fit
}
