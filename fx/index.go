package fx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// maxPieces is the most RIC-days that one file may hold.
const maxPieces = 200_000

// piece is what one file holds of one RIC and day.
type piece struct {
	dayKey
	Rows, Bytes         int64
	From, To            int64 // the offsets of its rows, if the file is Seekable; others' rows may lie between
	FirstLine, LastLine int
	FirstNs, LastNs     int64 // since midnight
	Generated           bool
	Problem             string `json:",omitempty"` // a row that may be its own has no readable RIC or time
}

// fileIndex says what a file holds. It depends on no setting, so it lasts as long as the file.
type fileIndex struct {
	Report   report `json:",omitempty"` // empty for a file that is of no use
	Wrong    string `json:",omitempty"` // why a file from Tick History is of no use
	Header   header
	Depth    int
	Seekable bool
	Pieces   []*piece
}

// indexedFile is a file and what it holds.
type indexedFile struct {
	source.File
	fileIndex
	damage error // the file could not be read to its end
}

// indexer builds the index of one file.
type indexer struct {
	*indexedFile
	pieces map[dayKey]*piece
	strays []fault
}

// index reads the file through. A stream costs as much to index as to measure, so early, if it is not nil,
// takes the rows that it wants from one.
func (f *indexedFile) index(ctx context.Context, content io.Reader, lanes int, early *earlyWork) {
	t, err := openTable(f.File, content)
	defer t.close()
	var wrong wrongReport
	switch {
	case errors.As(err, &wrong):
		f.Wrong = err.Error()
	case err != nil && !errors.Is(err, errForeign):
		f.damage = err
	}
	if err != nil {
		return
	}
	f.Report, f.Header, f.Depth = t.layout.report, t.header, t.layout.depth
	if _, f.Seekable = t.chunks.(*rangeChunker); f.Seekable {
		early = nil
	}
	x := indexer{indexedFile: f, pieces: map[dayKey]*piece{}}
	s := &scan{layout: t.layout, chunks: t.chunks, at: t.at}
	s.wants = func(key dayKey) bool { return early.request(f.Report, key) != nil }
	s.take = func(p *parser, at place) error {
		for _, part := range p.parts {
			if to := early.sink(f, x.add(part, at)); to != nil {
				s.deliver(part, at, to)
			}
		}
		return x.check(p.strays, at)
	}
	f.damage = cmp.Or(s.run(ctx, lanes), x.blameStrays())
}

func (x *indexer) add(from *part, at place) *piece {
	p := x.pieces[from.dayKey]
	if p == nil {
		p = &piece{dayKey: from.dayKey, From: at.offset + from.From, FirstLine: at.line + from.FirstLine, FirstNs: dayNs}
		x.pieces[p.dayKey], x.Pieces = p, append(x.Pieces, p)
	}
	p.Rows += from.Rows
	p.Bytes += from.Bytes
	p.To, p.LastLine = min(at.offset+from.To, x.Bytes), at.line+from.LastLine
	p.FirstNs, p.LastNs = min(p.FirstNs, from.FirstNs), max(p.LastNs, from.LastNs)
	p.Generated = p.Generated || from.Generated
	return p
}

// check notes a chunk's strays, and gives up on a file that is past the limits.
func (x *indexer) check(strays []fault, at place) error {
	for _, stray := range strays {
		stray.line += at.line
		if x.strays = append(x.strays, stray); errors.Is(stray.err, errSecondHeader) {
			return x.strayError(stray)
		}
	}
	switch {
	case len(x.strays) > maxStrays:
		return fmt.Errorf("%w (and over %d more rows cannot be read)", x.strayError(x.strays[0]), maxStrays-1)
	case len(x.Pieces) > maxPieces:
		return text.Errorf(x.String(), 0, "it holds over %d RIC-days, which is the limit: split it", maxPieces)
	}
	return nil
}

func (x *indexer) strayError(stray fault) error {
	return text.Errorf(x.String(), stray.line, "%w", stray.err)
}

// blameStrays spoils the days that an unreadable row may belong to: those whose rows surround it, or else
// its neighbours. The file's other days stay good.
func (x *indexer) blameStrays() error {
	for _, stray := range x.strays {
		suspects := slices.DeleteFunc(slices.Clone(x.Pieces), func(p *piece) bool { return p.RIC != stray.ric })
		if len(suspects) == 0 {
			suspects = x.Pieces
		}
		if len(suspects) == 0 {
			return x.strayError(stray)
		}
		for _, p := range around(suspects, stray.line) {
			p.Problem = cmp.Or(p.Problem, x.strayError(stray).Error())
		}
	}
	return nil
}

func around(pieces []*piece, line int) (found []*piece) {
	var before, after *piece
	for _, p := range pieces {
		switch {
		case p.FirstLine < line && line < p.LastLine:
			found = append(found, p)
		case p.LastLine < line && (before == nil || p.LastLine > before.LastLine):
			before = p
		case p.FirstLine > line && (after == nil || p.FirstLine < after.FirstLine):
			after = p
		}
	}
	if len(found) > 0 {
		return found
	}
	return slices.DeleteFunc([]*piece{before, after}, func(p *piece) bool { return p == nil })
}
