package fx

import (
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

	"passiveimpact/internal/store/atomicfile"
)

// indexVersion changes with the stored form of an index, and with anything that changes what one would say.
const indexVersion = 1

// indexCache keeps one index for each file's name, so that finding days does not read old files again.
type indexCache struct {
	dir  string // empty for no cache
	warn func(error)
}

type storedIndex struct {
	Version  int             `json:"version"`
	Identity string          `json:"identity"`
	Checksum uint32          `json:"checksum"`
	Index    json.RawMessage `json:"index"`
}

func (c indexCache) path(f *indexedFile) string {
	sum := sha256.Sum256([]byte(f.String()))
	return filepath.Join(c.dir, "fx-index", hex.EncodeToString(sum[:16])+".json")
}

// load fills in a file's index, and reports whether it could.
func (c indexCache) load(f *indexedFile) bool {
	if c.dir == "" {
		return false
	}
	data, err := os.ReadFile(c.path(f))
	if errors.Is(err, fs.ErrNotExist) {
		return false
	}
	var stored storedIndex
	var index fileIndex
	switch {
	case err != nil:
	case json.Unmarshal(data, &stored) == nil && stored.Version != indexVersion:
		err = fmt.Errorf("it has version %d, and this release reads %d", stored.Version, indexVersion)
	case stored.Checksum != crc32.ChecksumIEEE(stored.Index) || json.Unmarshal(stored.Index, &index) != nil:
		err = errors.New("it is damaged")
	case stored.Identity != f.Identity():
		return false
	default:
		f.fileIndex = index
		return true
	}
	c.warn(fmt.Errorf("rebuilding the cached index of %s: %w", f, err))
	return false
}

func (c indexCache) store(f *indexedFile) error {
	if c.dir == "" {
		return nil
	}
	index, err := json.Marshal(f.fileIndex)
	if err != nil {
		return err
	}
	return atomicfile.Write(c.path(f), func(w io.Writer) error {
		return json.NewEncoder(w).Encode(storedIndex{indexVersion, f.Identity(), crc32.ChecksumIEEE(index), index})
	})
}
