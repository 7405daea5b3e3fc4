package fx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"passiveimpact/internal/input/text"
)

const (
	// chunkBytes is large enough that lanes seldom hand over their turn, which costs more than leaving the cache does.
	chunkBytes = 512 << 10
	// overhangBytes is read past a chunk's end, in the hope that its last line ends there.
	overhangBytes = 2 << 10
)

// chunk is some whole lines, followed by text.Slack readable bytes.
type chunk struct {
	lines  []byte
	offset int64 // in a file that can be read at any offset
}

// A chunker deals out a file's rows to several goroutines.
type chunker interface {
	// claim takes the next chunk, or returns io.EOF. Calls do not overlap. What can wait is left to load.
	claim(buffer *[]byte) (chunk, error)
	// load completes a claimed chunk. Calls may overlap.
	load(c chunk, buffer *[]byte) (chunk, error)
}

// streamChunker serves a file that can only be read from its start.
type streamChunker struct{ *text.Scanner }

func (s streamChunker) claim(buffer *[]byte) (chunk, error) {
	window := s.Window()
	if len(window) == 0 {
		if err := s.Err(); err != nil {
			return chunk{}, err
		}
		return chunk{}, io.EOF
	}
	*buffer = append(slices.Grow((*buffer)[:0], len(window)+text.Slack), window...)
	s.Skip(len(window), bytes.Count(window, []byte{'\n'}))
	return chunk{lines: *buffer}, nil
}

func (streamChunker) load(c chunk, _ *[]byte) (chunk, error) { return c, nil }

// rangeChunker serves the lines between two offsets of a file on disk, so that reading too is done in parallel.
// A line belongs to the chunk in which it starts. The first must follow a line ending.
type rangeChunker struct {
	file     io.ReaderAt
	next, to int64
}

var (
	errLongLine = fmt.Errorf("the line is longer than the limit of %d MiB: check that this is a text file", text.MaxLineBytes>>20)
	errChanged  = errors.New("the file changed while it was being read: run again when it is complete")
)

func (r *rangeChunker) claim(*[]byte) (chunk, error) {
	if r.next >= r.to {
		return chunk{}, io.EOF
	}
	r.next += chunkBytes
	return chunk{offset: r.next - chunkBytes}, nil
}

func (r *rangeChunker) load(c chunk, buffer *[]byte) (chunk, error) {
	from := c.offset - 1
	own := int(min(chunkBytes, r.to-c.offset))
	for _, overhang := range []int{overhangBytes, text.MaxLineBytes} {
		size := int(min(int64(1+own+overhang), r.to-from))
		*buffer = slices.Grow((*buffer)[:0], size+1+text.Slack)
		data := (*buffer)[:size]
		if n, err := r.file.ReadAt(data, from); n < size && err == io.EOF {
			return chunk{}, errChanged
		} else if n < size {
			return chunk{}, err
		}
		start := bytes.IndexByte(data[:own], '\n') + 1
		if start == 0 {
			return chunk{offset: c.offset}, nil
		}
		if from+int64(size) == r.to && data[size-1] != '\n' {
			data = append(data, '\n')
		}
		if end := bytes.IndexByte(data[own:], '\n'); end >= 0 {
			return chunk{data[start : own+end+1], from + int64(start)}, nil
		}
	}
	return chunk{}, errLongLine
}
