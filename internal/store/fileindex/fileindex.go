// Package fileindex keeps what a vendor learnt by reading a file through, so that it need not read it again
// to list its days.
package fileindex

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"passiveimpact/internal/input/source"
	"passiveimpact/internal/store/atomicfile"
)

// Cache keeps one index, of type T, for each file's name. T must survive being written as JSON.
type Cache[T any] struct {
	Dir    string // the cache's folder; empty for no cache
	Vendor string
	// Version changes with the stored form of an index, and with anything that changes what one would say.
	Version int
	// Key, if set, names a file's index in place of its path. One made of the base name and the size is found again
	// after the folder is copied or mounted elsewhere.
	Key func(source.File) string
	// Warn, if set, is told of an index that cannot be read or written. Neither changes a result.
	Warn func(error)
}

type stored struct {
	Version  int             `json:"version"`
	Identity string          `json:"identity"`
	Bytes    int64           `json:"bytes"`
	Content  string          `json:"content"`
	Checksum uint32          `json:"checksum"`
	Index    json.RawMessage `json:"index"`
}

func (c Cache[T]) path(f source.File) string {
	key := f.String()
	if c.Key != nil {
		key = c.Key(f)
	}
	sum := sha256.Sum256([]byte(key))
	return filepath.Join(c.Dir, c.Vendor+"-index", fmt.Sprintf("%x.json", sum[:16]))
}

func (c Cache[T]) warn(format string, f source.File, err error) {
	if c.Warn != nil {
		c.Warn(fmt.Errorf(format, f, err))
	}
}

// Load returns a file's index, or nil. A file that has only been touched or copied over is known by its content.
func (c Cache[T]) Load(ctx context.Context, f source.File) *T {
	if c.Dir == "" {
		return nil
	}
	entry, index, err := c.read(f)
	if err != nil {
		if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) {
			c.warn("rebuilding the cached index of %s: %w", f, err)
		}
		return nil
	}
	if entry.Identity == f.Identity() {
		now := time.Now()
		_ = os.Chtimes(c.path(f), now, now) // pruning goes by this time; a cache that is read-only is not pruned
		return index
	}
	if entry.Bytes != f.Bytes {
		return nil
	}
	content, err := source.ContentOf(f)(ctx)
	if err != nil || content != entry.Content {
		return nil
	}
	c.Store(ctx, f, index)
	return index
}

func (c Cache[T]) read(f source.File) (stored, *T, error) {
	var entry stored
	data, err := os.ReadFile(c.path(f))
	if err != nil {
		return entry, nil, err
	}
	err = json.Unmarshal(data, &entry)
	if err == nil && entry.Version != c.Version {
		return entry, nil, fmt.Errorf("it has version %d, and this release reads %d", entry.Version, c.Version)
	}
	index := new(T)
	if err != nil || entry.Checksum != crc32.ChecksumIEEE(entry.Index) || json.Unmarshal(entry.Index, index) != nil {
		return entry, nil, errors.New("it is damaged")
	}
	return entry, index, nil
}

// Store keeps a file's index.
func (c Cache[T]) Store(ctx context.Context, f source.File, index *T) {
	if c.Dir == "" {
		return
	}
	err := c.write(ctx, f, index)
	if err != nil && ctx.Err() == nil {
		c.warn("the index of %s is not cached: %w", f, err)
	}
}

func (c Cache[T]) write(ctx context.Context, f source.File, index *T) error {
	content, err := source.ContentOf(f)(ctx)
	if err != nil {
		return err
	}
	data, err := json.Marshal(index)
	if err != nil {
		return err
	}
	entry := stored{
		Version: c.Version, Identity: f.Identity(), Bytes: f.Bytes, Content: content,
		Checksum: crc32.ChecksumIEEE(data), Index: data,
	}
	return atomicfile.WriteDisposable(c.path(f), func(w io.Writer) error { return json.NewEncoder(w).Encode(entry) })
}
