package pipeline

import (
	"encoding/binary"
	"os"
	"sync"

	"passiveimpact/book"
	"passiveimpact/internal/store/cache"
)

// recordStore holds day records between their measuring and their fit.
type recordStore interface {
	Store(cache.Key, *book.Day) error
	Load(cache.Key) (*book.Day, error)
}

// heldBytes is how much of a run without a cache stays in memory.
const heldBytes = 32 << 20

// scratch is the store of a run without a cache. What does not fit in memory goes to a temporary folder.
type scratch struct {
	mu        sync.Mutex
	held      map[cache.Key]*book.Day
	roomBytes int
	spill     cache.Dir
}

func newScratch(roomBytes int) *scratch {
	return &scratch{held: map[cache.Key]*book.Day{}, roomBytes: roomBytes}
}

func (s *scratch) Store(k cache.Key, day *book.Day) error {
	spill, err := s.hold(k, day)
	if spill == "" {
		return err
	}
	return spill.Store(k, day)
}

// hold keeps day in memory, or returns the folder to put it in.
func (s *scratch) hold(k cache.Key, day *book.Day) (cache.Dir, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.roomBytes -= recordBytes(day)
	if s.roomBytes >= 0 {
		s.held[k] = day
		return "", nil
	}
	if s.spill != "" {
		return s.spill, nil
	}
	dir, err := os.MkdirTemp("", "calibrate-records-")
	s.spill = cache.Dir(dir)
	return s.spill, err
}

func (s *scratch) Load(k cache.Key) (*book.Day, error) {
	if day, ok := s.held[k]; ok {
		return day, nil
	}
	return s.spill.Load(k)
}

func (s *scratch) discard() {
	if s.spill != "" {
		os.RemoveAll(string(s.spill))
	}
}

// recordBytes is about the memory that a record takes.
func recordBytes(day *book.Day) int {
	const binBytes, minuteBytes = 40, 24
	bytes := 8*cap(day.Buckets.Flows) + 12*cap(day.Buckets.Index)
	bytes += cap(day.Tape) + minuteBytes*cap(day.Flow.Volume)
	for _, block := range day.Blocks {
		bytes += cap(block.Bins) * binBytes
	}
	if day.Probes != nil {
		bytes += binary.Size(day.Probes.Blocks)
	}
	return bytes
}
