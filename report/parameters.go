package report

import (
	"fmt"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/render/table"
	"passiveimpact/params"
)

const legend = "At d ticks from the mid, orders fill at the rate λ·exp(-k·d) and have the price impact ξ·exp(-ℓ·d). " +
	"η = ξ·λ and m = k + ℓ, so an interval of ℓ that excludes 0 rejects m = k."

// sizeUnits is how people read one market's sizes.
type sizeUnits struct {
	market      string
	size        string
	rate        string
	impact      string  // of ξ and β, short enough to head a column
	impactPer   string  // the size that impact is quoted for
	impactScale float64 // that size, in size units
}

func unitsOf(market book.Market) sizeUnits {
	if market == book.FX {
		return sizeUnits{"FX", "millions", "mn/s", "ticks/mn", "million", 1}
	}
	return sizeUnits{"LOBSTER", "shares", "shares/s", "ticks/100", "100 shares", 100}
}

func (u sizeUnits) note() string {
	if u.impactScale == 1 {
		return "Sizes are in millions of base currency (mn)."
	}
	return "ξ is in ticks per " + u.impactPer + "."
}

// parameter is one of the paper's parameters, as people read it.
type parameter struct {
	name, meaning, symbol, unit string
	scale                       float64 // from the files' unit to unit
	pick                        func(*params.Estimates, *params.Intervals) (*float64, *params.Interval)
}

func (u sizeUnits) parameters() []parameter {
	type (
		e = *params.Estimates
		i = *params.Intervals
	)
	return []parameter{
		{"spread", "Spread", "spread", "ticks", 1, func(e e, i i) (*float64, *params.Interval) { return e.Spread, i.Spread }},
		{"sigma", "Volatility", "σ", "ticks/√s", 1, func(e e, i i) (*float64, *params.Interval) { return e.Sigma, i.Sigma }},
		{"lambda", "Fill intensity at the mid", "λ", u.rate, 1, func(e e, i i) (*float64, *params.Interval) { return e.Lambda, i.Lambda }},
		{"k", "Fill decay", "k", "1/tick", 1, func(e e, i i) (*float64, *params.Interval) { return e.K, i.K }},
		{"xi", "Impact at the mid", "ξ", u.impact, u.impactScale, func(e e, i i) (*float64, *params.Interval) { return e.Xi, i.Xi }},
		{"ell", "Impact decay", "ℓ", "1/tick", 1, func(e e, i i) (*float64, *params.Interval) { return e.Ell, i.Ell }},
		{"eta", "Passive impact", "η", "ticks/s", 1, func(e e, i i) (*float64, *params.Interval) { return e.Eta, i.Eta }},
		{"m", "Passive impact decay", "m", "1/tick", 1, func(e e, i i) (*float64, *params.Interval) { return e.M, i.M }},
	}
}

func (p parameter) cell(estimates *params.Estimates, intervals *params.Intervals) table.Cell {
	value, interval := p.pick(estimates, intervals)
	if value == nil {
		return table.Optional(nil)
	}
	cell := table.Number(*value * p.scale).Digits(3)
	if interval != nil {
		cell = cell.Within(interval[0]*p.scale, interval[1]*p.scale)
	}
	return cell
}

func parameterColumns(first string, u sizeUnits) []table.Column {
	columns := []table.Column{{Heading: first}, {Heading: "days"}}
	for _, p := range u.parameters() {
		columns = append(columns, table.Column{Heading: p.symbol, Unit: p.unit})
	}
	return append(columns, table.Column{Heading: "m = k"})
}

func parameterRow(u sizeUnits, g params.Group, rejected *bool) []table.Cell {
	row := []table.Cell{table.Text(g.Label), table.Int(g.Days)}
	for _, p := range u.parameters() {
		row = append(row, p.cell(&g.Estimates, &g.Intervals))
	}
	switch {
	case rejected == nil:
		return append(row, table.Text(table.Missing))
	case *rejected:
		return append(row, table.Text("rejected"))
	}
	return append(row, table.Text("possible"))
}

