package report

import (
	"fmt"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/words"
)

// dailyFigure draws each day's saving, and their sum. It is nil without a saving over several days.
func (b *Backtest) dailyFigure() *chart.Figure {
	saved := b.saved()
	if saved == nil || saved.none() || len(b.Daily) < 2 || b.indexOf(b.Saving.Policy) < 0 {
		return nil
	}
	lead, other := b.indexOf(b.Saving.Policy), b.indexOf(b.Saving.Versus)
	each := chart.Series{Mark: chart.Dots, Ink: chart.Blue}
	sum := chart.Series{Ink: chart.Blue}
	var total float64
	ahead := 0
	for _, day := range b.Daily {
		money := (day.TotalTicks[other] - day.TotalTicks[lead]) * b.purse().perTick
		total += money * float64(day.Orders)
		each.X, each.Y = append(each.X, float64(day.Date)), append(each.Y, money)
		sum.X, sum.Y = each.X, append(sum.Y, total)
		if money > 0 {
			ahead++
		}
	}
	mean := chart.Series{
		Label: "mean", Mark: chart.Horizontal, Ink: chart.Orange, Dashed: true,
		Y: []float64{saved.ticks.Mean * b.purse().perTick},
	}
	dates, unit := chart.Axis{Scale: chart.Date}, moneyUnit(b.Settings.Currency)
	return &chart.Figure{
		Name: "daily", Columns: 2,
		Title: fmt.Sprintf("What %s saved on %s, day by day", policyName(b.Saving.Policy), policyName(b.Saving.Versus)),
		Panels: []chart.Chart{
			{
				Title: "Each day", X: dates, Y: chart.Axis{Label: unit + " an order"},
				Series: []chart.Series{zeroLine(), mean, each},
			},
			{Title: "Cumulative", X: dates, Y: chart.Axis{Label: unit}, Series: []chart.Series{zeroLine(), sum}},
		},
		Caption: fmt.Sprintf("It was ahead on %d of %s. Over all %d replayed orders the saving is %s, "+
			"with fees and own impact.",
			ahead, words.Count(len(b.Daily), "day"), b.orders(), moneyWords(total, b.Settings.Currency)),
	}
}

// policyFigure sets the policies side by side, each with its forecast on the same terms.
func (b *Backtest) policyFigure() *chart.Figure {
	across := chart.Axis{Scale: chart.Unmarked, Include: []float64{-0.5, float64(len(b.Policies)) - 0.5}}
	costs := chart.Chart{
		Title: "Cost", X: across,
		Y: chart.Axis{Label: moneyUnit(b.Settings.Currency) + " an order", Include: []float64{0}},
	}
	passive := chart.Chart{
		Title: "Filled by quotes", X: across,
		Y: chart.Axis{Label: "% of the order", Include: []float64{0, 100}},
	}
	money := func(ticks float64) []float64 { return []float64{ticks * b.purse().perTick} }
	for n, p := range b.shown() {
		dot := chart.Series{
			Label: p.Policy, Mark: chart.Dots, Ink: chart.Distinct(n),
			X: []float64{float64(n)}, Y: []float64{100 * p.PassiveShare},
		}
		passive.Series = append(passive.Series, dot)
		restTicks := b.totalTicks(p) - p.ShortfallTicks.Mean // own impact and fees
		dot.Y = money(b.totalTicks(p))
		dot.Low = money(chart.Value(p.ShortfallTicks.Low) + restTicks)
		dot.High = money(chart.Value(p.ShortfallTicks.High) + restTicks)
		costs.Series = append(costs.Series, dot)
		if p.Forecast == nil {
			continue
		}
		ring := chart.Series{
			Mark: chart.Rings, Ink: dot.Ink, X: []float64{float64(n) - 0.15},
			Y: []float64{100 * p.Forecast.PassiveShare},
		}
		passive.Series = append(passive.Series, ring)
		ring.Y = money(chart.Value(b.forecastTicks(p)))
		costs.Series = append(costs.Series, ring)
	}
	return &chart.Figure{
		Name: "policies", Title: "The policies side by side", Columns: 2, Panels: []chart.Chart{costs, passive},
		Caption: "A dot is a policy's replay, with the 95% interval of its shortfall. " +
			"A ring beside it is what its own model forecast, on the same terms.",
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
		kept.Series = append(kept.Series, dottedLine(p.Policy, chart.Distinct(n), seconds, ticks)...)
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
