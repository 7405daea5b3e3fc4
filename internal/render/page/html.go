package page

import (
	"bytes"
	"context"
	"crypto/sha256"
	_ "embed" // for the template, the style sheet and the script
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/sync/errgroup"

	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
)

// MostOpen is the number of sections in a part up to which all are shown at once. With more, each is stored
// compressed and is unpacked when the reader opens it, so that the page loads as fast as its summary.
const MostOpen = 12

// longList is the number of rows past which they scroll in a box.
const longList = 16

// darkTheme is here because the style sheet needs it twice: for the system's preference and for the reader's.
const darkTheme = "color-scheme: dark; --back: #10141b; --plain-back: #232a35; " +
	"--good: #45c9a2; --warning: #f2b95e; --warning-back: #2b2414; --alert: #ff8f96; --alert-back: #331b1f; "

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	styleSheet string
	//go:embed page.js
	script string
)

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"text": table.Printable,
		"long": func(n int) bool { return n > longList },
		"panels": func(f *chart.Figure) template.HTML {
			return template.HTML(strings.Join(f.Inline(), "")) // chart escapes its text
		},
		"headings": headings,
		"rows":     rows,
		"tag":      findingsTag,
		"remedy":   words.Remedy,
		"sentence": sentence,
		"anchor":   anchor,
		"arranged": (*Findings).view,
		"stacked":  (*Bars).view,
		"serious":  (*Lead).serious,
		"warnings": (*Lead).warnings,
		"packed":   Part.packed,
	}).Parse(layout))
})

// anchor is the ID of a heading in the summary. No section's ID has a hyphen.
func anchor(heading string) string {
	return "page-" + strings.ToLower(Names{}.Add(heading))
}

type head struct {
	*Page
	Policy string
	Style  template.CSS
	Script template.JS
}

type sectionView struct {
	*Section
	Body   template.HTML
	Packed template.HTMLAttr
	Open   bool
}

// head holds the page's style and script, and a policy that lets a browser run or fetch nothing else.
func (p *Page) head() head {
	rules, light, dark := chart.Styles()
	inks := strings.NewReplacer("/*light inks*/", light, "/*dark theme*/", darkTheme+dark, "/*ink rules*/", rules)
	// A browser hashes the script after turning CRLF, which a checkout on Windows may have, into LF.
	code := strings.ReplaceAll(script, "\r\n", "\n")
	sum := sha256.Sum256([]byte(code))
	const policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-%s'"
	return head{
		Page:   p,
		Style:  template.CSS(inks.Replace(styleSheet)),
		Script: template.JS(code),
		Policy: fmt.Sprintf(policy, base64.StdEncoding.EncodeToString(sum[:])),
	}
}

// Write writes the page.
func (p *Page) Write(w io.Writer) error {
	h := p.head()
	if err := templates().ExecuteTemplate(w, "top", h); err != nil {
		return err
	}
	for _, part := range p.Parts {
		if err := part.write(w); err != nil {
			return err
		}
	}
	return templates().ExecuteTemplate(w, "bottom", h)
}

func (p Part) packed() bool { return len(p.Sections) > MostOpen }

func (p Part) write(w io.Writer) error {
	if err := templates().ExecuteTemplate(w, "part", p); err != nil {
		return err
	}
	for batch := range slices.Chunk(p.Sections, 8*runtime.GOMAXPROCS(0)) {
		drawn := make([]bytes.Buffer, len(batch))
		draw := func(i int) error { return batch[i].write(&drawn[i], p) }
		if err := forEach(context.Background(), len(batch), draw); err != nil {
			return err
		}
		for i := range drawn {
			if _, err := drawn[i].WriteTo(w); err != nil {
				return err
			}
		}
	}
	return nil
}

// forEach runs n jobs on all cores.
func forEach(ctx context.Context, n int, job func(i int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return job(i)
		})
	}
	return group.Wait()
}

func (s *Section) write(w io.Writer, part Part) error {
	var body bytes.Buffer
	if err := templates().ExecuteTemplate(&body, "blocks", s.Blocks()); err != nil {
		return err
	}
	view := sectionView{Section: s, Open: !part.packed() && !part.Closed}
	if part.packed() {
		view.Packed = template.HTMLAttr(`data-packed="` + pack(body.Bytes()) + `"`)
	} else {
		view.Body = template.HTML(body.String())
	}
	return templates().ExecuteTemplate(w, "section", view)
}

// compressors are kept, since each has a megabyte of tables.
var compressors = sync.Pool{New: func() any { return gzip.NewWriter(nil) }}

// pack writes only to memory, which cannot fail.
func pack(body []byte) string {
	var packed bytes.Buffer
	zip := compressors.Get().(*gzip.Writer)
	defer compressors.Put(zip)
	zip.Reset(&packed)
	zip.Write(body)
	zip.Close()
	return base64.StdEncoding.EncodeToString(packed.Bytes())
}
