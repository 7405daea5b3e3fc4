package fx

import (
	"cmp"
	"context"
	"io"
	"os"
	"slices"

	"passiveimpact/book"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// feed asks for one piece's rows.
type feed struct {
	holding
	sink sink
	done func() error // called once, when the sink has had every row or has been failed; an error ends the job

	rows, bytes int64 // so far
	finished    bool
}

// read is one pass that serves some feeds: over a range of a plain file, or over any other file from its start.
type read struct {
	file     *indexedFile
	from, to int64
	line     int // the lines before from
	bytes    int64
	feeds    map[dayKey][]*feed
	open     int
}

// planReads groups feeds so that no byte is read twice.
func planReads(feeds []*feed) (reads []*read) {
	feeds = slices.SortedStableFunc(slices.Values(feeds), func(a, b *feed) int { return cmp.Compare(a.From, b.From) })
	newest := map[*indexedFile]*read{}
	for _, f := range feeds {
		r := newest[f.file]
		if r == nil || f.file.Seekable && f.From >= r.to {
			r = &read{file: f.file, from: f.From, line: f.FirstLine - 1, feeds: map[dayKey][]*feed{}}
			newest[f.file], reads = r, append(reads, r)
		}
		r.to, r.bytes, r.open = max(r.to, f.To), r.bytes+f.Bytes, r.open+1
		r.feeds[f.dayKey] = append(r.feeds[f.dayKey], f)
	}
	return reads
}

// serve gives each feed its rows. Feeds are served side by side, so no two may share a sink.
func serve(ctx context.Context, feeds []*feed, job book.Job) error {
	reads := planReads(feeds)
	var groups [][]source.File
	var totalBytes int64
	for _, r := range reads {
		groups = append(groups, []source.File{r.file.File})
		totalBytes += r.bytes
	}
	return source.Each(ctx, groups, job.Workers, nil, func(n int, readers []io.Reader, err error) error {
		r := reads[n]
		var jobErr error
		if err == nil {
			err = r.scan(ctx, readers[0], lanesFor(r.bytes, totalBytes, job.Workers), func(s *scan, p *parser, at place) error {
				if jobErr = r.take(s, p, at, job.Progress); jobErr != nil || r.open == 0 {
					return io.EOF
				}
				return nil
			})
		}
		if jobErr = cmp.Or(jobErr, ctx.Err()); jobErr != nil {
			return jobErr
		}
		return r.abandon(cmp.Or(err, text.Errorf(r.file.String(), 0, "%w", errChanged)), job.Progress)
	})
}

func (r *read) scan(ctx context.Context, content io.Reader, lanes int, take func(*scan, *parser, place) error) error {
	s := &scan{wants: func(key dayKey) bool { return r.feeds[key] != nil }}
	s.take = func(p *parser, at place) error { return take(s, p, at) }
	if path, ok := r.file.Plain(); ok && r.file.Seekable {
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		defer f.Close()
		if s.layout, err = newLayout(r.file.Header); err != nil {
			return err
		}
		s.chunks, s.at = &rangeChunker{f, r.from, r.to}, place{file: r.file.String(), line: r.line}
		return s.run(ctx, lanes)
	}
	t, err := openTable(r.file.File, content)
	defer t.close()
	if err != nil {
		return err
	}
	if t.header != r.file.Header {
		return nil // the file has changed, and abandon says so
	}
	s.layout, s.chunks, s.at = t.layout, t.chunks, t.at
	return s.run(ctx, lanes)
}

func (r *read) take(s *scan, p *parser, at place, progress func(int64)) error {
	for _, part := range p.parts {
		for _, f := range r.feeds[part.dayKey] {
			if f.finished {
				continue
			}
			s.deliver(part, at, f.sink)
			f.rows += part.Rows
			f.report(part.Bytes, progress)
			if f.rows != f.Rows {
				continue
			}
			if err := r.finish(f, progress); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *feed) report(bytes int64, progress func(int64)) {
	if bytes = min(bytes, f.Bytes-f.bytes); bytes > 0 {
		f.bytes += bytes
		progress(bytes)
	}
}

func (r *read) finish(f *feed, progress func(int64)) error {
	f.report(f.Bytes, progress)
	f.finished, f.sink = true, nil
	r.open--
	return f.done()
}

// abandon fails the feeds that the pass has left unfinished.
func (r *read) abandon(cause error, progress func(int64)) error {
	for _, feeds := range r.feeds {
		for _, f := range feeds {
			if f.finished {
				continue
			}
			f.sink.fail(cause)
			if err := r.finish(f, progress); err != nil {
				return err
			}
		}
	}
	return nil
}
