package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

// PrintPlan writes a plan's answer: what it will cost and what to do. CSV has every action of the fixed plan.
func PrintPlan(w io.Writer, p *plan.Plan, format Format) error {
	switch format {
	case FormatJSON:
		return writeIndented(w, p)
	case FormatCSV:
		return writeCSV(w, planRows(p))
	}
	tables := []table.Table{planCostTable(p)}
	if hasGuide(p) {
		tables = append(tables, guideTable(p))
	}
	tables = append(tables, planActionTable(p))
	return writeAnswer(w, format, slices.Concat(planAnswer(p), []string{""}, planAdvice(p)), tables...)
}

// waysOf lists the plan to follow, and then what it is compared with. They have the names that backtest gives them.
func waysOf(p *plan.Plan) []plan.Alternative {
	fixed := plan.Alternative{Policy: "plan", Forecast: p.Forecast, Cost: p.Cost}
	if p.Adaptive == nil || p.BestSimple == nil {
		return append([]plan.Alternative{fixed}, p.Alternatives...)
	}
	adaptive := plan.Alternative{Policy: "adaptive", Forecast: p.Adaptive.Forecast, Cost: p.Adaptive.Cost}
	simple := p.BestSimple.Alternative
	simple.Policy = "simple"
	return []plan.Alternative{adaptive, fixed, simple}
}

func planCostTable(p *plan.Plan) table.Table {
	money := moneyUnit(p.Order.Currency)
	t := table.Table{
		Columns: headings("policy", "cost|"+money, "cost|bps", "cost|ticks", "shortfall|ticks", "error|± ticks",
			"own impact|ticks", "fees|ticks", "by quotes|%", "5%|"+money, "95%|"+money),
		Notes: planNotes(p),
	}
	ways := waysOf(p)
	decimals := tickDecimals(ways[len(ways)-1].Forecast.ShortfallTicks.Mean)
	for _, way := range ways {
		f := way.Forecast
		low, high := outcomeRange(p, f)
		t.Rows = append(t.Rows, []table.Cell{
			table.Text(way.Policy), moneyCell(&way.Cost.Money), scaled(way.Cost.BPS, 1),
			table.Number(f.CostTicks).Decimals(decimals),
			table.Number(f.ShortfallTicks.Mean).Decimals(decimals), marginOf(f.ShortfallTicks).Decimals(decimals),
			table.Optional(f.ImpactTicks).Decimals(decimals), table.Number(f.FeeTicks).Decimals(decimals),
			table.Number(100 * f.PassiveShare).Decimals(0), moneyCell(low), moneyCell(high),
		})
	}
	if p.Order.Fees == (replay.Fees{}) {
		dropColumn(&t, "fees")
	}
	return t
}

func planNotes(p *plan.Plan) (notes []string) {
	if planSaving(p) != nil {
		notes = append(notes, plansLegend+" simple is "+simpleWords(p)+".")
	}
	notes = append(notes, shortfallLegend+
		" As the price moves meanwhile, nine orders in ten cost between the 5% and the 95% figures.")
	source := fmt.Sprintf("From %s of data, to %s", words.Count(p.Days, "day"), p.LastDay)
	if price := p.Pricing().Price; price != nil {
		source += ", at a price of " + table.Plain(*price)
	}
	source += "."
	if p.VolumeShare != nil {
		source += fmt.Sprintf(" The order is %s of the usual volume in its horizon.", words.Percent(*p.VolumeShare))
	}
	return slices.Concat(notes, impactWords(p), []string{source, termsWords(p.Order.LatencySeconds, p.Order.Fees)})
}

// outcomeRange returns the money between which nine orders in ten end, if that is known.
func outcomeRange(p *plan.Plan, f plan.Forecast) (low, high *float64) {
	if f.Outcomes == nil {
		return nil, nil
	}
	money := func(ticks float64) *float64 { return new(p.Pricing().Cost(ticks, p.Order.Size).Money) }
	return money(f.Outcomes.P05), money(f.Outcomes.P95)
}

