// Package page writes tables, findings and charts as one HTML file that needs no network,
// and saves the same charts as image files.
package page

import (
	"cmp"
	"fmt"
	"strings"

	"passiveimpact/finding"
	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/table"
)

// Page is some parts, one after another.
type Page struct {
	Title    string
	Subtitle string
	Banner   string // what the reader must know before any number
	Parts    []Part
	Footer   string
}

// Part is a summary followed by sections.
type Part struct {
	Title    string // may be empty for the first
	Summary  []Block
	Sections []Section
	Closed   bool // the sections wait until the reader opens them
}

// Sections returns those of every part.
func (p *Page) Sections() (all []Section) {
	for _, part := range p.Parts {
		all = append(all, part.Sections...)
	}
	return all
}

// Section is the part of a page about one subject.
type Section struct {
	ID       string // from Names.Add: its anchor, and the start of its charts' file names
	Title    string
	Label    string // names it in the contents and the findings, if Title alone does not
	Details  string
	Tags     []Tag
	Findings finding.List // are counted beside the title
	// OwnFindings says that its own blocks spell them out, and not the summary.
	OwnFindings bool
	Credit      string // ends the heading of each saved chart, which will be seen without the page
	// Blocks is called when the section is drawn, so that few sections are in memory at a time.
	// Calls for different sections may run at once.
	Blocks func() []Block
}

// Name is what the rest of the page calls the section.
func (s *Section) Name() string { return cmp.Or(s.Label, s.Title) }

// Tone is how much attention something asks for.
type Tone string

// The tones.
const (
	Plain   Tone = "plain"
	Good    Tone = "good"
	Warning Tone = "warning"
	Alert   Tone = "alert"
)

// Tag is a word or two beside a section's title.
type Tag struct {
	Text string
	Tone Tone
}

// Block is shown as whichever of its parts are set, in this order.
type Block struct {
	Heading  string
	Lead     *Lead
	Text     string
	List     []string
	Facts    []Fact
	Findings *Findings
	Table    *table.Table
	Index    []Entry // one for each row of Table, which they make sortable and filterable
	Folded   bool    // Table is behind its title until the reader asks for it
	Figure   *chart.Figure
}

// Entry ties a row of a table to a section.
type Entry struct {
	Link        string       // the section's ID
	Detail      string       // stands under the link, to tell apart the rows of one section
	Findings    finding.List // are counted in a column after the first
	OwnFindings bool         // see Section
}

// Fact is a named value.
type Fact struct{ Name, Value string }

// Names hands out names that are safe in a URL and as a file name on any system, and that differ even ignoring case.
type Names map[string]bool

// Add returns a new name that resembles title.
func (n Names) Add(title string) string {
	const longest = 48
	base := strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' {
			return r
		}
		return '_'
	}, title)
	base = strings.Trim(base[:min(len(base), longest)], "_")
	if base == "" {
		base = "unnamed"
	}
	name := base
	for i := 2; n[strings.ToLower(name)]; i++ {
		name = fmt.Sprintf("%s_%d", base, i)
	}
	n[strings.ToLower(name)] = true
	return name
}
