// Package lzma2 decodes the raw LZMA2 streams inside 7z archives. A solid archive decodes on one core only,
// so this decoder's speed is the speed of the whole calibration.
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

// A chunk's first byte says what it is, and what it resets. A coded chunk also has size bits in it.
const (
	endOfStream       = 0x00
	storedResetWindow = 0x01
	stored            = 0x02
	coded             = 0x80
	codedResetState   = 0xa0
	codedResetModel   = 0xc0
	codedResetWindow  = 0xe0
)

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
	// At a multiple of 16, the low bits of a place in the window are those of the place in the stream, which the model uses.
	z.decoder.window = make([]byte, (max(windowBytes, 1)+15)&^15)
	return z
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
		d.at, d.wrapped = 0, true
	}
	from := d.at
	to := from + min(len(p), z.left, len(d.window)-from)
	z.left -= to - from
	if !z.isCoded {
		d.at, z.err = to, z.fill(d.window[from:to])
	} else if !d.decode(to) || d.coder.at > z.packed || z.left == 0 && !d.finished(z.packed) {
		z.err = ErrCorrupt
	}
	if z.err != nil {
		return 0, z.err
	}
	return copy(p, d.window[from:to]), nil
}

func (z *Reader) fill(p []byte) error {
	_, err := io.ReadFull(z.input, p)
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (z *Reader) startChunk() error {
	var header [6]byte
	if err := z.fill(header[:1]); err != nil {
		return err
	}
	control, size := header[0], 3
	switch {
	case control == endOfStream:
		return io.EOF
	case control >= codedResetModel:
		size = 6
	case control >= coded:
		size = 5
	case control > stored:
		return ErrCorrupt
	}
	if err := z.fill(header[1:size]); err != nil {
		return err
	}
	if control == storedResetWindow || control >= codedResetWindow {
		z.decoder.at, z.decoder.wrapped, z.hasWindow, z.hasModel = 0, false, true, false
	}
	if !z.hasWindow {
		return ErrCorrupt
	}
	z.left = int(binary.BigEndian.Uint16(header[1:])) + 1
	if z.isCoded = control >= coded; z.isCoded {
		z.left += int(control&0x1f) << 16
		z.packed = int(binary.BigEndian.Uint16(header[3:])) + 1
		return z.startCoded(control, header[5])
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
	if err := z.fill(d.input[:z.packed]); err != nil {
		return err
	}
	if d.input[0] != 0 {
		return ErrCorrupt
	}
	d.coder = coder{width: math.MaxUint32, code: binary.BigEndian.Uint32(d.input[1:]), at: 5}
	return nil
}
