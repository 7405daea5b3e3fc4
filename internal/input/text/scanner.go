// Package text reads delimited text as people and spreadsheets save it: lines in any common
// encoding, cells with any common delimiter, and numbers without rounding.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"
)

const (
	// MaxLineBytes is the longest line that is read.
	MaxLineBytes = 1 << 20
	// MaxBlankRun is the most blank rows in a row: twice what a spreadsheet can hold.
	MaxBlankRun = 1 << 21
	// Slack is the number of bytes after a Window that may be read. Their values mean nothing.
	Slack = 64

	bufferBytes = 128 << 10 // small enough to stay in a core's cache
	spareBytes  = Slack + 1 // the one is for a missing last newline
)

var buffers = sync.Pool{New: func() any { return new([bufferBytes + spareBytes]byte) }}

// Scanner reads lines. It drops a byte-order mark, decodes UTF-16 and UTF-32, and accepts any line ending.
// The slices that it returns are valid until the next call of Next, Window or Close.
type Scanner struct {
	name   string
	reader io.Reader
	pooled *[bufferBytes + spareBytes]byte

	buffer []byte
	// buffer[start:whole] is unread whole lines, and buffer[whole:end] the beginning of the next.
	start, whole, end int

	current  []byte
	line     int
	blankRun int
	opened   bool
	err      error // io.EOF after a clean end
}

// NewScanner returns a scanner of r, whose errors call it name.
func NewScanner(name string, r io.Reader) *Scanner {
	pooled := buffers.Get().(*[bufferBytes + spareBytes]byte)
	return &Scanner{name: name, reader: r, pooled: pooled, buffer: pooled[:]}
}

// Name returns the name given to NewScanner.
func (s *Scanner) Name() string { return s.name }

// Next moves to the next line. It returns false at the end of the input or on an error.
func (s *Scanner) Next() bool {
	window := s.Window()
	if len(window) == 0 {
		return false
	}
	s.current, _ = CutLine(window)
	s.start += bytes.IndexByte(window[len(s.current):], '\n') + len(s.current) + 1
	s.line++
	if !Blank(s.current) {
		s.blankRun = 0
		return true
	}
	s.blankRun++
	if s.blankRun > MaxBlankRun {
		s.err = s.Errorf("over %d blank rows in a row, which is the limit: check that this is the right file",
			MaxBlankRun)
		s.start = s.whole
		return false
	}
	return true
}

// Bytes returns the line that Next moved to, without its ending.
func (s *Scanner) Bytes() []byte { return s.current }

// Line returns the number of lines consumed, which after Next is the current line's number.
func (s *Scanner) Line() int { return s.line }

// Window returns the buffered lines that have not been consumed, reading more if there are none. Each ends
// in '\n', and the slice's capacity exceeds its length by Slack or more. It is empty at the end of the input
// or on an error. Nearly every "\r\n" has become '\n'; CutLine and Next drop a '\r' that remains.
func (s *Scanner) Window() []byte {
	for s.start == s.whole && s.err == nil {
		s.fill()
	}
	return s.buffer[s.start:s.whole]
}

// Skip consumes the first n bytes of the Window, which must be that many whole lines.
func (s *Scanner) Skip(n, lines int) {
	s.start += n
	s.line += lines
	if lines > 0 {
		s.blankRun = 0
	}
}

// Err returns the error that ended the input, or nil if it simply ended.
func (s *Scanner) Err() error {
	if s.err == io.EOF {
		return nil
	}
	return s.err
}

// Errorf returns an error that names the file and the current line.
func (s *Scanner) Errorf(format string, args ...any) error {
	return Errorf(s.name, s.line, format, args...)
}

// Close releases the buffer. It does not close the reader.
func (s *Scanner) Close() {
	if s.pooled != nil {
		buffers.Put(s.pooled)
	}
	*s = Scanner{name: s.name, line: s.line, err: s.err}
	if s.err == nil {
		s.err = io.EOF
	}
}

// fill reads until the buffer is full, so that a Window does not depend on how the reader splits its bytes.
func (s *Scanner) fill() {
	s.end = copy(s.buffer, s.buffer[s.whole:s.end])
	s.start = 0
	s.whole = 0
	if s.end > MaxLineBytes {
		s.err = Errorf(s.name, s.line+1, "the line is longer than the limit of %d MiB: "+
			"check that this is a text file", MaxLineBytes>>20)
		return
	}
	if room := len(s.buffer) - spareBytes; s.end == room {
		s.buffer = append(s.buffer[:room], make([]byte, min(room, MaxLineBytes+1-room)+spareBytes)...)
	}
	err := s.read()
	if err == io.EOF && s.end > 0 && s.buffer[s.end-1] != '\n' {
		s.buffer[s.end] = '\n'
		s.end++
	}
	s.whole = bytes.LastIndexByte(s.buffer[:s.end], '\n') + 1
	s.err = s.named(err)
}

func (s *Scanner) read() (err error) {
	if !s.opened {
		s.opened = true
		s.reader, err = decoded(s.reader)
		if err != nil {
			return err
		}
	}
	n, err := readFull(s.reader, s.buffer[s.end:len(s.buffer)-spareBytes])
	s.end += n
	return err
}

// named puts the file's name on an error of the reader, unless it says where it arose.
func (s *Scanner) named(err error) error {
	var located interface {
		error
		File() string
	}
	if err == nil || err == io.EOF || errors.As(err, &located) {
		return err
	}
	return Errorf(s.name, 0, "%w", err)
}

// readFull is io.ReadFull, but keeps a clean end apart from the reader's own io.ErrUnexpectedEOF.
func readFull(r io.Reader, p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var more int
		more, err = r.Read(p[n:])
		n += more
	}
	return n, err
}

// CutLine splits the first line, without its ending, from the rest.
func CutLine(lines []byte) (line, rest []byte) {
	line = lines
	if i := bytes.IndexByte(lines, '\n'); i >= 0 {
		line = lines[:i]
		rest = lines[i+1:]
	}
	for len(line) > 0 && line[len(line)-1] == '\r' {
		line = line[:len(line)-1]
	}
	return line, rest
}

// Error is a fault at one place in a file.
type Error struct {
	Name string
	Line int // 0 for the file as a whole
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.Name, e.Err)
	}
	return fmt.Sprintf("%s:%d: %v", e.Name, e.Line, e.Err)
}

// Unwrap returns the fault without its place.
func (e *Error) Unwrap() error { return e.Err }

// File returns the file's name.
func (e *Error) File() string { return e.Name }

// Errorf returns an *Error, which reads "name:line: message", or "name: message" if line is 0.
func Errorf(name string, line int, format string, args ...any) error {
	return &Error{name, line, fmt.Errorf(format, args...)}
}
