package feed

import (
	"bufio"
	"errors"
	"io"
)

// Buffer lets a decoder cut a binary file into records where they lie, with no copying.
// It takes a record by adding its length to At.
type Buffer struct {
	Reader *bufio.Reader
	Bytes  []byte // what Reader has buffered
	At     int    // where the next record starts in them
}

// ErrCutOff is the error of a file that ends inside a record.
var ErrCutOff = errors.New("cut off")

// Need makes sure that this many bytes follow At, reading more if need be. They must fit in Reader.
// It returns io.EOF if the file ends at At, and ErrCutOff if it ends within them.
func (b *Buffer) Need(bytes int) error {
	if len(b.Bytes)-b.At >= bytes {
		return nil
	}
	b.Reader.Discard(b.At) // cannot fail: these bytes are buffered
	b.At = 0
	_, err := b.Reader.Peek(bytes)
	b.Bytes, _ = b.Reader.Peek(b.Reader.Buffered())
	if err == io.EOF && len(b.Bytes) > 0 {
		return ErrCutOff
	}
	return err
}
