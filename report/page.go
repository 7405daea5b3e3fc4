package report

import (
	"html"
	"io"
	"path/filepath"
	"strings"

	"passiveimpact/internal/atomicfile"
)

// PageFile is the name of the page in a folder of results.
const PageFile = "report.html"

// WritePage draws report.html from what dir holds.
func WritePage(dir string) error {
	doc, err := Load(dir)
	if err != nil {
		return err
	}
	var text strings.Builder
	if err := Print(&text, doc, FormatTable, ByNothing); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(dir, PageFile), func(w io.Writer) error {
		_, err := io.WriteString(w, `<!doctype html><meta charset="utf-8"><title>Calibration</title><pre>`+html.EscapeString(text.String())+"</pre>\n")
		return err
	})
}
