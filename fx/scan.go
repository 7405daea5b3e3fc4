package fx

import (
	"context"
	"errors"
	"io"
	"runtime"
	"sync"

	"passiveimpact/internal/input/text"
)

// maxLanes is the most goroutines that share one scan. More would only wait for their turn.
const maxLanes = 8

// scan is one pass over some rows of a file. Lanes parse chunks side by side, and hand them over in order.
type scan struct {
	layout *layout
	chunks chunker
	at     chunkStart
	wants  func(ricDay) bool // called from many goroutines; nil if rows are only counted
	// take is called for each parsed chunk in turn. An error ends the scan; io.EOF ends it well.
	take func(p *parser, at chunkStart) error

	mu   sync.Mutex
	turn chan bool // yields once the last claimed chunk has been taken: true if the scan goes on
	err  error
}

func coresFor(workers int) int {
	if workers <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return workers
}

// lanesFor shares out the workers, so that a file that is much of the job does not leave cores idle.
func lanesFor(bytes, totalBytes int64, workers int) int {
	cores := coresFor(workers)
	share := float64(bytes) / float64(max(totalBytes, 1))
	return min(1+int(2*share*float64(cores)), cores, maxLanes)
}

func (s *scan) run(ctx context.Context, lanes int) error {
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
		myTurn, nextTurn, err := s.claim(p)
		if err == nil {
			err = s.chunks.parse(p)
		}
		goOn = <-myTurn
		if goOn {
			s.err = s.handOver(ctx, p, err)
			goOn = s.err == nil
		}
		nextTurn <- goOn
	}
}

func (s *scan) claim(p *parser) (myTurn <-chan bool, nextTurn chan<- bool, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	myTurn = s.turn
	s.turn = make(chan bool, 1)
	return myTurn, s.turn, s.chunks.claim(p)
}

func (s *scan) handOver(ctx context.Context, p *parser, err error) error {
	_, located := errors.AsType[*text.Error](err)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err == io.EOF || located:
		return err
	case errors.Is(err, errLongLine):
		return text.Errorf(s.at.file, 0, "after line %d: %w", s.at.line, err)
	case err != nil:
		return text.Errorf(s.at.file, 0, "%w", err)
	}
	s.at.offset = p.offset
	err = s.take(p, s.at)
	s.at.line += p.lines
	return err
}
