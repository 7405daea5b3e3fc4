package cache

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"reflect"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"passiveimpact/book"
)

// formatVersion changes with the layout of a record, and whenever a correction changes what the readers measure.
const formatVersion = 1

// The keys of a file's metadata.
const (
	versionKey  = "calibrate.record_version"
	nameKey     = "calibrate.key"
	dayKey      = "calibrate.day" // book.Day as JSON, without what the columns hold
	checksumKey = "calibrate.checksum"
)

// The checksum covers the whole file, with its own digits as zeros. Parquet's own leave out the footer.
const (
	checksumPrefix = "crc32:"
	blankChecksum  = "00000000"
)

var errDamaged = errors.New("is damaged")

func encode(day *book.Day, name string) ([]byte, error) {
	return encodeAs(formatVersion, day, name)
}

func encodeAs(version int, day *book.Day, name string) ([]byte, error) {
	header := *day
	header.Blocks, header.Buckets = nil, book.Buckets{}
	headerJSON, err := json.Marshal(header)
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	err = parquet.Write(&file, []columns{columnsOf(day)},
		parquet.DefaultEncodingFor(parquet.Int64, &parquet.DeltaBinaryPacked),
		parquet.KeyValueMetadata(versionKey, strconv.Itoa(version)),
		parquet.KeyValueMetadata(nameKey, name),
		parquet.KeyValueMetadata(dayKey, string(headerJSON)),
		parquet.KeyValueMetadata(checksumKey, checksumPrefix+blankChecksum))
	if err != nil {
		return nil, err
	}
	data := file.Bytes()
	copy(checksumDigits(data), checksum(data))
	return data, nil
}

func checksum(data []byte) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE(data)) }

// checksumDigits returns the part of data that holds its checksum, or nil.
func checksumDigits(data []byte) []byte {
	// The checksum's key sorts before the others, so no symbol can come ahead of it in the footer.
	_, rest, _ := bytes.Cut(data[max(0, bytes.Index(data, []byte(checksumKey))):], []byte(checksumPrefix))
	return rest[:min(len(rest), len(blankChecksum))]
}

// decode changes data. Its error continues a sentence that starts with the file's name.
func decode(data []byte, name string) (*book.Day, error) {
	digits := checksumDigits(data)
	stored := string(digits)
	if copy(digits, blankChecksum); stored != checksum(data) {
		return nil, errDamaged
	}
	file, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, errDamaged
	}
	if version, _ := file.Lookup(versionKey); version != strconv.Itoa(formatVersion) {
		return nil, fmt.Errorf("has record version %s, and this release uses %d", version, formatVersion)
	}
	if stored, _ := file.Lookup(nameKey); stored != name {
		return nil, errors.New("is the record of other files")
	}
	day, c := new(book.Day), new(columns)
	headerJSON, _ := file.Lookup(dayKey)
	if json.Unmarshal([]byte(headerJSON), day) != nil || readColumns(file, c) != nil {
		return nil, errDamaged
	}
	c.restore(day)
	return day, nil
}

// readColumns copies whole pages, which is many times faster than the library's reading of rows.
func readColumns(file *parquet.File, c *columns) error {
	fields := reflect.ValueOf(c).Elem()
	for _, group := range file.RowGroups() {
		chunks := group.ColumnChunks()
		if len(chunks) != fields.NumField() {
			return errDamaged
		}
		for n, chunk := range chunks {
			if err := readChunk(chunk, fields.Field(n)); err != nil {
				return err
			}
		}
	}
	return nil
}

func readChunk(chunk parquet.ColumnChunk, field reflect.Value) error {
	pages := chunk.Pages()
	defer pages.Close()
	for {
		page, err := pages.ReadPage()
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		values := page.Data()
		switch column := field.Addr().Interface().(type) {
		case *[]int64:
			*column = slices.Concat(*column, values.Int64())
		case *[]float64:
			*column = slices.Concat(*column, values.Double())
		}
		parquet.Release(page)
	}
}
