package backtest

import (
	"slices"

	"passiveimpact/replay"
	"passiveimpact/report"
)

// totals sums up what each policy cost in all, day by day, and what the leading plan saved.
type totals struct {
	margins     []*replay.Margin // of the lead over each simple policy
	impactTicks []mean           // by policy
	priceTicks  mean
}

func (j *job) newTotals() *totals {
	t := &totals{impactTicks: make([]mean, len(j.Policies))}
	lead := slices.IndexFunc(j.Policies, func(p Policy) bool { return p.Name == adaptiveName })
	if lead < 0 {
		lead = slices.IndexFunc(j.Policies, func(p Policy) bool { return p.Name == planName })
	}
	for n, policy := range j.Policies {
		if lead >= 0 && policy.Simple {
			t.margins = append(t.margins, &replay.Margin{Strategy: lead, Other: n, Fees: j.Fees})
		}
	}
	return t
}

func (m *summing) addTotals(day *storedDay, orders int) {
	t := m.totals
	row := report.BacktestDay{Date: day.Header.Date, Orders: orders, TotalTicks: make([]float64, len(m.Policies))}
	for _, order := range day.Orders {
		if order.Strategy >= len(m.Policies) {
			continue
		}
		row.TotalTicks[order.Strategy] += order.TotalTicks(day.Header, m.Fees) / float64(orders)
		t.priceTicks.add(&order.FirstMidTicks, 1)
		if day.Impact != "" {
			t.impactTicks[order.Strategy].add(&order.ImpactTicks, 1)
		}
	}
	m.backtest.Daily = append(m.backtest.Daily, row)
	for _, margin := range t.margins {
		margin.AddDay(day.Header, day.Orders)
	}
}

// finishTotals sets the lead against whichever simple policy turned out the cheapest, which is the harder test.
func (m *summing) finishTotals() {
	b, t := m.backtest, m.totals
	pricing := replay.Pricing{Tick: b.Tick, Multiplier: b.Traits.Multiplier, Price: new(t.priceTicks.value * b.Tick)}
	for n := range b.Policies {
		p := &b.Policies[n]
		var total mean
		for _, day := range b.Daily {
			total.add(&day.TotalTicks[n], day.Orders)
		}
		p.ImpactTicks = t.impactTicks[n].known()
		p.TotalTicks, p.Total = &total.value, new(pricing.Cost(total.value, b.Settings.Size))
	}
	for _, margin := range t.margins {
		saved := margin.Estimate(m.Seed)
		if b.Saving == nil || saved.Mean < b.Saving.Ticks.Mean {
			b.Saving = &report.Saving{
				Policy: b.Policies[margin.Strategy].Policy, Versus: b.Policies[margin.Other].Policy,
				Ticks: saved, Cost: pricing.Cost(saved.Mean, b.Settings.Size),
			}
		}
	}
}
