package backtest

import (
	"errors"
	"fmt"
	"slices"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/finding"
	"passiveimpact/params"
	"passiveimpact/replay"
	"passiveimpact/report"
)

// summing is a symbol's backtest so far.
type summing struct {
	*job
	symbol   *symbol
	backtest *report.Backtest

	tallies      []*replay.Tally
	totals       *totals
	forecasts    []meanForecast
	records      []*book.Day
	idle         []book.Date // days with no order
	daysInFit    int
	orders       int
	marketVolume float64 // summed over the orders
	policyDoubts finding.List
}

// sumUp goes through a symbol's days in order of date.
func (j *job) sumUp(s *symbol) (*report.Backtest, error) {
	if s.failure != nil {
		return nil, s.failure
	}
	m := &summing{
		job: j, symbol: s, totals: j.newTotals(), forecasts: make([]meanForecast, len(j.Policies)),
		backtest: &report.Backtest{Symbol: s.name, Market: j.catalog.Market},
	}
	m.backtest.Skipped = append([]params.SkippedDay{}, s.skipped...)
	for n := range j.Policies {
		m.tallies = append(m.tallies, replay.NewTally(n, j.touch, j.Fees))
	}
	for _, d := range s.days {
		err := m.addDay(d)
		if err != nil {
			return nil, err
		}
	}
	if err := estimate.CheckTicks(m.records); err != nil {
		return nil, err
	}
	if m.orders == 0 {
		return nil, m.whyNoOrders()
	}
	m.finish()
	return m.backtest, nil
}

func (m *summing) addDay(d *day) error {
	b := m.backtest
	if errors.As(d.fault, new(unprepared)) && m.TrainDays == 0 {
		return d.fault
	}
	if d.fault != nil {
		b.Skipped = append(b.Skipped, params.SkippedDay{Date: d.date, Reason: d.fault.Error()})
		return nil
	}
	stored, err := m.spill.get(d.stored, true)
	if err != nil {
		return err
	}
	err = m.Fees.CheckMoney(stored.Record.Findings)
	if err != nil {
		return err
	}
	m.records = append(m.records, new(stored.Record)) // a copy, which does not keep the orders alive
	b.InterruptedOrders += stored.Interrupted
	if len(stored.Orders) == 0 {
		m.idle = append(m.idle, d.date)
		return nil
	}
	if b.Days == 0 {
		m.begin(stored)
	}
	if stored.Header.Generated != b.Generated {
		return fmt.Errorf("one of %s and %s is generated, and the other is not: keep them in separate folders",
			b.FirstDay, d.date)
	}
	b.Days++
	b.LastDay = d.date
	if m.symbol.estimates != nil && fittedOn(m.symbol.estimates, &stored.Record) {
		m.daysInFit++
	}
	m.addOrders(stored)
	return nil
}

func (m *summing) begin(first *storedDay) {
	b := m.backtest
	header := first.Header
	orders := first.Settings
	b.Traits = book.TraitsOf(header.Market, header.Traits)
	b.Generated = header.Generated
	b.Tick = header.Tick
	b.FirstDay = header.Date
	shown := max(0, slices.IndexFunc(m.Policies, func(p Policy) bool { return p.Name == adaptiveName }))
	b.Example = example(m.Policies[shown].Name, shown, first)
	b.Settings = report.BacktestSettings{
		Window: orders.Window.String(), Side: "both", Size: orders.Size, UnitSize: orders.UnitSize,
		HorizonSeconds: orders.Horizon.Seconds(), RequoteSeconds: orders.Requote.Seconds(),
		LatencySeconds: orders.Latency.Seconds(), Fees: m.Fees, TrainDays: m.TrainDays, Seed: m.Seed,
		Limit: m.Limit, Impact: first.Impact, Currency: m.Currency,
	}
	if len(orders.Sides) == 1 {
		b.Settings.Side = orders.Sides[0].String()
	}
}

func (m *summing) addOrders(stored *storedDay) {
	orders := len(stored.Orders) / len(m.policies)
	m.orders += orders
	m.addTotals(stored, orders)
	for _, order := range stored.Orders {
		if order.Strategy == 0 {
			m.marketVolume += order.MarketVolume
		}
	}
	for n, tally := range m.tallies {
		tally.AddDay(stored.Header, stored.Orders)
		m.forecasts[n].add(stored.Policies[n].Forecast, orders)
		m.addDoubts(n, stored)
	}
}

func (m *summing) finish() {
	b := m.backtest
	for n, tally := range m.tallies {
		summary := tally.Summary(m.Policies[n].Name, m.Seed)
		b.Policies = append(b.Policies, report.PolicyResult{Summary: summary, Forecast: m.forecasts[n].mean()})
	}
	m.finishTotals()
	modelled := slices.ContainsFunc(b.Policies, func(p report.PolicyResult) bool { return p.Forecast != nil })
	if m.TrainDays > 0 || m.symbol.estimates != nil && modelled {
		b.DaysInFit = &m.daysInFit
	}
	if m.marketVolume > 0 {
		b.VolumeShare = new(m.symbol.size * float64(m.orders) / m.marketVolume)
	}
	slices.SortFunc(b.Skipped, func(x, y params.SkippedDay) int { return int(x.Date - y.Date) })
	b.Findings = m.judge()
	b.Warnings = b.Findings.Messages()
	b.Replayed = m.replayed(m.symbol)
}

func (m *summing) whyNoOrders() error {
	if len(m.records) == 0 {
		return errors.New("every one of its days is bad")
	}
	day := m.records[0]
	why := "fits between the first valid book and the last row"
	if m.backtest.InterruptedOrders > 0 {
		why = fmt.Sprintf("counts (%d interrupted %s)", m.backtest.InterruptedOrders, interruptions)
	}
	return fmt.Errorf("no order of --horizon %s %s in --window %s: "+
		"on %s the rows run from %s to %s, in %s. Shorten --horizon, or move the window",
		m.Horizon, why, day.Settings.Window, day.Date, book.Clock(day.Quality.FirstRow),
		book.Clock(day.Quality.LastRow), day.MarketTraits().Clock)
}

// replayed yields a symbol's days, with the orders of the policies that were asked for.
func (j *job) replayed(s *symbol) func(yield func(report.ReplayedDay, error) bool) {
	unasked := func(order *replay.Order) bool { return order.Strategy >= len(j.Policies) }
	return func(yield func(report.ReplayedDay, error) bool) {
		for _, d := range s.days {
			if d.fault != nil {
				continue
			}
			stored, err := j.spill.get(d.stored, false)
			day := report.ReplayedDay{Header: stored.Header, Orders: slices.DeleteFunc(stored.Orders, unasked)}
			for _, policy := range stored.Policies {
				day.Forecasts = append(day.Forecasts, policy.Forecast)
			}
			if !yield(day, err) {
				return
			}
		}
	}
}
