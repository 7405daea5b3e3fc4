package ticks

import (
	"fmt"
	"os"
	"runtime"
	"sync"
)

// spoolMemoryBytes is how much a spool holds before it needs a file.
const spoolMemoryBytes = 8 << 20

// spool keeps the rows that have been dealt out to symbols and days, until their day is read. So a file is read once,
// however it is sorted, and quotes meet their trades without either being held in memory.
type spool struct {
	mu        sync.Mutex
	heldBytes int
	file      *os.File
	fileBytes int64
}

// chunk is some whole rows: in memory, or else in the spool's file.
type chunk struct {
	held   []byte
	offset int64
	length int
}

// put keeps a copy of data.
func (s *spool) put(data []byte) (chunk, error) {
	s.mu.Lock()
	if s.heldBytes+len(data) <= spoolMemoryBytes {
		s.heldBytes += len(data)
		s.mu.Unlock()
		return chunk{held: append([]byte(nil), data...)}, nil
	}
	err := s.open()
	c := chunk{offset: s.fileBytes, length: len(data)}
	s.fileBytes += int64(len(data))
	s.mu.Unlock()
	if err == nil {
		_, err = s.file.WriteAt(data, c.offset)
	}
	if err != nil {
		return c, fmt.Errorf("%w: set TMPDIR to a folder with room for a fifth of the unpacked files", err)
	}
	return c, nil
}

func (s *spool) open() (err error) {
	if s.file != nil {
		return nil
	}
	s.file, err = os.CreateTemp("", "calibrate-ticks-")
	if err != nil {
		return err
	}
	// Where an open file can be removed, even a kill leaves nothing behind.
	if os.Remove(s.file.Name()) != nil {
		runtime.AddCleanup(s, func(f *os.File) {
			f.Close()
			os.Remove(f.Name())
		}, s.file)
	}
	return nil
}

// get returns a chunk's bytes, for which it may use buffer.
func (s *spool) get(c chunk, buffer *[]byte) ([]byte, error) {
	if c.held != nil {
		return c.held, nil
	}
	if cap(*buffer) < c.length {
		*buffer = make([]byte, c.length)
	}
	data := (*buffer)[:c.length]
	_, err := s.file.ReadAt(data, c.offset)
	return data, err
}
