package cache

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"reflect"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"passiveimpact/book"
	"passiveimpact/internal/input/source"
)

// formatVersion changes with the layout of a record, and whenever a correction changes what the readers measure.
// Format 2 lacks the tape and the flow, and its probes follow looser rules. Format 1 also lacks the probes, the mid,
// the settings' text, and a day's traits and findings.
const formatVersion = 3

// columnCounts has that of each format.
var columnCounts = [formatVersion + 1]int{1: 16, 2: 18, 3: 24}

// The keys of a file's metadata.
const (
	versionKey  = "calibrate.record_version"
	nameKey     = "calibrate.key"
	settingsKey = "calibrate.settings"
	dayKey      = "calibrate.day" // book.Day as JSON, without what the columns hold
	checksumKey = "calibrate.checksum"
)

// The checksum covers the whole file, with its own digits as zeros. Parquet's own leave out the footer.
const (
	checksumPrefix = "crc32:"
	blankChecksum  = "00000000"
)

var errDamaged = errors.New("is damaged")

func encode(version int, k Key, day *book.Day) ([]byte, error) {
	header := *day
	header.Blocks = nil
	header.Buckets = book.Buckets{}
	header.Probes = nil
	header.Tape = nil
	header.Flow = book.Flow{Trades: day.Flow.Trades}
	headerJSON, err := json.Marshal(header)
	if err != nil {
		return nil, err
	}
	row, err := columnsOf(day)
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	// parquet.Write would drop the options on statistics.
	writer := parquet.NewGenericWriter[columns](&file,
		parquet.DefaultEncodingFor(parquet.Int64, &parquet.DeltaBinaryPacked),
		parquet.DefaultEncodingFor(parquet.ByteArray, &parquet.Plain),
		// The least and greatest of one value would be four more copies of it.
		parquet.SkipPageBounds("probes"),
		parquet.SkipPageBounds("tape"),
		parquet.DataPageStatistics(false),
		parquet.KeyValueMetadata(versionKey, strconv.Itoa(version)),
		parquet.KeyValueMetadata(nameKey, k.name()),
		parquet.KeyValueMetadata(settingsKey, k.Settings),
		parquet.KeyValueMetadata(dayKey, string(headerJSON)),
		parquet.KeyValueMetadata(checksumKey, checksumPrefix+blankChecksum))
	_, err = writer.Write([]columns{row})
	if err != nil {
		return nil, err
	}
	err = writer.Close()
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
	footer, _ := source.ParquetFooter(data)
	// The checksum's key sorts before the others, so no symbol can come ahead of it in the footer.
	_, rest, _ := bytes.Cut(footer, []byte(checksumKey))
	_, rest, _ = bytes.Cut(rest, []byte(checksumPrefix))
	return rest[:min(len(rest), len(blankChecksum))]
}

// open checks a record's file, and changes data. Its error continues a sentence that starts with the file's name.
func open(data []byte) (file *parquet.File, version int, err error) {
	digits := checksumDigits(data)
	stored := string(digits)
	copy(digits, blankChecksum)
	if stored != checksum(data) {
		return nil, 0, errDamaged
	}
	file, err = parquet.OpenFile(bytes.NewReader(data), int64(len(data)),
		parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, 0, errDamaged
	}
	text, _ := file.Lookup(versionKey)
	version, _ = strconv.Atoi(text)
	if version < 1 || version > formatVersion {
		return nil, 0, fmt.Errorf("has record version %s, and this release reads 1 to %d", text, formatVersion)
	}
	return file, version, nil
}

// decode returns the record in data, which must be the one of that name. See open.
func decode(data []byte, name string) (*book.Day, error) {
	file, version, err := open(data)
	if err != nil {
		return nil, err
	}
	stored, _ := file.Lookup(nameKey)
	if stored != name {
		return nil, errors.New("is the record of other files")
	}
	day, err := headerOf(file)
	if err != nil {
		return nil, errDamaged
	}
	row := spareColumns.Get().(*columns)
	defer spareColumns.Put(row)
	row.reset()
	err = readColumns(file, version, row)
	if err != nil {
		return nil, errDamaged
	}
	err = row.restore(day)
	if err != nil {
		return nil, fmt.Errorf("cannot be read: %w", err)
	}
	return day, nil
}

// headerOf returns a file's record without what the columns hold.
func headerOf(file *parquet.File) (*book.Day, error) {
	text, _ := file.Lookup(dayKey)
	day := new(book.Day)
	err := json.Unmarshal([]byte(text), day)
	return day, err
}

// readColumns copies whole pages, which is many times faster than the library's reading of rows.
func readColumns(file *parquet.File, version int, c *columns) error {
	fields := reflect.ValueOf(c).Elem()
	for _, group := range file.RowGroups() {
		chunks := group.ColumnChunks()
		if len(chunks) != columnCounts[version] {
			return errDamaged
		}
		for n, chunk := range chunks {
			err := readChunk(chunk, fields.Field(n))
			if err != nil {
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
			*column = append(*column, values.Int64()...)
		case *[]float64:
			*column = append(*column, values.Double()...)
		case *[]byte:
			value, offsets := values.ByteArray()
			*column = append(*column, value[offsets[0]:offsets[len(offsets)-1]]...)
		}
		parquet.Release(page)
	}
}
