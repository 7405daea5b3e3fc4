package text

import (
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// headBytes is how much of a file decides its encoding and its line ending.
const headBytes = 8 << 10

const byteOrderMark = "\ufeff"

// ErrNotText is the cause of a Scanner's error when its input is not text at all.
var ErrNotText = errors.New("this is not a text file: if it is a workbook or a database file, save it as CSV")

// decoded returns r as UTF-8 with lines that end in '\n'. Clean input passes through untouched.
func decoded(r io.Reader) (io.Reader, error) {
	head, rest := peek(r)
	if wide := wideEncoding(head); wide != nil {
		head, rest = peek(wide.NewDecoder().Reader(io.MultiReader(bytes.NewReader(head), rest)))
	}
	for bytes.HasPrefix(head, []byte(byteOrderMark)) {
		head = head[len(byteOrderMark):]
	}
	if bytes.IndexByte(head[:min(len(head), 64)], 0) >= 0 {
		return nil, ErrNotText
	}
	r = io.MultiReader(bytes.NewReader(head), rest)
	if bytes.IndexByte(head, '\r') >= 0 {
		// A '\r' that ends the head may yet have its '\n'.
		bare := bytes.IndexByte(head, '\n') < 0 && bytes.IndexByte(head, '\r') < len(head)-1
		return &newlines{reader: r, bare: bare}, nil
	}
	return r, nil
}

// peek reads the first bytes of r. An error on the way is kept for whoever reads the rest.
func peek(r io.Reader) (head []byte, rest io.Reader) {
	head = make([]byte, headBytes)
	n, err := readFull(r, head)
	if err != nil {
		r = failed{err}
	}
	return head[:n], r
}

type failed struct{ err error }

func (f failed) Read([]byte) (int, error) { return 0, f.err }

// wideEncoding recognises UTF-16 and UTF-32 by their marks, and UTF-16 also by the zeros in ASCII characters.
func wideEncoding(head []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	// ascii reports whether each of the first two pairs of bytes has a character at low, and 0 beside it.
	ascii := func(low int) bool {
		high := 1 - low
		return len(head) >= 4 && head[low] != 0 && head[2+low] != 0 && head[high] == 0 && head[2+high] == 0
	}
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), ascii(0):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), ascii(1):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// newlines turns each "\r\n" into '\n', so that fast paths serve files from Windows too.
type newlines struct {
	reader io.Reader
	bare   bool // '\r' alone ends the lines, as Excel for Mac writes them
}

func (n *newlines) Read(p []byte) (int, error) {
	count, err := readFull(n.reader, p)
	kept, rest := 0, p[:count]
	for {
		i := bytes.IndexByte(rest, '\r')
		if i < 0 {
			return kept + copy(p[kept:], rest), err
		}
		kept += copy(p[kept:], rest[:i+1])
		rest = rest[i+1:]
		if len(rest) > 0 && rest[0] == '\n' {
			kept--
		} else if n.bare {
			p[kept-1] = '\n'
		}
	}
}
