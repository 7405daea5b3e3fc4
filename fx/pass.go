package fx

import (
	"cmp"
	"context"
	"io"
	"os"
	"slices"

	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// segmentOrder asks for one segment's rows.
type segmentOrder struct {
	segment
	consumer rowConsumer
	progress func(bytes int64)
	// done, if set, is called once, when the consumer has had every row or has been failed. An error ends the job.
	done func() error

	rowsGiven, bytesReported int64
	finished                 bool
}

// filePass is one reading that fills some orders: of a range of a plain file, or of any other file from its start.
type filePass struct {
	file        *indexedFile
	from, to    int64
	linesBefore int
	bytes       int64
	orders      map[ricDay][]*segmentOrder
	unfinished  int
	jobErr      error
}

// planPasses groups orders so that no byte is read twice.
func planPasses(orders []*segmentOrder) (passes []*filePass) {
	orders = slices.Clone(orders)
	slices.SortStableFunc(orders, func(a, b *segmentOrder) int { return cmp.Compare(a.From, b.From) })
	newest := map[*indexedFile]*filePass{}
	for _, o := range orders {
		p := newest[o.file]
		if p == nil || o.file.Seekable && o.From >= p.to {
			p = &filePass{file: o.file, from: o.From, linesBefore: o.FirstLine - 1}
			p.orders = map[ricDay][]*segmentOrder{}
			newest[o.file] = p
			passes = append(passes, p)
		}
		p.to = max(p.to, o.To)
		p.bytes += o.Bytes
		p.unfinished++
		p.orders[o.ricDay] = append(p.orders[o.ricDay], o)
	}
	return passes
}

// readSegments fills orders side by side, so no two may share a consumer.
func readSegments(ctx context.Context, orders []*segmentOrder, workers int) error {
	passes := planPasses(orders)
	var groups [][]source.File
	var totalBytes int64
	for _, p := range passes {
		groups = append(groups, []source.File{p.file.File})
		totalBytes += p.bytes
	}
	return source.Each(ctx, groups, workers, nil, func(n int, readers []io.Reader, err error) error {
		p := passes[n]
		if err == nil {
			err = p.read(ctx, readers[0], lanesFor(p.bytes, totalBytes, workers))
		}
		jobErr := cmp.Or(p.jobErr, ctx.Err())
		if jobErr != nil {
			return jobErr
		}
		return p.abandon(cmp.Or(err, text.Errorf(p.file.String(), 0, "%w", source.ErrChanged)))
	})
}

func (p *filePass) read(ctx context.Context, content io.Reader, lanes int) error {
	open := p.openStream
	if p.file.Seekable {
		open = p.openRange
	}
	opened, err := open(content)
	defer opened.close()
	if err != nil {
		return err
	}
	s := opened.newScan()
	s.wants = func(key ricDay) bool { return p.orders[key] != nil }
	s.take = p.take
	return s.run(ctx, lanes)
}

func (p *filePass) openStream(content io.Reader) (*reportFile, error) {
	opened, err := openReport(p.file.File, content, p.file.Header.DateOrder, true)
	if err == nil && opened.header != p.file.Header {
		err = text.Errorf(p.file.String(), 0, "%w", source.ErrChanged)
	}
	return opened, err
}

func (p *filePass) openRange(io.Reader) (*reportFile, error) {
	opened := &reportFile{start: chunkStart{file: p.file.String(), line: p.linesBefore}}
	path, _ := p.file.Plain()
	f, err := os.Open(path)
	if err != nil {
		return opened, err
	}
	opened.closers = append(opened.closers, func() { f.Close() })
	opened.chunks = &rangeChunker{file: f, next: p.from, to: p.to}
	opened.layout, err = newLayout(p.file.Header)
	return opened, err
}

// take hands out a chunk's rows. It ends the scan when every order is filled.
func (p *filePass) take(parsed *parser, at chunkStart) error {
	for _, rows := range parsed.days {
		for _, o := range p.orders[rows.ricDay] {
			if o.finished {
				continue
			}
			rows.deliver(at, o.consumer)
			o.rowsGiven += rows.Rows
			o.report(rows.Bytes)
			if o.rowsGiven == o.Rows {
				p.jobErr = p.finish(o)
			}
			if p.jobErr != nil {
				return io.EOF
			}
		}
	}
	if p.unfinished == 0 {
		return io.EOF
	}
	return nil
}

func (o *segmentOrder) report(bytes int64) {
	bytes = min(bytes, o.Bytes-o.bytesReported)
	if bytes > 0 {
		o.bytesReported += bytes
		o.progress(bytes)
	}
}

func (p *filePass) finish(o *segmentOrder) error {
	o.report(o.Bytes)
	o.finished = true
	o.consumer = nil
	p.unfinished--
	if o.done == nil {
		return nil
	}
	return o.done()
}

// abandon fails the orders that the pass has left unfinished.
func (p *filePass) abandon(cause error) error {
	for _, orders := range p.orders {
		for _, o := range orders {
			if o.finished {
				continue
			}
			o.consumer.fail(cause)
			err := p.finish(o)
			if err != nil {
				return err
			}
		}
	}
	return nil
}
