//go:build unix

package main

import (
	"bufio"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"passiveimpact/book"
	"passiveimpact/internal/feed/encode"
	"passiveimpact/internal/input/format"
	"passiveimpact/internal/store/atomicfile"
)

// dataSet is a folder of files, each of one day.
type dataSet struct {
	folder   string
	files    []string // their suffixes give the format
	stocks   int
	messages int64 // in each file, or records
}

// prepare writes the files that are not there yet.
func (d dataSet) prepare(dir string) error {
	for day, name := range d.files {
		path := filepath.Join(dir, d.folder, name)
		_, err := os.Stat(path)
		if errors.Is(err, os.ErrNotExist) {
			err = atomicfile.Write(path, func(w io.Writer) error { return d.write(w, name, day) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d dataSet) write(file io.Writer, name string, day int) error {
	var packer io.WriteCloser
	switch filepath.Ext(name) {
	case ".gz":
		packer = gzip.NewWriter(file)
	case ".zst":
		packer, _ = zstd.NewWriter(file) // only an option can be refused
	}
	if packer != nil {
		file = packer
	}
	out := bufio.NewWriterSize(file, 1<<20)
	if strings.Contains(name, ".dbn") {
		d.writeDBN(out, day)
	} else {
		d.writeITCH(out)
	}
	err := out.Flush()
	if packer != nil {
		err = errors.Join(err, packer.Close())
	}
	return err
}

func (d dataSet) writeITCH(out *bufio.Writer) {
	put := func(m encode.ITCH) { out.Write(m.Append(out.AvailableBuffer())) }
	put(encode.ITCH{Type: 'S', Code: 'O', TimeNs: format.GeneratedOrderID})
	m := newMarket(d.stocks, d.messages, put)
	for _, s := range m.stocks {
		put(encode.ITCH{Type: 'R', Locate: s.locate, TimeNs: format.GeneratedOrderID, Stock: s.name, Code: 'P'})
	}
	m.play(d.messages)
	put(encode.ITCH{Type: 'S', Code: 'C', TimeNs: int64(20 * time.Hour)})
}

// writeDBN gives each message a record: a replacement becomes a cancellation and an addition, and an execution has
// its trade and its fill. The file ends after as many records as there would have been messages.
func (d dataSet) writeDBN(out *bufio.Writer, day int) {
	midnight := time.Date(2024, time.January, 8+day, 5, 0, 0, 0, time.UTC)
	date := book.DateOf(midnight)
	meta := encode.Metadata{Version: 3, StartNs: midnight.UnixNano(), EndNs: midnight.Add(24 * time.Hour).UnixNano()}
	for n := range d.stocks {
		mapping := encode.Mapping{Symbol: stockName(n), Instrument: uint32(n + 1), From: date, Until: date + 1}
		meta.Mappings = append(meta.Mappings, mapping)
	}
	out.Write(meta.Append(nil))

	var records int64
	sides := map[byte][2]byte{'B': {'B', 'A'}, 'S': {'A', 'B'}} // the order's and the aggressor's
	m := newMarket(d.stocks, d.messages, nil)
	m.put = func(message encode.ITCH) {
		put := func(action, side byte, id int64) {
			if records == d.messages {
				return
			}
			records++
			timeNs := meta.StartNs + openNs + int64(float64(closeNs-openNs)*float64(records)/float64(d.messages))
			out.Write(encode.DBN{
				Publisher: 2, Instrument: uint32(message.Locate), EventNs: timeNs, ReceivedNs: timeNs + 165_000,
				OrderID: id, Price: int64(message.Price) * 1e5, Size: message.Shares, Action: action, Side: side,
				Flags: encode.LastOfEvent, Sequence: uint32(records),
			}.AppendMBO(out.AvailableBuffer()))
		}
		side := sides[message.Code]
		switch message.Type {
		case 'E':
			put('T', side[1], 0)
			put('F', side[0], message.ID)
			put('C', side[0], message.ID)
		case 'D':
			put('C', side[0], message.ID)
		case 'U':
			put('C', side[0], message.ID)
			put('A', side[0], message.NewID)
		default:
			put('A', side[0], message.ID)
		}
	}
	m.play(d.messages)
}
