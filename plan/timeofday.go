package plan

import (
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/params"
)

// priorFills is how many independent fills the whole day's rate counts as, beside those of a time of day.
const priorFills = 20

// coveredShare is how much of an order must lie in the probed window for it to pass without a finding.
const coveredShare = 0.9

// period sums the half hours that an order overlaps.
type period struct {
	overlapSeconds    float64 // of the order
	seconds           float64
	volume, keptTicks []float64 // by column; the ticks are multiplied by the volume
	crossing, traded  float64   // multiplied by the seconds
	variance, timed   float64   // sigma squared times seconds, and the seconds that have one
}

// moveToTimeOfDay draws the day's curves towards those of the half hours that an order overlaps, as far as their
// fills support it. raw holds the day's curves as they were measured.
func (m *market) moveToTimeOfDay(in *params.Instrument, raw []quoting, start, horizon time.Duration) {
	p := sumPeriods(in, start, horizon)
	if p.seconds == 0 {
		m.findings = m.findings.With(finding.New("unprobed-time", finding.Caution,
			"--at %s lies outside the probed window, %s in %s, so the plan uses the whole day's curves: "+
				"calibrate with a --window that covers it",
			book.Clock(start), in.Settings.Window, in.MarketTraits().Clock))
		return
	}
	if p.overlapSeconds < coveredShare*horizon.Seconds() {
		m.findings = m.findings.With(finding.New("unprobed-time", finding.Caution,
			"only %.0f%% of the order from --at %s lies in the probed window, %s, and the rest is planned on the "+
				"same curves: shorten --horizon, or calibrate with a --window that covers it",
			100*p.overlapSeconds/horizon.Seconds(), book.Clock(start), in.Settings.Window))
	}
	m.crossing.scale = p.crossing / p.seconds / in.Probing.Crossing[0].CostTicks
	m.tradedPerSecond = p.traded / p.seconds
	if p.timed > 0 {
		m.sigma = math.Sqrt(p.variance / p.timed)
	}
	// Ten seconds of noise against the belief in a difference gives the fills at which both weigh the same.
	evenFills := m.sigma * m.sigma * 10 / math.Pow(driftBelief*m.spreadTicks, 2)
	for n := range m.quotes {
		q := &m.quotes[n]
		if q.rate == 0 {
			continue
		}
		fillsPerVolume := q.fills / (q.rate * in.Probing.Touch.Seconds)
		fills := p.volume[q.column] * fillsPerVolume
		expected := q.rate * p.seconds * fillsPerVolume
		// A gamma prior of priorFills, centred on the day's rate, gives this mean.
		q.rate *= (fills + priorFills) / (expected + priorFills)
		q.rateError = max(q.rateError, 1/math.Sqrt(fills+priorFills))
		if fills == 0 {
			continue
		}
		difference := p.keptTicks[q.column]/p.volume[q.column] - raw[n].keptTicks[1]
		weight := fills / (fills + max(evenFills, priorFills))
		for lag := range q.keptTicks {
			q.keptTicks[lag] += weight * difference
		}
	}
}

// sumPeriods weighs each half hour by the order's time in it, against the one in which it spends most.
func sumPeriods(in *params.Instrument, start, horizon time.Duration) period {
	p := period{volume: make([]float64, 1+len(in.Probes)), keptTicks: make([]float64, 1+len(in.Probes))}
	overlaps := []float64{0}
	for _, half := range in.Probing.ByTimeOfDay {
		from := start.Seconds()
		if half.EndSeconds <= 0 && from > 0 { // the evening before the trading day
			from -= (24 * time.Hour).Seconds()
		}
		overlaps = append(overlaps, min(half.EndSeconds, from+horizon.Seconds())-max(half.StartSeconds, from))
	}
	longest := slices.Max(overlaps)
	for n, half := range in.Probing.ByTimeOfDay {
		if overlaps[1+n] > 0 {
			p.add(in, half, overlaps[1+n]/longest)
			p.overlapSeconds += overlaps[1+n]
		}
	}
	return p
}

func (p *period) add(in *params.Instrument, half params.ProbedPeriod, weight float64) {
	seconds := weight * half.Seconds
	p.seconds += seconds
	p.crossing += seconds * half.CrossingTicks
	p.traded += seconds * half.TradedPerSecond
	for column := range min(len(half.Volume), len(half.Kept10s), len(p.volume)) {
		p.volume[column] += weight * half.Volume[column]
		p.keptTicks[column] += weight * half.Volume[column] * half.Kept10s[column]
	}
	label := book.Window{Start: duration(half.StartSeconds), End: duration(half.EndSeconds)}.String()
	for _, group := range in.ByTimeOfDay {
		if group.Label == label && group.Sigma != nil {
			p.variance += seconds * *group.Sigma * *group.Sigma
			p.timed += seconds
		}
	}
}

func duration(seconds float64) time.Duration { return time.Duration(math.Round(seconds * 1e9)) }
