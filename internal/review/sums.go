package review

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"passiveimpact/replay"
)

const basisPoints = 1e4

// tally adds up some fills, in money.
type tally struct {
	Sums
	lastParent *parent
	cost, vwap ratio // over value
	shortfall  ratio // over the money in a tick
	markouts   [len(MarkoutSeconds)]ratio
}

func (t *tally) add(c clustering, p *parent, f *fill) {
	if p != t.lastParent {
		t.Orders++
		t.lastParent = p
	}
	d := p.day
	perTick := f.Size * d.tickMoney()
	value := perTick * math.Abs(p.midTicks)
	lost := float64(perTick * p.beats(p.midTicks, d.ticksOf(f.entry)))
	t.Fills++
	t.Volume += f.Size
	t.Value += value
	t.FeeMoney += f.Fee
	cluster := c.ofParent(p)
	t.cost.add(cluster, lost+f.Fee, value)
	t.shortfall.add(cluster, lost, perTick)
	if !math.IsNaN(p.vwapTicks) {
		t.vwap.add(cluster, perTick*p.beats(p.vwapTicks, d.ticksOf(f.entry)), value)
	}
	cluster = c.ofMoment(d, f.at)
	for n, ticks := range f.keptTicks {
		t.markouts[n].add(cluster, perTick*ticks, value)
	}
}

func (t *tally) sums() Sums {
	s := t.Sums
	s.CostMoney, s.CostBPS, s.VersusVWAPBPS = t.cost.estimate(t.Value), t.cost.estimate(basisPoints), t.vwap.estimate(basisPoints)
	s.MarkoutsBPS = []replay.Estimate{}
	for n := range t.markouts {
		if e := t.markouts[n].estimate(basisPoints); e != nil {
			s.MarkoutsBPS = append(s.MarkoutsBPS, *e)
		}
	}
	return s
}

// groupBy sums the fills by a name, in order of that.
func (c clustering) groupBy(column string, parents []*parent, nameOf func(*parent, *fill) string) Grouping {
	tallies := map[string]*tally{}
	for _, p := range parents {
		for n := range p.fills {
			name := nameOf(p, &p.fills[n])
			if tallies[name] == nil {
				tallies[name] = &tally{}
			}
			tallies[name].add(c, p, &p.fills[n])
		}
	}
	g := Grouping{Column: column, Groups: []Group{}}
	var costs []*ratio
	for _, name := range slices.Sorted(maps.Keys(tallies)) {
		g.Groups = append(g.Groups, Group{name, tallies[name].sums()})
		costs = append(costs, &tallies[name].cost)
	}
	if g.Chance = chanceAlike(costs); g.Chance != nil {
		g.Differ = new(*g.Chance < 0.05)
	}
	return g
}

// reviewOf sums up some days. Its figures are in ticks too if they all have one symbol and tick.
func (c clustering) reviewOf(days []*day) *Review {
	var t tally
	parents := parentsIn(days)
	for _, p := range parents {
		for n := range p.fills {
			t.add(c, p, &p.fills[n])
		}
	}
	r := &Review{Sums: t.sums(), FillModel: c.fillModel(days), Impact: c.testImpact(parents), Warnings: []string{}}
	impactScale := 1.0
	if r.Impact != nil {
		impactScale = r.Impact.Scale
	}
	r.Alternatives = c.alternatives(parents, impactScale)
	differs := func(d *day) bool { return d.symbol != days[0].symbol || d.header.Tick != days[0].header.Tick }
	if len(days) == 0 || slices.ContainsFunc(days, differs) {
		return r
	}
	r.Tick, r.ShortfallTicks = &days[0].header.Tick, t.shortfall.estimate(1)
	if perTick := t.shortfall.total().weight; perTick > 0 {
		kept := func(lag int) *float64 { return new(t.markouts[lag].total().x / perTick) }
		r.Kept1s, r.Kept10s, r.Kept60s = kept(after1s), kept(after10s), kept(after60s)
	}
	return r
}

func parentsIn(days []*day) (parents []*parent) {
	for _, d := range days {
		parents = append(parents, d.parents...)
	}
	return parents
}

