package report

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/store/atomicfile"
	"passiveimpact/internal/version"
	"passiveimpact/params"
)

// The names of the page, and of the folder of saved charts, in a folder of results.
const (
	PageFile  = "report.html"
	ChartsDir = "charts"
)

// WritePage draws report.html from what dir holds.
func WritePage(dir string) error {
	p, err := loadPage(dir)
	if err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(dir, PageFile), p.Write)
}

// SaveCharts writes the page's charts into dir's folder of charts in each format ("svg", "png" or "pdf"),
// and returns the number of files. Given symbols, it writes only theirs.
func SaveCharts(ctx context.Context, dir string, formats, symbols []string) (int, error) {
	parsed, err := chart.ParseFormats(formats)
	if err != nil {
		return 0, err
	}
	p, err := loadPage(dir)
	if err != nil {
		return 0, err
	}
	sections := p.Sections
	if len(symbols) > 0 {
		sections = slices.DeleteFunc(sections, func(s page.Section) bool {
			return !slices.ContainsFunc(symbols, func(symbol string) bool { return strings.EqualFold(symbol, s.Title) })
		})
	}
	for _, symbol := range symbols {
		if !slices.ContainsFunc(sections, func(s page.Section) bool { return strings.EqualFold(symbol, s.Title) }) {
			return 0, fmt.Errorf("--symbols: %s holds no results for %q", dir, symbol)
		}
	}
	return page.SaveCharts(ctx, filepath.Join(dir, ChartsDir), sections, parsed)
}

func loadPage(dir string) (*page.Page, error) {
	doc, err := Load(dir)
	if err != nil {
		return nil, err
	}
	executions, unread := loadExecutions(dir)
	if len(doc.Instruments)+len(doc.Provenance)+len(executions) == 0 {
		if len(unread) > 0 {
			return nil, errors.Join(unread...)
		}
		return nil, fmt.Errorf("%s holds no results: name their folder with --out, or run 'calibrate lobster', 'calibrate fx' or 'calibrate demo' first", dir)
	}
	return newPage(doc, executions, unread), nil
}

const credit = `The model is that of Barzykin, Boyce, Neuman and Tuschmann, "Optimal Execution with Passive Market Impact".`

func newPage(doc *params.Document, executions []execution, unread []error) *page.Page {
	p := &page.Page{Title: "Fill decay and passive impact", Footer: "Drawn by calibrate " + version.Release + ". " + credit}
	if len(doc.Instruments) > 0 {
		p.Subtitle = count(len(doc.Instruments), "instrument") + ", " + daysCovered(doc.Instruments)
	}
	if len(doc.Instruments)+len(doc.Provenance) == 0 {
		p.Title, p.Subtitle = "Optimal passive execution", count(len(executions), "order")
	}
	if anyGenerated(doc.Instruments) || slices.ContainsFunc(executions, func(e execution) bool { return e.Source != nil && e.Source.Generated }) {
		p.Title += " (generated data)"
		p.Banner = "Generated data. These numbers describe calibrate's own generator, not any market: do not trade on them."
	}
	origins := map[instrumentID]params.Provenance{}
	for _, origin := range doc.Provenance {
		origins[instrumentID{origin.Market, origin.Symbol}] = origin
	}
	names := page.Names{}
	var notices []page.Notice
	for _, instruments := range byMarket(doc.Instruments) {
		summary := page.Block{Table: new(parameterTable(instruments))}
		summary.Table.Title = "Parameters and 95% intervals: " + unitsOf(instruments[0].Market).market
		summary.Table.Notes = summary.Table.Notes[:1] // the warnings say why an interval is missing
		for i := range instruments {
			in := &instruments[i]
			id := instrumentID{in.Market, in.Symbol}
			section := instrumentSection(names.Add(in.Symbol), in, origins[id], len(doc.Instruments) > 1)
			notices = append(notices, about(in.Symbol, section.ID, instrumentNotices(in, origins[id]))...)
			p.Sections, summary.Links = append(p.Sections, section), append(summary.Links, section.ID)
			delete(origins, id)
		}
		p.Summary = append(p.Summary, summary)
	}
	for _, origin := range doc.Provenance {
		if _, unfitted := origins[instrumentID{origin.Market, origin.Symbol}]; unfitted {
			notices = append(notices, about(origin.Symbol, "", instrumentNotices(nil, origin))...)
		}
	}
	for i := range executions {
		section := executions[i].section(names, doc)
		notices = append(notices, about(section.Title, section.ID, warnings(executions[i].cautions(doc)))...)
		// An order follows its instrument, and any earlier orders in it.
		after := len(p.Sections)
		for at, s := range p.Sections {
			if s.Title == section.Title {
				after = at + 1
			}
		}
		p.Sections = slices.Insert(p.Sections, after, section)
	}
	for _, err := range unread {
		notices = append(notices, page.Notice{Tone: page.Alert, Text: err.Error()})
	}
	p.Summary = append(p.Summary, warningsBlock(notices))
	return p
}

func about(subject, link string, notices []page.Notice) []page.Notice {
	for i := range notices {
		notices[i].Subject, notices[i].Link = subject, link
	}
	return notices
}

// warningsBlock puts failures before warnings, so that hundreds of the latter cannot bury one.
func warningsBlock(notices []page.Notice) page.Block {
	if len(notices) == 0 {
		return page.Block{Heading: "Warnings", Text: "None."}
	}
	rank := map[page.Tone]int{page.Alert: -1}
	slices.SortStableFunc(notices, func(a, b page.Notice) int { return rank[a.Tone] - rank[b.Tone] })
	return page.Block{Heading: fmt.Sprintf("Warnings (%d)", len(notices)), Notices: notices}
}

func instrumentSection(id string, in *params.Instrument, origin params.Provenance, recap bool) page.Section {
	s := page.Section{
		ID: id, Title: in.Symbol, Credit: in.Symbol + ", " + dateRange(in.FirstDay, in.LastDay),
		Details: unitsOf(in.Market).market + ", " + count(in.Days, "day") + ", " + dateRange(in.FirstDay, in.LastDay),
		Blocks:  func() []page.Block { return instrumentBlocks(in, origin, recap) },
	}
	if in.Generated {
		s.Credit = "generated data, " + in.Symbol
	}
	tag := func(applies bool, text string, tone page.Tone) {
		if applies {
			s.Tags = append(s.Tags, page.Tag{Text: text, Tone: tone})
		}
	}
	tag(in.Generated, "generated", page.Warning)
	tag(origin.Error != "", "newest run failed", page.Alert)
	tag(len(in.Drift) > 0, "drift", page.Alert)
	tag(len(origin.Skipped) > 0, count(len(origin.Skipped), "day")+" left out", page.Alert)
	tag(len(in.Warnings) > 0, count(len(in.Warnings), "warning"), page.Warning)
	return s
}
