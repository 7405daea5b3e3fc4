package table

import "strings"

func (t Table) markdown(b *strings.Builder) {
	head := [][]string{each(t.Columns, func(c Column) string {
		if c.Unit == "" {
			return escapeMarkdown(c.Label())
		}
		return escapeMarkdown(c.Label() + " (" + c.Unit + ")")
	})}
	var body [][]string
	for _, row := range t.Rows {
		body = append(body, each(row, func(c Cell) string {
			if c.interval == nil {
				return escapeMarkdown(c.String())
			}
			return escapeMarkdown(c.String()) + " (" + c.Low() + ", " + c.High() + ")"
		}))
	}
	if t.Title != "" {
		b.WriteString("**" + escapeMarkdown(strings.TrimSpace(t.Title)) + "**\n\n")
	}
	g := t.newGrid(head, body)
	rule := make([]string, len(t.Columns))
	for i := range rule {
		g.widths[i] = max(g.widths[i], 3)
		rule[i] = strings.Repeat("-", g.widths[i])
		if g.right[i] {
			rule[i] = rule[i][1:] + ":"
		}
	}
	g.write(b, append(append(head, rule), body...), "| ", " | ", " |")
	for _, note := range t.Notes {
		b.WriteString("\n" + escapeMarkdown(note) + "\n")
	}
}

var markdownEscapes = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`, "$", `\$`, "#", `\#`,
	"<", "&lt;", ">", "&gt;", "&", "&amp;",
)

func escapeMarkdown(s string) string { return markdownEscapes.Replace(Printable(s)) }
