package lobster

import (
	"io"
	"sync"
	"sync/atomic"
)

// batchesAhead is enough to ride out the time that a sleeping core takes to wake.
const batchesAhead = 16

// readAhead parses the two files beside the goroutine that measures them. No two of the three jobs are half the
// work, so each has a goroutine, and the scheduler shares them out.
type readAhead struct {
	empty, joined chan *piece
	quit          chan struct{}
	done          sync.WaitGroup
}

func startReadAhead(r *reader) *readAhead {
	const pieces = batchesAhead + 1 // with the reader's own
	a := &readAhead{empty: make(chan *piece, pieces), joined: make(chan *piece, pieces), quit: make(chan struct{})}
	withBooks := make(chan *piece, pieces)
	for range batchesAhead {
		a.empty <- new(piece)
	}
	a.done.Go(func() {
		defer close(withBooks)
		for {
			select {
			case p := <-a.empty:
				r.books.fill(p)
				failed := p.err != nil && p.err != io.EOF
				withBooks <- p
				if failed {
					return
				}
			case <-a.quit:
				return
			}
		}
	})
	a.done.Go(func() {
		for p := range withBooks {
			r.join(p)
			last := p.err != nil
			a.joined <- p
			if last {
				return
			}
		}
	})
	return a
}

// swap hands back a used piece and returns the next one. There is none after an error.
func (a *readAhead) swap(used *piece) *piece {
	a.empty <- used
	return <-a.joined
}

func (a *readAhead) stop() {
	close(a.quit)
	a.done.Wait()
}

// cores counts the cores that no day is using or waiting for, which the last days of a job may read ahead on.
type cores struct {
	spare atomic.Int64
}

func newCores(workers, days int) *cores {
	c := new(cores)
	c.spare.Store(int64(workers - days))
	return c
}

func (c *cores) claim() bool {
	spare := c.spare.Load()
	return spare > 0 && c.spare.CompareAndSwap(spare, spare-1)
}

func (c *cores) release() { c.spare.Add(1) }
