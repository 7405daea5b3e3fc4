package fx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
	"passiveimpact/internal/input/text"
)

// maxExtents is the most RIC-days that one file may hold.
const maxExtents = 200_000

// extent says where one RIC and day lie in a file.
type extent struct {
	ricDay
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
	Header   header
	Depth    int
	Seekable bool
	Extents  []*extent `json:"Pieces"`
	Path     string    `json:",omitempty"` // of the file, if a Problem names it
}

// indexedFile is a file and what it holds.
type indexedFile struct {
	source.File
	fileIndex
	indexed bool
	damage  error // the file could not be read to its end
	wrong   error // why a file from Tick History is of no use
	notText error // what stopped the search for a header, in a file that has none
}

func (f *indexedFile) isForeign() bool { return f.Report == "" && f.wrong == nil && f.damage == nil }

func (f *indexedFile) isHeaderOnly() bool {
	return f.Report != "" && len(f.Extents) == 0 && f.damage == nil
}

// indexFiles gives each file its index, from the cache or by reading it.
func indexFiles(ctx context.Context, files []*indexedFile, s *search, ahead *readAhead) error {
	x := indexing{cache: newIndexCache(s.CacheDir, s.warn), ahead: ahead, workers: s.Workers}
	x.cache.loadAll(ctx, files, s.Workers)
	files = unindexed(files)
	if len(files) == 0 {
		return nil
	}
	for _, f := range files {
		x.totalBytes += f.Bytes
	}
	var progress func(int64)
	if s.Reading != nil {
		var stop func()
		progress, stop = s.Reading(x.totalBytes)
		defer stop()
	}
	if ahead != nil {
		err := x.indexTrades(ctx, files, progress)
		if err != nil {
			return err
		}
	}
	err := x.each(ctx, unindexed(files), progress, anyReport)
	if err != nil {
		return err
	}
	// A file whose first date could be read either way has been searched for one that cannot.
	return x.each(ctx, unindexed(files), nil, anyReport)
}

func unindexed(files []*indexedFile) []*indexedFile {
	return slices.DeleteFunc(slices.Clone(files), func(f *indexedFile) bool { return f.indexed })
}

// anyReport stands for both depth and trades.
const anyReport report = ""

// indexing is the reading of the files that have no index yet.
type indexing struct {
	cache      *indexCache
	ahead      *readAhead
	workers    int
	totalBytes int64
}

// indexTrades reads the trades first, since a day's books can only be fed to a sink beside them. It leaves out
// solid archives, where even a look at each header means decoding the whole.
func (x *indexing) indexTrades(ctx context.Context, files []*indexedFile, progress func(int64)) error {
	files = slices.DeleteFunc(slices.Clone(files), func(f *indexedFile) bool { return f.Container() != "" })
	err := x.each(ctx, files, nil, tradesReport)
	for _, f := range files {
		if f.indexed && progress != nil {
			progress(f.Bytes)
		}
	}
	return err
}

// each indexes the files that hold one kind of report, and those that are of no use.
func (x *indexing) each(ctx context.Context, files []*indexedFile, progress func(int64), only report) error {
	var groups [][]source.File
	for _, f := range files {
		groups = append(groups, []source.File{f.File})
	}
	return source.Each(ctx, groups, x.workers, progress, func(n int, readers []io.Reader, err error) error {
		f := files[n]
		if err == nil {
			err = x.index(ctx, f, readers[0], only)
		}
		if errors.Is(err, errLater) {
			return nil
		}
		f.indexed = true
		f.damage = err
		if err == nil {
			x.cache.store(ctx, f)
		}
		return ctx.Err()
	})
}

var errLater = errors.New("the file is left for a later pass")

// index reads a file through, and returns what is wrong with it.
func (x *indexing) index(ctx context.Context, f *indexedFile, content io.Reader, only report) error {
	opened, err := openReport(f.File, content, f.Header.DateOrder, x.ahead != nil)
	defer opened.close()
	_, wrong := errors.AsType[wrongReport](err)
	switch {
	case wrong:
		f.wrong = err
		return nil
	case errors.Is(err, errForeign):
		f.notText = opened.notText
		return nil
	case err != nil && f.Litter():
		return nil
	case err != nil:
		return err
	case only != anyReport && opened.layout.report != only:
		return errLater
	}
	f.Header = opened.header
	if f.Header.DateOrder == stamp.OrderToFind {
		f.Header.DateOrder = opened.findDateOrder()
		return errLater
	}
	f.Report = opened.layout.report
	f.Depth = opened.layout.depth
	f.Seekable = opened.seekable
	builder := indexBuilder{indexedFile: f, extents: map[ricDay]*extent{}, ahead: x.ahead}
	lanes := lanesFor(f.Bytes, x.totalBytes, x.workers)
	if f.Seekable && f.Report == depthReport && lanes > 1 {
		builder.ahead = nil // once it has its index, its days can be read side by side
	}
	return builder.scan(ctx, opened, lanes)
}

