package ticks

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/input/format"
	"passiveimpact/internal/input/rows"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

const (
	chunkBytes = 64 << 10
	// pendingBytes bounds what one file's pieces hold between them, as when it has a whole market in order of time.
	pendingBytes = 16 << 20
	maxPieces    = 500_000
	// rowsBetweenChecks is how often a scan asks whether it should go on.
	rowsBetweenChecks = 1 << 14
)

// scan is one reading of a table, which deals its rows out to pieces.
type scan struct {
	*binding
	table   rows.Source
	columns []int
	numbers numbers
	times   stamp.Reader
	clock   stamp.Clock
	wants   *wants
	spool   *spool
	venue   string // the only one that is read, if any

	index   *fileIndex
	pieces  map[pieceKey]*piece
	symbols map[string]*naming // by their cells
	naming  *naming            // of the last row
	scratch []byte
	held    int // in the pieces' pending bytes
}

// naming is a symbol as a table writes it.
type naming struct {
	cells  string
	key    pieceKey // without a date
	wanted bool
	piece  *piece // its latest
	keeps  bool   // that piece's rows are wanted
}

// wants says which rows are of use.
type wants struct {
	symbols map[string]bool // none for all
	// keeps says whether a piece's rows are to be spooled, and not only counted.
	keeps func(pieceKey) bool
}

func (v Vendor) newScan(file source.File, table rows.Source, b *binding, w *wants, s *spool) *scan {
	c := &scan{
		binding: b, table: table, columns: b.wanted(), numbers: numbers{table.Format(), b.priceDigits},
		clock: stamp.Clock{Zone: cmp.Or(v.Zone, b.zone, time.UTC)}, wants: w, spool: s, venue: v.Venue,
		pieces: map[pieceKey]*piece{}, symbols: map[string]*naming{},
		index: &fileIndex{
			Layout: b.name, Rank: b.rank + len(b.levels), SizeUnit: cmp.Or(b.sizeUnit, "shares"), Lots: b.lots,
			Consolidated: b.consolidated, HasVenues: b.has(venueRole) || b.has(exchangeRole), Depth: max(1, len(b.levels)),
			HasQuotes: b.hasQuotes() || b.has(typeRole) || b.has(snapshotRole) || len(b.levels) > 0,
			Named:     b.named,
			Generated: slices.Contains(table.Names(), format.GeneratedColumn),
		},
	}
	if b.has(snapshotRole) {
		c.index.Depth = 0
	}
	if zone := cmp.Or(v.Zone, b.zone); zone != nil {
		c.index.Zone = zone.String()
	}
	c.times = stamp.Reader{Date: dateOfName(file), TimeForm: cmp.Or(table.TimeForm(b.at[timeRole]), b.timeForm)}
	// Only prices and sizes show the decimal mark: a list of conditions, such as "14,41", is no number.
	amounts := slices.DeleteFunc(slices.Clone(b.at[bidRole:sizeRole+1]), func(column int) bool { return column < 0 })
	if len(amounts) > 0 {
		c.numbers.DecimalMark = text.MarkOf(table.Sample(c.columns, amounts))
	}
	if b.has(dateRole) {
		c.times.DateForm = table.TimeForm(b.dateColumn())
	}
	c.times.Order = stamp.OrderOf(table.Sample(c.columns, []int{b.dateColumn()}), c.times.Date)
	if !b.has(symbolRole) {
		c.naming = c.name("", symbolOfName(file, v.Symbol), "")
	}
	return c
}

func (c *scan) name(cells, symbol, exchange string) *naming {
	n := &naming{cells: cells, key: pieceKey{Symbol: strings.ToUpper(symbol), Exchange: strings.ToUpper(exchange)}}
	n.wanted = len(c.wants.symbols) == 0 || c.wants.symbols[n.key.Symbol]
	c.symbols[cells] = n
	return n
}

// namingOf finds a row's symbol. Most rows have that of the one before.
func (c *scan) namingOf(cells [][]byte) *naming {
	if !c.has(symbolRole) {
		return c.naming
	}
	written := cells[c.at[symbolRole]]
	if c.has(suffixRole) || c.has(exchangeRole) {
		c.scratch = append(append(c.scratch[:0], written...), 0)
		c.scratch = append(append(c.scratch, c.cell(cells, suffixRole)...), 0)
		c.scratch = append(c.scratch, c.cell(cells, exchangeRole)...)
		written = c.scratch
	}
	if c.naming != nil && c.naming.cells == string(written) {
		return c.naming
	}
	c.naming = c.symbols[string(written)]
	if c.naming == nil {
		symbol := string(cells[c.at[symbolRole]])
		if suffix := c.cell(cells, suffixRole); !isBlank(suffix) {
			symbol += "." + string(suffix)
		}
		c.naming = c.name(string(written), symbol, string(c.cell(cells, exchangeRole)))
	}
	return c.naming
}

