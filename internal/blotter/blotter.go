// Package blotter reads a desk's own orders and fills, from tables and from FIX logs.
// No message of it quotes a line of a log, which may hold a password.
package blotter

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/input/parquetcols"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
)

// Kind is what a row reports.
type Kind uint8

// The kinds.
const (
	Fill Kind = iota
	New
	Cancel
	Replace // its Size is what then stands
	dropped // no row that Read returns has it
)

// Liquidity says whether a fill rested or crossed, if that is known.
type Liquidity uint8

// The liquidities.
const (
	Unknown Liquidity = iota
	Maker
	Taker
)

func (l Liquidity) String() string { return [...]string{"", "maker", "taker"}[l] }

// Row is one event of an order.
type Row struct {
	Time  stamp.Time
	Price float64 // NaN for an order that has none
	Size  float64
	Fee   float64 // paid for the whole fill
	Order string
	*Labels

	Place
	Side      book.Side
	Kind      Kind
	Liquidity Liquidity
}

// Labels are what many rows have in common. Those share one copy, which nearly halves the memory of a row.
type Labels struct {
	Symbol, Parent string
	Arrival        stamp.Time // of the parent; zero if it is not given
	ParentSize     float64    // 0 if it is not given
	tags           string     // the cells of Options.By, joined
}

// largest is beyond any market's price, size or fee, and far from where their products would overflow.
const largest = 1e15

func (r *Row) check() error {
	switch {
	case r.Symbol == "":
		return errors.New("it has no symbol: fill that in")
	case r.Kind == Fill && (math.IsNaN(r.Price) || math.IsNaN(r.Size) || r.Size == 0):
		return errors.New("a fill needs a price and a size: fill those in")
	case math.Abs(r.Price) > largest || r.Size > largest || math.Abs(r.Fee) > largest || r.Size < 0:
		return errors.New("its price, size or fee is beyond any market's: correct that")
	}
	return nil
}

// Place is where a row stands.
type Place struct{ File, Line int32 }

const tagSeparator = "\x00"

// Tag returns the row's cell in one of Options.By.
func (r *Row) Tag(n int) string {
	tags := r.tags
	for ; n > 0; n-- {
		_, tags, _ = strings.Cut(tags, tagSeparator)
	}
	tag, _, _ := strings.Cut(tags, tagSeparator)
	return tag
}

// Fault is a line that cannot be used.
type Fault struct {
	Place
	Reason string
}

// Blotter accounts for every line that was read: it is a row, a fault, or passed over.
type Blotter struct {
	Files  []string
	Rows   []*Row
	Faults []Fault
	// Passed counts, by reason, the lines that rightly do not count.
	Passed map[string]int
	// Findings are the doubts about the files themselves.
	Findings finding.List

	Options
	words  map[string]string // so that a symbol's rows share its text
	tagged map[string]string // likewise
	labels map[Labels]*Labels
	spare  []Row  // rows are allocated in blocks, which are never copied as a growing slice would be
	draft  Labels // those of the row being read
	unsettled
}

// The reasons to pass a line over.
const (
	resent     = "resent reports"
	noReport   = "lines that are no execution report"
	noChange   = "reports that change no order"
	busted     = "busted fills, and their busts"
	totals     = "rows of totals"
	correcting = "corrections, which were applied"
)

// Options say how to read.
type Options struct {
	By   []string       // further columns; in a FIX log, tags
	Zone *time.Location // of times that name none; nil for the market's own clock
}

// ErrNoColumn is the cause of the error for one of Options.By that a file lacks.
var ErrNoColumn = errors.New("no such column")

func newBlotter(o Options) *Blotter {
	return &Blotter{
		Options: o, Passed: map[string]int{},
		words: map[string]string{}, tagged: map[string]string{}, labels: map[Labels]*Labels{},
	}
}

// Read reads every file under some paths.
func Read(paths []string, o Options) (*Blotter, error) {
	files, err := source.Find(paths)
	if err != nil {
		return nil, err
	}
	b := newBlotter(o)
	for _, file := range source.Distinct(files) {
		if file.Litter() && !slices.Contains(paths, file.String()) && !strings.Contains(file.Base(), ".log") {
			continue
		}
		b.Files = append(b.Files, file.String())
		err = b.readFile(file)
		if err != nil {
			return nil, err
		}
	}
	b.settle()
	b.words, b.tagged, b.labels = nil, nil, nil
	if len(b.Rows) > 0 {
		b.Findings = b.Findings.With(slices.Concat(b.doubtFees(), b.doubtTimes(), b.doubtOverlap())...)
		return b, nil
	}
	if len(b.Faults) > 0 {
		return nil, fmt.Errorf("no row can be read; the first: %s: %s", b.Where(b.Faults[0].Place), b.Faults[0].Reason)
	}
	return nil, fmt.Errorf("%s holds no orders or fills: check that it is the right file, and of a day with trading",
		strings.Join(paths, ", "))
}

// Where returns "file:line".
func (b *Blotter) Where(p Place) string { return fmt.Sprintf("%s:%d", b.Files[p.File], p.Line) }

func (b *Blotter) readFile(file source.File) error {
	const headBytes = 1 << 18 // a logger may write a good deal before the first message
	content, err := source.Open(file)
	if err != nil {
		return err
	}
	defer content.Close()
	buffered := bufio.NewReaderSize(content, headBytes)
	head, err := buffered.Peek(headBytes)
	if err != nil && err != io.EOF {
		return fmt.Errorf("%s: %w", file, err)
	}
	start, _ := findMessage(bytes.ReplaceAll(head, []byte{0}, nil)) // also in UTF-16
	if start >= 0 && !parquetcols.Is(head) {
		return b.readFIX(file.String(), buffered)
	}
	return b.readTable(file, buffered)
}

func (b *Blotter) here(line int) Place { return Place{int32(len(b.Files) - 1), int32(line)} }

// newRow returns a row whose labels may be set until it is kept, or the next is begun.
func (b *Blotter) newRow(place Place) *Row {
	const block = 4096
	if len(b.spare) == 0 {
		b.spare = make([]Row, block)
	}
	b.draft = Labels{}
	b.spare[0] = Row{Place: place, Labels: &b.draft}
	return &b.spare[0]
}

// keep adds the row that newRow returned last, and returns its index.
func (b *Blotter) keep(row *Row) int32 {
	row.Labels = b.labels[b.draft]
	if row.Labels == nil {
		row.Labels = new(b.draft)
		b.labels[b.draft] = row.Labels
	}
	b.spare = b.spare[1:]
	b.Rows = append(b.Rows, row)
	return int32(len(b.Rows) - 1)
}

// refuse notes a line's fault, if it has one.
func (b *Blotter) refuse(place Place, fault error) {
	if fault != nil {
		b.Faults = append(b.Faults, Fault{place, fault.Error()})
	}
}

// tagsOf makes all white space alike, since names that look the same must not be two groups.
func (b *Blotter) tagsOf(joined []byte) string {
	if len(joined) == 0 {
		return ""
	}
	tags, known := b.tagged[string(joined)]
	if !known {
		tags = strings.Join(strings.Fields(string(joined)), " ")
		b.tagged[string(joined)] = tags
	}
	return tags
}

func (b *Blotter) word(cell []byte) string {
	word, known := b.words[string(cell)]
	if !known {
		word = string(cell)
		b.words[word] = word
	}
	return word
}
