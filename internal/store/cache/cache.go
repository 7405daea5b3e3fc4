// Package cache keeps day records on disk, one Parquet file each. Any number of processes may share a cache:
// a record appears whole or not at all, and its name says what it was made from.
package cache

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/store/atomicfile"
)

const (
	recordSuffix = ".parquet"
	faultSuffix  = ".fault"
)

// Dir is a cache's folder.
type Dir string

// Key is everything that a record depends on.
type Key struct {
	Market   book.Market
	Symbol   string
	Date     book.Date
	Settings string // those that shape a record, as text
	Identity string // of the source files
}

// slot is shared by the records that replace one another as a day's files change.
func (k Key) slot() string {
	return fmt.Sprintf("%s_%s_", k.Date, digest(string(k.Market), k.Symbol, k.Settings)[:12])
}

// Name tells the key from every other, and is safe in a file's name.
func (k Key) Name() string { return k.slot() + digest(k.Identity)[:20] }

func digest(parts ...string) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", parts)))
}

func (d Dir) folder(k Key) string {
	safe := strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' || 'a' <= r && r <= 'z' || '0' <= r && r <= '9' {
			return r
		}
		return '_'
	}, k.Symbol)
	return filepath.Join(string(d), string(k.Market)+"_"+safe[:min(len(safe), 64)])
}

// Path returns the file of a key's record.
func (d Dir) Path(k Key) string { return filepath.Join(d.folder(k), k.Name()+recordSuffix) }

// Has reports whether there is a record for k, without checking it.
func (d Dir) Has(k Key) bool {
	info, err := os.Stat(d.Path(k))
	return err == nil && info.Mode().IsRegular()
}

// Load returns the record for k. The error says whether it is missing, damaged or of another version.
func (d Dir) Load(k Key) (*book.Day, error) {
	data, err := os.ReadFile(d.Path(k))
	if err != nil {
		return nil, err
	}
	day, err := decode(data, k.Name())
	if err != nil {
		return nil, fmt.Errorf("%s %w", d.Path(k), err)
	}
	return day, nil
}

// Store writes the record for k.
func (d Dir) Store(k Key, day *book.Day) error {
	data, err := encode(day, k.Name())
	if err != nil {
		return err
	}
	err = write(d.Path(k), data)
	// Another process that wrote the same record first may have tidied away our temporary file.
	if errors.Is(err, fs.ErrNotExist) && d.Has(k) {
		return nil
	}
	return err
}

func write(path string, data []byte) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Remove deletes the record for k, and any fault noted for it.
func (d Dir) Remove(k Key) {
	os.Remove(d.Path(k))
	os.Remove(d.faultPath(k))
}

func (d Dir) faultPath(k Key) string { return filepath.Join(d.folder(k), k.Name()+faultSuffix) }

// StoreFault notes why a day has no record, for a process that fits without reading the files.
func (d Dir) StoreFault(k Key, fault error) error {
	return write(d.faultPath(k), []byte(faultHeading+fault.Error()))
}

const faultHeading = "calibrate fault 1\n"

// Fault returns what StoreFault noted for k, or nil.
func (d Dir) Fault(k Key) error {
	data, _ := os.ReadFile(d.faultPath(k))
	if reason, ok := strings.CutPrefix(string(data), faultHeading); ok {
		return errors.New(reason)
	}
	return nil
}

// Tidy deletes what the records of these keys have made useless: records of the same days' earlier files,
// their faults, and the temporary files of killed runs.
func (d Dir) Tidy(keys []Key) {
	current := map[string]map[string]string{} // by folder and slot, the file to keep
	for _, k := range keys {
		if folder := d.folder(k); d.Has(k) {
			if current[folder] == nil {
				current[folder] = map[string]string{}
			}
			current[folder][k.slot()] = k.Name() + recordSuffix
		}
	}
	for folder, slots := range current {
		entries, _ := os.ReadDir(folder)
		for _, entry := range entries {
			name := strings.TrimPrefix(entry.Name(), ".")
			if keep, ok := slots[name[:strings.LastIndexByte(name, '_')+1]]; ok && entry.Name() != keep {
				os.Remove(filepath.Join(folder, entry.Name()))
			}
		}
	}
}
