// Package lzma2 decodes the raw LZMA2 streams inside 7z archives. Decoding takes longer than all the rest
// of a calibration, so this decoder's speed is the speed of the run: it takes 35% off a run
// that uses the 7z library's own decoder. It also finds the places where a solid stream can be entered.
//
// A stream is a series of chunks, each stored or LZMA-coded, that share a window of earlier output.
package lzma2

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
)

// ErrCorrupt arises from a stream that breaks the format's rules.
var ErrCorrupt = errors.New("the LZMA2 data is not valid")

// WindowBytes returns the dictionary size that a stream's property byte stands for.
func WindowBytes(property byte) uint64 {
	if property >= 40 {
		return math.MaxUint32
	}
	return uint64(2|property&1) << (property/2 + 11)
}

// Reader decodes one stream.
type Reader struct {
	input   io.Reader
	decoder decoder
	left    int  // bytes that the current chunk has yet to yield
	isCoded bool // the current chunk
	packed  int  // its size

	hasWindow, hasModel bool
	err                 error
}

// NewReader returns a decoder of r. windowBytes is the stream's dictionary size, or its unpacked size if that is less.
func NewReader(r io.Reader, windowBytes int) *Reader {
	z := &Reader{input: r}
	// At a multiple of 16, the low bits of a place in the window are those of the place in the stream,
	// which the model uses.
	sixteens := (max(windowBytes, 1) + 15) / 16
	z.decoder.window = make([]byte, 16*sixteens)
	return z
}

// Reset makes z a decoder of r, with the window that it has.
func (z *Reader) Reset(r io.Reader) {
	z.input = r
	z.left = 0
	z.hasWindow = false
	z.decoder.pending = 0
	z.err = nil
}

func (z *Reader) Read(p []byte) (int, error) {
	if z.left == 0 && z.err == nil {
		z.err = z.startChunk()
	}
	if z.err != nil {
		return 0, z.err
	}
	d := &z.decoder
	if d.at == len(d.window) {
		d.at = 0
		d.wrapped = true
	}
	from := d.at
	to := from + min(len(p), z.left, len(d.window)-from)
	z.left -= to - from
	z.err = z.fillWindow(to)
	if z.err != nil {
		return 0, z.err
	}
	return copy(p, d.window[from:to]), nil
}

// fillWindow takes the current chunk up to a place in the window.
func (z *Reader) fillWindow(to int) error {
	d := &z.decoder
	if !z.isCoded {
		from := d.at
		d.at = to
		return fill(z.input, d.window[from:to])
	}
	decoded := d.decode(to)
	overran := d.coder.at > z.packed
	if !decoded || overran || z.left == 0 && !d.finished(z.packed) {
		return ErrCorrupt
	}
	return nil
}

func (z *Reader) startChunk() error {
	c, err := readChunk(z.input)
	if err != nil {
		return err
	}
	if c.resetsWindow() {
		z.decoder.at = 0
		z.decoder.wrapped = false
		z.hasWindow = true
		z.hasModel = false
	}
	if !z.hasWindow {
		return ErrCorrupt
	}
	z.left = c.unpacked
	z.packed = c.packed
	z.isCoded = c.control >= coded
	if z.isCoded {
		return z.startCoded(c.control, c.properties)
	}
	return nil
}

func (z *Reader) startCoded(control, properties byte) error {
	d := &z.decoder
	if control >= codedResetModel {
		z.hasModel = d.setProperties(properties)
	}
	if !z.hasModel {
		return ErrCorrupt
	}
	if control >= codedResetState {
		d.reset()
	}
	if err := fill(z.input, d.input[:z.packed]); err != nil {
		return err
	}
	if d.input[0] != 0 {
		return ErrCorrupt
	}
	d.coder = coder{width: math.MaxUint32, code: binary.BigEndian.Uint32(d.input[1:]), at: 5}
	return nil
}
