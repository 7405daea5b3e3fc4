package plan

import (
	"fmt"
	"math"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/params"
	"passiveimpact/replay"
)

// leastFills is the number of independent fills from which a depth's rate is known well enough to rest there.
const leastFills = 8

// market is what the probes say of an order's market.
type market struct {
	quotes   []quoting // the touch first
	queue    queue
	crossing crossingCosts
	first    []firstUnit

	spreadTicks     float64
	sigma           float64 // ticks per square root of a second; 0 if it is not known
	tradedPerSecond float64
	findings        finding.List
}

// quoting is what one way of resting earns.
type quoting struct {
	action        replay.Action
	column        int     // in a params.ProbedPeriod
	distanceTicks float64 // from the mid, on average
	rate          float64 // size units a second
	fills         float64 // the independent ones behind the figures
	rateError     float64 // the standard error of rate, as a share of it
	burstVariance float64 // of the factor by which one order's rate differs from the mean
	newLack       float64 // the share of rate that it lacks while it is new in the queue
	impactFactor  float64 // exp(-ell * distance)

	keptTicks  keptCurve
	keptError  float64 // the standard error of keptTicks
	doubtTicks float64 // that of its difference from the touch's
}

func newMarket(in *params.Instrument, order Order) (*market, error) {
	probing := in.Probing
	m := &market{
		spreadTicks: valueOr(in.Spread, 2*probing.Crossing[0].CostTicks), sigma: valueOr(in.Sigma, 0),
		tradedPerSecond: probing.TradedPerSecond,
	}
	err := m.crossing.fit(probing, m.spreadTicks)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.Symbol, err)
	}
	touch := quoting{action: replay.Action{Move: replay.Join}, distanceTicks: m.spreadTicks / 2}
	m.addQuoting(in, order, probing.Touch, touch)
	for n, probe := range in.Probes {
		depthTicks := float64(probe.DepthTicks)
		if probe.IndependentFills >= leastFills {
			action := replay.Action{Move: replay.Rest, DepthTicks: depthTicks}
			m.addQuoting(in, order, probe.ProbeFills, quoting{action: action, column: 1 + n, distanceTicks: depthTicks})
		}
	}
	m.queue = fitQueue(probing.Queue, probing.UnitSize)
	for n := range m.quotes {
		// What a quote fills beyond the touch's rate comes from standing inside the spread, where there is no queue.
		q := &m.quotes[n]
		if q.rate > 0 {
			q.newLack = m.queue.lack * min(1, m.quotes[joinTouch].rate/q.rate)
		}
	}
	raw := append([]quoting(nil), m.quotes...)
	m.smoothKept()
	m.first = m.firstUnits(probing)
	if order.At != nil {
		m.moveToTimeOfDay(in, raw, *order.At, order.Horizon)
	}
	return m, nil
}

func valueOr(value *float64, otherwise float64) float64 {
	if value == nil {
		return otherwise
	}
	return *value
}

// standardError reads one from a 95% interval. It is 0 without one.
func standardError(interval *params.Interval) float64 {
	if interval == nil {
		return 0
	}
	return (interval[1] - interval[0]) / (2 * normal975)
}

const normal975 = 1.959963984540054

func (m *market) addQuoting(in *params.Instrument, order Order, probe params.ProbeFills, q quoting) {
	q.impactFactor = math.Exp(-valueOr(in.Ell, 0) * q.distanceTicks)
	if probe.Volume > 0 && probe.Seconds > 0 && probe.IndependentFills > 0 {
		q.rate = probe.Volume / probe.Seconds
		q.fills = probe.IndependentFills
		q.rateError = max(1/math.Sqrt(q.fills), standardError(probe.Intervals.Rate)/q.rate)
		q.keptTicks = [...]float64{valueOr(probe.Kept1s, 0), valueOr(probe.Kept10s, 0), valueOr(probe.Kept60s, 0)}
		q.keptError = standardError(probe.Intervals.Kept10s)
		unitsPerSecond := q.rate / in.Probing.UnitSize
		q.burstVariance = burstVariance(in.Probing, probe.Dispersion, unitsPerSecond, order.Horizon.Seconds())
	}
	m.quotes = append(m.quotes, q)
}

// keptCurve is what a fill keeps, in ticks, at each of book.KeptAfter.
type keptCurve [book.KeptLags]float64

// with returns what a fill keeps by the time that the order ends, this many seconds after it.
// Over both sides, an order's shortfall is exactly what its fills have lost against the mid at its end.
func (k *keptCurve) with(secondsLeft float64) float64 {
	kept := k[0]
	after := book.KeptAfter()
	for lag := 1; lag < len(after); lag++ {
		from := after[lag-1].Seconds()
		reached := max(from, min(secondsLeft, after[lag].Seconds()))
		kept += (k[lag] - k[lag-1]) * math.Log(reached/from) / math.Log(after[lag].Seconds()/from)
	}
	return kept
}
