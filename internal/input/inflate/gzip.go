package inflate

import (
	"errors"
	"hash/crc32"
	"io"
)

// The faults of a gzip file, beside ErrCorrupt and io.ErrUnexpectedEOF.
var (
	ErrHeader   = errors.New("the gzip header is not valid")
	ErrChecksum = errors.New("the gzip checksum does not match")
)

// Gzip decodes one member of a file after another, and passes over zeros between and after them, which tar adds
// when it writes to a pipe. Each member's checksum is tested at its end.
type Gzip struct {
	member   *Reader
	checksum uint32
	size     uint32 // of the member so far, modulo 2^32
	err      error
}

// NewGzip reads the first header of a file, and returns its decoder.
func NewGzip(r io.Reader) (*Gzip, error) {
	g := &Gzip{member: NewReader(r)}
	in := &g.member.in
	err := in.blame(skipHeader(in))
	if err != nil {
		return nil, err
	}
	return g, nil
}

func (g *Gzip) Read(p []byte) (n int, err error) {
	for n == 0 && g.err == nil && len(p) > 0 {
		n, g.err = g.member.Read(p)
		g.checksum = crc32.Update(g.checksum, crc32.IEEETable, p[:n])
		g.size += uint32(n)
		if g.err == io.EOF {
			g.err = g.member.in.blame(g.nextMember())
		}
	}
	return n, g.err
}

// nextMember checks the member that has ended. It returns io.EOF if no other follows.
func (g *Gzip) nextMember() error {
	in := &g.member.in
	in.align()
	checksum := uint32(in.take(32))
	size := uint32(in.take(32))
	if checksum != g.checksum || size != g.size {
		return ErrChecksum
	}
	for !in.ended() && byte(in.peek()) == 0 {
		in.take(8)
	}
	if in.ended() {
		return in.err
	}
	g.checksum = 0
	g.size = 0
	g.member.restart()
	return skipHeader(in)
}

// skipHeader passes over the name, the time and the rest, none of which bears on the content.
// If the header has a checksum of its own, that must match.
func skipHeader(in *input) error {
	const (
		magicAndMethod = 0x088b1f
		hasChecksum    = 2
		hasExtra       = 4
		hasName        = 8
		hasComment     = 16
		reserved       = 0xe0
	)
	var checksum uint32
	take := func(bytes int) (value uint) {
		for n := range bytes {
			b := in.take(8)
			checksum = crc32.Update(checksum, crc32.IEEETable, []byte{byte(b)})
			value |= b << (8 * n)
		}
		return value
	}
	start, flags := take(3), take(1)
	if start != magicAndMethod || flags&reserved != 0 {
		return ErrHeader
	}
	take(4) // the time
	take(2) // the level and the system
	if flags&hasExtra != 0 {
		for range take(2) {
			take(1)
		}
	}
	for _, hasText := range []uint{hasName, hasComment} {
		for flags&hasText != 0 && take(1) != 0 && !in.overran() {
		}
	}
	if flags&hasChecksum != 0 && in.take(16) != uint(uint16(checksum)) {
		return ErrHeader
	}
	return nil
}
