package report

import (
	"cmp"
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
	sections := p.Sections()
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
	groups, unread := loadOrders(dir, doc, names)
	papers, unreadPapers := loadQuoteOrders(dir, doc, names)
	unread = append(unread, unreadPapers...)
	switch {
	case len(calibrations)+len(groups)+len(papers) > 0:
		return newPage(doc, calibrations, groups, papers, unread), nil
	case len(unread) > 0:
		return nil, errors.Join(unread...)
	}
	return nil, fmt.Errorf("%s holds no results: name their folder with --out, "+
		"or run a calibration or 'calibrate demo' first", dir)
}

const credit = `The model is that of Barzykin, Boyce, Neuman and Tuschmann, ` +
	`"Optimal Execution with Passive Market Impact".`

// newPage puts the trader's part first: what the orders cost, what the plan saves, and why. The estimates and the
// paper's orders follow in a part of their own, with the reasons to doubt them.
func newPage(doc *params.Document, calibrations []calibration, groups []orderGroup, papers []storedOrder,
	unread []error,
) *page.Page {
	p := &page.Page{
		Title:    "Fill decay and passive impact",
		Subtitle: subtitle(doc, groups, len(papers)),
		Footer:   "Drawn by calibrate " + version.Release + ". " + credit,
	}
	models := modelPart(calibrations, papers)
	if len(groups) > 0 {
		p.Title = "What trading costs"
		p.Parts = append(p.Parts, ordersPart(groups))
		models.Title, models.Closed = "The markets and the paper", true
		models.Summary = slices.Insert(models.Summary, 0, page.Block{Text: modelsApart})
	} else if len(calibrations) == 0 {
		p.Title = "Optimal passive execution"
	}
	if len(calibrations)+len(papers) > 0 {
		p.Parts = append(p.Parts, models)
	}
	p.Parts[0].Summary = slices.Concat(unreadBlocks(unread), p.Parts[0].Summary)

	generated := func(o storedOrder) bool { return o.Generated }
	if anyGenerated(doc.Instruments) || slices.ContainsFunc(slices.Concat(ordersOf(groups), papers), generated) {
		p.Title += " (generated data)"
		p.Banner = "Generated data. These numbers describe calibrate's own generator, not any market: " +
			"do not trade on them."
	}
	return p
}

// subtitle counts what the folder holds.
func subtitle(doc *params.Document, groups []orderGroup, papers int) string {
	var held []string
	for _, g := range groups {
		held = append(held, words.Count(len(g.orders), g.noun))
	}
	if len(doc.Instruments) > 0 {
		held = append(held, words.Count(len(doc.Instruments), "instrument"))
	}
	if len(groups) == 0 && len(held) > 0 {
		return held[0] + ", " + daysCovered(doc.Instruments)
	}
	return cmp.Or(strings.Join(held, " · "), words.Count(papers, "order"))
}

// modelPart has the paper's orders, and each instrument's estimates with their findings.
func modelPart(calibrations []calibration, papers []storedOrder) (part page.Part) {
	if len(papers) > 0 {
		part.Summary = append(part.Summary, papersBlock(papers))
	}
	for _, order := range papers {
		part.Sections = append(part.Sections, order.section(false))
	}
	found := &page.Findings{}
	for _, c := range calibrations {
		if c.in != nil {
			part.Sections = append(part.Sections, c.section(len(calibrations) > 1))
		}
		found.Add(c.label, c.anchor, c.findings)
	}
	part.Summary = append(part.Summary, estimateBlocks(calibrations)...)
	if len(calibrations) > 0 {
		part.Summary = append(part.Summary, page.Block{Heading: "Findings", Findings: found})
	}
	return part
}

const modelsApart = "What was measured in each market, and what the paper's model makes of it. A plan rests on what " +
	"a quote of our own would have got, and not on λ and k. The orders above carry their own findings."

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
