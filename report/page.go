package report

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"passiveimpact/finding"
	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/words"
	"passiveimpact/internal/store/atomicfile"
	"passiveimpact/internal/version"
	"passiveimpact/params"
)

// The names of the page, and of the folder of saved charts, in a folder of results.
const (
	PageFile  = "report.html"
	ChartsDir = "charts"
)

// ErrPage is wrapped by the error of a run that stored its results and then could not draw the page.
var ErrPage = errors.New("the results are written, but not the page")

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
	// Instruments are named first, so that their anchors and chart files do not depend on the orders.
	names := page.Names{}
	calibrations := calibrationsOf(doc, names)
	orders, unread := loadOrders(dir, doc, names, orderLoaders...)
	papers, unreadPapers := loadOrders(dir, doc, names, loadQuoteOrders)
	unread = append(unread, unreadPapers...)
	switch {
	case len(calibrations)+len(orders)+len(papers) > 0:
		return newPage(doc, calibrations, orders, papers, unread), nil
	case len(unread) > 0:
		return nil, errors.Join(unread...)
	}
	return nil, fmt.Errorf("%s holds no results: name their folder with --out, "+
		"or run a calibration or 'calibrate demo' first", dir)
}

const credit = `The model is that of Barzykin, Boyce, Neuman and Tuschmann, ` +
	`"Optimal Execution with Passive Market Impact".`

// newPage puts the trader's answer first: what the orders cost and what the plan saves. Then come the paper's
// orders and estimates with the reasons to doubt them, and then the detail.
func newPage(doc *params.Document, calibrations []calibration, orders, papers []storedOrder, unread []error) *page.Page {
	p := &page.Page{Title: "Fill decay and passive impact", Footer: "Drawn by calibrate " + version.Release + ". " + credit}
	all := slices.Concat(orders, papers)
	p.Subtitle = words.Count(len(all), "order")
	if len(doc.Instruments) > 0 {
		p.Subtitle = words.Count(len(doc.Instruments), "instrument") + ", " + daysCovered(doc.Instruments)
	}
	switch {
	case len(orders) > 0:
		p.Title = "What trading costs"
	case len(calibrations) == 0:
		p.Title = "Optimal passive execution"
	}
	if anyGenerated(doc.Instruments) || slices.ContainsFunc(all, func(o storedOrder) bool { return o.Generated }) {
		p.Title += " (generated data)"
		p.Banner = "Generated data. These numbers describe calibrate's own generator, not any market: " +
			"do not trade on them."
	}
	for n, order := range all {
		p.Sections = append(p.Sections, order.section(n >= mostConclusions))
	}
	found := &page.Findings{}
	for _, c := range calibrations {
		if c.in != nil {
			p.Sections = append(p.Sections, c.section(len(doc.Instruments) > 1))
		}
		found.Add(c.label, c.anchor, c.findings)
	}
	p.Summary = slices.Concat(unreadBlocks(unread), conclusionBlocks(orders))
	if slices.ContainsFunc(orders, func(o storedOrder) bool { return len(o.Costs) > 0 }) {
		p.Summary = append(p.Summary, costsBlock("Costs", likeWithLike, orders))
	}
	if len(papers) > 0 {
		p.Summary = append(p.Summary, costsBlock("The paper's quotes", papersTerms, papers))
	}
	p.Summary = append(p.Summary, estimateBlocks(calibrations)...)
	if len(calibrations) > 0 {
		p.Summary = append(p.Summary, page.Block{Heading: "Findings", Findings: found})
	}
	return p
}

const (
	likeWithLike = "Shortfall is the spread and adverse selection. Cost adds fees and own impact. A replay cannot see " +
		"own impact, so its figure is what the same model gives for the replayed fills."
	papersTerms = "These are the paper's own figures, which take every fill at its quoted depth. " +
		"On real flow they are often too hopeful: a plan's forecast is the one to trade on."
)

func unreadBlocks(unread []error) []page.Block {
	if len(unread) == 0 {
		return nil
	}
	found := &page.Findings{}
	for _, err := range unread {
		found.Add("", "", finding.List{finding.New("unreadable-result", finding.Serious, "%v", err)})
	}
	return []page.Block{{Findings: found}}
}
