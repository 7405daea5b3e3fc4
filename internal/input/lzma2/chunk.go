package lzma2

import (
	"encoding/binary"
	"io"
)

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

// chunk is a chunk's header.
type chunk struct {
	control, properties      byte
	header, packed, unpacked int // sizes
}

func (c chunk) resetsWindow() bool {
	return c.control == storedResetWindow || c.control >= codedResetWindow
}

// readChunk returns io.EOF at the stream's end marker.
func readChunk(r io.Reader) (chunk, error) {
	var header [6]byte
	if err := fill(r, header[:1]); err != nil {
		return chunk{}, err
	}
	c := chunk{control: header[0], header: 3}
	switch {
	case c.control == endOfStream:
		return c, io.EOF
	case c.control >= codedResetModel:
		c.header = 6
	case c.control >= coded:
		c.header = 5
	case c.control > stored:
		return c, ErrCorrupt
	}
	err := fill(r, header[1:c.header])
	c.unpacked = int(binary.BigEndian.Uint16(header[1:])) + 1
	c.packed = c.unpacked
	if c.control >= coded {
		c.unpacked += int(c.control&0x1f) << 16
		c.packed = int(binary.BigEndian.Uint16(header[3:])) + 1
		c.properties = header[5]
	}
	return c, err
}

func fill(r io.Reader, p []byte) error {
	_, err := io.ReadFull(r, p)
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}

// Entry is a place in a stream where decoding can begin, as offsets before and after decoding.
type Entry struct{ Packed, Unpacked int64 }

// Entries returns a stream's start, and the later places where its encoder began afresh, as one with several
// threads does every few dictionaries. It reads only the chunks' headers, as far as they are sound, and
// leaves out an entry that is less than spacing unpacked bytes after the one before.
func Entries(stream io.ReadSeeker, spacing int64) []Entry {
	entries := []Entry{{}}
	var at Entry
	for {
		c, err := readChunk(stream)
		if err == nil {
			_, err = stream.Seek(int64(c.packed), io.SeekCurrent)
		}
		if err != nil {
			return entries
		}
		if c.resetsWindow() && at.Unpacked-entries[len(entries)-1].Unpacked >= max(spacing, 1) {
			entries = append(entries, at)
		}
		at = Entry{at.Packed + int64(c.header+c.packed), at.Unpacked + int64(c.unpacked)}
	}
}
