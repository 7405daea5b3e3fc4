package page

import (
	"cmp"
	"math"
	"slices"

	"passiveimpact/finding"
)

// Lead is a conclusion: a few figures in large type, and the reasons for them.
type Lead struct {
	Title     string
	Link      string       // the ID of the section that has the detail; may be empty
	Findings  finding.List // all but notes are counted beside the title, and the serious are spelt out
	Headlines []Headline
	Bars      *Bars
	Sentences []string
}

// Headline is one figure of a Lead.
type Headline struct {
	Name, Value, Note string
	Tone              Tone // of the value; may be empty
}

// Bars compares a few sums, each made of the same parts. Unlike a chart it is text, which fits any width.
type Bars struct {
	Title string
	Parts []string // up to three
	Rows  []Bar
}

// Bar is one sum.
type Bar struct {
	Label, Total string
	Parts        []float64 // finite, and one for each of Bars.Parts
}

// downTo returns the findings that are at least so severe.
func (l *Lead) downTo(least finding.Severity) finding.List {
	return slices.DeleteFunc(slices.Clone(l.Findings), func(f finding.Finding) bool {
		return f.Severity.Rank() > least.Rank()
	})
}

func (l *Lead) warnings() finding.List { return l.downTo(finding.Caution) }

// serious returns the findings that must be read with the figures, or nil.
func (l *Lead) serious() *Findings {
	if serious := l.downTo(finding.Serious); len(serious) > 0 {
		return FindingsOf(serious)
	}
	return nil
}

// A segment is one part of a bar, placed in percent of the track's width.
type segment struct {
	Part        int
	Left, Width float64
}

type barView struct {
	Bar
	Segments []segment
}

type barsView struct {
	Title string
	Keys  []string // by part; empty for one that no row has
	Zero  float64
	Rows  []barView
}

// view stacks the parts above 0 to its right and those below to its left, so that a gain hides no cost.
func (b *Bars) view() barsView {
	view := barsView{Title: b.Title, Keys: make([]string, len(b.Parts))}
	var least, most float64
	for _, row := range b.Rows {
		bar := barView{Bar: row}
		var low, high float64
		for n, value := range row.Parts {
			switch {
			case value > 0:
				bar.Segments = append(bar.Segments, segment{n, high, value})
				high += value
			case value < 0:
				low += value
				bar.Segments = append(bar.Segments, segment{n, low, -value})
			default:
				continue
			}
			view.Keys[n] = b.Parts[n]
		}
		least, most = min(least, low), max(most, high)
		view.Rows = append(view.Rows, bar)
	}
	percent := func(length float64) float64 { return math.Round(1000*length/cmp.Or(most-least, 1)) / 10 }
	view.Zero = percent(math.Abs(least))
	for _, row := range view.Rows {
		for n, s := range row.Segments {
			row.Segments[n] = segment{s.Part, percent(s.Left - least), percent(s.Width)}
		}
	}
	return view
}
