package databento

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"passiveimpact/event"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/feed/orders"
	"passiveimpact/internal/input/source"
)

const (
	// recordsBetweenChecks is how often a pass asks whether it should go on.
	recordsBetweenChecks = 1 << 14
	// recordsBetweenFlushes bounds the memory that the rows of many feeds of levels take while they wait.
	recordsBetweenFlushes = 1 << 18
)

// request is a day that a job wants.
type request struct {
	*tradingDay
	position int
}

// pass is one reading of a run of files, for all the days that need just those.
type pass struct {
	files    []*dataFile
	requests []request
	job      event.Job
}

// read feeds the days that indexes names to a job's sinks.
func read(ctx context.Context, days []*tradingDay, indexes []int, job event.Job, ahead *readAhead) error {
	var passes []*pass
	byFiles := map[string]*pass{}
	var dayBytes int64
	for position, index := range indexes {
		day := days[index]
		if sink := ahead.take(day, job); sink != nil || day.problem != nil {
			if job.Progress != nil {
				job.Progress(day.bytes)
			}
			err := job.Done(position, sink, day.problem)
			if err != nil {
				return err
			}
			continue
		}
		dayBytes += day.bytes
		var files []*dataFile
		key := ""
		for _, p := range day.chain {
			files = append(files, p.file)
			key += fmt.Sprintf("%p", p.file)
		}
		if byFiles[key] == nil {
			byFiles[key] = &pass{files: files, job: job}
			passes = append(passes, byFiles[key])
		}
		byFiles[key].requests = append(byFiles[key].requests, request{day, position})
	}
	return runPasses(ctx, passes, dayBytes, job)
}

func runPasses(ctx context.Context, passes []*pass, dayBytes int64, job event.Job) error {
	groups := make([][]source.File, len(passes))
	var fileBytes int64
	var mostDays int
	for n, p := range passes {
		for _, f := range p.files {
			groups[n] = append(groups[n], f.File)
			fileBytes += f.Bytes
		}
		mostDays = max(mostDays, len(p.requests))
	}
	passesAtOnce, cores := orders.Share(job.Workers, len(passes), mostDays)
	progress := feed.ScaleProgress(job.Progress, fileBytes, dayBytes)
	return source.Each(ctx, groups, passesAtOnce, progress, func(n int, readers []io.Reader, err error) error {
		return passes[n].run(ctx, readers, err, cores)
	})
}

// reading is a pass under way.
type reading struct {
	ctx       context.Context
	job       event.Job
	router    *orders.Router
	followers []*follower
	byKey     map[trackKey]*follower
	active    int   // followers with a day still to end
	doneErr   error // from Job.Done, for a feed of levels
}

// run reads the files, unless they could not be opened.
func (p *pass) run(ctx context.Context, readers []io.Reader, fault error, cores int) error {
	r := &reading{
		ctx: ctx, job: p.job, router: orders.NewRouter(p.files[len(p.files)-1].String(), cores),
		byKey: map[trackKey]*follower{},
	}
	slices.SortStableFunc(p.requests, func(a, b request) int { return cmp.Compare(a.date, b.date) })
	byInstrument := map[*instrument]*follower{}
	for _, wanted := range p.requests {
		f := byInstrument[wanted.instrument]
		if f == nil {
			f = r.newFollower(wanted.tradingDay)
			byInstrument[wanted.instrument] = f
		}
		f.waiting = append(f.waiting, wanted)
	}
	for n := 0; n < len(readers) && fault == nil && !r.stopped(); n++ {
		fault = r.readFile(p.files[n], readers[n])
	}
	fault = cmp.Or(ctx.Err(), fault, r.router.Fault())
	r.router.Spoil(fault)
	for _, f := range r.followers {
		f.finish(fault)
	}
	return cmp.Or(r.router.Close(), r.doneErr, ctx.Err())
}

func (r *reading) stopped() bool {
	return r.active == 0 || r.doneErr != nil || r.router.Stopped() || r.ctx.Err() != nil
}

func (r *reading) done(position int, sink event.Sink, fault error) error {
	if r.ctx.Err() != nil {
		return r.ctx.Err()
	}
	return r.job.Done(position, sink, fault)
}

func (r *reading) readFile(file *dataFile, content io.Reader) error {
	d, err := openDecoder(file.File, content)
	if err != nil {
		return err
	}
	defer d.close()
	records := demux[*follower]{decoder: d, beside: file.beside}
	records.open = func(key trackKey) *follower { return r.byKey[key] }
	for record, f := records.next(); record != nil; record, f = records.next() {
		if f != nil {
			f.take(record, &records.message, d.count)
		}
		if d.count%recordsBetweenChecks != 0 {
			continue
		}
		if r.stopped() {
			return nil
		}
		if d.count%recordsBetweenFlushes == 0 {
			for _, f := range r.followers {
				f.flush()
			}
		}
	}
	return d.err
}
