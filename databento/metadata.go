package databento

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"passiveimpact/book"
)

const (
	newestVersion = 3
	// maxMetadataBytes holds the mappings of a million symbols.
	maxMetadataBytes = 256 << 20
)

// schemaNames are in the order of their numbers in the metadata.
var schemaNames = []string{
	"mbo", "mbp-1", "mbp-10", "tbbo", "trades", "ohlcv-1s", "ohlcv-1m", "ohlcv-1h", "ohlcv-1d", "definition",
	"statistics", "status", "imbalance", "ohlcv-eod", "cmbp-1", "cbbo-1s", "cbbo-1m", "tcbbo", "bbo-1s", "bbo-1m",
}

// mixedSchema is the number in a recording of several schemas.
const mixedSchema = 0xffff

// schemaError is the fault of a sound file that holds neither orders nor levels.
type schemaError struct {
	file, holds string
}

func (e *schemaError) Error() string {
	if e.holds == inJSON {
		return e.file + " is a download in JSON, which is not read: order it with the encoding dbn or csv"
	}
	return fmt.Sprintf("%s holds %s, which shows too little of the book: order the schema mbo, mbp-10 or mbp-1",
		e.file, e.holds)
}

const inJSON = "JSON"

const atTradesOnly = "the schema tbbo, with the book only at the moments of trades"

// metadata is the head of a DBN file.
type metadata struct {
	startNs, endNs int64 // of the request; endNs is noTime in a recording
	symbols        mappings
	dataset        string
}

// readMetadata reads a DBN file up to its first record.
func readMetadata(name string, content io.Reader) (metadata, error) {
	var prelude [8]byte
	_, err := io.ReadFull(content, prelude[:])
	if err != nil {
		return metadata{}, cutOffInMetadata(name, err)
	}
	version := prelude[3]
	length := int64(binary.LittleEndian.Uint32(prelude[4:]))
	if version < 1 || version > newestVersion {
		return metadata{}, fmt.Errorf("%s is DBN version %d, and this release reads versions 1 to %d: "+
			"use a newer calibrate, or convert the file to CSV with Databento's dbn tool", name, version, newestVersion)
	}
	if length > maxMetadataBytes {
		return metadata{}, fmt.Errorf("%s has %d bytes of metadata, and the limit is %d: order fewer symbols in a file",
			name, length, maxMetadataBytes)
	}
	data, err := io.ReadAll(io.LimitReader(content, length))
	if err != nil || int64(len(data)) < length {
		return metadata{}, cutOffInMetadata(name, err)
	}
	return parseMetadata(name, version, data)
}

func cutOffInMetadata(name string, err error) error {
	if err == nil || errors.Is(err, io.EOF) || err == io.ErrUnexpectedEOF {
		return fmt.Errorf("%s is cut off in its metadata: download it again", name)
	}
	return err
}

func parseMetadata(name string, version byte, data []byte) (metadata, error) {
	const datasetBytes, fixedBytes = 16, 100
	c := cursor{data: data}
	fixed := cursor{data: c.take(fixedBytes)}
	dataset := unpadded(fixed.take(datasetBytes))
	schema := fixed.uint16()
	meta := metadata{startNs: fixed.int64(), endNs: fixed.int64(), symbols: mappings{}, dataset: dataset}
	fixed.int64() // the limit on the number of records
	width := symbolBytesV1
	if version == 1 {
		fixed.int64() // the number of records
	}
	const byInstrumentID = 0
	types := fixed.take(3) // of the symbols asked for, of those given, and whether records end in a third time
	if version > 1 {
		width = int(fixed.uint16())
	}

	c.take(int(c.uint32())) // the definition of the schema
	for range 3 {           // the symbols asked for, those found in part, and those not found
		c.take(int(c.uint32()) * width)
	}
	for count := c.uint32(); count > 0 && !c.short; count-- {
		asked := unpadded(c.take(width))
		for spans := c.uint32(); spans > 0 && !c.short; spans-- {
			from := c.date()
			until := c.date()
			given := unpadded(c.take(width))
			if types[0] == byInstrumentID {
				meta.symbols.add(asked, given, from, until)
			} else {
				meta.symbols.add(given, asked, from, until)
			}
		}
	}
	if c.short {
		return metadata{}, fmt.Errorf("%s has damaged metadata: download it again", name)
	}
	return meta, checkSchema(name, schema)
}

func checkSchema(name string, number uint16) error {
	holds := "number " + strconv.Itoa(int(number))
	if int(number) < len(schemaNames) {
		holds = schemaNames[number]
	}
	switch {
	case number == mixedSchema || holds == "cmbp-1" || slices.Contains(preferred, Schema(holds)):
		return nil
	case holds == "tbbo" || holds == "tcbbo":
		return &schemaError{name, atTradesOnly}
	}
	return &schemaError{name, "the schema " + holds}
}

// cursor reads fields one after another. Past the end it gives zeros, and notes that.
type cursor struct {
	data  []byte
	short bool
}

func (c *cursor) take(bytes int) []byte {
	if bytes > len(c.data) {
		c.short = true
		return make([]byte, 8)
	}
	field := c.data[:bytes]
	c.data = c.data[bytes:]
	return field
}

func (c *cursor) uint16() uint16 { return binary.LittleEndian.Uint16(c.take(2)) }

func (c *cursor) uint32() uint32 { return binary.LittleEndian.Uint32(c.take(4)) }

func (c *cursor) int64() int64 { return int64(binary.LittleEndian.Uint64(c.take(8))) }

// date reads the number YYYYMMDD.
func (c *cursor) date() book.Date {
	digits := int(c.uint32())
	return book.DateOf(time.Date(digits/10_000, time.Month(digits/100%100), digits%100, 0, 0, 0, 0, time.UTC))
}
