package report

import (
	"slices"

	"passiveimpact/finding"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

// calibration is what the page shows of one instrument.
type calibration struct {
	in       *params.Instrument // nil if it was never fitted
	origin   params.Provenance
	label    string // its symbol, and its market too if two share the symbol
	anchor   string // of its section, if it is fitted
	findings finding.List
}

// calibrationsOf returns the fitted instruments of doc, and then those that could not be fitted.
func calibrationsOf(doc *params.Document, names page.Names) []calibration {
	var all []calibration
	places := map[instrumentID]int{}
	for n := range doc.Instruments {
		in := &doc.Instruments[n]
		places[instrumentID{in.Market, in.Symbol}] = n
		origin := params.Provenance{Symbol: in.Symbol, Market: in.Market}
		all = append(all, calibration{in: in, origin: origin, anchor: names.Add(in.Symbol)})
	}
	for _, origin := range doc.Provenance {
		if n, fitted := places[instrumentID{origin.Market, origin.Symbol}]; fitted {
			all[n].origin = origin
		} else {
			all = append(all, calibration{origin: origin})
		}
	}
	uses := map[string]int{}
	for _, c := range all {
		uses[c.origin.Symbol]++
	}
	for n := range all {
		c := &all[n]
		c.findings = pageFindings(c.in, c.origin)
		c.label = c.origin.Symbol
		if uses[c.label] > 1 {
			c.label += " (" + string(c.origin.Market) + ")"
		}
	}
	return all
}

func (c calibration) section(recap bool) page.Section {
	in := c.in
	days := dateRange(in.FirstDay, in.LastDay)
	s := page.Section{
		ID:       c.anchor,
		Title:    in.Symbol,
		Label:    c.label,
		Details:  in.MarketTraits().Vendor + ", " + words.Count(in.Days, "day") + ", " + days,
		Credit:   in.Symbol + ", " + days,
		Findings: c.findings,
		Blocks:   func() []page.Block { return instrumentBlocks(in, c.origin, recap) },
	}
	if in.Generated {
		s.Credit = "generated data, " + in.Symbol
		s.Tags = append(s.Tags, page.Tag{Text: "generated", Tone: page.Plain})
	}
	if len(in.Drift) > 0 {
		s.Tags = append(s.Tags, page.Tag{Text: "drift", Tone: page.Alert})
	}
	return s
}

// estimateBlocks is the top table, or one for each vendor and size unit.
func estimateBlocks(calibrations []calibration) []page.Block {
	fitted := slices.DeleteFunc(slices.Clone(calibrations), func(c calibration) bool { return c.in == nil })
	var blocks []page.Block
	for _, group := range byUnits(fitted, func(c calibration) *params.Instrument { return c.in }) {
		u := sizeUnitsOf(group[0].in)
		t := &table.Table{Title: u.vendor + ", with 95% intervals", Columns: indexColumns(u), Notes: []string{u.note()}}
		block := page.Block{Table: t}
		for _, c := range group {
			t.Rows = append(t.Rows, indexRow(c.in, c.label))
			block.Index = append(block.Index, page.Entry{Link: c.anchor, Findings: c.findings})
		}
		blocks = append(blocks, block)
	}
	if len(blocks) > 0 {
		blocks[0].Heading = "The paper's estimates"
		blocks[len(blocks)-1].Table.Notes[0] += " " + legend
	}
	return blocks
}

// indexColumns are those of any parameter table, with the last day second and the number of days at the end.
func indexColumns(u sizeUnits) []table.Column {
	columns := parameterColumns("symbol", u.decayFirst())
	columns = append(columns, columns[1])
	columns[1] = table.Column{Heading: "last day"}
	return columns
}

func indexRow(in *params.Instrument, label string) []table.Cell {
	row := parameterRow(sizeUnitsOf(in).decayFirst(), whole(in, label), in.EqualDecayRejected)
	row = append(row, row[1])
	row[1] = table.Text(in.LastDay.String())
	return row
}

// recapTable is an instrument's estimates alone.
func recapTable(in *params.Instrument) *table.Table {
	u := sizeUnitsOf(in)
	return &table.Table{
		Columns: parameterColumns("symbol", u.decayFirst()),
		Rows:    [][]table.Cell{parameterRow(u.decayFirst(), whole(in, in.Symbol), in.EqualDecayRejected)},
		Notes:   []string{u.note()},
	}
}
