package inflate

import (
	"encoding/binary"
	"io"
)

const (
	inputBytes = 64 << 10
	wordBits   = 64
)

// input gives a stream's bits, the lowest of each byte first. Past the end it gives padding, which blame detects.
type input struct {
	source        io.Reader
	bytes         [inputBytes + 2*wordBits/8]byte
	atBit, endBit uint
	err           error // the source's, which counts only once its bytes are used up
}

// wordAt returns at least 57 bits. The mask changes nothing, and spares a bounds check.
func (in *input) wordAt(bit uint) uint64 {
	return binary.LittleEndian.Uint64(in.bytes[bit/8&(inputBytes-1):]) >> (bit % 8)
}

// fill reports whether a whole word follows, and reads more if that takes it.
func (in *input) fill() bool {
	for in.atBit+wordBits > in.endBit && in.err == nil {
		kept := copy(in.bytes[:], in.bytes[in.atBit/8:in.endBit/8])
		var n int
		n, in.err = in.source.Read(in.bytes[kept : inputBytes-wordBits/8])
		in.atBit %= 8
		in.endBit = 8 * uint(kept+n)
	}
	return in.atBit+wordBits <= in.endBit
}

func (in *input) peek() uint64 {
	in.fill()
	return in.wordAt(in.atBit)
}

// take returns a number of up to 32 bits.
func (in *input) take(bits uint) uint {
	value := in.peek() & (1<<bits - 1)
	in.atBit += bits
	return uint(value)
}

// align moves on to a whole byte.
func (in *input) align() { in.atBit += -in.atBit % 8 }

// takeBytes returns at least one byte, and at most this many, from an aligned input.
func (in *input) takeBytes(most uint) ([]byte, error) {
	if in.ended() {
		return nil, in.endError()
	}
	bytes := in.bytes[in.atBit/8:][:min(most, (in.endBit-in.atBit)/8)]
	in.atBit += 8 * uint(len(bytes))
	return bytes, nil
}

func (in *input) ended() bool { return !in.fill() && in.atBit >= in.endBit }

func (in *input) overran() bool { return in.atBit > in.endBit }

// blame returns err, unless padding was taken for input: then the fault is that the input ended.
func (in *input) blame(err error) error {
	if in.overran() {
		return in.endError()
	}
	return err
}

func (in *input) endError() error {
	if in.err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return in.err
}
