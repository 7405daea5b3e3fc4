package survey

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"passiveimpact/internal/render/table"
)

// mostNotes is the most problems of one instrument that are written out under a table.
const mostNotes = 5

var factColumns = []table.Column{
	{Name: "from"}, {Name: "to"}, {Name: "rows"}, {Name: "depth"}, {Name: "tick"},
	{Name: "size_unit", Heading: "sizes"},
	{Name: "median_interval_ms", Heading: "median interval", Unit: "ms"},
	{Name: "trades"},
	{Name: "signed_percent", Heading: "signed", Unit: "%"},
	{Name: "flagged_percent", Heading: "flagged", Unit: "%"},
	{Name: "invalid_books", Heading: "invalid books"},
	{Name: "gaps"},
	{Name: "gap_seconds", Heading: "in gaps", Unit: "s"},
	{Name: "problems"},
}

func (f Facts) cells() []table.Cell {
	missing := table.Optional(nil)
	exact := func(v *float64) table.Cell {
		if v == nil {
			return missing
		}
		return table.Exact(*v)
	}
	percent := func(share *float64) table.Cell {
		if share == nil {
			return missing
		}
		return table.Number(100 * *share).Decimals(1)
	}
	depth := missing
	if f.Depth != nil {
		depth = table.Int(*f.Depth)
	}
	return []table.Cell{
		table.Text(f.From), table.Text(f.To), table.Int(f.Rows), depth, exact(f.Tick), table.Text(f.SizeUnit),
		exact(f.MedianIntervalMs), table.Int(f.Trades), percent(f.SignedShare), percent(f.FlaggedShare),
		table.Int(f.InvalidBooks), table.Int(f.Gaps), table.Number(f.GapSeconds).Decimals(0),
		table.Int(len(f.Problems)),
	}
}

// Print writes a row for each instrument, or with byDay for each of its days.
// The format is table, csv, markdown or latex.
func (d Document) Print(w io.Writer, format string, byDay bool) error {
	parsed, err := table.ParseFormat(format)
	if err != nil {
		return err
	}
	return table.Write(w, parsed, d.tables(byDay, parsed == table.CSV)...)
}

// tables returns a row for each instrument, or with byDay for each of its days. Unless wide is set, the columns are
// shared between two tables that each fit a screen, and RICs are left out if there are none.
func (d Document) tables(byDay, wide bool) []table.Table {
	whole := d.table(byDay)
	if wide {
		return []table.Table{whole}
	}
	hasRICs := slices.ContainsFunc(d.Instruments, func(in Instrument) bool { return in.DepthRIC+in.TradeRIC != "" })
	split := slices.IndexFunc(whole.Columns, func(c table.Column) bool { return c.Name == "size_unit" })
	first := withColumns(whole, func(n int, name string) bool {
		return n < split && (hasRICs || !strings.HasSuffix(name, "_ric"))
	})
	first.Title = whole.Title
	second := withColumns(whole, func(n int, name string) bool {
		return n >= split || name == "symbol" || name == "date"
	})
	second.Title = "How they read"
	second.Notes = whole.Notes
	return []table.Table{first, second}
}

// withColumns returns some of a table's columns, with no title and no notes.
func withColumns(whole table.Table, keep func(n int, name string) bool) table.Table {
	part := table.Table{Rows: make([][]table.Cell, len(whole.Rows))}
	for n, column := range whole.Columns {
		if !keep(n, column.Name) {
			continue
		}
		part.Columns = append(part.Columns, column)
		for r, row := range whole.Rows {
			part.Rows[r] = append(part.Rows[r], row[n])
		}
	}
	return part
}

func (d Document) table(byDay bool) table.Table {
	t := table.Table{Title: "What the files hold", Columns: []table.Column{
		{Name: "symbol"}, {Name: "market"},
		{Name: "depth_ric", Heading: "depth RIC"}, {Name: "trade_ric", Heading: "trade RIC"},
	}}
	if byDay {
		t.Columns = append(t.Columns, table.Column{Name: "date"})
	} else {
		t.Columns = append(t.Columns, table.Column{Name: "days"},
			table.Column{Name: "first_day", Heading: "first day"}, table.Column{Name: "last_day", Heading: "last day"})
	}
	t.Columns = append(t.Columns, factColumns...)
	for _, in := range d.Instruments {
		name := []table.Cell{
			table.Text(in.Symbol), table.Text(string(in.Market)), table.Text(in.DepthRIC), table.Text(in.TradeRIC),
		}
		if !byDay {
			span := []table.Cell{table.Int(in.Days), table.Text(in.FirstDay.String()), table.Text(in.LastDay.String())}
			t.Rows = append(t.Rows, slices.Concat(name, span, in.cells()))
			continue
		}
		for _, day := range in.Daily {
			t.Rows = append(t.Rows, slices.Concat(name, []table.Cell{table.Text(day.Date.String())}, day.cells()))
		}
	}
	t.Notes = d.notes()
	return t
}

func (d Document) notes() []string {
	notes := []string{"Figures cover whole days." + d.clocks()}
	var generated []string
	for _, in := range d.Instruments {
		if in.Generated {
			generated = append(generated, in.Symbol)
		}
		if in.Corrections > 0 || in.SizelessTrades > 0 {
			notes = append(notes, fmt.Sprintf("%s: rows that correct or cancel a trade: %d. Trades with no size: %d.",
				in.Symbol, in.Corrections, in.SizelessTrades))
		}
	}
	if len(generated) > 0 {
		notes = append(notes, "Generated, not market data: "+strings.Join(generated, ", ")+".")
	}
	return notes
}

// clocks returns a sentence that says what each market's times are read on.
func (d Document) clocks() string {
	markets := map[string][]string{} // by clock
	for _, in := range d.Instruments {
		if in.Clock != "" && !slices.Contains(markets[in.Clock], string(in.Market)) {
			markets[in.Clock] = append(markets[in.Clock], string(in.Market))
		}
	}
	if len(markets) == 0 {
		return ""
	}
	var clocks []string
	for _, clock := range slices.Sorted(maps.Keys(markets)) {
		clocks = append(clocks, clock+" for "+strings.Join(markets[clock], " and "))
	}
	return " Times are " + strings.Join(clocks, "; ") + "."
}

// Warnings returns the problems of files, and the first few of each instrument.
func (d Document) Warnings() []string {
	warnings := slices.Clone(d.Problems)
	for _, in := range d.Instruments {
		for _, problem := range in.Problems[:min(len(in.Problems), mostNotes)] {
			warnings = append(warnings, in.Symbol+": "+problem)
		}
		more := len(in.Problems) - mostNotes
		if more > 0 {
			warnings = append(warnings, fmt.Sprintf("%s: and %d more, which --format json lists", in.Symbol, more))
		}
	}
	return warnings
}
