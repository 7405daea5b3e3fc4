package fx

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"passiveimpact/internal/input/source"
	"passiveimpact/internal/store/atomicfile"
)

// indexVersion changes with the stored form of an index, and with anything that changes what one would say.
// Version 1 lies under the file's whole path, and has no digest.
const indexVersion = 2

// indexCache keeps an index of each file, so that finding days does not read old files again. Trouble with it
// changes no result, and is only a warning.
type indexCache struct {
	dir        string // empty for no cache
	warn       func(error)
	unwritable sync.Once
}

type storedIndex struct {
	Version int `json:"version"`
	// Identity is the short cut. Content shows that a file is the same after a chmod, or on another machine.
	Identity string          `json:"identity"`
	Content  string          `json:"content,omitempty"`
	Checksum uint32          `json:"checksum"`
	Index    json.RawMessage `json:"index"`
}

// path is made of what a copy keeps, and of all that an index takes from the file's name.
func (c *indexCache) path(f *indexedFile) string {
	date, _ := dateInPath(f.File)
	return c.pathOf(fmt.Sprintf("%q %d %q %s", f.Base(), f.Bytes, partitionRIC(f.File), date))
}

func (c *indexCache) pathOf(key string) string {
	sum := sha256.Sum256([]byte(key))
	return filepath.Join(c.dir, "fx-index", hex.EncodeToString(sum[:16])+".json")
}

// loadAll fills in the indexes that are still true.
func (c *indexCache) loadAll(ctx context.Context, files []*indexedFile, workers int) {
	if c.dir == "" {
		return
	}
	var group errgroup.Group
	group.SetLimit(coresFor(workers))
	for _, f := range files {
		group.Go(func() error {
			f.indexed = c.load(ctx, f, c.path(f)) || c.load(ctx, f, c.pathOf(f.String()))
			return nil
		})
	}
	group.Wait()
}

func (c *indexCache) load(ctx context.Context, f *indexedFile, path string) bool {
	stored, index, err := readIndex(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return false
	}
	if err != nil {
		c.warn(fmt.Errorf("rebuilding the cached index of %s: %w", f, err))
		return false
	}
	if stored.Version == 1 && !index.stillTrueOfVersion1() {
		return false
	}
	if stored.Identity == f.Identity() {
		f.fileIndex = index
		now := time.Now()
		os.Chtimes(path, now, now) // the cache is pruned by last use
		return true
	}
	if stored.Content == "" {
		return false
	}
	content, err := source.ContentOf(f.File)(ctx)
	if err != nil || content != stored.Content {
		return false
	}
	f.fileIndex = index
	c.store(ctx, f)
	return true
}

func readIndex(path string) (stored storedIndex, index fileIndex, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return stored, index, err
	}
	err = json.Unmarshal(data, &stored)
	if err == nil && stored.Version != 1 && stored.Version != indexVersion {
		return stored, index, fmt.Errorf("it has version %d, and this release reads %d", stored.Version, indexVersion)
	}
	if err == nil {
		err = json.Unmarshal(stored.Index, &index)
	}
	if err != nil || stored.Checksum != crc32.ChecksumIEEE(stored.Index) {
		return stored, index, errors.New("it is damaged")
	}
	return stored, index, nil
}

// isSound reports whether every row was placed. Any other index is cheap to make, or has messages with a path.
func (index *fileIndex) isSound() bool {
	spoilt := func(e *extent) bool { return e.Problem != "" }
	return len(index.Extents) > 0 && !slices.ContainsFunc(index.Extents, spoilt)
}

// stillTrueOfVersion1 is false for a file that was not understood, and for Parquet, whose local times were taken
// as UTC. Only in Parquet is the first row number 1.
func (index *fileIndex) stillTrueOfVersion1() bool {
	return index.isSound() && index.Extents[0].FirstLine > 1
}

func (c *indexCache) store(ctx context.Context, f *indexedFile) {
	if c.dir == "" {
		return
	}
	err := c.write(ctx, f)
	if err != nil && ctx.Err() == nil {
		c.unwritable.Do(func() {
			c.warn(fmt.Errorf("cannot cache the index of %s, so the next run will scan it again: %w", f, err))
		})
	}
}

func (c *indexCache) write(ctx context.Context, f *indexedFile) error {
	index, err := json.Marshal(f.fileIndex)
	if err != nil {
		return err
	}
	stored := storedIndex{Version: indexVersion, Identity: f.Identity(), Checksum: crc32.ChecksumIEEE(index), Index: index}
	if f.isSound() {
		stored.Content, err = source.ContentOf(f.File)(ctx)
		if err != nil {
			return err
		}
	}
	return atomicfile.Write(c.path(f), func(w io.Writer) error { return json.NewEncoder(w).Encode(stored) })
}
