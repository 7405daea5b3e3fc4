package fx

import (
	"context"
	"errors"
	"io"
	"runtime"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"

	"passiveimpact/internal/input/text"
)

// maxLanes is the most goroutines that share one scan. More would only wait for their turn.
const maxLanes = 8

// place says where a chunk lies.
type place struct {
	file   string
	line   int // the lines before it
	offset int64
}

func (at place) errorf(line int, format string, args ...any) error {
	return text.Errorf(at.file, at.line+line, format, args...)
}

// A sink takes the batches of one RIC and day, in the order of their rows.
type sink interface {
	add(batch arrow.Record, at place)
	// fail spoils the day. Later batches are ignored.
	fail(err error)
}

// scan is one pass over some rows of a file. Chunks are parsed side by side, and taken in order.
type scan struct {
	layout *layout
	chunks chunker
	at     place
	wants  func(dayKey) bool // called from many goroutines
	// take is called for each parsed chunk in turn. An error ends the scan; io.EOF ends it well.
	take func(p *parser, at place) error

	schema *arrow.Schema
	mu     sync.Mutex
	turn   chan bool // yields once the last claimed chunk has been taken: true if the scan goes on
	err    error
}

// lanesFor shares out the workers, so that a file that is much of the job does not leave cores idle.
func lanesFor(bytes, totalBytes int64, workers int) int {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	share := float64(bytes) / float64(max(totalBytes, 1))
	return min(1+int(2*share*float64(workers)), workers, maxLanes)
}

func (s *scan) run(ctx context.Context, lanes int) error {
	s.schema = batchSchema(s.layout)
	s.turn = make(chan bool, 1)
	s.turn <- true
	var group sync.WaitGroup
	for range lanes - 1 {
		group.Go(func() { s.lane(ctx) })
	}
	s.lane(ctx)
	group.Wait()
	if s.err == io.EOF {
		return nil
	}
	return s.err
}

func (s *scan) lane(ctx context.Context) {
	p := newParser(s.layout, s.wants)
	defer p.release()
	for goOn := true; goOn; {
		mine, next := s.claim(p)
		c, err := mine.chunk, mine.err
		if err == nil {
			c, err = s.chunks.load(c, &p.buffer)
		}
		if err == nil {
			p.parse(c.lines)
		}
		if goOn = <-mine.turn; goOn {
			s.err = s.finishChunk(ctx, p, c, err)
			goOn = s.err == nil
		}
		next <- goOn
	}
}

type claim struct {
	chunk chunk
	err   error
	turn  <-chan bool
}

func (s *scan) claim(p *parser) (mine claim, next chan<- bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	mine.chunk, mine.err = s.chunks.claim(&p.buffer)
	mine.turn, s.turn = s.turn, make(chan bool, 1)
	return mine, s.turn
}

func (s *scan) finishChunk(ctx context.Context, p *parser, c chunk, err error) error {
	var located interface{ File() string }
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err == io.EOF || errors.As(err, &located):
		return err
	case errors.Is(err, errLongLine):
		return text.Errorf(s.at.file, 0, "after line %d: %w", s.at.line, err)
	case err != nil:
		return text.Errorf(s.at.file, 0, "%w", err)
	}
	s.at.offset = c.offset
	err = s.take(p, s.at)
	s.at.line += p.lines
	return err
}

// deliver hands a part's rows to a sink.
func (s *scan) deliver(from *part, at place, to sink) {
	if len(from.times) > 0 {
		batch := from.batch(s.schema)
		to.add(batch, at)
		batch.Release()
	}
	if from.fault.err != nil {
		to.fail(at.errorf(from.fault.line, "%w", from.fault.err))
	}
}
