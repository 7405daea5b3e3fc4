// Package inflate decodes DEFLATE streams (RFC 1951) and gzip files (RFC 1952). Decoding is most of the time that
// a few stocks of a gzipped ITCH day take, and this decoder is over twice as fast on those as klauspost/compress.
// It takes the input a word at a time, and its output needs no ring.
package inflate

import (
	"errors"
	"io"
)

// ErrCorrupt arises from a stream that breaks the format's rules.
var ErrCorrupt = errors.New("the Deflate data is not valid")

const (
	windowBytes = 32 << 10 // how far back a match may reach
	outputBytes = 128 << 10
	// spareBytes follow the output, for the longest match and for the words that it is copied in.
	spareBytes = 512
)

// Reader decodes one stream. It reads ahead, so what follows the stream is lost to the caller.
type Reader struct {
	in input

	out           [outputBytes + spareBytes]byte
	read, written uint // Read has handed over out[:read], and has yet to hand over out[read:written]

	isLast     bool // the current block
	isCoded    bool // a coded block is under way
	storedLeft uint // bytes of a stored block
	lengths    table
	distances  table

	err error
}

// NewReader returns a decoder of a raw stream, as a zip archive holds it.
func NewReader(r io.Reader) *Reader {
	z := &Reader{}
	z.in.source = r
	return z
}

// restart expects another stream in the same input.
func (z *Reader) restart() {
	z.read = 0
	z.written = 0
	z.isLast = false
	z.err = nil
}

func (z *Reader) Read(p []byte) (int, error) {
	if z.read == z.written && z.err == nil {
		z.err = z.decode(uint(len(p)))
	}
	if z.read == z.written {
		return 0, z.err
	}
	n := copy(p, z.out[z.read:z.written])
	z.read += uint(n)
	return n, nil
}

// decode writes about as many bytes as are wanted, so that a look at a file's head is cheap.
func (z *Reader) decode(wanted uint) error {
	if z.written >= outputBytes {
		copy(z.out[:], z.out[z.written-windowBytes:z.written])
		z.read = windowBytes
		z.written = windowBytes
	}
	until := min(z.written+max(wanted, 4<<10), outputBytes)
	var err error
	for z.written < until && err == nil {
		switch {
		case z.isCoded:
			err = z.decodeCoded(until)
		case z.storedLeft > 0:
			err = z.copyStored(until)
		case z.isLast:
			err = io.EOF
		default:
			err = z.in.blame(z.startBlock())
		}
	}
	return err
}

func (z *Reader) copyStored(until uint) error {
	stored, err := z.in.takeBytes(min(z.storedLeft, until-z.written))
	copy(z.out[z.written:], stored)
	z.written += uint(len(stored))
	z.storedLeft -= uint(len(stored))
	return err
}

// decodeCoded takes the symbols that are surely in the input's buffer. At the input's end it takes one step at a
// time, and keeps nothing that came of the padding.
func (z *Reader) decodeCoded(until uint) error {
	if z.in.fill() {
		return z.decodeSymbols(until, z.in.endBit-wordBits)
	}
	before := z.written
	err := z.decodeSymbols(until, z.in.atBit)
	if z.in.overran() {
		z.written = before
	}
	return z.in.blame(err)
}
