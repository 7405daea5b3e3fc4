package lobster

import (
	"sync"
	"sync/atomic"

	"github.com/apache/arrow/go/v17/arrow"
)

// batchesAhead is enough to ride out the time that a sleeping core takes to wake.
const batchesAhead = 16

// readAhead parses the two files beside the goroutine that measures them. No two of the three jobs are half the
// work, so each has a goroutine, and the scheduler shares them out.
type readAhead struct {
	empty  chan arrow.Record
	joined chan joined
	quit   chan struct{}
	done   sync.WaitGroup
}

// joined is what reader.join made of a whole batch.
type joined struct {
	whole, batch arrow.Record
	err          error
}

func startReadAhead(r *reader) *readAhead {
	a := &readAhead{empty: make(chan arrow.Record, batchesAhead+1), joined: make(chan joined, batchesAhead+1), quit: make(chan struct{})}
	filled := make(chan books, batchesAhead+1)
	for range batchesAhead {
		a.empty <- newBatch(r.books.depth)
	}
	a.done.Go(func() {
		defer close(filled)
		for {
			select {
			case batch := <-a.empty:
				filled <- r.books.fill(batch)
			case <-a.quit:
				return
			}
		}
	})
	a.done.Go(func() {
		for books := range filled {
			batch, err := r.join(books)
			if a.joined <- (joined{books.batch, batch, err}); err != nil {
				return
			}
		}
	})
	return a
}

// swap hands back a used batch and returns the next one. There is none after an error.
func (a *readAhead) swap(used arrow.Record) joined {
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
