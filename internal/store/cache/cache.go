// Package cache keeps day records on disk. Any number of processes and machines may share a cache: a file appears
// whole or not at all, and its name says what it was made from. Each symbol has a folder of
//
//	DATE_SETTINGS_CONTENT.parquet     a record
//	DATE_SETTINGS_CONTENT.fault       why those files have none
//	DATE_SYMBOL_IDENTITY.CONTENT.stamp
//
// where all but the date are digests. A stamp is empty. It says that files of that identity (size, times and inode)
// were seen to have that content, which spares reading them to find their record.
package cache

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/store/atomicfile"
)

const (
	recordSuffix = ".parquet"
	faultSuffix  = ".fault"
	stampSuffix  = ".stamp"

	faultHeading = "calibrate fault 1\n"

	// useGrain is how closely a record's modification time follows its last use. A finer one would cost writes.
	useGrain = 6 * time.Hour
)

// Dir is a cache's folder.
type Dir string

func (d Dir) folder(market book.Market, symbol string) string {
	safe := strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' || 'a' <= r && r <= 'z' || '0' <= r && r <= '9' {
			return r
		}
		return '_'
	}, symbol)
	return filepath.Join(string(d), string(market)+"_"+safe[:min(len(safe), 64)])
}

func (d Dir) path(k Key, suffix string) string {
	return filepath.Join(d.folder(k.Market, k.Symbol), k.name()+suffix)
}

// Load returns the record for k. The error says whether it is missing, damaged or of another version.
func (d Dir) Load(k Key) (*book.Day, error) {
	path := d.path(k, recordSuffix)
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data := fileBuffers.Get().(*bytes.Buffer)
	defer fileBuffers.Put(data)
	data.Reset()
	_, err = data.ReadFrom(file)
	if err != nil {
		return nil, err
	}
	day, err := decode(data.Bytes(), k.name())
	if err != nil {
		return nil, fmt.Errorf("%s %w", path, err)
	}
	return day, nil
}

// fileBuffers spares the collector a file's worth of garbage for each record.
var fileBuffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// Use keeps the record for k from being pruned. In a cache that cannot be written it does nothing.
func (d Dir) Use(k Key) {
	path := d.path(k, recordSuffix)
	info, err := os.Stat(path)
	if err == nil && time.Since(info.ModTime()) > useGrain {
		touch(path)
	}
}

// Store writes the record for k.
func (d Dir) Store(k Key, day *book.Day) error {
	data, err := encode(formatVersion, k, day)
	if err != nil {
		return err
	}
	path := d.path(k, recordSuffix)
	err = write(path, data)
	if errors.Is(err, fs.ErrNotExist) {
		// Another process that wrote the same record first may have tidied away our temporary file.
		_, statErr := os.Stat(path)
		if statErr == nil {
			return nil
		}
	}
	return err
}

func write(path string, data []byte) error {
	return atomicfile.WriteDisposable(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Remove deletes the record for k, and any fault noted for it.
func (d Dir) Remove(k Key) {
	os.Remove(d.path(k, recordSuffix))
	os.Remove(d.path(k, faultSuffix))
}

// StoreFault notes why a day has no record, for a process that fits without reading the files.
func (d Dir) StoreFault(k Key, fault error) error {
	return write(d.path(k, faultSuffix), []byte(faultHeading+fault.Error()))
}

// Fault returns what StoreFault noted for k, or nil.
func (d Dir) Fault(k Key) error {
	data, _ := os.ReadFile(d.path(k, faultSuffix))
	reason, ok := strings.CutPrefix(string(data), faultHeading)
	if !ok {
		return nil
	}
	return errors.New(reason)
}

// Stamp notes that the files of k had this identity. A stamp only saves time, so a failure is not reported.
func (d Dir) Stamp(k Key, identity string) {
	folder := d.folder(k.Market, k.Symbol)
	os.MkdirAll(folder, 0o777)
	os.WriteFile(filepath.Join(folder, stampPrefix(k, identity)+string(k.Content)+stampSuffix), nil, 0o666)
}

// stampSlot starts the names of a day's stamps, which hold for any settings.
func stampSlot(k Key) string {
	k.Settings = stampSuffix
	k.Earlier = true // and for any format
	return k.slot()
}

func stampPrefix(k Key, identity string) string {
	return stampSlot(k) + string(DigestOf(identity)) + "."
}
