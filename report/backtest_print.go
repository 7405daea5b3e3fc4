package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/replay"
)

// Print writes the policies of each symbol side by side. CSV has one row for each symbol and policy.
func (all *Backtests) Print(w io.Writer, format Format) error {
	switch format {
	case FormatJSON:
		return writeIndented(w, all.withoutExamples())
	case FormatCSV:
		return writeCSV(w, all.summaryRows())
	}
	var tables []table.Table
	for _, b := range all.Backtests {
		tables = append(tables, b.costTable())
		if b.forecasts() {
			tables = append(tables, b.forecastTable())
		}
		if len(all.Backtests) == 1 {
			tables = append(tables, b.fillTable())
		}
	}
	if len(all.Backtests) == 1 && all.Backtests[0].Saving != nil {
		return writeAnswer(w, format, all.Backtests[0].answer(), tables...)
	}
	return table.Write(w, format, tables...)
}

// shown returns the policies with the plan to follow first.
func (b *Backtest) shown() []PolicyResult {
	rank := func(p PolicyResult) int { return -slices.Index([]string{"simple", "plan", "adaptive"}, p.Policy) }
	return slices.SortedStableFunc(slices.Values(b.Policies), func(x, y PolicyResult) int { return rank(x) - rank(y) })
}

func (b *Backtest) indexOf(policy string) int {
	return slices.IndexFunc(b.Policies, func(p PolicyResult) bool { return p.Policy == policy })
}

// total returns what an order cost with own impact, where that is known.
func (p *PolicyResult) total() replay.Cost {
	if p.Total != nil {
		return *p.Total
	}
	cost := replay.Cost{Money: p.ShortfallMoney.Mean}
	if p.ShortfallBPS != nil {
		cost.BPS = &p.ShortfallBPS.Mean
	}
	return cost
}

// lead returns the plan to follow, or without one the cheapest policy.
func (b *Backtest) lead() PolicyResult {
	if first := b.shown()[0]; first.Forecast != nil {
		return first
	}
	return slices.MinFunc(b.Policies, func(x, y PolicyResult) int { return cmp.Compare(x.total().Money, y.total().Money) })
}

// answer is the conclusion: what the leading policy cost, what it saved, and whether its forecast held.
func (b *Backtest) answer() []string {
	if len(b.Policies) == 0 {
		return nil
	}
	answer, lead := b.costAndSaving(), b.lead()
	f := lead.Forecast
	if f == nil || f.ShortfallTicks == nil || lead.Policy == "paper" {
		return answer
	}
	// On the same terms: with the replay's fees, and with own impact in both or in neither.
	missTicks := *f.ShortfallTicks - lead.ShortfallTicks.Mean
	if f.ImpactTicks != nil && lead.ImpactTicks != nil {
		missTicks += *f.ImpactTicks - *lead.ImpactTicks
	}
	pricing := replay.Pricing{Tick: b.Tick, Multiplier: b.Traits.Multiplier}
	forecast := lead.total().Money + pricing.Cost(missTicks, b.Settings.Size).Money
	return append(answer, "The forecast for those days was "+moneyWords(forecast, b.Settings.Currency)+".")
}

