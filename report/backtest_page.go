package report

import (
	"fmt"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/digest"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
	"passiveimpact/replay"
)

// loadBacktestOrders is the orderLoader of what backtest stores.
func loadBacktestOrders(dir string, _ *params.Document, names page.Names) ([]storedOrder, []error) {
	backtests, unread := loadStored(dir, backtestPrefix, readBacktest, backtestPath)
	var orders []storedOrder
	for _, b := range backtests {
		label := b.Symbol + " backtest"
		order := storedOrder{
			Label: label, Answer: b.answer(),
			Section: page.Section{
				ID: names.Add(label), Title: b.Symbol, Details: "backtest of " + b.orderWords(),
				Credit: fmt.Sprintf("replayed to %s", b.LastDay), Blocks: b.blocks,
			},
			Findings: b.findingsBesidesPapers(), Generated: b.Generated,
		}
		for n, p := range b.shown() {
			total := p.total()
			if n > 0 && len(backtests) > mostConclusions {
				break
			}
			order.Costs = append(order.Costs, orderCost{
				Order: b.orderWords(), Basis: p.Policy + ", replayed", Findings: b.findingsOf(p.Policy),
				Money: &total.Money, BasisPoints: total.BPS, PassiveShare: &p.PassiveShare, ImpactTicks: p.ImpactTicks,
				ShortfallTicks: &p.ShortfallTicks.Mean, ShortfallInterval: intervalOf(p.ShortfallTicks.Estimate),
			})
		}
		orders = append(orders, order)
	}
	return orders, unread
}

// findingsOf leaves out those that concern another policy.
func (b *Backtest) findingsOf(policy string) finding.List {
	return slices.DeleteFunc(slices.Clone(b.Findings), func(f finding.Finding) bool {
		about := digest.PolicyOf(f)
		// The two plans rest on the same estimates, and a finding is listed for the first policy that has it.
		return about != "" && about != policy && !(about == "plan" && policy == "adaptive")
	})
}

func concernsPaper(f finding.Finding) bool { return digest.PolicyOf(f) == "paper" }

// findingsBesidesPapers leaves out those about the paper's policy, which have a place of their own.
func (b *Backtest) findingsBesidesPapers() finding.List {
	return slices.DeleteFunc(slices.Clone(b.Findings), concernsPaper)
}

// dailyFigure draws each day's saving, and their sum. It is nil without a saving over several days.
func (b *Backtest) dailyFigure() *chart.Figure {
	if b.Saving == nil || len(b.Daily) < 2 {
		return nil
	}
	lead, other := b.indexOf(b.Saving.Policy), b.indexOf(b.Saving.Versus)
	if lead < 0 || other < 0 {
		return nil
	}
	pricing := replay.Pricing{Tick: b.Tick, Multiplier: b.Traits.Multiplier}
	each := chart.Series{Mark: chart.Dots, Ink: chart.Blue}
	sum := chart.Series{Ink: chart.Blue}
	var money float64
	ahead := 0
	for _, day := range b.Daily {
		savedTicks := day.TotalTicks[other] - day.TotalTicks[lead]
		money += pricing.Cost(savedTicks, b.Settings.Size*float64(day.Orders)).Money
		each.X, each.Y = append(each.X, float64(day.Date)), append(each.Y, savedTicks)
		sum.X, sum.Y = each.X, append(sum.Y, money)
		if savedTicks > 0 {
			ahead++
		}
	}
	zero := chart.Series{Mark: chart.Horizontal, Ink: chart.Muted, Y: []float64{0}}
	dates := chart.Axis{Scale: chart.Date}
	return &chart.Figure{
		Name: "daily", Title: fmt.Sprintf("What %s saved on %s, day by day", b.Saving.Policy, b.Saving.Versus), Columns: 2,
		Panels: []chart.Chart{
			{Title: "Each day", X: dates, Y: chart.Axis{Label: "ticks"}, Series: []chart.Series{zero, each}},
			{Title: "Cumulative", X: dates, Y: chart.Axis{Label: moneyUnit(b.Settings.Currency)}, Series: []chart.Series{zero, sum}},
		},
		Caption: fmt.Sprintf("It was ahead on %d of %s. The sum is over all %d replayed orders, with fees and own impact.",
			ahead, words.Count(len(b.Daily), "day"), b.orders()),
	}
}

func (b *Backtest) blocks() []page.Block {
	blocks := []page.Block{{Table: new(b.costTable()), Figure: b.dailyFigure()}, {Figure: b.policyFigure()}}
	if b.forecasts() {
		blocks[1].Table = new(b.forecastTable())
	}
	blocks = append(blocks, page.Block{Table: new(b.fillTable()), Figure: b.keptFigure()})
	if b.Example != nil {
		blocks = append(blocks, page.Block{Figure: b.Example.figure()})
	}
	papers := slices.DeleteFunc(slices.Clone(b.Findings), func(f finding.Finding) bool { return !concernsPaper(f) })
	if len(papers) > 0 {
		found := &page.Findings{}
		found.Add("", "", papers)
		blocks = append(blocks, page.Block{Heading: "About the paper's policy alone", Findings: found})
	}
	return blocks
}

