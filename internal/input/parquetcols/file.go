// Package parquetcols reads a Parquet file as typed columns, some rows at a time.
package parquetcols

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/parquet-go/parquet-go"

	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// Magic is what a Parquet file starts with.
const Magic = "PAR1"

// chunkRows is the most rows that Next reads.
const chunkRows = 1024

// Is reports whether a file that starts with these bytes is Parquet.
func Is(head []byte) bool { return bytes.HasPrefix(head, []byte(Magic)) }

// File is an open Parquet file. Its errors name it.
type File struct {
	// Columns are in the file's order. Nested and repeated ones are left out.
	Columns []*Column
	Rows    int64

	name   string
	disk   *os.File
	copied bool
	groups []parquet.RowGroup // those not yet begun
	group  parquet.RowGroup
	left   int64 // the rows that the open group has yet to give
}

// Open reads a file's schema. content is the file from its first byte. It is copied to a temporary file,
// unless the file lies on disk as it is.
func Open(file source.File, content io.Reader) (*File, error) {
	f := &File{name: file.String()}
	size, err := f.openDisk(file, content)
	if err == nil {
		err = f.guarded(func() error { return f.readSchema(size) })
	}
	if err != nil {
		f.Close()
		return nil, f.named(err)
	}
	return f, nil
}

func (f *File) openDisk(file source.File, content io.Reader) (size int64, err error) {
	path, plain := file.Plain()
	if plain {
		f.disk, err = os.Open(path)
		return file.Bytes, err
	}
	f.disk, err = os.CreateTemp("", "calibrate-*.parquet")
	if err != nil {
		return 0, err
	}
	f.copied = true
	os.Remove(f.disk.Name()) // where an open file can be removed, even a kill leaves nothing behind
	return io.Copy(f.disk, content)
}

func (f *File) readSchema(size int64) error {
	file, err := parquet.OpenFile(f.disk, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return err
	}
	f.groups = file.RowGroups()
	f.Rows = file.NumRows()
	for _, path := range file.Schema().Columns() {
		leaf, _ := file.Schema().Lookup(path...)
		if len(path) == 1 && leaf.MaxRepetitionLevel == 0 {
			f.Columns = append(f.Columns, newColumn(path[0], leaf))
		}
	}
	return nil
}

// Names returns the name of each of the Columns.
func (f *File) Names() []string {
	names := make([]string, len(f.Columns))
	for n, column := range f.Columns {
		names[n] = column.Name
	}
	return names
}

// Next puts the next rows in the wanted columns, and returns how many there are, or io.EOF.
// Every call must want the same columns, each once. The others are not decoded.
func (f *File) Next(wanted []*Column) (rows int, err error) {
	for f.left <= 0 {
		if len(f.groups) == 0 {
			return 0, io.EOF
		}
		f.closePages()
		f.group = f.groups[0]
		f.groups = f.groups[1:]
		f.left = f.group.NumRows()
	}
	rows = int(min(f.left, chunkRows))
	f.left -= int64(rows)
	err = f.guarded(func() error {
		for _, column := range wanted {
			err := column.read(f.group, rows)
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return 0, f.named(err)
	}
	return rows, nil
}

// guarded runs the decoder, which panics on some damage, and explains its errors.
func (f *File) guarded(decode func() error) (err error) {
	defer func() {
		cause := recover()
		if cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		_, system := errors.AsType[*fs.PathError](err)
		if err != nil && !system {
			// It is not wrapped, since it may be io.EOF, which here is no clean end.
			err = fmt.Errorf("the Parquet file is cut off or corrupt (%v): fetch or export it again", err)
		}
	}()
	return decode()
}

func (f *File) named(err error) error {
	_, named := errors.AsType[*text.Error](err)
	if named {
		return err
	}
	return text.Errorf(f.name, 0, "%w", err)
}

func (f *File) closePages() {
	for _, column := range f.Columns {
		column.closePages()
	}
}

// Close releases the file.
func (f *File) Close() {
	f.closePages()
	if f.disk == nil {
		return
	}
	f.disk.Close()
	if f.copied {
		os.Remove(f.disk.Name())
	}
}