// cell returns a row's cell of a role, or nil if no column has it.
func (c *scan) cell(cells [][]byte, r role) []byte {
	if c.at[r] < 0 {
		return nil
	}
	return cells[c.at[r]]
}

// run reads the table through. A row that cannot be read spoils its day, or the file if its day cannot be told.
func (c *scan) run(ctx context.Context) (*fileIndex, error) {
	for count := 1; ; count++ {
		cells, err := c.table.Next(c.columns)
		isTrailer := len(cells) > 0 && c.timeForm == stamp.PackedClock && string(cells[0]) == "END"
		switch {
		case err == io.EOF:
			return c.finish()
		case isTrailer:
			continue
		case err == nil:
			err = c.take(cells)
		}
		if err == nil && count%rowsBetweenChecks == 0 {
			err = ctx.Err()
		}
		if err != nil {
			return nil, err
		}
	}
}

func (c *scan) take(cells [][]byte) error {
	n := c.namingOf(cells)
	if !n.wanted {
		return nil
	}
	dateCell := c.cell(cells, dateRole)
	if c.has(dateRole) && dateCell == nil {
		dateCell = []byte{}
	}
	t, err := c.times.Read(dateCell, cells[c.at[timeRole]])
	if err != nil {
		return c.table.Errorf("%w", err)
	}
	r := row{line: int64(c.table.Line())}
	if c.has(messageRole) {
		received, err := c.times.Read(nil, cells[c.at[messageRole]])
		if err != nil {
			return c.table.Errorf("%w", err)
		}
		// A day's file begins with a snapshot whose own time can lie in the day before.
		t.Ns = max(t.Ns, received.Ns-received.Ns%stamp.DayNs)
		if c.has(snapshotRole) || len(c.levels) > 0 {
			r.order = received.Ns
		}
	}
	if t.Zoned && c.index.Zone == "" {
		c.index.Zone = c.clock.Zone.String()
	}
	var date book.Date
	date, r.timeNs = c.clock.Split(t)
	if n.piece == nil || n.piece.Date != date {
		err = c.turn(n, date)
		if err != nil {
			return err
		}
	}
	err = c.interpret(cells, &r)
	if err != nil && n.piece.Fault == "" {
		n.piece.Fault = c.table.Errorf("%w", err).Error()
	}
	if c.held > pendingBytes {
		return c.flushAll()
	}
	if len(n.piece.pending) > chunkBytes {
		return c.flush(n.piece)
	}
	return nil
}

// turn moves a symbol to another date.
func (c *scan) turn(n *naming, date book.Date) error {
	switch {
	case n.key.Symbol == "":
		return c.table.Errorf("the row has no symbol: fill it in, name its column with --columns symbol=COLUMN, or give --symbol")
	case len(c.pieces) == maxPieces:
		return c.table.Errorf("the file has over %d symbol-days, which is the limit: name fewer with --symbols", maxPieces)
	}
	key := n.key
	key.Date = date
	if c.pieces[key] == nil {
		c.pieces[key] = &piece{pieceKey: key}
		c.index.Pieces = append(c.index.Pieces, c.pieces[key])
	}
	n.piece = c.pieces[key]
	n.keeps = c.wants.keeps(key)
	return nil
}

// add gives a row to the piece at hand.
func (c *scan) add(r *row) {
	p := c.naming.piece
	p.note(r)
	if !c.naming.keeps {
		p.codec.last = *r
		return
	}
	before := len(p.pending)
	p.pending = p.codec.append(p.pending, r)
	c.held += len(p.pending) - before
}

func (c *scan) flush(p *piece) error {
	if len(p.pending) == 0 {
		return nil
	}
	kept, err := c.spool.put(p.pending)
	p.chunks = append(p.chunks, kept)
	c.held -= len(p.pending)
	p.pending = p.pending[:0]
	return err
}

func (c *scan) flushAll() error {
	for _, p := range c.index.Pieces {
		err := c.flush(p)
		if err != nil {
			return err
		}
		p.pending = nil
	}
	return nil
}

func (c *scan) finish() (*fileIndex, error) {
	symbols := map[string]bool{}
	for _, n := range c.symbols {
		symbols[n.key.Symbol] = true
	}
	for _, p := range c.index.Pieces {
		p.end()
	}
	c.index.Symbols = slices.Sorted(maps.Keys(symbols))
	return c.index, c.flushAll()
}

// isWord reports whether a cell is one of some words, which are in lower case.
func isWord(cell []byte, words ...string) bool {
	for _, word := range words {
		if len(cell) == len(word) && bytes.EqualFold(cell, []byte(word)) {
			return true
		}
	}
	return false
}

func unknownWord(what string, cell []byte, remedy string) error {
	return fmt.Errorf("the %s %.40q is not known: %s", what, cell, remedy)
}
