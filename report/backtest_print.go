package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
)

// Print writes the policies of each symbol side by side. CSV has one row for each symbol and policy.
func (all *Backtests) Print(w io.Writer, format Format) error {
	switch format {
	case FormatJSON:
		return writeIndented(w, all.withoutExamples())
	case FormatCSV:
		return writeCSV(w, all.summaryRows())
	}
	for n, b := range all.Backtests {
		if n > 0 {
			if _, err := fmt.Fprintln(w); err != nil {
				return err
			}
		}
		tables := []table.Table{b.costTable()}
		if b.forecasts() {
			tables = append(tables, b.forecastTable())
		}
		if len(all.Backtests) == 1 {
			tables = append(tables, b.fillTable())
		}
		if err := writeAnswer(w, format, b.answer(), tables...); err != nil {
			return err
		}
	}
	return nil
}

func (all *Backtests) withoutExamples() Backtests {
	printed := *all
	printed.Backtests = nil
	for _, b := range all.Backtests {
		plain := *b
		plain.Example = nil
		printed.Backtests = append(printed.Backtests, &plain)
	}
	return printed
}

func (b *Backtest) forecasts() bool {
	return slices.ContainsFunc(b.Policies, func(p PolicyResult) bool { return p.Forecast != nil })
}

func (b *Backtest) tickDecimals() int {
	var largest float64
	for _, p := range b.Policies {
		largest = max(largest, p.ShortfallTicks.Mean, -p.ShortfallTicks.Mean)
	}
	return tickDecimals(largest)
}

func (b *Backtest) costTable() table.Table {
	t := table.Table{
		Title: b.title(), Notes: b.costNotes(),
		Columns: headings("policy", "cost|"+moneyUnit(b.Settings.Currency), "cost|bps", "cost|ticks", "shortfall|ticks",
			"error|± ticks", "own impact|ticks", "fees|ticks", "by quotes|%", "vs touch|ticks", "error|± ticks"),
	}
	decimals := b.tickDecimals()
	ticks := func(value float64) table.Cell { return table.Number(value).Decimals(decimals) }
	for _, p := range b.shown() {
		versus, versusMargin := blankCell(), blankCell()
		if p.VersusTouchTicks != nil {
			versus = ticks(p.VersusTouchTicks.Mean)
			versusMargin = marginOf(*p.VersusTouchTicks).Decimals(decimals)
		}
		cost := p.total()
		t.Rows = append(t.Rows, []table.Cell{
			table.Text(p.Policy), moneyCell(&cost.Money), scaled(cost.BPS, 1), ticks(b.totalTicks(p)),
			ticks(p.ShortfallTicks.Mean), marginOf(p.ShortfallTicks.Estimate).Decimals(decimals),
			table.Optional(p.ImpactTicks).Decimals(decimals), ticks(b.replayedParts(p).fees),
			table.Number(100 * p.PassiveShare).Decimals(0), versus, versusMargin,
		})
	}
	if b.Settings.Impact == "" {
		dropColumn(&t, "own impact")
	}
	if !b.charged() {
		dropColumn(&t, "fees")
	}
	return t
}

func (b *Backtest) costNotes() []string {
	var legend []string
	if b.indexOf("adaptive") >= 0 && b.indexOf("plan") >= 0 {
		legend = append(legend, plansLegend)
	}
	if b.indexOf("simple") >= 0 {
		legend = append(legend, "simple is whichever of touch, twap and market, at whichever size, the estimates favoured.")
	}
	if b.Settings.UnitSize < b.Settings.Size && b.indexOf("touch") >= 0 {
		legend = append(legend, "touch shows "+words.Amount(b.Settings.UnitSize, b.Traits.SizeUnit)+" at a time.")
	}
	terms := shortfallLegend + " vs touch is the shortfall less that of joining the touch, order by order."
	impact := "With --params or --train-days, the plans are replayed too, and own impact gets a column."
	if b.Settings.Impact != "" {
		impact = "A replay cannot see own impact, so that is what --impact " + b.Settings.Impact + " gives its fills."
	}
	notes := sentences(strings.Join(legend, " "), terms+" "+impact)
	if b.DaysInFit != nil {
		notes = append(notes, b.sampleNote())
	}
	return notes
}

// forecastTable sets each forecast over what was replayed, figure by figure.
func (b *Backtest) forecastTable() table.Table {
	t := table.Table{
		Title: "Forecast against replay",
		Columns: headings("policy", "", "cost|"+moneyUnit(b.Settings.Currency), "shortfall|ticks", "own impact|ticks",
			"by quotes|%"),
	}
	row := func(policy, basis string, cost, shortfall, impact *float64, passiveShare float64) []table.Cell {
		if cost != nil {
			cost = new(*cost * b.purse().perTick)
		}
		return []table.Cell{
			table.Text(policy), table.Text(basis), moneyCell(cost),
			table.Optional(shortfall).Decimals(b.tickDecimals()), table.Optional(impact).Decimals(b.tickDecimals()),
			table.Number(100 * passiveShare).Decimals(0),
		}
	}
	for _, p := range b.shown() {
		f := p.Forecast
		if f == nil {
			continue
		}
		cost, shortfall := b.forecastTicks(p), f.ShortfallTicks
		if p.Policy == "paper" {
			t.Notes = append(t.Notes, "The paper's model forecasts shortfall and own impact as one figure.")
			if cost != nil {
				shortfall = nil
			}
		}
		t.Rows = append(t.Rows,
			row(p.Policy, "forecast", cost, shortfall, f.ImpactTicks, f.PassiveShare),
			row("", "replayed", new(b.totalTicks(p)), &p.ShortfallTicks.Mean, p.ImpactTicks, p.PassiveShare))
	}
	if b.charged() {
		t.Notes = append(t.Notes, "Both costs have the replay's fees.")
	}
	return t
}

func (b *Backtest) fillTable() table.Table {
	t := table.Table{
		Title: "Single orders, and their fills",
		Columns: headings("policy", "5%|ticks", "median|ticks", "95%|ticks", "vs VWAP|ticks", "to finish|s",
			"markout|1 s", "markout|10 s", "markout|60 s", "quotes|per fill", "past book|%"),
		Notes: []string{"5%, median and 95% are of one order's shortfall. " +
			"A markout is by how many ticks a quote's fill beat the mid that long after. " +
			"Past book is the volume that the displayed levels could not take."},
	}
	decimals := b.tickDecimals()
	for _, p := range b.shown() {
		q := p.ShortfallTicks.Quantiles
		row := []table.Cell{table.Text(p.Policy)}
		for _, ticks := range []float64{q.P05, q.P50, q.P95} {
			row = append(row, table.Number(ticks).Decimals(decimals-1))
		}
		versusVWAP := table.Optional(nil)
		if p.VersusVWAPTicks != nil {
			versusVWAP = table.Number(p.VersusVWAPTicks.Mean)
		}
		row = append(row, versusVWAP.Decimals(decimals), table.Number(p.SecondsToFinish).Decimals(0))
		for _, kept := range []*float64{p.Kept1s, p.Kept10s, p.Kept60s} {
			row = append(row, table.Optional(kept).Decimals(decimals))
		}
		t.Rows = append(t.Rows,
			append(row, table.Optional(p.QuotesPerFill).Decimals(1), table.Number(100*p.BeyondShare).Decimals(0)))
	}
	return t
}
