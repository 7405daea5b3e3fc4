package fx

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"slices"

	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// maxTitleLines is the most lines that may stand above a header.
const maxTitleLines = 50

// errForeign says that a file is not from Tick History at all.
var errForeign = errors.New("not a Tick History file")

// wrongReport says why a file from Tick History is of no use, though nothing in it is damaged.
type wrongReport struct{ error }

// table is an open file whose header has been read.
type table struct {
	header  header
	layout  *layout
	chunks  chunker
	at      place
	closers []func()
}

func (t *table) close() {
	for _, closer := range slices.Backward(t.closers) {
		closer()
	}
}

// openTable reads a file's content, CSV or Parquet, as far as its first row. The caller closes the table in any case.
func openTable(file source.File, content io.Reader) (*table, error) {
	t := &table{at: place{file: file.String()}}
	watched := &watchedReader{Reader: content}
	buffered := bufio.NewReaderSize(watched, 16)
	content = buffered
	magic, _ := buffered.Peek(len(parquetMagic))
	isParquet := string(magic) == parquetMagic
	if isParquet {
		rows, err := t.openParquet(file, content)
		if err != nil {
			return t, err
		}
		watched = &watchedReader{Reader: rows}
		content = watched
	}
	scanner := text.NewScanner(file.String(), content)
	t.closers = append(t.closers, scanner.Close)
	t.chunks = streamChunker{scanner}
	if err := t.findHeader(scanner); err != nil {
		if watched.err != nil {
			return t, scanner.Err()
		}
		return t, err
	}
	if !isParquet { // whose rows are numbered from 1
		t.at.line = scanner.Line()
		t.readInPlace(file)
	}
	return t, nil
}

// watchedReader tells a file that cannot be read from one that is merely not text. Its error stays.
type watchedReader struct {
	io.Reader
	err error
}

func (w *watchedReader) Read(p []byte) (n int, err error) {
	if w.err != nil {
		return 0, w.err
	}
	if n, err = w.Reader.Read(p); err != io.EOF {
		w.err = err
	}
	return n, err
}

func (t *table) findHeader(scanner *text.Scanner) error {
	for titles := 0; titles <= maxTitleLines && scanner.Next(); {
		line := scanner.Bytes()
		if text.Blank(line) {
			continue
		}
		titles++
		var err error
		t.header = header{Line: string(line), Format: text.Detect(line)}
		switch t.layout, err = newLayout(t.header); {
		case err == nil:
			t.detectDecimalMark(scanner.Window())
			return nil
		case !errors.Is(err, errNotHeader):
			return wrongReport{scanner.Errorf("%w", err)}
		case looksLikeRow(line, t.header.Format):
			return scanner.Errorf("this is a Tick History row with no header above it: copy the header from the file that it was cut from")
		}
	}
	return errForeign
}

func (t *table) detectDecimalMark(rows []byte) {
	if t.header.Format.Delimiter == ',' { // which all but settles it
		rows = rows[:bytes.LastIndexByte(rows[:min(len(rows), 2<<10)], '\n')+1]
	}
	if found := text.Detect(rows); found.Delimiter == t.header.Format.Delimiter {
		t.header.Format, t.layout.format = found, found
	}
}

func looksLikeRow(line []byte, format text.Format) bool {
	splitter := text.Splitter{Format: format}
	cells, _ := splitter.Split(line)
	return len(cells) >= 5 && slices.ContainsFunc(cells[2:], func(cell []byte) bool {
		return is(cell, "Normalized LL2") || is(cell, "Market Depth") || is(cell, "Trade")
	}) && slices.ContainsFunc(cells[1:4], func(cell []byte) bool {
		_, _, err := cutDate(cell)
		return err == nil
	})
}

// readInPlace reads the rows straight from the disk if they stand there as plain text.
func (t *table) readInPlace(file source.File) {
	path, ok := file.Plain()
	if !ok {
		return
	}
	f, err := os.Open(path)
	if err != nil {
		return // the stream is open already, and serves as well
	}
	t.closers = append(t.closers, func() { f.Close() })
	head := make([]byte, min(file.Bytes, int64(len(t.header.Line))+4<<10))
	n, _ := f.ReadAt(head, 0)
	var line []byte
	rest := head[:n]
	for range t.at.line {
		line, rest = text.CutLine(rest)
	}
	if body := n - len(rest); len(rest) > 0 && bytes.Equal(text.Trim(line), text.Trim([]byte(t.header.Line))) {
		t.chunks = &rangeChunker{file: f, next: int64(body), to: file.Bytes}
	}
}