// whole presents an instrument's estimates as one period.
func whole(in *params.Instrument, label string) params.Group {
	return params.Group{Label: label, Days: in.Days, Estimates: in.Estimates, Intervals: in.Intervals}
}

// rejectsEqualDecay is Instrument.EqualDecayRejected for one period.
func rejectsEqualDecay(g params.Group) *bool {
	ell := g.Intervals.Ell
	if ell == nil {
		return nil
	}
	return new(ell[0] > 0 || ell[1] < 0)
}

// byMarket splits instruments into runs of one market, since markets differ in their units.
func byMarket(instruments []params.Instrument) [][]params.Instrument {
	var runs [][]params.Instrument
	for len(instruments) > 0 {
		n := slices.IndexFunc(instruments, func(in params.Instrument) bool { return in.Market != instruments[0].Market })
		if n < 0 {
			n = len(instruments)
		}
		runs, instruments = append(runs, instruments[:n]), instruments[n:]
	}
	return runs
}

func parameterTables(doc *params.Document) []table.Table {
	var tables []table.Table
	for _, instruments := range byMarket(doc.Instruments) {
		tables = append(tables, parameterTable(instruments))
	}
	return tables
}

// parameterTable has a row for each of one market's instruments.
func parameterTable(instruments []params.Instrument) table.Table {
	u := unitsOf(instruments[0].Market)
	t := table.Table{Title: title(u.market, instruments...), Columns: parameterColumns("symbol", u)}
	for i := range instruments {
		in := &instruments[i]
		t.Rows = append(t.Rows, parameterRow(u, whole(in, in.Symbol), in.EqualDecayRejected))
	}
	t.Notes = append([]string{legend + " " + u.note()}, intervalNotes(instruments)...)
	return t
}

// periodTable has a row for each of an instrument's half hours or months, and one for them all.
func periodTable(in *params.Instrument, by By) table.Table {
	u := unitsOf(in.Market)
	heading := strings.ReplaceAll(string(by), "-", " ")
	t := table.Table{Title: title(in.Symbol+" by "+heading, *in), Columns: parameterColumns(heading, u), Notes: []string{u.note()}}
	for _, g := range by.groups(in) {
		t.Rows = append(t.Rows, parameterRow(u, g, rejectsEqualDecay(g)))
	}
	t.Rows = append(t.Rows, parameterRow(u, whole(in, "all"), in.EqualDecayRejected))
	if slices.ContainsFunc(by.groups(in), func(g params.Group) bool { return g.Intervals == params.Intervals{} }) {
		t.Notes[0] += " A period without an interval has too little data to resample."
	}
	return t
}

func title(subject string, instruments ...params.Instrument) string {
	s := subject + ", " + daysCovered(instruments)
	if anyGenerated(instruments) {
		s += " (generated data, not a market)"
	}
	return s
}

func daysCovered(instruments []params.Instrument) string {
	first, last := instruments[0].FirstDay, instruments[0].LastDay
	for _, in := range instruments {
		first, last = min(first, in.FirstDay), max(last, in.LastDay)
	}
	return dateRange(first, last)
}

func dateRange(first, last book.Date) string {
	if first == last {
		return first.String()
	}
	return first.String() + " to " + last.String()
}

func anyGenerated(instruments []params.Instrument) bool {
	return slices.ContainsFunc(instruments, func(in params.Instrument) bool { return in.Generated })
}

// intervalNotes says why any interval is missing, once for each reason.
func intervalNotes(instruments []params.Instrument) []string {
	var reasons, notes []string
	symbols := map[string][]string{}
	for _, in := range instruments {
		if reason := in.Bootstrap.Reason; reason != "" {
			if symbols[reason] == nil {
				reasons = append(reasons, reason)
			}
			symbols[reason] = append(symbols[reason], in.Symbol)
		}
	}
	for _, reason := range reasons {
		notes = append(notes, someOf(symbols[reason])+": "+strings.TrimSuffix(reason, ".")+".")
	}
	return notes
}

func someOf(names []string) string {
	const most = 6
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most-1], ", "), len(names)-most+1)
	}
	return strings.Join(names, ", ")
}
