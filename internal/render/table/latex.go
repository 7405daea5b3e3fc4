package table

import (
	"fmt"
	"strings"
	"unicode"
)

// latex writes a table that needs no package.
func (t Table) latex(b *strings.Builder) {
	b.WriteString("\\begin{table}[htb]\n\\centering\\footnotesize\\setlength{\\tabcolsep}{4pt}\n")
	if t.Title != "" {
		fmt.Fprintf(b, "\\caption{%s}\n", escapeLaTeX(t.Title))
	}
	b.WriteString(`\begin{tabular}{`)
	for i := range t.Columns {
		if t.Numeric(i) {
			b.WriteByte('r')
		} else {
			b.WriteByte('l')
		}
	}
	b.WriteString("}\n\\hline\n")
	line := func(cells []string) { b.WriteString(strings.Join(cells, " & ") + " \\\\\n") }
	line(each(t.Columns, func(c Column) string { return escapeLaTeX(c.Label()) }))
	if t.hasUnits() {
		line(each(t.Columns, func(c Column) string { return escapeLaTeX(c.Unit) }))
	}
	b.WriteString("\\hline\n")
	for _, row := range t.Rows {
		line(each(row, func(c Cell) string {
			if c.value == nil {
				return escapeLaTeX(c.String())
			}
			return latexNumber(c.String())
		}))
		if hasInterval(row) {
			line(labelled(each(row, func(c Cell) string { return latexNumber(c.Low()) }), `\quad 95\% low`))
			line(labelled(each(row, func(c Cell) string { return latexNumber(c.High()) }), `\quad 95\% high`))
		}
	}
	b.WriteString("\\hline\n\\end{tabular}\n")
	for _, note := range t.Notes {
		fmt.Fprintf(b, "\\par\\smallskip %s\n", escapeLaTeX(note))
	}
	b.WriteString("\\end{table}\n")
}

func latexNumber(s string) string {
	if s == "" {
		return ""
	}
	if mantissa, exponent, ok := strings.Cut(s, "e"); ok {
		s = mantissa + `\times10^{` + exponent + "}"
	}
	return "$" + s + "$"
}

// latexEscapes has [ and * because the line break before a row would take them as its options.
var latexEscapes = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'[': `{[}`, ']': `{]}`, '*': `{*}`, '`': "{`}", '"': `{''}`,
	'α': `$\alpha$`, 'β': `$\beta$`, 'γ': `$\gamma$`, 'δ': `$\delta$`, 'η': `$\eta$`, 'θ': `$\theta$`, 'λ': `$\lambda$`,
	'ξ': `$\xi$`, 'ρ': `$\rho$`, 'σ': `$\sigma$`, 'φ': `$\phi$`, 'ℓ': `$\ell$`,
	'√': `$\surd$`, '²': `$^2$`, '×': `$\times$`,
	'±': `$\pm$`, '≠': `$\neq$`, '·': `$\cdot$`, '−': `$-$`, '–': `--`,
}

func escapeLaTeX(s string) string {
	var b strings.Builder
	previous := ' '
	for _, r := range Printable(s) {
		switch escape, ok := latexEscapes[r]; {
		case ok:
			b.WriteString(escape)
		case r == '-' && previous == '-': // a flag, not a dash
			b.WriteString("{}-")
		case r <= unicode.MaxASCII || r <= unicode.MaxLatin1 && unicode.IsLetter(r):
			b.WriteRune(r)
		default: // pdflatex stops at a character that it has no glyph for
			fmt.Fprintf(&b, "(U+%04X)", r)
		}
		previous = r
	}
	return b.String()
}
