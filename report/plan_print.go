package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

// PrintPlan writes a plan's answer: what to do now and what it will cost, then its actions. CSV has every action.
func PrintPlan(w io.Writer, p *plan.Plan, format Format) error {
	switch format {
	case FormatJSON:
		return writeIndented(w, p)
	case FormatCSV:
		return writeCSV(w, planRows(p))
	}
	return writeAnswer(w, format, planAnswer(p), planCostTable(p), planActionTable(p))
}

// writeAnswer puts some sentences before tables: on lines of their own in a terminal, and else as the first title.
func writeAnswer(w io.Writer, format Format, sentences []string, tables ...table.Table) error {
	if format != table.Terminal {
		tables[0].Title = strings.Join(sentences, " ")
		return table.Write(w, format, tables...)
	}
	for _, sentence := range append(sentences, "") {
		_, err := fmt.Fprintln(w, table.Printable(sentence))
		if err != nil {
			return err
		}
	}
	return table.Write(w, format, tables...)
}

func planAnswer(p *plan.Plan) []string {
	o := p.Order
	verb := map[string]string{"sell": "Sell", "buy": "Buy"}[o.Side]
	order := fmt.Sprintf("%s %s of %s in %s", verb, words.Amount(o.Size, p.Traits.SizeUnit),
		p.Symbol, timeWords(o.HorizonSeconds))
	if o.At != "" {
		order += " from " + o.At
	}
	if o.Urgency != plan.None {
		order += fmt.Sprintf(", at %s urgency", o.Urgency)
	}
	if len(o.Target) > 0 {
		order += ", along a schedule"
	}
	if p.Generated {
		order += " (generated data)"
	}
	cost := "Expected cost: " + words.Money(p.Cost.Money)
	if p.Cost.BPS != nil {
		cost += fmt.Sprintf(" (%s bps)", table.Significant(*p.Cost.BPS, 3))
	}
	return []string{
		order + ".",
		"Now: " + firstAction(p) + ".",
		fmt.Sprintf("%s, with %s filled by quotes.", cost, words.Percent(p.Forecast.PassiveShare)),
	}
}

func firstAction(p *plan.Plan) string {
	amount := words.Amount(min(p.Order.UnitSize, p.Order.Size), p.Traits.SizeUnit)
	verb, best, away := "offer", "ask", "above"
	if p.Order.Side == book.Buy.String() {
		verb, best, away = "bid for", "bid", "below"
	}
	action := p.Action(0, p.Order.Units)
	switch {
	case action.Move == replay.Cross:
		return fmt.Sprintf("%s %s with a market order", p.Order.Side, amount)
	case action.Move == replay.Join:
		return fmt.Sprintf("%s %s at the best %s", verb, amount, best)
	case action.Move == replay.Wait:
		return "wait, with no quote"
	case action.DepthTicks == 0:
		return fmt.Sprintf("%s %s at the mid, or the first price %s it", verb, amount, away)
	}
	return fmt.Sprintf("%s %s at %s (%s) %s the mid", verb, amount,
		words.Count(int(action.DepthTicks), "tick"), table.Plain(action.DepthTicks*p.Tick), away)
}

// timeWords writes "20 min" or "90 s".
func timeWords(seconds float64) string {
	if seconds >= 60 && math.Mod(seconds, 60) == 0 {
		return table.Plain(seconds/60) + " min"
	}
	return table.Plain(seconds) + " s"
}

// tickDecimals returns the decimals that show a tenth of a large cost in ticks and a thousandth of a small one.
func tickDecimals(ticks float64) int {
	if math.Abs(ticks) < 1 {
		return 3
	}
	return 2
}

