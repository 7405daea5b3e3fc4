package book

import "context"

// Source is a symbol-day that has been found on disk and not yet measured.
type Source struct {
	Symbol string
	Date   Date
	Files  []SourceFile
	// Bytes is what measuring it will report through Job.Progress.
	Bytes int64
	// Identity changes whenever the day's files do. With the settings, it keys the day's record in a cache.
	Identity string
	// Content, if set, returns a digest of what the day's files hold. Unlike Identity it survives a copy, a chmod
	// or another machine, but it may have to read the files.
	Content func(context.Context) (string, error)
	// Container, if set, names a solid archive or a compressed file that holds other days too.
	// Days that share one are best read together, so shards keep them together.
	Container string
	// Problem is set when the day is already known to be bad, such as half of a pair. Measuring it gives this error.
	Problem error
}

// SourceFile names one input file, or one member of an archive.
type SourceFile struct {
	Name  string `json:"name"`
	Bytes int64  `json:"bytes"`
}

// Job says how to measure a list of sources. The records do not depend on it.
type Job struct {
	// Workers is the number of cores to use; 0 means all.
	Workers int
	// Progress, if set, is told of input bytes as they are consumed. It is called from many goroutines.
	Progress func(bytes int64)
	// Emit receives each source's record, or the reason that it has none, with its index in the list.
	// It is called once for each source, in any order and from many goroutines. An error from it ends the job.
	Emit func(index int, day *Day, err error) error
}
