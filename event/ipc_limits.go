package event

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// Arrow's reader makes room for whatever a stream says that it holds. One damaged count would end the program for want
// of memory, so the counts are held to these limits first.
const (
	maxSchemaBytes   = 64 << 10
	maxSchemaEntries = 10_000 // columns, their children, and keys of metadata
	maxBatchBytes    = 1 << 30
)

// openStream reads the schema that starts a stream.
func openStream(in *endWatch) (*ipc.Reader, error) {
	// A message is a mark, its length and a FlatBuffer. Writers before Arrow 0.15 left out the mark.
	prefix, err := in.Peek(8)
	if err != nil {
		return nil, err
	}
	start := 4
	if string(prefix[:4]) == "\xff\xff\xff\xff" {
		start = 8
	}
	message, err := in.Peek(start + int(binary.LittleEndian.Uint32(prefix[start-4:])))
	if err != nil || !flatBuffer(message[start:]).holdsASmallSchema() {
		return nil, errors.New("its schema is cut off, damaged or too large")
	}
	return ipc.NewReader(in, ipc.WithAllocator(boundedMemory{memory.DefaultAllocator}))
}

// boundedMemory panics past the limit, which Arrow's reader turns into its error.
type boundedMemory struct{ memory.Allocator }

func (m boundedMemory) Allocate(size int) []byte { return m.Reallocate(size, nil) }

func (m boundedMemory) Reallocate(size int, old []byte) []byte {
	if size > maxBatchBytes {
		panic(fmt.Sprintf("a batch takes %d bytes, and the limit is %d: write smaller ones", size, maxBatchBytes))
	}
	return m.Allocator.Reallocate(size, old)
}

// flatBuffer is walked by offsets. Outside it every number is 0.
type flatBuffer []byte

func (b flatBuffer) number(at, bytes int) (value int) {
	for n := bytes - 1; n >= 0 && 0 <= at && at+bytes <= len(b); n-- {
		value = value<<8 | int(b[at+n])
	}
	return value
}

// follow adds offsets in 32 bits, as Arrow does.
func (b flatBuffer) follow(at int) int { return int(uint32(at + b.number(at, 4))) }

// member returns where a table's nth field points, or -1 if the table lacks it.
func (b flatBuffer) member(table, n int) int {
	offsets := int(uint32(table - b.number(table, 4)))
	place := 4 + 2*n
	if place >= b.number(offsets, 2) || b.number(offsets+place, 2) == 0 {
		return -1
	}
	return b.follow(table + b.number(offsets+place, 2))
}

// holdsASmallSchema counts the entries of a Message's Schema. The numbers are those of Arrow's Message.fbs and Schema.fbs.
func (b flatBuffer) holdsASmallSchema() bool {
	const messageHeader, schemaFields, fieldChildren = 2, 1, 5
	entries := 0
	var count func(table, fields int)
	count = func(table, fields int) {
		vector := b.member(table, fields)
		entries += b.number(vector, 4) + b.number(b.member(table, fields+1), 4) // the metadata follows in both tables
		for n := 0; n < b.number(vector, 4) && entries <= maxSchemaEntries; n++ {
			count(b.follow(vector+4+4*n), fieldChildren)
		}
	}
	count(b.member(b.follow(0), messageHeader), schemaFields)
	return entries <= maxSchemaEntries
}
