package source

import (
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/s2"
)

// spoolMemoryBytes holds the message file of a liquid day, so that LOBSTER's own order of members needs no disk.
const spoolMemoryBytes = 32 << 20

// spool keeps members until the rest of their group is decoded: in memory, and beyond that in a temporary file.
type spool struct {
	inMemory int // pieces
	file     *os.File
	end      int64
	onDisk   int // members
	packed   []byte
}

// held is one member in a spool.
type held struct {
	pieces  []piece
	extents []extent // what follows the pieces
	err     error    // what ends it
}

// extent is a piece in the file, compressed.
type extent struct {
	offset int64
	size   int
}

// hold takes the current member. A fault in the member is kept for its reader; the error is the spool's own.
func (s *spool) hold(from *readAhead) (*held, error) {
	h := new(held)
	for h.err == nil {
		p := from.take()
		h.err = p.err
		if h.extents == nil && s.inMemory < spoolMemoryBytes/pieceBytes {
			h.pieces = append(h.pieces, p)
			s.inMemory++
			continue
		}
		e, err := s.write(p.bytes())
		p.recycle()
		if err != nil {
			return nil, fmt.Errorf("cannot keep it while the archive is read on (%w): "+
				"set TMPDIR to a folder with more room", err)
		}
		h.extents = append(h.extents, e)
	}
	if h.extents != nil {
		s.onDisk++
	}
	return h, nil
}

func (s *spool) write(data []byte) (e extent, err error) {
	if s.file == nil {
		s.file, err = os.CreateTemp("", "calibrate-*")
		if err != nil {
			return e, err
		}
		os.Remove(s.file.Name()) // so that not even a crash leaves it behind, where the system allows that
	}
	s.packed = s2.Encode(s.packed[:cap(s.packed)], data)
	e = extent{s.end, len(s.packed)}
	s.end += int64(e.size)
	_, err = s.file.WriteAt(s.packed, e.offset)
	return e, err
}

func (s *spool) release(h *held) {
	for _, p := range h.pieces {
		p.recycle()
	}
	s.inMemory -= len(h.pieces)
	if h.extents != nil {
		s.onDisk--
		if s.onDisk == 0 {
			s.end = 0
		}
	}
	*h = held{}
}

func (s *spool) close() {
	if s.file != nil {
		s.file.Close()
		os.Remove(s.file.Name())
	}
}

func (s *spool) reader(h *held) io.Reader { return &heldReader{held: *h, file: s.file} }

type heldReader struct {
	held                     // what is left
	file                     *os.File
	unread, packed, unpacked []byte
}

func (r *heldReader) Read(p []byte) (n int, err error) {
	for len(r.unread) == 0 && err == nil {
		switch {
		case len(r.pieces) > 0:
			r.unread = r.pieces[0].bytes()
			r.pieces = r.pieces[1:]
		case len(r.extents) > 0:
			err = r.load(r.extents[0])
			r.extents = r.extents[1:]
		default:
			err = r.err
		}
	}
	n = copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, err
}

func (r *heldReader) load(e extent) (err error) {
	if r.packed == nil {
		r.packed = make([]byte, s2.MaxEncodedLen(pieceBytes))
	}
	if _, err := r.file.ReadAt(r.packed[:e.size], e.offset); err != nil {
		return err
	}
	r.unpacked, err = s2.Decode(r.unpacked, r.packed[:e.size])
	r.unread = r.unpacked
	return err
}
