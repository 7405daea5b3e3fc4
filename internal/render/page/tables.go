package page

import (
	"fmt"
	"html/template"
	"strings"

	"passiveimpact/internal/render/table"
)

// Tables are written here because the template would take longer over them than over all the charts.

func escape(text string) string { return template.HTMLEscapeString(table.Printable(text)) }

// classes returns the attribute, if any, of each column's cells.
func classes(t *table.Table) []string {
	attributes := make([]string, len(t.Columns))
	for i := range attributes {
		if t.Numeric(i) {
			attributes[i] = ` class="n"`
		}
	}
	return attributes
}

func headings(t *table.Table, index []Entry) template.HTML {
	var b strings.Builder
	for i, class := range classes(t) {
		column := t.Columns[i]
		b.WriteString(`<th scope="col"` + class + ">" + escape(column.Label()))
		if column.Unit != "" {
			b.WriteString("<small>" + escape(column.Unit) + "</small>")
		}
		b.WriteString("</th>")
		if i == 0 && index != nil {
			b.WriteString(`<th scope="col" class="ranked">findings</th>`)
		}
	}
	return template.HTML(b.String())
}

func rows(t *table.Table, index []Entry) template.HTML {
	attributes := classes(t)
	var b strings.Builder
	for r, row := range t.Rows {
		written := 0
		if index == nil {
			b.WriteString("<tr>")
		} else {
			index[r].startRow(&b, row[0].String())
			written = 1
		}
		for i := written; i < len(row); i++ {
			writeCell(&b, attributes[i], row[i])
		}
		b.WriteString("</tr>\n")
	}
	return template.HTML(b.String())
}

// startRow writes a row's start, the link to its section and the count of its findings.
func (e Entry) startRow(b *strings.Builder, subject string) {
	fmt.Fprintf(b, `<tr data-subject="%[1]s"><td><a href="#%[2]s">%[1]s</a>`, escape(subject), escape(e.Link))
	if e.Detail != "" {
		b.WriteString("<small>" + escape(e.Detail) + "</small>")
	}
	b.WriteString("</td>")
	fmt.Fprintf(b, `<td data-rank="%g">%s</td>`, rank(e.Findings), findingsTag(subject, e.Findings, e.Link, e.OwnFindings))
}

func writeCell(b *strings.Builder, class string, cell table.Cell) {
	text := template.HTMLEscapeString(cell.String())
	if text == table.Missing {
		text = `<span class="muted">` + text + "</span>"
	}
	if low := cell.Low(); low != "" {
		text += "<small><span>" + low + " to</span> <span>" + cell.High() + "</span></small>"
	}
	b.WriteString("<td" + class + ">" + text + "</td>")
}
