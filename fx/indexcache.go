package fx

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"passiveimpact/internal/input/source"
	"passiveimpact/internal/store/fileindex"
)

// indexVersion changes with the stored form of an index, and with anything that changes what one would say.
const indexVersion = 2

// indexCache keeps an index of each file, so that finding days does not read old files again. Trouble with it
// changes no result, and is only a warning.
type indexCache struct {
	current  fileindex.Cache[fileIndex]
	version1 fileindex.Cache[fileIndex] // only read; it lies under each file's whole path
}

func newIndexCache(dir string, warn func(error)) *indexCache {
	// What is wrong for one file is mostly wrong for all.
	var once sync.Once
	warnOnce := func(err error) { once.Do(func() { warn(err) }) }
	return &indexCache{
		current: fileindex.Cache[fileIndex]{
			Dir: dir, Vendor: "fx", Version: indexVersion, Key: indexKey, Warn: warnOnce,
		},
		version1: fileindex.Cache[fileIndex]{Dir: dir, Vendor: "fx", Version: 1, Warn: warnOnce},
	}
}

// indexKey is made of what a copy keeps, and of all that an index takes from the file's path.
func indexKey(f source.File) string {
	date, _ := dateInPath(f)
	return fmt.Sprintf("%q %d %q %s", f.Base(), f.Bytes, partitionRIC(f), date)
}

// loadAll fills in the indexes that are still true. It may have to hash the files.
func (c *indexCache) loadAll(ctx context.Context, files []*indexedFile, workers int) {
	var group errgroup.Group
	group.SetLimit(coresFor(workers))
	for _, f := range files {
		group.Go(func() error {
			index := c.load(ctx, f.File)
			if index != nil {
				f.fileIndex = *index
				f.indexed = true
			}
			return nil
		})
	}
	group.Wait()
}

func (c *indexCache) load(ctx context.Context, f source.File) *fileIndex {
	index := c.current.Load(ctx, f)
	if index != nil && (index.Path == "" || index.Path == f.String()) {
		return index
	}
	index = c.version1.Load(ctx, f)
	// Version 1 refused some forms that are now read, and took Parquet's local times as UTC.
	// Only in Parquet is the first row number 1.
	if index == nil || !index.placesEveryRow() || index.Extents[0].FirstLine == 1 {
		return nil
	}
	return index
}

func (index *fileIndex) placesEveryRow() bool {
	spoilt := func(e *extent) bool { return e.Problem != "" }
	return len(index.Extents) > 0 && !slices.ContainsFunc(index.Extents, spoilt)
}

// store keeps a file's index. One with no rows is soon made again, and a large file of another vendor is not hashed.
func (c *indexCache) store(ctx context.Context, f *indexedFile) {
	if len(f.Extents) == 0 {
		return
	}
	if !f.placesEveryRow() {
		f.Path = f.String()
	}
	c.current.Store(ctx, f.File, &f.fileIndex)
}
