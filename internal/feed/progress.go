package feed

import "sync"

// ScaleProgress returns a function to tell of the bytes read from some files, which tells progress of as large a
// share of their days' bytes. The two totals differ when only some of a file's days are read. progress may be nil.
func ScaleProgress(progress func(int64), fileBytes, dayBytes int64) func(int64) {
	if progress == nil || fileBytes == 0 {
		return nil
	}
	var mu sync.Mutex
	var read, told int64
	return func(bytes int64) {
		mu.Lock()
		read += bytes
		due := int64(float64(read)/float64(fileBytes)*float64(dayBytes)) - told
		told += due
		mu.Unlock()
		progress(due)
	}
}
