package source

import (
	"context"
	"io"
	"sync"
)

const (
	pieceBytes  = 256 << 10
	piecesAhead = 16
)

var pieceBuffers = sync.Pool{New: func() any { return new([pieceBytes]byte) }}

// piece is part of a member. Its last piece has an error, which is io.EOF if all is well.
type piece struct {
	buffer *[pieceBytes]byte
	n      int
	err    error
}

func (p piece) bytes() []byte {
	if p.buffer == nil {
		return nil
	}
	return p.buffer[:p.n]
}

func (p piece) recycle() {
	if p.buffer != nil {
		pieceBuffers.Put(p.buffer)
	}
}

// readAhead decodes members on a goroutine of its own, a little ahead of their reader.
// Decoding is the slower of the two, and cannot be shared out.
type readAhead struct {
	ctx     context.Context
	pieces  chan piece
	current piece
	offset  int
}

func startReadAhead(ctx context.Context, stops []*stop) *readAhead {
	f := &readAhead{ctx: ctx, pieces: make(chan piece, piecesAhead)}
	go func() {
		defer close(f.pieces)
		for len(stops) > 0 && ctx.Err() == nil {
			stops = f.decodeArchive(stops)
		}
	}()
	return f
}

// decodeArchive sends the leading stops that lie in one archive, and returns the rest.
func (f *readAhead) decodeArchive(stops []*stop) []*stop {
	archive := stops[0].file.member.archive
	c, openErr := archive.kind.cursor(f.ctx, archive.path)
	if openErr == nil {
		defer c.Close()
	}
	for len(stops) > 0 && stops[0].file.member.archive == archive && f.ctx.Err() == nil {
		if openErr == nil {
			f.decodeMember(c, stops[0].file)
		} else {
			f.pieces <- piece{err: openErr}
		}
		stops = stops[1:]
	}
	return stops
}

func (f *readAhead) decodeMember(c cursor, member File) {
	r, err := c.advance(member)
	if err != nil {
		f.pieces <- piece{err: err}
	}
	for err == nil && f.ctx.Err() == nil {
		p := readPiece(r)
		f.pieces <- p
		err = p.err
	}
}

func readPiece(r io.Reader) piece {
	p := piece{buffer: pieceBuffers.Get().(*[pieceBytes]byte)}
	for p.n < pieceBytes && p.err == nil {
		var n int
		n, p.err = r.Read(p.buffer[p.n:])
		p.n += n
	}
	return p
}

// take hands over the next piece of the current member.
func (f *readAhead) take() piece {
	p, ok := <-f.pieces
	if !ok {
		p.err = context.Cause(f.ctx)
	}
	f.current = piece{err: p.err}
	f.offset = 0
	return p
}

// Read reads the current member.
func (f *readAhead) Read(p []byte) (int, error) {
	for f.offset == f.current.n {
		if f.current.err != nil {
			return 0, f.current.err
		}
		f.current.recycle()
		f.current = f.take()
	}
	n := copy(p, f.current.bytes()[f.offset:])
	f.offset += n
	return n, nil
}

func (f *readAhead) skipMember() {
	f.current.recycle()
	for f.current.err == nil {
		f.take().recycle()
	}
}

// nextMember starts on the first member, or on the one after that which was skipped.
func (f *readAhead) nextMember() { f.current, f.offset = piece{}, 0 }

// wait returns when the goroutine has ended, which it does once its context has.
func (f *readAhead) wait() {
	for p := range f.pieces {
		p.recycle()
	}
}