// indexBuilder builds the index of one file.
type indexBuilder struct {
	*indexedFile
	extents map[ricDay]*extent
	strays  []rowFault
	ahead   *readAhead
}

func (b *indexBuilder) scan(ctx context.Context, opened *reportFile, lanes int) error {
	s := opened.newScan()
	if b.ahead != nil {
		s.wants = func(key ricDay) bool { return b.ahead.wants(b.indexedFile, key) }
	}
	s.take = func(p *parser, at chunkStart) error {
		for _, rows := range p.days {
			e := b.add(rows, at)
			if !rows.parsed {
				b.ahead.abandon(segment{e, b.indexedFile})
				continue
			}
			first := e.Rows == rows.Rows
			consumer := b.ahead.consumer(segment{e, b.indexedFile}, first)
			if consumer != nil {
				rows.deliver(at, consumer)
			}
		}
		return b.check(p.strays, at)
	}
	err := cmp.Or(s.run(ctx, lanes), b.blameStrays())
	if b.ahead != nil && b.Report == tradesReport {
		b.ahead.finishTrades(b.indexedFile)
	}
	return err
}

func (b *indexBuilder) add(rows *dayRows, at chunkStart) *extent {
	e := b.extents[rows.ricDay]
	if e == nil {
		e = &extent{ricDay: rows.ricDay, FirstNs: dayNs}
		e.From = at.offset + rows.From
		e.FirstLine = at.line + rows.FirstLine
		b.extents[e.ricDay] = e
		b.Extents = append(b.Extents, e)
	}
	e.Rows += rows.Rows
	e.Bytes += rows.Bytes
	e.To = min(at.offset+rows.To, b.Bytes)
	e.LastLine = at.line + rows.LastLine
	e.FirstNs = min(e.FirstNs, rows.FirstNs)
	e.LastNs = max(e.LastNs, rows.LastNs)
	e.Generated = e.Generated || rows.Generated
	return e
}

// check notes a chunk's strays, and gives up on a file that is past the limits.
func (b *indexBuilder) check(strays []rowFault, at chunkStart) error {
	for _, stray := range strays {
		stray.line += at.line
		b.strays = append(b.strays, stray)
		if errors.Is(stray.err, errSecondHeader) {
			return b.strayError(stray)
		}
	}
	switch {
	case len(b.strays) > maxStrays:
		return fmt.Errorf("%w (and over %d more rows cannot be read)", b.strayError(b.strays[0]), maxStrays-1)
	case len(b.Extents) > maxExtents:
		return text.Errorf(b.String(), 0, "it holds over %d RIC-days, which is the limit: split it", maxExtents)
	}
	return nil
}

func (b *indexBuilder) strayError(stray rowFault) error {
	return text.Errorf(b.String(), stray.line, "%w", stray.err)
}

// blameStrays spoils the days that an unreadable row may belong to: those whose rows surround it, or else
// its neighbours. The file's other days stay good.
func (b *indexBuilder) blameStrays() error {
	for _, stray := range b.strays {
		suspects := slices.DeleteFunc(slices.Clone(b.Extents), func(e *extent) bool { return e.RIC != stray.ric })
		if len(suspects) == 0 {
			suspects = b.Extents
		}
		if len(suspects) == 0 {
			return b.strayError(stray)
		}
		for _, e := range around(suspects, stray.line) {
			e.Problem = cmp.Or(e.Problem, b.strayError(stray).Error())
		}
	}
	return nil
}

func around(extents []*extent, line int) (found []*extent) {
	var before, after *extent
	for _, e := range extents {
		switch {
		case e.FirstLine < line && line < e.LastLine:
			found = append(found, e)
		case e.LastLine < line && (before == nil || e.LastLine > before.LastLine):
			before = e
		case e.FirstLine > line && (after == nil || e.FirstLine < after.FirstLine):
			after = e
		}
	}
	if len(found) > 0 {
		return found
	}
	return slices.DeleteFunc([]*extent{before, after}, func(e *extent) bool { return e == nil })
}
