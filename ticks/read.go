package ticks

import (
	"cmp"
	"context"
	"io"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"passiveimpact/event"
	"passiveimpact/internal/input/source"
)

// read feeds the days that indexes names to a job's sinks.
func (s *search) read(ctx context.Context, days []*day, indexes []int, job event.Job) error {
	var wanted []*day
	for _, index := range indexes {
		wanted = append(wanted, days[index])
	}
	err := s.respool(ctx, wanted)
	if err != nil {
		return err
	}
	pool, poolCtx := errgroup.WithContext(ctx)
	pool.SetLimit(cmp.Or(job.Workers, runtime.GOMAXPROCS(0)))
	for position, d := range wanted {
		if poolCtx.Err() != nil {
			break
		}
		pool.Go(func() error {
			sink, fault := d.play(poolCtx, job)
			if job.Progress != nil {
				job.Progress(d.source().Bytes)
			}
			return cmp.Or(poolCtx.Err(), job.Done(position, sink, fault))
		})
	}
	return cmp.Or(pool.Wait(), ctx.Err())
}

// respool reads again the files whose index came from the cache, for the pieces that some days need.
func (s *search) respool(ctx context.Context, days []*day) error {
	needed := map[*table]map[pieceKey]*piece{}
	var files []*table
	for _, d := range days {
		for _, p := range d.parts {
			if d.problem != nil || len(p.chunks) > 0 || p.Rows == 0 || p.file.index.Stream != nil {
				continue
			}
			if needed[p.file] == nil {
				needed[p.file] = map[pieceKey]*piece{}
				p.file.fault = nil
				files = append(files, p.file)
			}
			needed[p.file][p.pieceKey] = p.piece
		}
	}
	return s.each(ctx, files, nil, func(t *table, content io.Reader) {
		var index *fileIndex
		index, t.fault = s.scan(ctx, t.File, content, func(key pieceKey) bool { return needed[t][key] != nil })
		if t.fault != nil {
			return
		}
		for _, p := range index.Pieces {
			if listed := needed[t][p.pieceKey]; listed != nil && listed.Digest == p.Digest {
				listed.chunks = p.chunks
			}
		}
	})
}

// maxSortedRows bounds the memory of a day whose rows must be sorted, at 64 bytes each.
const maxSortedRows = 40_000_000

// cursor gives a part's rows in order of time.
type cursor struct {
	part
	spool    *spool
	offsetNs int64 // from its date to the day's

	row    *row // nil after the last
	nowNs  int64
	codec  rowCodec
	data   []byte
	buffer []byte
	unread []chunk
	sorted []row
	err    error
}

func (d *day) newCursor(p part, offsetNs int64) *cursor {
	c := &cursor{part: p, spool: d.spool, offsetNs: offsetNs, unread: p.chunks, nowNs: offsetNs}
	if len(p.chunks) == 0 && p.Rows > 0 {
		c.err = cmp.Or(p.file.fault, source.ErrChanged)
	}
	if p.Backwards > 0 {
		c.sort()
	}
	c.advance()
	return c
}

// sort puts rows in the order of their numbers, or else of their times. Rows of one time keep their order,
// which in a file that runs from the newest is the reverse of its lines'.
func (c *cursor) sort() {
	rows := make([]row, 0, c.Rows)
	for c.decode() {
		rows = append(rows, c.codec.last)
	}
	if len(rows) > 0 && rows[0].timeNs == c.LastNs && rows[len(rows)-1].timeNs == c.FirstNs {
		slices.Reverse(rows)
	}
	slices.SortStableFunc(rows, func(a, b row) int {
		return cmp.Or(cmp.Compare(a.order, b.order), cmp.Compare(a.timeNs, b.timeNs))
	})
	c.sorted = rows
}

func (c *cursor) decode() bool {
	if len(c.data) == 0 {
		if len(c.unread) == 0 || c.err != nil {
			return false
		}
		c.data, c.err = c.spool.get(c.unread[0], &c.buffer)
		c.unread = c.unread[1:]
		if c.err != nil {
			return false
		}
	}
	c.data = c.codec.next(c.data)
	return true
}

// advance moves to the next row. A time that steps back is raised to the last.
func (c *cursor) advance() {
	switch {
	case len(c.sorted) > 0:
		c.row = &c.sorted[0]
		c.sorted = c.sorted[1:]
	case c.decode():
		c.row = &c.codec.last
	default:
		c.row = nil
		return
	}
	c.nowNs = max(c.nowNs, c.row.timeNs+c.offsetNs)
}

// earliest returns the cursor whose row comes next, or nil.
func earliest(cursors []*cursor) (first *cursor) {
	for _, c := range cursors {
		if c.row != nil && (first == nil || c.precedes(first)) {
			first = c
		}
	}
	return first
}

// precedes puts a table of trades first at one time, since the quote of that time shows what the trade left.
func (c *cursor) precedes(other *cursor) bool {
	if c.nowNs != other.nowNs {
		return c.nowNs < other.nowNs
	}
	return c.Kinds == tradeRow && other.Kinds != tradeRow
}
