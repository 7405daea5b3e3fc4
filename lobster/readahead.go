package lobster

import (
	"sync"
	"sync/atomic"

	"passiveimpact/event"
)

// batchesAhead is enough to ride out the time that a sleeping core takes to wake.
const batchesAhead = 16

// readAhead parses the two files beside the goroutine that measures them. No two of the three jobs are half the
// work, so each has a goroutine, and the scheduler shares them out.
type readAhead struct {
	empty  chan *event.Batch
	joined chan filled
	quit   chan struct{}
	done   sync.WaitGroup
}

// filled is a batch, and the error of the step that last filled it.
type filled struct {
	batch *event.Batch
	err   error
}

func startReadAhead(r *reader) *readAhead {
	const batches = batchesAhead + 1 // with the reader's own
	a := &readAhead{empty: make(chan *event.Batch, batches), joined: make(chan filled, batches), quit: make(chan struct{})}
	withBooks := make(chan filled, batches)
	for range batchesAhead {
		a.empty <- new(event.Batch)
	}
	a.done.Go(func() {
		defer close(withBooks)
		for {
			select {
			case batch := <-a.empty:
				withBooks <- filled{batch, r.books.fill(batch)}
			case <-a.quit:
				return
			}
		}
	})
	a.done.Go(func() {
		for books := range withBooks {
			err := r.join(books.batch, books.err)
			a.joined <- filled{books.batch, err}
			if err != nil {
				return
			}
		}
	})
	return a
}

// swap hands back a used batch and returns the next one. There is none after an error.
func (a *readAhead) swap(used *event.Batch) (*event.Batch, error) {
	a.empty <- used
	next := <-a.joined
	return next.batch, next.err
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
