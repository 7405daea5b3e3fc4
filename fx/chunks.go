package fx

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"

	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

const (
	// chunkBytes is large enough that lanes seldom hand over their turn, which costs more than leaving the cache does.
	chunkBytes = 512 << 10
	// overhangBytes is read past a chunk's end, in the hope that its last line ends there.
	overhangBytes = 2 << 10
)

var errLongLine = fmt.Errorf("the line is longer than the limit of %d MiB: check that this is a text file",
	text.MaxLineBytes>>20)

// A chunker deals out a file's rows to the parsers of several goroutines.
type chunker interface {
	// claim gives a parser the next chunk, or returns io.EOF. Calls do not overlap, so what can wait is left to parse.
	claim(p *parser) error
	// parse completes a claimed chunk. Calls may overlap.
	parse(p *parser) error
}

// streamChunker serves text that can only be read from its start.
type streamChunker struct{ scanner *text.Scanner }

func (s streamChunker) claim(p *parser) error {
	window := s.scanner.Window()
	if len(window) == 0 {
		return cmp.Or(s.scanner.Err(), io.EOF)
	}
	p.buffer = slices.Grow(p.buffer[:0], len(window)+text.Slack)
	p.buffer = append(p.buffer, window...)
	s.scanner.Skip(len(window), bytes.Count(window, []byte{'\n'}))
	return nil
}

func (streamChunker) parse(p *parser) error {
	p.parse(p.buffer)
	return nil
}

// rangeChunker serves the lines between two offsets of a file on disk, so that reading too is done in parallel.
// A line belongs to the chunk in which it starts. The first must follow a line ending.
type rangeChunker struct {
	file     io.ReaderAt
	next, to int64
}

func (r *rangeChunker) claim(p *parser) error {
	if r.next >= r.to {
		return io.EOF
	}
	p.offset = r.next
	r.next += chunkBytes
	return nil
}

func (r *rangeChunker) parse(p *parser) error {
	from := p.offset - 1 // the byte before shows whether a line starts at the offset
	own := int(min(chunkBytes, r.to-p.offset))
	for _, overhang := range []int{overhangBytes, text.MaxLineBytes} {
		data, err := r.read(p, from, 1+own+overhang)
		if err != nil {
			return err
		}
		start := bytes.IndexByte(data[:own], '\n') + 1
		if start == 0 {
			p.parse(nil)
			return nil
		}
		past := bytes.IndexByte(data[own:], '\n')
		if past >= 0 {
			p.offset = from + int64(start)
			p.parse(data[start : own+past+1])
			return nil
		}
	}
	return errLongLine
}

// read returns up to size bytes, in the parser's buffer. It gives the range's last line an ending if it has none.
func (r *rangeChunker) read(p *parser, from int64, size int) ([]byte, error) {
	size = int(min(int64(size), r.to-from))
	p.buffer = slices.Grow(p.buffer[:0], size+1+text.Slack)
	data := p.buffer[:size]
	n, err := r.file.ReadAt(data, from)
	switch {
	case n < size && err == io.EOF:
		return nil, source.ErrChanged
	case n < size:
		return nil, err
	case from+int64(size) == r.to && data[size-1] != '\n':
		data = append(data, '\n')
	}
	return data, nil
}