func planCostTable(p *plan.Plan) table.Table {
	t := table.Table{Columns: headings("way", "cost|money", "cost|bps", "shortfall|ticks", "error|± ticks",
		"own impact|ticks", "fees|ticks", "by quotes|%", "5%|money", "95%|money")}
	ways := append([]plan.Alternative{{Policy: "plan", Forecast: p.Forecast, Cost: p.Cost}}, p.Alternatives...)
	decimals := tickDecimals(ways[len(ways)-1].Forecast.ShortfallTicks.Mean)
	for _, way := range ways {
		f := way.Forecast
		var low, high *float64
		if f.Outcomes != nil {
			low = new(p.Pricing().Cost(f.Outcomes.P05, p.Order.Size).Money)
			high = new(p.Pricing().Cost(f.Outcomes.P95, p.Order.Size).Money)
		}
		t.Rows = append(t.Rows, []table.Cell{
			table.Text(way.Policy), table.Number(way.Cost.Money).Decimals(2), table.Optional(way.Cost.BPS).Digits(3),
			table.Number(f.ShortfallTicks.Mean).Decimals(decimals), marginOf(f.ShortfallTicks).Decimals(decimals),
			table.Optional(f.ImpactTicks).Decimals(decimals), table.Number(f.FeeTicks).Decimals(decimals),
			table.Number(100 * f.PassiveShare).Decimals(0), table.Optional(low).Decimals(2),
			table.Optional(high).Decimals(2),
		})
	}
	source := fmt.Sprintf("From %s of data, to %s.", words.Count(p.Days, "day"), p.LastDay)
	if p.VolumeShare != nil {
		source += fmt.Sprintf(" The order is %s of the usual volume in its horizon.", words.Percent(*p.VolumeShare))
	}
	t.Notes = []string{
		"Shortfall is the spread and adverse selection, with the 95% error of its estimate. " +
			"Nine orders in ten cost between the 5% and the 95% figures.",
		source,
	}
	return t
}

// marginOf returns half the width of an estimate's interval.
func marginOf(e replay.Estimate) table.Cell {
	if e.High == nil {
		return table.Optional(nil)
	}
	return table.Number(*e.High - e.Mean)
}

// planActionTable samples the plan at a few times and amounts left.
func planActionTable(p *plan.Plan) table.Table {
	o := p.Order
	t := table.Table{
		Title:   "What to do, by the amount left and the time gone",
		Columns: []table.Column{{Name: p.Traits.SizeUnit}},
		Notes: []string{fmt.Sprintf("Trade %s at a time, and decide every %s. "+
			"A number is a depth in ticks from the mid, "+
			"touch joins the best price, and cross is a market order. At the end, cross with all that is left.",
			words.Amount(o.UnitSize, p.Traits.SizeUnit), timeWords(o.RequoteSeconds))},
	}
	lastStep := float64(replay.Units(o.HorizonSeconds, o.RequoteSeconds) - 1)
	var times []float64
	for _, share := range []float64{0, 0.25, 0.5, 0.75, 0.9, 1} {
		times = append(times, min(math.Floor(share*(lastStep+1)), lastStep)*o.RequoteSeconds)
	}
	times = slices.Compact(times)
	for _, seconds := range times {
		t.Columns = append(t.Columns, table.Column{Name: timeWords(seconds)})
	}
	if len(times) > 1 {
		t.Columns[len(times)].Name = "last step"
	}
	for _, units := range sampledUnits(o.Units) {
		row := []table.Cell{table.Exact(sizeLeft(o, units))}
		for _, seconds := range times {
			row = append(row, table.Text(actionWord(p.Action(time.Duration(math.Round(seconds*1e9)), units))))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// sampledUnits returns up to five numbers of units, from all of them down to one.
func sampledUnits(units int) []int {
	return slices.Compact([]int{units, (3*units + 3) / 4, (units + 1) / 2, (units + 3) / 4, 1})
}

func sizeLeft(o plan.Terms, units int) float64 { return o.Size - float64(o.Units-units)*o.UnitSize }

func actionWord(action replay.Action) string {
	switch action.Move {
	case replay.Rest:
		return table.Plain(action.DepthTicks)
	case replay.Join:
		return "touch"
	}
	return action.Move.String()
}

// PrintPlanAndReplay writes, on one screen, a plan's answer and how the policies of a backtest did.
func PrintPlanAndReplay(w io.Writer, p *plan.Plan, b *Backtest, format Format) error {
	return writeAnswer(w, format, planAnswer(p), b.costTable())
}
