// Package format holds the register of how each vendor's files are recognised. With it, one vendor's command passes
// over another's files in a shared folder, and names any file that is nobody's.
package format

import (
	"bytes"
	"regexp"
	"slices"
	"sync"

	"passiveimpact/internal/input/text"
)

// Format says how far a file's name or first bytes show it to be one vendor's. Any test may be nil.
// Only the vendor's own reader can say whether the file is sound.
type Format struct {
	Vendor string // as a sentence names it: "LOBSTER"

	Name    *regexp.Regexp           // matches the names that it gives, without folder or compression suffix
	Binary  func(head []byte) bool   // takes a file's first bytes
	Text    func(lines []byte) bool  // takes a text file's first lines, as UTF-8
	Parquet func(footer []byte) bool // takes a Parquet file's footer, which has the names of its columns
	// Unreadable returns, for the first lines of a text file in a form that the vendor has and nothing reads,
	// what to get in its place.
	Unreadable func(lines []byte) error
}

var register struct {
	sync.RWMutex
	formats []*Format
}

// Register adds a format, and returns its entry. Of two that claim a file, the earlier has it.
func Register(f Format) *Format {
	register.Lock()
	defer register.Unlock()
	register.formats = append(register.formats, &f)
	return &f
}

func first(claims func(*Format) bool) *Format {
	register.RLock()
	defer register.RUnlock()
	n := slices.IndexFunc(register.formats, claims)
	if n < 0 {
		return nil
	}
	return register.formats[n]
}

// OfName returns the format whose files have such a name, or nil.
func OfName(base string) *Format {
	return first(func(f *Format) bool { return f.Name != nil && f.Name.MatchString(base) })
}

// OfBinary returns the format whose files begin so, or nil.
func OfBinary(head []byte) *Format {
	return first(func(f *Format) bool { return f.Binary != nil && f.Binary(head) })
}

// OfText returns the format whose files have such lines, or nil. The error is that of Format.Unreadable.
func OfText(lines []byte) (found *Format, err error) {
	first(func(f *Format) bool {
		if f.Unreadable != nil {
			err = f.Unreadable(lines)
		}
		return err != nil
	})
	if err != nil {
		return nil, err
	}
	return first(func(f *Format) bool { return f.Text != nil && f.Text(lines) }), nil
}

// OfParquet returns the format whose files have such a footer, or nil.
func OfParquet(footer []byte) *Format {
	return first(func(f *Format) bool { return f.Parquet != nil && f.Parquet(footer) })
}

// Rows returns the lines that have several cells, with one space between the cells.
func Rows(lines []byte) [][]byte {
	const fewestCells = 3
	splitter := text.Splitter{Format: text.Detect(lines)}
	var rows [][]byte
	for line := range bytes.Lines(lines) {
		cells, err := splitter.Split(bytes.TrimRight(line, "\r\n"))
		if err == nil && len(cells) >= fewestCells {
			rows = append(rows, bytes.Join(cells, []byte(" ")))
		}
	}
	return rows
}

// MostMatch reports whether over half of the rows match one of the patterns.
func MostMatch(rows [][]byte, patterns ...*regexp.Regexp) bool {
	matches := 0
	for _, row := range rows {
		if slices.ContainsFunc(patterns, func(pattern *regexp.Regexp) bool { return pattern.Match(row) }) {
			matches++
		}
	}
	return 2*matches > len(rows)
}