// guideTable samples the adaptive plan at a few times and imbalances.
func guideTable(p *plan.Plan) table.Table {
	own, other := bestNames(p.Order.Side)
	t := table.Table{
		Title:   "The adaptive plan, by the sizes at the best prices and the time gone",
		Columns: []table.Column{{Heading: own + " to " + other}},
		Notes: []string{fmt.Sprintf("cross takes the %s, touch stays in the queue at the %s, inside improves on it, "+
			"and behind rests further out. The plan also heeds the spread, recent trades and its place in the queue.",
			other, own)},
	}
	guide := p.Adaptive.Guide
	var moments []plan.Moment
	for n, moment := range guide {
		if last := n == len(guide)-1; n%3 == 0 || last {
			moments = append(moments, moment)
			t.Columns = append(t.Columns, timeColumn(p, moment.Seconds, last))
		}
	}
	// The fixed plan's table calls the same moves by these names.
	names := map[plan.Step]string{plan.Take: "cross", plan.Queue: "touch", plan.Improve: "inside"}
	for n, imbalance := range plan.Imbalances() {
		row := []table.Cell{table.Text(ratioWords(imbalance))}
		for _, moment := range moments {
			row = append(row, table.Text(cmp.Or(names[moment.Steps[n]], string(moment.Steps[n]))))
		}
		t.Rows = append(t.Rows, row)
	}
	left := []table.Cell{table.Text("usually left")}
	for _, moment := range moments {
		left = append(left, table.Text(words.Percent(moment.MeanLeft/p.Order.Size)))
	}
	t.Rows = append(t.Rows, left)
	return t
}

func timeColumn(p *plan.Plan, seconds float64, last bool) table.Column {
	switch {
	case seconds == 0:
		return table.Column{Name: "start"}
	case last:
		return table.Column{Name: "last step"}
	}
	return table.Column{Name: elapsedWords(seconds, p.Order.HorizonSeconds)}
}

func ratioWords(ratio float64) string {
	return fmt.Sprintf("%.0f to %.0f", max(1, ratio), max(1, 1/ratio))
}

// planActionTable samples the fixed plan at a few times and amounts left.
func planActionTable(p *plan.Plan) table.Table {
	o := p.Order
	t := table.Table{
		Title:   "The fixed plan, by the amount left and the time gone",
		Columns: []table.Column{{Name: p.Traits.SizeUnit + " left"}},
		Notes: []string{fmt.Sprintf("Trade %s at a time, and decide every %s. "+
			"touch joins the best price, cross is a market order, and %s rests 2 ticks from the mid, or at the next "+
			"price out. At the end, cross with all that is left.",
			words.Amount(o.UnitSize, p.Traits.SizeUnit), timeWords(o.RequoteSeconds), depthWord(2, o.Side))},
	}
	lastStep := float64(replay.Units(o.HorizonSeconds, o.RequoteSeconds) - 1)
	var times []float64
	for _, share := range []float64{0, 0.25, 0.5, 0.75, 0.9, 1} {
		times = append(times, min(math.Floor(share*(lastStep+1)), lastStep)*o.RequoteSeconds)
	}
	times = slices.Compact(times)
	for n, seconds := range times {
		t.Columns = append(t.Columns, timeColumn(p, seconds, n == len(times)-1))
	}
	for _, units := range sampledUnits(o.Units) {
		row := []table.Cell{table.Exact(o.SizeLeft(units))}
		for _, seconds := range times {
			row = append(row, table.Text(actionWord(actionAt(p, seconds, units), o.Side)))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func actionAt(p *plan.Plan, seconds float64, units int) replay.Action {
	return p.Action(time.Duration(math.Round(seconds*1e9)), units)
}

// sampledUnits returns up to five numbers of units, from all of them down to one.
func sampledUnits(units int) []int {
	return slices.Compact([]int{units, (3*units + 3) / 4, (units + 1) / 2, (units + 3) / 4, 1})
}

func actionWord(action replay.Action, side string) string {
	switch action.Move {
	case replay.Rest:
		return depthWord(action.DepthTicks, side)
	case replay.Join:
		return "touch"
	}
	return action.Move.String()
}

// depthWord writes "mid+2" for a sale and "mid-2" for a purchase.
func depthWord(ticks float64, side string) string {
	if ticks == 0 {
		return "mid"
	}
	if side == book.Buy.String() {
		ticks = -ticks
	}
	return fmt.Sprintf("mid%+g", ticks)
}
