package lobster

import (
	"sync"
	"sync/atomic"

	"github.com/apache/arrow/go/v17/arrow"
)

// batchesAhead is enough to ride out the time that a sleeping core takes to wake.
const batchesAhead = 16

// readAhead parses the orderbook file on a second core, while the first parses messages and measures.
type readAhead struct {
	empty  chan arrow.Record
	filled chan books
	quit   chan struct{}
	done   sync.WaitGroup
}

func startReadAhead(r *bookReader) *readAhead {
	a := &readAhead{
		empty:  make(chan arrow.Record, batchesAhead+1),
		filled: make(chan books, batchesAhead+1),
		quit:   make(chan struct{}),
	}
	for range batchesAhead {
		a.empty <- newBatch(r.depth)
	}
	a.done.Go(func() {
		for {
			select {
			case batch := <-a.empty:
				a.filled <- r.fill(batch)
			case <-a.quit:
				return
			}
		}
	})
	return a
}

// swap hands back a used batch and returns the next one.
func (a *readAhead) swap(used arrow.Record) books {
	a.empty <- used
	return <-a.filled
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
