package itch

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/feed/calendar"
	"passiveimpact/internal/feed/orders"
	"passiveimpact/internal/input/source"
)

// messagesBetweenChecks is how often a pass asks whether it should go on.
const messagesBetweenChecks = 1 << 14

// request is a day that a job wants.
type request struct {
	stockDay
	symbol   string
	position int
	tick     int64 // what an earlier pass found, or 0
}

// read feeds the days that indexes names to a job's sinks, in one pass over each file. Only a stock whose tick
// turns out other than its first prices showed, as when it falls below a dollar, takes a second.
func read(ctx context.Context, sources []book.Source, days []stockDay, indexes []int, job event.Job) error {
	var requests []request
	var dayBytes int64
	for position, index := range indexes {
		day := sources[index]
		dayBytes += day.Bytes
		if day.Problem == nil {
			requests = append(requests, request{stockDay: days[index], symbol: day.Symbol, position: position})
			continue
		}
		err := job.Done(position, nil, day.Problem)
		if err != nil {
			return err
		}
	}
	again, err := readFiles(ctx, requests, dayBytes, job)
	if err != nil || len(again) == 0 {
		return err
	}
	job.Progress = nil
	_, err = readFiles(ctx, again, 0, job)
	return err
}

// readFiles makes one pass over each file that is wanted, and returns the requests that need another.
func readFiles(ctx context.Context, requests []request, dayBytes int64, job event.Job) ([]request, error) {
	var passes []*pass
	var groups [][]source.File
	var fileBytes int64
	var mostStocks int
	byFile := map[*dayFile]*pass{}
	for _, r := range requests {
		p := byFile[r.file]
		if p == nil {
			p = &pass{file: r.file, job: job}
			byFile[r.file] = p
			passes = append(passes, p)
			groups = append(groups, []source.File{r.file.File})
			fileBytes += r.file.Bytes
		}
		p.requests = append(p.requests, r)
		mostStocks = max(mostStocks, len(p.requests))
	}
	filesAtOnce, cores := orders.Share(job.Workers, len(passes), mostStocks)
	progress := feed.ScaleProgress(job.Progress, fileBytes, dayBytes)
	err := source.Each(ctx, groups, filesAtOnce, progress, func(n int, readers []io.Reader, err error) error {
		if err != nil {
			return passes[n].refuse(err)
		}
		return passes[n].run(ctx, readers[0], cores)
	})
	var again []request
	for _, p := range passes {
		again = append(again, p.again...)
	}
	return again, err
}

// pass is one reading of one file.
type pass struct {
	file     *dayFile
	job      event.Job
	requests []request

	mu    sync.Mutex
	again []request
}

func (p *pass) refuse(fault error) error {
	for _, r := range p.requests {
		err := p.job.Done(r.position, nil, fault)
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *pass) run(ctx context.Context, content io.Reader, cores int) error {
	router := orders.NewRouter(p.file.String(), cores)
	streams := map[string]*orders.Stream{}
	var days []*orders.Day
	for _, r := range p.requests {
		day := p.dayOf(ctx, r)
		days = append(days, day)
		streams[r.stock] = router.Stream()
		streams[r.stock].Start(day)
	}
	s := newScanner(p.file.String(), content)
	last := route(s, marketCodes[p.file.venue], streams, func() bool { return router.Stopped() || ctx.Err() != nil })
	for _, day := range days {
		if !last.endsFile && last.time < day.Settings.Window.End {
			day.Findings = day.Findings.With(cutOff(p.file, last.time))
		}
	}
	router.Spoil(cmp.Or(ctx.Err(), s.err))
	return cmp.Or(router.Close(), ctx.Err())
}

func (p *pass) dayOf(ctx context.Context, r request) *orders.Day {
	return &orders.Day{
		Header: event.Header{
			Market: Market, Traits: Traits(), Symbol: r.symbol, Date: p.file.date, Generated: p.file.generated,
			File: p.file.names[0].Name, Close: calendar.USEarlyClose(p.file.date),
		},
		Settings: p.job.Settings(r.symbol), Prices: prices, Tick: r.tick, Open: p.job.Open,
		Done: func(sink event.Sink, fault error) error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			other, misjudged := errors.AsType[*orders.OtherTick](fault)
			if !misjudged {
				return p.job.Done(r.position, sink, fault)
			}
			r.tick = other.Tick
			p.mu.Lock()
			defer p.mu.Unlock()
			p.again = append(p.again, r)
			return nil
		},
	}
}

// ending describes a file's last message.
type ending struct {
	time     time.Duration
	endsFile bool
}

// route sends each message to the stream of its stock, if it has one, until the file ends or stop says so.
func route(s *scanner, market byte, streams map[string]*orders.Stream, stop func() bool) ending {
	const locates = 1 << 16
	byLocate := new([locates]*orders.Stream)
	named := new([locates]bool)
	halted := new([locates]halts)
	var last ending
	for m := s.next(); m != nil; m = s.next() {
		last = ending{time.Duration(m.timeNs()), m.endsFile()}
		locate := m.locate()
		if !named[locate] && m.stock() != nil {
			named[locate] = true
			byLocate[locate] = streams[string(m.stock())]
		}
		if byLocate[locate] != nil && m.concerns(market) && halted[locate].admit(m) {
			m.decode(s.count, byLocate[locate])
		}
		if s.count%messagesBetweenChecks == 0 && stop() {
			break
		}
	}
	return last
}

// cutOff tells of a plain file that ends between two messages.
func cutOff(file *dayFile, last time.Duration) finding.Finding {
	return finding.New("cut-off", finding.Caution,
		"%s stops at %s, without the message that ends a day, so it is cut off: download it again",
		file, book.Clock(last))
}