// policyFigure sets the policies side by side, each with its forecast.
func (b *Backtest) policyFigure() *chart.Figure {
	across := chart.Axis{Scale: chart.Unmarked, Include: []float64{-0.5, float64(len(b.Policies)) - 0.5}}
	shortfall := chart.Chart{Title: "Shortfall", X: across, Y: chart.Axis{Label: "ticks", Include: []float64{0}}}
	passive := chart.Chart{
		Title: "Filled by quotes", X: across,
		Y: chart.Axis{Label: "% of the order", Include: []float64{0, 100}},
	}
	for n, p := range b.shown() {
		at := []float64{float64(n)}
		ticks := p.ShortfallTicks
		dot := chart.Series{
			Label: p.Policy, Mark: chart.Dots, Ink: chart.Distinct(n),
			X: at, Y: []float64{100 * p.PassiveShare},
		}
		passive.Series = append(passive.Series, dot)
		dot.Y = []float64{ticks.Mean}
		dot.Low = []float64{chart.Value(ticks.Low)}
		dot.High = []float64{chart.Value(ticks.High)}
		shortfall.Series = append(shortfall.Series, dot)
		if p.Forecast == nil {
			continue
		}
		ring := chart.Series{
			Mark: chart.Rings, Ink: dot.Ink, X: []float64{float64(n) - 0.15},
			Y: []float64{100 * p.Forecast.PassiveShare},
		}
		passive.Series = append(passive.Series, ring)
		ring.Y = []float64{chart.Value(p.Forecast.ShortfallTicks)}
		shortfall.Series = append(shortfall.Series, ring)
	}
	return &chart.Figure{
		Name: "policies", Title: "The policies side by side", Columns: 2, Panels: []chart.Chart{shortfall, passive},
		Caption: "A dot is a policy's replay, with its 95% interval. A ring beside it is what its own model forecast.",
	}
}

func (b *Backtest) keptFigure() *chart.Figure {
	kept := chart.Chart{
		X:     chart.Axis{Label: "seconds after the fill", Scale: chart.Log},
		Y:     chart.Axis{Label: "ticks kept", Include: []float64{0}},
		Empty: "No quote filled.",
	}
	after := book.KeptAfter()
	seconds := chart.Column(after[:], time.Duration.Seconds)
	for n, p := range b.shown() {
		ticks := chart.Column([]*float64{p.Kept1s, p.Kept10s, p.Kept60s}, chart.Value)
		kept.Series = append(kept.Series,
			chart.Series{Label: p.Policy, Ink: chart.Distinct(n), X: seconds, Y: ticks},
			chart.Series{Mark: chart.Dots, Ink: chart.Distinct(n), X: seconds, Y: ticks})
	}
	return &chart.Figure{
		Name: "kept", Title: "What fills kept: their markouts", Columns: 1, Panels: []chart.Chart{kept},
		Caption: "By how much the price of a quote's fill beat the mid that long after it. " +
			"Below 0 the mid has moved through the quote.",
	}
}

func (e *ExampleOrder) figure() *chart.Figure {
	passive := chart.Series{Label: "fill", Mark: chart.Dots, Ink: chart.Green}
	crossed := chart.Series{Label: "market order", Mark: chart.Dots, Ink: chart.Red}
	for _, fill := range e.Fills {
		series := &crossed
		if fill.Passive {
			series = &passive
		}
		series.X = append(series.X, fill.Seconds)
		series.Y = append(series.Y, fill.Price)
	}
	prices := chart.Chart{
		X: chart.Axis{Label: "seconds from the start"}, Y: chart.Axis{Label: "price"},
		Series: []chart.Series{
			{Label: "bid and ask", Mark: chart.Steps, Ink: chart.Muted, Thin: true, X: e.Seconds, Y: e.Bids},
			{Mark: chart.Steps, Ink: chart.Muted, Thin: true, X: e.Seconds, Y: e.Asks},
			{Label: "our quote", Mark: chart.Steps, Ink: chart.Blue, X: e.Seconds,
				Y: chart.Column(e.Quotes, chart.Value)},
			passive, crossed,
		},
	}
	start := book.Clock(time.Duration(e.StartSeconds * float64(time.Second)))
	return &chart.Figure{
		Name: "order", Title: "One order", Columns: 1, Panels: []chart.Chart{prices},
		Caption: fmt.Sprintf("The first order of %s, to %s from %s on %s. "+
			"The book is shown as it stood at each decision.",
			e.Policy, e.Side, start, e.Date),
	}
}