func (b *Backtest) costAndSaving() []string {
	if len(b.Policies) == 0 {
		return nil
	}
	lead := b.lead()
	days := words.Count(b.Days, "day")
	switch {
	case b.DaysInFit == nil || b.Findings.Has("stale-estimates"):
	case *b.DaysInFit == 0:
		days += " that the fit had not seen"
	default:
		days += fmt.Sprintf(", of which the fit had seen %d", *b.DaysInFit)
	}
	name := cmp.Or(map[string]string{"adaptive": "the adaptive plan", "plan": "the fixed plan"}[lead.Policy], lead.Policy)
	answer := []string{fmt.Sprintf("Replayed on %s, %s of %s in %s cost %s under %s.", days,
		words.Amount(b.Settings.Size, b.Traits.SizeUnit), b.Symbol, timeWords(b.Settings.HorizonSeconds),
		costWords(lead.total(), b.Settings.Currency), name)}
	if s := b.Saving; s != nil && b.indexOf(s.Versus) >= 0 {
		pricing := replay.Pricing{Tick: b.Tick, Multiplier: b.Traits.Multiplier}
		money := func(ticks float64) string {
			return moneyWords(pricing.Cost(ticks, b.Settings.Size).Money, b.Settings.Currency)
		}
		other := "the best simple policy"
		if s.Versus != "simple" {
			other += " (" + s.Versus + ")"
		}
		answer = append(answer, "That "+savingWords(s.Ticks, chart.Value(b.Policies[b.indexOf(s.Versus)].TotalTicks), other, money))
	}
	return answer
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

func (b *Backtest) orderWords() string {
	return words.Amount(b.Settings.Size, b.Traits.SizeUnit) + " in " + timeWords(b.Settings.HorizonSeconds)
}

func (b *Backtest) title() string {
	sides := map[string]string{"sell": "sales", "buy": "purchases", "both": "sales and purchases"}[b.Settings.Side]
	days := b.FirstDay.String()
	if b.Days > 1 {
		days = fmt.Sprintf("%d days from %s to %s", b.Days, b.FirstDay, b.LastDay)
	}
	title := fmt.Sprintf("%s: %d %s of %s, replayed on %s", b.Symbol, b.orders(), sides, b.orderWords(), days)
	if b.Generated {
		title += " (generated data)"
	}
	return title
}

func (b *Backtest) orders() int {
	if len(b.Policies) == 0 {
		return 0
	}
	return b.Policies[0].Orders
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
	t := table.Table{Title: b.title(), Notes: []string{b.costNote()}}
	t.Columns = headings("policy", "shortfall|ticks", "error|± ticks", "vs touch|ticks", "error|± ticks")
	if b.Settings.Impact != "" {
		t.Columns = append(t.Columns, headings("own impact|ticks")...)
	}
	t.Columns = append(t.Columns, headings("cost|"+moneyUnit(b.Settings.Currency), "cost|bps", "by quotes|%")...)
	decimals := b.tickDecimals()
	blank := table.Optional(nil).Or("")
	for _, p := range b.shown() {
		versus, versusMargin := blank, blank
		if p.VersusTouchTicks != nil {
			versus = table.Number(p.VersusTouchTicks.Mean)
			versusMargin = marginOf(*p.VersusTouchTicks)
		}
		row := []table.Cell{
			table.Text(p.Policy), table.Number(p.ShortfallTicks.Mean).Decimals(decimals),
			marginOf(p.ShortfallTicks.Estimate).Decimals(decimals), versus.Decimals(decimals), versusMargin.Decimals(decimals),
		}
		if b.Settings.Impact != "" {
			row = append(row, table.Optional(p.ImpactTicks).Decimals(decimals))
		}
		cost := p.total()
		t.Rows = append(t.Rows, append(row, table.Number(cost.Money).Decimals(2), table.Optional(cost.BPS).Digits(3),
			table.Number(100*p.PassiveShare).Decimals(0)))
	}
	if b.indexOf("simple") >= 0 {
		t.Notes[0] += " simple is whichever of touch, twap and market, at whichever size, the estimates favoured."
	}
	if b.DaysInFit != nil {
		t.Notes = append(t.Notes, b.sampleNote())
	}
	return t
}

// forecastTable sets each forecast beside what was replayed, figure by figure.
func (b *Backtest) forecastTable() table.Table {
	t := table.Table{
		Title: "Forecast against replay",
		Columns: headings("policy", "shortfall|forecast", "shortfall|replayed", "own impact|forecast", "own impact|replayed",
			"% by quotes|forecast", "% by quotes|replayed"),
	}
	for _, p := range b.shown() {
		f := p.Forecast
		if f == nil {
			continue
		}
		row := []table.Cell{table.Text(p.Policy)}
		for _, ticks := range []*float64{f.ShortfallTicks, &p.ShortfallTicks.Mean, f.ImpactTicks, p.ImpactTicks} {
			row = append(row, table.Optional(ticks).Decimals(b.tickDecimals()))
		}
		t.Rows = append(t.Rows, append(row, table.Number(100*f.PassiveShare).Decimals(0), table.Number(100*p.PassiveShare).Decimals(0)))
		if p.Policy == "paper" {
			t.Notes = []string{"The paper's forecast of its shortfall includes its own impact."}
		}
	}
	return t
}

func (b *Backtest) costNote() string {
	const note = "Above 0 is a cost, and errors are 95% intervals. "
	if b.Settings.Impact == "" {
		return note + "Cost adds the fees. A replay cannot see own impact: with estimates, it has a column."
	}
	return note + "Cost adds the fees, and the own impact that --impact " + b.Settings.Impact + " gives those fills."
}

// sampleNote says whether the replayed days were in the fit.
func (b *Backtest) sampleNote() string {
	switch {
	case b.Settings.TrainDays > 0:
		return fmt.Sprintf("Out of sample: each day is replayed with estimates from the %s before it.",
			words.Count(b.Settings.TrainDays, "day"))
	case *b.DaysInFit == 0 && b.Findings.Has("stale-estimates"):
		return "None of the replayed time was in the fit, but the estimates are no fair stand-in: see the finding."
	case *b.DaysInFit == 0:
		return "Out of sample: none of the replayed time was in the fit."
	case *b.DaysInFit == b.Days:
		return "In sample: every replayed day was in the fit. Use --train-days, or other --days, to test out of sample."
	}
	return fmt.Sprintf("Partly in sample: %d of the %d replayed days were in the fit.", *b.DaysInFit, b.Days)
}

func (b *Backtest) fillTable() table.Table {
	t := table.Table{
		Title: "Single orders, and their fills",
		Columns: headings("policy", "5%|ticks", "median|ticks", "95%|ticks", "vs VWAP|ticks", "to finish|s",
			"kept 1 s|ticks", "kept 10 s|ticks", "kept 60 s|ticks", "quotes|per fill", "past book|%"),
		Notes: []string{"Kept, or the markout, is by how much a quote's fill beat the later mid. " +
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

type summaryRow struct {
	Symbol               string   `parquet:"symbol"`
	Policy               string   `parquet:"policy"`
	Days                 int      `parquet:"days"`
	Orders               int      `parquet:"orders"`
	Ticks                float64  `parquet:"shortfall_ticks"`
	TicksLow             *float64 `parquet:"shortfall_ticks_low"`
	TicksHigh            *float64 `parquet:"shortfall_ticks_high"`
	Money                float64  `parquet:"shortfall_money"`
	BPS                  *float64 `parquet:"shortfall_bps"`
	Versus               *float64 `parquet:"versus_touch_ticks"`
	VersusLow            *float64 `parquet:"versus_touch_ticks_low"`
	VersusHigh           *float64 `parquet:"versus_touch_ticks_high"`
	PassiveShare         float64  `parquet:"passive_share"`
	BeyondShare          float64  `parquet:"beyond_share"`
	SecondsToFinish      float64  `parquet:"seconds_to_finish"`
	Kept1s               *float64 `parquet:"kept_1s"`
	Kept10s              *float64 `parquet:"kept_10s"`
	Kept60s              *float64 `parquet:"kept_60s"`
	QuotesPerFill        *float64 `parquet:"quotes_per_fill"`
	ForecastTicks        *float64 `parquet:"forecast_shortfall_ticks"`
	ForecastPassiveShare *float64 `parquet:"forecast_passive_share"`
	VersusVWAP           *float64 `parquet:"versus_vwap_ticks"`
	Interrupted          int      `parquet:"interrupted_orders"`
	ImpactTicks          *float64 `parquet:"impact_ticks"`
	ForecastImpactTicks  *float64 `parquet:"forecast_impact_ticks"`
	TotalTicks           *float64 `parquet:"total_ticks"`
}

func (all *Backtests) summaryRows() (rows []summaryRow) {
	for _, b := range all.Backtests {
		for _, p := range b.Policies {
			rows = append(rows, newSummaryRow(b, p))
		}
	}
	return rows
}

func newSummaryRow(b *Backtest, s PolicyResult) summaryRow {
	forecast := s.Forecast
	row := summaryRow{
		Symbol: b.Symbol, Policy: s.Policy, Days: b.Days, Orders: s.Orders,
		Ticks: s.ShortfallTicks.Mean, TicksLow: s.ShortfallTicks.Low, TicksHigh: s.ShortfallTicks.High,
		Money: s.ShortfallMoney.Mean, PassiveShare: s.PassiveShare, BeyondShare: s.BeyondShare,
		SecondsToFinish: s.SecondsToFinish, Kept1s: s.Kept1s, Kept10s: s.Kept10s, Kept60s: s.Kept60s,
		QuotesPerFill: s.QuotesPerFill, Interrupted: b.InterruptedOrders, ImpactTicks: s.ImpactTicks, TotalTicks: s.TotalTicks,
	}
	if s.VersusVWAPTicks != nil {
		row.VersusVWAP = &s.VersusVWAPTicks.Mean
	}
	if s.ShortfallBPS != nil {
		row.BPS = &s.ShortfallBPS.Mean
	}
	if s.VersusTouchTicks != nil {
		row.Versus = &s.VersusTouchTicks.Mean
		row.VersusLow = s.VersusTouchTicks.Low
		row.VersusHigh = s.VersusTouchTicks.High
	}
	if forecast != nil {
		row.ForecastTicks = forecast.ShortfallTicks
		row.ForecastImpactTicks = forecast.ImpactTicks
		row.ForecastPassiveShare = &forecast.PassiveShare
	}
	return row
}
