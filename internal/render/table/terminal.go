package table

import (
	"strings"

	"github.com/mattn/go-runewidth"
)

// lineWidth is where titles and notes wrap.
const lineWidth = 100

// narrow measures Greek letters as one column whatever the locale, so that the output does not depend on it.
var narrow = runewidth.Condition{StrictEmojiNeutral: true}

// terminal puts an interval on two lines below its estimate, which keeps eight estimates within lineWidth.
func (t Table) terminal(b *strings.Builder) {
	head := [][]string{each(t.Columns, func(c Column) string { return Printable(c.Label()) })}
	if t.hasUnits() {
		head = append(head, each(t.Columns, func(c Column) string { return Printable(c.Unit) }))
	}
	var body [][]string
	for _, row := range t.Rows {
		body = append(body, each(row, Cell.String))
		if hasInterval(row) {
			body = append(body, labelled(each(row, Cell.Low), "  95% low"))
			body = append(body, labelled(each(row, Cell.High), "  95% high"))
		}
	}
	if t.Title != "" {
		wrap(b, t.Title)
		b.WriteByte('\n')
	}
	g := t.newGrid(head, body)
	gap := g.gap()
	g.write(b, head, "", gap, "")
	g.write(b, [][]string{each(g.widths, func(n int) string { return strings.Repeat("-", n) })}, "", gap, "")
	g.write(b, body, "", gap, "")
	if len(t.Notes) > 0 {
		b.WriteByte('\n')
	}
	for _, note := range t.Notes {
		wrap(b, note)
	}
}

func labelled(line []string, label string) []string {
	if line[0] == "" {
		line[0] = label
	}
	return line
}

func wrap(b *strings.Builder, text string) {
	used := 0
	for word := range strings.FieldsSeq(Printable(text)) {
		width := narrow.StringWidth(word)
		switch {
		case used == 0:
		case used+1+width > lineWidth:
			b.WriteByte('\n')
			used = 0
		default:
			b.WriteByte(' ')
			used++
		}
		b.WriteString(word)
		used += width
	}
	b.WriteByte('\n')
}

// grid lines up columns of monospaced text.
type grid struct {
	widths []int
	right  []bool
}

func (t Table) newGrid(parts ...[][]string) grid {
	g := grid{make([]int, len(t.Columns)), make([]bool, len(t.Columns))}
	for i := range t.Columns {
		g.right[i] = t.Numeric(i)
		for _, lines := range parts {
			for _, line := range lines {
				g.widths[i] = max(g.widths[i], narrow.StringWidth(line[i]))
			}
		}
	}
	return g
}

// gap is the space between columns: less where that keeps a line from wrapping.
func (g grid) gap() string {
	used := 0
	for _, width := range g.widths {
		used += width
	}
	if gaps := len(g.widths) - 1; used+2*gaps > lineWidth && used+gaps <= lineWidth {
		return " "
	}
	return "  "
}

func (g grid) write(b *strings.Builder, lines [][]string, before, between, after string) {
	padded := make([]string, len(g.widths))
	for _, line := range lines {
		for i, text := range line {
			padding := strings.Repeat(" ", max(0, g.widths[i]-narrow.StringWidth(text)))
			if g.right[i] {
				padded[i] = padding + text
			} else {
				padded[i] = text + padding
			}
		}
		b.WriteString(strings.TrimRight(before+strings.Join(padded, between)+after, " ") + "\n")
	}
}

// Wrap breaks a text into the lines of a terminal, each with its end.
func Wrap(text string) string {
	var b strings.Builder
	wrap(&b, text)
	return b.String()
}
