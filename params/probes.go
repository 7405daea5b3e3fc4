package params

import (
	"math"
	"time"

	"passiveimpact/book"
)

// Probed is what quotes of our own would have got, replayed on the calibration's order flow.
// It is empty for estimates from records of format 1.
type Probed struct {
	Probes  []Probe  `json:"probes"`
	Probing *Probing `json:"probing,omitempty"`
	// Tapes are the newest days, decision by decision. The adaptive plan is learnt from them, and every plan is tried
	// on them. Estimates of an earlier release have none.
	Tapes []Tape `json:"tapes,omitempty"`
}

// Tape is one day. Its steps are in a binary form of their own, whose first byte is its version.
type Tape struct {
	Date  book.Date `json:"date"`
	Steps []byte    `json:"steps"`
}

// Probe sums up a quote that is kept at one depth, over both sides and all days.
type Probe struct {
	DepthTicks int `json:"depth"`
	ProbeFills
}

// ProbeFills are the fills of one probe.
type ProbeFills struct {
	Seconds float64 `json:"seconds"` // for which a quote was placed or kept
	Volume  float64 `json:"volume"`  // filled, in size units
	// What a fill kept is its price less the mid that long after it, in ticks. It is nil with no fill.
	Kept1s  *float64 `json:"kept_1s"`
	Kept10s *float64 `json:"kept_10s"`
	Kept60s *float64 `json:"kept_60s"`

	Intervals ProbeIntervals `json:"intervals"`

	// IndependentFills counts the fills of one side within ten seconds as one: sum(x)^2 / sum(x^2) of their volumes.
	IndependentFills float64 `json:"independent_fills"`
	// Dispersion is the variance over the mean of the units filled in each of Probing.SpanSeconds.
	// Whole units that fill by chance alone give 1 or less, and bursts give more. It is empty with no fill.
	Dispersion []float64 `json:"dispersion"`
}

// ProbeIntervals holds the bootstrap intervals of a probe.
type ProbeIntervals struct {
	Rate    *Interval `json:"rate"` // of Volume / Seconds
	Kept1s  *Interval `json:"kept_1s"`
	Kept10s *Interval `json:"kept_10s"`
	Kept60s *Interval `json:"kept_60s"`
}

// Probing holds what a plan needs beside the probes.
type Probing struct {
	UnitSize       float64 `json:"unit_size"`
	RequoteSeconds float64 `json:"requote_seconds"`
	Days           int     `json:"days"` // that have probes
	// TradedPerSecond is the volume that others trade, on both sides together, in size units.
	TradedPerSecond float64 `json:"traded_per_second"`
	// SpanSeconds are the mean lengths of the spans behind each Dispersion. The first is one step.
	SpanSeconds []float64 `json:"span_seconds"`

	Touch    ProbeFills `json:"touch"` // of a quote that joins the best price
	Queue    []QueueAge `json:"queue"`
	Crossing []Crossing `json:"crossing"`
	// CrossingDeviation is the standard deviation, over time, of the cost of one unit, in ticks.
	CrossingDeviation float64 `json:"crossing_deviation"`
	// Crossings counts the books that market orders were priced on.
	Crossings   int            `json:"crossings"`
	ByTimeOfDay []ProbedPeriod `json:"by_time_of_day"`
}

// Settings returns those that the probes were made with.
func (p *Probing) Settings() book.ProbeSettings {
	return book.ProbeSettings{UnitSize: p.UnitSize, Requote: time.Duration(math.Round(p.RequoteSeconds * 1e9))}
}

// QueueAge compares a quote that has newly joined the touch with one that has been there all day,
// from the age at which the last QueueAge ends.
type QueueAge struct {
	EndSeconds float64 `json:"end_seconds"`
	NewVolume  float64 `json:"new_volume"`
	OldVolume  float64 `json:"old_volume"`
	// FirstVolume is the part of NewVolume that was the quote's first unit, and FirstKept what that kept
	// after 1, 10 and 60 s. It is empty with no such fill.
	FirstVolume float64   `json:"first_volume"`
	FirstKept   []float64 `json:"first_kept"`
}

// Crossing is the mean cost of a market order of one size.
type Crossing struct {
	Size        float64   `json:"size"`
	CostTicks   float64   `json:"cost"`         // from the mid
	BeyondShare float64   `json:"beyond_share"` // that the displayed book could not take
	Interval    *Interval `json:"interval"`     // of CostTicks
}

// ProbedPeriod holds the probes of one half hour of the day.
type ProbedPeriod struct {
	StartSeconds    float64 `json:"start_seconds"` // since midnight
	EndSeconds      float64 `json:"end_seconds"`
	Seconds         float64 `json:"seconds"`       // for which each probe stood
	CrossingTicks   float64 `json:"crossing_cost"` // of one unit
	TradedPerSecond float64 `json:"traded_per_second"`
	// Volume and Kept10s have the touch first, and then each of the probes as far as the last with a fill.
	// Kept10s is 0 where Volume is.
	Volume  []float64 `json:"volume"`
	Kept10s []float64 `json:"kept_10s"`
}