func (c clustering) alternatives(parents []*parent, impactScale float64) []Alternative {
	all := []Alternative{}
	for n, name := range policyNames {
		a := Alternative{Policy: name}
		var shortfall, impact, forecast, saving ratio
		for _, p := range parents {
			o := p.replays[n]
			if o == nil {
				continue
			}
			a.Orders++
			cluster, perTick := c.ofParent(p), p.size*p.day.tickMoney()
			add := func(r *ratio, ticks float64) {
				if !math.IsNaN(ticks) {
					r.add(cluster, perTick*ticks, perTick*math.Abs(p.midTicks))
				}
			}
			add(&shortfall, o.shortfallTicks)
			impactTicks := impactScale * o.impactTicks
			add(&impact, impactTicks)
			add(&forecast, o.forecastTicks)
			// saving = real shortfall - (replayed shortfall + the impact that the replay has beyond the real fills')
			add(&saving, p.shortfallTicks()-o.shortfallTicks-*cmp.Or(known(impactTicks), new(0.0)))
		}
		if e := shortfall.estimate(basisPoints); e != nil {
			a.ShortfallBPS, a.SavingBPS, a.SavingMoney = *e, *saving.estimate(basisPoints), saving.total().x
			if math.Abs(a.SavingBPS.Mean) < roundingBPS { // as for a replay of the very policy that was followed
				a.SavingBPS.Mean, a.SavingMoney = 0, 0
			}
			a.ImpactBPS, a.ForecastBPS = meanOf(impact.estimate(basisPoints)), meanOf(forecast.estimate(basisPoints))
			all = append(all, a)
		}
	}
	return all
}

// roundingBPS is far below any difference in cost, and far above the noise of binary fractions.
const roundingBPS = 1e-9

func meanOf(e *replay.Estimate) *float64 {
	if e == nil {
		return nil
	}
	return &e.Mean
}

// known returns nil for NaN.
func known(value float64) *float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}

func (c clustering) fillModel(days []*day) *FillModel {
	var m FillModel
	var replayed ratio
	for _, d := range days {
		for _, s := range d.stints {
			m.Orders++
			m.Placed += s.placed
			m.Real += s.real
			m.Replayed += s.replayed
			m.Both += min(s.real, s.replayed)
			replayed.add(c.ofMoment(d, s.from), s.replayed, s.real)
		}
	}
	if m.Orders == 0 {
		return nil
	}
	m.Ratio = replayed.estimate(1)
	if m.Ratio != nil && m.Ratio.Low != nil && *m.Ratio.Low < 0 {
		m.Ratio.Low = new(0.0) // Student's interval does not know that volumes are never below 0
	}
	return &m
}

// testImpact regresses the mid's move m on the forecast f, both as shares of the price, through the origin:
// ratio = sum(f*m/T) / sum(f*f/T). An order's weight is the inverse of its length T, as the mid's own variance
// grows with that.
func (c clustering) testImpact(parents []*parent) *ImpactTest {
	const fewest = 20
	var slope ratio
	test := &ImpactTest{Verdict: "too few"}
	for _, p := range parents {
		if !(p.displacementTicks > 0) || p.midTicks == 0 {
			continue
		}
		test.Orders++
		forecast, moved := p.displacementTicks/math.Abs(p.midTicks), p.beats(p.midTicks, p.lastMidTicks)/math.Abs(p.midTicks)
		weight := forecast / max(p.end-p.arrival, time.Minute).Seconds()
		slope.add(c.ofParent(p), weight*moved, weight*forecast)
	}
	if test.Orders == 0 {
		return nil
	}
	test.Ratio = *slope.estimate(1)
	test.Scale = 1
	if high := test.Ratio.High; high != nil && test.Orders >= fewest {
		// The posterior mean, if desks' ratios scatter about 1 by a half: w*ratio + (1-w), w = 0.25/(0.25 + error^2).
		const scatter = 0.5
		standardError := (*high - test.Ratio.Mean) / 1.96
		weight := scatter * scatter / (scatter*scatter + float64(standardError*standardError))
		test.Scale += float64(weight * (test.Ratio.Mean - 1))
	}
	switch low, high := test.Ratio.Low, test.Ratio.High; {
	case test.Orders < fewest || low == nil:
	case *low > 1:
		test.Verdict = "higher"
	case *high < 1:
		test.Verdict = "lower"
	case *low > 0:
		test.Verdict = "holds"
	}
	return test
}
