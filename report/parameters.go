package report

import (
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

const legend = "At d ticks from the mid, orders fill at the rate λ·exp(-k·d) and have the price impact ξ·exp(-ℓ·d). " +
	"η = ξ·λ and m = k + ℓ, so an interval of ℓ that excludes 0 rejects m = k."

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
		{"spread", "Spread", "spread", "ticks", 1,
			func(e e, i i) (*float64, *params.Interval) { return e.Spread, i.Spread }},
		{"sigma", "Volatility", "σ", "ticks/√s", 1,
			func(e e, i i) (*float64, *params.Interval) { return e.Sigma, i.Sigma }},
		{"lambda", "Fill intensity at the mid", "λ", u.rate, 1,
			func(e e, i i) (*float64, *params.Interval) { return e.Lambda, i.Lambda }},
		{"k", "Fill decay", "k", "1/tick", 1,
			func(e e, i i) (*float64, *params.Interval) { return e.K, i.K }},
		{"xi", "Impact at the mid", "ξ", u.impact, u.impactScale,
			func(e e, i i) (*float64, *params.Interval) { return e.Xi, i.Xi }},
		{"ell", "Impact decay", "ℓ", "1/tick", 1,
			func(e e, i i) (*float64, *params.Interval) { return e.Ell, i.Ell }},
		{"eta", "Passive impact", "η", "ticks/s", 1,
			func(e e, i i) (*float64, *params.Interval) { return e.Eta, i.Eta }},
		{"m", "Passive impact decay", "m", "1/tick", 1,
			func(e e, i i) (*float64, *params.Interval) { return e.M, i.M }},
	}
}

// named returns some of the parameters, in the given order.
func (u sizeUnits) named(names ...string) []parameter {
	all := u.parameters()
	var picked []parameter
	for _, name := range names {
		picked = append(picked, all[slices.IndexFunc(all, func(p parameter) bool { return p.name == name })])
	}
	return picked
}

// decayFirst is the order of the page's tables, which keeps k in view on a phone.
func (u sizeUnits) decayFirst() []parameter {
	return u.named("k", "lambda", "spread", "sigma", "xi", "ell", "eta", "m")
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

func parameterColumns(first string, parameters []parameter) []table.Column {
	columns := []table.Column{{Heading: first}, {Heading: "days"}}
	for _, p := range parameters {
		columns = append(columns, table.Column{Heading: p.symbol, Unit: p.unit})
	}
	return append(columns, table.Column{Heading: "m = k"})
}

func parameterRow(parameters []parameter, g params.Group, rejected *bool) []table.Cell {
	row := []table.Cell{table.Text(g.Label), table.Int(g.Days)}
	for _, p := range parameters {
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

// byUnits splits instruments into those that can share a table: of one vendor, and in the same units.
func byUnits[T any](items []T, instrument func(T) *params.Instrument) [][]T {
	var groups [][]T
	places := map[sizeUnits]int{}
	for _, item := range items {
		u := sizeUnitsOf(instrument(item))
		if _, known := places[u]; !known {
			places[u] = len(groups)
			groups = append(groups, nil)
		}
		groups[places[u]] = append(groups[places[u]], item)
	}
	return groups
}

// How many instruments fit on a screen.
const (
	mostWithIntervals = 8 // at three lines each
	mostDescribed     = 2 // with a sentence on their probes too
)

func parameterTables(doc *params.Document, format Format) []table.Table {
	brief := format == FormatTable && len(doc.Instruments) > mostWithIntervals
	var tables []table.Table
	for _, instruments := range byUnits(doc.Instruments, func(in params.Instrument) *params.Instrument { return &in }) {
		tables = append(tables, parameterTable(instruments, brief))
	}
	if len(tables) > 0 {
		last := &tables[len(tables)-1]
		last.Notes = append(last.Notes, legend)
	}
	return tables
}

// parameterTable has a row for each of the instruments, which share their units. If brief, it has no intervals.
func parameterTable(instruments []params.Instrument, brief bool) table.Table {
	u := sizeUnitsOf(&instruments[0])
	parameters := u.parameters()
	t := table.Table{Title: title(u.vendor, instruments...), Columns: parameterColumns("symbol", parameters)}
	marks := map[string]bool{}
	for i := range instruments {
		in := &instruments[i]
		mark := markOf(in)
		marks[mark] = true
		estimates := whole(in, in.Symbol+mark)
		if brief {
			estimates.Intervals = params.Intervals{}
		}
		t.Rows = append(t.Rows, parameterRow(parameters, estimates, in.EqualDecayRejected))
	}
	if marks[seriousMark] {
		t.Notes = append(t.Notes, "!! marks a serious finding: do not trade on that estimate.")
	}
	if marks[cautionMark] {
		t.Notes = append(t.Notes, "! marks a finding that calls for caution.")
	}
	if len(instruments) <= mostDescribed {
		t.Notes = append(t.Notes, probeNotes(instruments)...)
	}
	if brief {
		t.Notes = append(t.Notes, "The 95% intervals are in params.csv, on the page, and in --format markdown.")
	} else {
		t.Notes = append(t.Notes, intervalNotes(instruments)...)
	}
	t.Notes = append(t.Notes, u.note())
	return t
}

const seriousMark, cautionMark = " !!", " !"

// markOf returns what follows an instrument's symbol in a printed table.
func markOf(in *params.Instrument) string {
	switch worstSeverity(in) {
	case "", finding.Note:
		return ""
	case finding.Serious:
		return seriousMark
	}
	return cautionMark
}

// periodTable has a row for each of an instrument's half hours or months, and one for them all.
func periodTable(in *params.Instrument, by By, parameters []parameter) table.Table {
	heading := strings.ReplaceAll(string(by), "-", " ")
	t := table.Table{
		Title:   title(in.Symbol+" by "+heading, *in),
		Columns: parameterColumns(heading, parameters),
		Notes:   []string{sizeUnitsOf(in).note()},
	}
	for _, g := range by.groups(in) {
		t.Rows = append(t.Rows, parameterRow(parameters, g, rejectsEqualDecay(g)))
	}
	t.Rows = append(t.Rows, parameterRow(parameters, whole(in, "all"), in.EqualDecayRejected))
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
	first := instruments[0].FirstDay
	last := instruments[0].LastDay
	for _, in := range instruments {
		first = min(first, in.FirstDay)
		last = max(last, in.LastDay)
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

// intervalNotes says why any interval is missing, once for each reason, unless a finding says so.
func intervalNotes(instruments []params.Instrument) []string {
	var reasons, notes []string
	symbols := map[string][]string{}
	for _, in := range instruments {
		reason := in.Bootstrap.Reason
		if reason == "" || slices.Contains(in.Warnings, reason) {
			continue
		}
		if symbols[reason] == nil {
			reasons = append(reasons, reason)
		}
		symbols[reason] = append(symbols[reason], in.Symbol)
	}
	for _, reason := range reasons {
		notes = append(notes, words.Some(symbols[reason])+": "+strings.TrimSuffix(reason, ".")+".")
	}
	return notes
}
