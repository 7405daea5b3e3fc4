package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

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
	if p.Adaptive != nil {
		tables = append(tables, guideTable(p))
	}
	return writeAnswer(w, format, slices.Concat(planAnswer(p), planAdvice(p)), append(tables, planActionTable(p))...)
}

// writeAnswer puts some sentences before tables: on lines of their own in a terminal, and else as the first title.
func writeAnswer(w io.Writer, format Format, sentences []string, tables ...table.Table) error {
	if format != table.Terminal {
		tables[0].Title = strings.Join(strings.Fields(strings.Join(append(sentences, tables[0].Title), " ")), " ")
		return table.Write(w, format, tables...)
	}
	for _, sentence := range append(sentences, "") {
		_, err := fmt.Fprint(w, table.Wrap(sentence))
		if err != nil {
			return err
		}
	}
	return table.Write(w, format, tables...)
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

// waysOf lists the plan to follow, and then what it is compared with.
func waysOf(p *plan.Plan) []plan.Alternative {
	fixed := plan.Alternative{Policy: "plan", Forecast: p.Forecast, Cost: p.Cost}
	if p.Adaptive == nil || p.BestSimple == nil {
		return append([]plan.Alternative{fixed}, p.Alternatives...)
	}
	simple := p.BestSimple.Alternative
	simple.Policy += " of " + table.Plain(p.BestSimple.UnitSize)
	fixed.Policy = "fixed plan"
	return []plan.Alternative{{Policy: "adaptive", Forecast: p.Adaptive.Forecast, Cost: p.Adaptive.Cost}, fixed, simple}
}

func moneyUnit(currency string) string {
	return strings.ReplaceAll(cmp.Or(currency, "money"), "|", " ")
}

func planCostTable(p *plan.Plan) table.Table {
	money := moneyUnit(p.Order.Currency)
	t := table.Table{Columns: headings("way", "cost|"+money, "cost|bps", "shortfall|ticks", "error|± ticks",
		"own impact|ticks", "fees|ticks", "by quotes|%", "5%|"+money, "95%|"+money)}
	ways := waysOf(p)
	decimals := tickDecimals(ways[len(ways)-1].Forecast.ShortfallTicks.Mean)
	for _, way := range ways {
		f := way.Forecast
		low, high := outcomeRange(p, f)
		t.Rows = append(t.Rows, []table.Cell{
			table.Text(way.Policy), table.Number(way.Cost.Money).Decimals(2), table.Optional(way.Cost.BPS).Digits(3),
			table.Number(f.ShortfallTicks.Mean).Decimals(decimals), marginOf(f.ShortfallTicks).Decimals(decimals),
			table.Optional(f.ImpactTicks).Decimals(decimals), table.Number(f.FeeTicks).Decimals(decimals),
			table.Number(100 * f.PassiveShare).Decimals(0), table.Optional(low).Decimals(2),
			table.Optional(high).Decimals(2),
		})
	}
	source := fmt.Sprintf("From %s of data, to %s", words.Count(p.Days, "day"), p.LastDay)
	if price := p.Pricing().Price; price != nil {
		source += ", at a price of " + table.Plain(*price)
	}
	source += "."
	if p.VolumeShare != nil {
		source += fmt.Sprintf(" The order is %s of the usual volume in its horizon.", words.Percent(*p.VolumeShare))
	}
	t.Notes = slices.Concat([]string{
		"Shortfall is the spread and adverse selection, with the 95% error of its estimate. " +
			"Nine orders in ten cost between the 5% and the 95% figures, as the price moves meanwhile.",
	}, impactWords(p), []string{source})
	return t
}

// outcomeRange returns the money between which nine orders in ten end, if that is known.
func outcomeRange(p *plan.Plan, f plan.Forecast) (low, high *float64) {
	if f.Outcomes == nil {
		return nil, nil
	}
	return new(p.Pricing().Cost(f.Outcomes.P05, p.Order.Size).Money), new(p.Pricing().Cost(f.Outcomes.P95, p.Order.Size).Money)
}

// marginOf returns half the width of an estimate's interval.
func marginOf(e replay.Estimate) table.Cell {
	if e.High == nil {
		return table.Optional(nil)
	}
	return table.Number(*e.High - e.Mean)
}

// guideTable samples the adaptive plan at a few times and imbalances.
func guideTable(p *plan.Plan) table.Table {
	own, other := bestNames(p.Order.Side)
	t := table.Table{
		Title:   fmt.Sprintf("The adaptive plan, by the %s's size over the %s's, and the time gone", own, other),
		Columns: []table.Column{{Heading: own + " / " + other}},
		Notes: []string{fmt.Sprintf("take: a market order at the %s. queue: rest at the %s. improve: rest inside the "+
			"spread. behind: rest further out. It also heeds the spread, recent trades and its place in the queue.",
			other, own)},
	}
	guide := p.Adaptive.Guide
	var moments []plan.Moment
	for n, moment := range guide {
		if n%3 == 0 || n == len(guide)-1 {
			moments = append(moments, moment)
			t.Columns = append(t.Columns, table.Column{Name: timeWords(moment.Seconds)})
		}
	}
	for n, imbalance := range plan.Imbalances() {
		row := []table.Cell{table.Text(ratioWords(imbalance))}
		for _, moment := range moments {
			row = append(row, table.Text(string(moment.Steps[n])))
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

func ratioWords(ratio float64) string {
	if ratio < 1 {
		return fmt.Sprintf("1/%.0f", 1/ratio)
	}
	return fmt.Sprintf("%.0f", ratio)
}

// planActionTable samples the fixed plan at a few times and amounts left.
func planActionTable(p *plan.Plan) table.Table {
	o := p.Order
	t := table.Table{
		Title:   "The fixed plan, by the amount left and the time gone",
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
		row := []table.Cell{table.Exact(o.SizeLeft(units))}
		for _, seconds := range times {
			row = append(row, table.Text(actionWord(actionAt(p, seconds, units))))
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

func actionWord(action replay.Action) string {
	switch action.Move {
	case replay.Rest:
		return table.Plain(action.DepthTicks)
	case replay.Join:
		return "touch"
	}
	return action.Move.String()
}
