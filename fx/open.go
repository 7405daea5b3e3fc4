package fx

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"
	"os"
	"slices"

	"passiveimpact/internal/input/parquetcols"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

const (
	// maxTitleLines is the most lines that may stand above a header.
	maxTitleLines = 50
	// searchedLines is how far a header is looked for, so that one past the limit can be named.
	searchedLines = 5000
)

// errForeign says that a file is not from Tick History at all.
var errForeign = errors.New("not a Tick History file")

// wrongReport says why a file from Tick History is of no use, though nothing in it is damaged.
type wrongReport struct{ error }

// reportFile is an open file whose header has been read.
type reportFile struct {
	header   header
	layout   *layout
	chunks   chunker
	seekable bool
	start    chunkStart
	closers  []func()
	notText  error // such as a line past the limit, if that ended the search for a header

	firstDate []byte           // the first row's date, if it is text
	dateCells iter.Seq[[]byte] // every row's; it uses up the rows
}

func (r *reportFile) close() {
	for _, closer := range slices.Backward(r.closers) {
		closer()
	}
}

func (r *reportFile) newScan() *scan { return &scan{layout: r.layout, chunks: r.chunks, at: r.start} }

// openReport reads a file's content, CSV or Parquet, as far as its first row. The caller closes it in any case.
// order is that of its dates, if it has been found. Without amounts, its rows can only be counted.
func openReport(file source.File, content io.Reader, order stamp.Order, amounts bool) (*reportFile, error) {
	r := &reportFile{start: chunkStart{file: file.String()}}
	watched := &watchedReader{Reader: content}
	buffered := bufio.NewReaderSize(watched, 16)
	magic, _ := buffered.Peek(len(parquetcols.Magic))
	var err error
	if parquetcols.Is(magic) {
		err = r.openParquet(file, buffered, amounts)
	} else {
		err = r.openText(file, buffered, watched)
	}
	if err == nil {
		r.setDateOrder(file, order)
	}
	return r, err
}

// watchedReader tells a file that cannot be read from one that is merely not text. Its error stays.
type watchedReader struct {
	io.Reader
	err error
}

func (w *watchedReader) Read(p []byte) (int, error) {
	if w.err != nil {
		return 0, w.err
	}
	n, err := w.Reader.Read(p)
	if err != io.EOF {
		w.err = err
	}
	return n, err
}

func (r *reportFile) openText(file source.File, content io.Reader, watched *watchedReader) error {
	scanner := text.NewScanner(file.String(), content)
	r.closers = append(r.closers, scanner.Close)
	err := r.findHeader(file, scanner)
	if err != nil && watched.err != nil {
		return scanner.Err()
	}
	if err != nil {
		r.notText = scanner.Err()
		return err
	}
	r.detectDecimalMark(scanner.Window())
	r.chunks = streamChunker{scanner}
	r.firstDate = r.layout.firstDate(scanner.Window())
	r.dateCells = r.layout.scannedDates(scanner)
	r.start.line = scanner.Line()
	r.readInPlace(file)
	return nil
}

func (r *reportFile) findHeader(file source.File, scanner *text.Scanner) error {
	folderRIC := partitionRIC(file)
	titles := 0
	for ; titles < searchedLines && scanner.Next(); titles++ {
		line := scanner.Bytes()
		if text.Blank(line) {
			titles--
			continue
		}
		if titles > maxTitleLines && !bytes.Contains(line, []byte("Price")) {
			continue
		}
		err := r.setHeader(header{Line: string(line), Format: text.Detect(line)}, folderRIC)
		switch {
		case errors.Is(err, errNotHeader) && titles == 0 && looksLikeRow(line, r.header.Format):
			return scanner.Errorf("this is a Tick History row with no header above it: " +
				"copy the header from the file that it was cut from")
		case errors.Is(err, errNotHeader):
		case err != nil:
			return scanner.Errorf("%w", err)
		case titles > maxTitleLines:
			return scanner.Errorf("%d lines stand above this header, and the limit is %d: remove them",
				titles, maxTitleLines)
		default:
			return nil
		}
	}
	return errForeign
}

// setHeader takes the RIC from the file's folder only if no column has it.
func (r *reportFile) setHeader(h header, folderRIC string) (err error) {
	r.header = h
	r.header.PartitionRIC = folderRIC
	r.layout, err = newLayout(r.header)
	if err == nil && r.layout.ric != absent {
		r.header.PartitionRIC = ""
	}
	return err
}

func (r *reportFile) detectDecimalMark(rows []byte) {
	if r.header.Format.Delimiter == ',' { // which all but settles it
		rows = rows[:bytes.LastIndexByte(rows[:min(len(rows), 2<<10)], '\n')+1]
	}
	found := text.Detect(rows)
	if found.Delimiter == r.header.Format.Delimiter {
		r.header.Format = found
		r.layout.format = found
	}
}

func looksLikeRow(line []byte, format text.Format) bool {
	splitter := text.Splitter{Format: format}
	cells, _ := splitter.Split(line)
	isType := func(cell []byte) bool {
		return is(cell, "Normalized LL2") || is(cell, "Market Depth") || is(cell, "Trade")
	}
	isDate := func(cell []byte) bool {
		_, _, err := stamp.CutDate(cell, stamp.UnknownOrder)
		return err == nil
	}
	return len(cells) >= 5 && !text.IsNumber(cells[0]) && slices.ContainsFunc(cells[2:], isType) && slices.ContainsFunc(cells[1:4], isDate)
}

// readInPlace reads the rows straight from the disk if they stand there as plain text.
func (r *reportFile) readInPlace(file source.File) {
	path, plain := file.Plain()
	if !plain {
		return
	}
	f, err := os.Open(path)
	if err != nil {
		return // the stream is open already, and serves as well
	}
	r.closers = append(r.closers, func() { f.Close() })
	head := make([]byte, min(file.Bytes, int64(len(r.header.Line))+4<<10))
	n, _ := f.ReadAt(head, 0)
	var line []byte
	rest := head[:n]
	for range r.start.line {
		line, rest = text.CutLine(rest)
	}
	if len(rest) > 0 && bytes.Equal(text.Trim(line), text.Trim([]byte(r.header.Line))) {
		r.chunks = &rangeChunker{file: f, next: int64(n - len(rest)), to: file.Bytes}
		r.seekable = true
	}
}
