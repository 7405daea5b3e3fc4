package params

// Probed is what quotes of our own would have got, replayed on the calibration's order flow.
// It is empty for estimates from records of format 1.
type Probed struct {
	Probes  []Probe  `json:"probes"`
	Probing *Probing `json:"probing,omitempty"`
}

// Probe sums up a quote that is kept at one depth, over both sides and all days.
type Probe struct {
	DepthTicks int     `json:"depth"`
	Seconds    float64 `json:"seconds"` // for which a quote was placed or kept
	Volume     float64 `json:"volume"`  // filled, in size units
	// What a fill kept is its price less the mid that long after it, in ticks. It is nil with no fill.
	Kept1s  *float64 `json:"kept_1s"`
	Kept10s *float64 `json:"kept_10s"`
	Kept60s *float64 `json:"kept_60s"`

	Intervals ProbeIntervals `json:"intervals"`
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
	// TradedPerSecond is the volume that others trade, on both sides together, in size units.
	TradedPerSecond float64 `json:"traded_per_second"`
}
