package itch

import (
	"context"
	"errors"
	"fmt"
	"io"

	"passiveimpact/book"
	"passiveimpact/internal/input/format"
	"passiveimpact/internal/input/source"
)

// ordersPastDirectory is how many orders are read before a day's stock directory is taken to be over.
// NASDAQ sends it hours before the first.
const ordersPastDirectory = 4096

var errNotITCH = errors.New("not an ITCH file")

// dayFile is one exchange's day, as far as its name and its first messages show it.
type dayFile struct {
	source.File
	date      book.Date
	venue     string
	generated bool
	stocks    map[string]stock

	// All its days share these.
	names    []book.SourceFile
	identity string
	content  func(context.Context) (string, error)
}

type stock struct {
	forTests bool
}

func newDayFile(file source.File) *dayFile {
	return &dayFile{
		File: file, venue: venueOfName(file.Base()),
		names:    []book.SourceFile{{Name: file.String(), Bytes: file.Bytes}},
		identity: file.Identity(), content: source.ContentOf(file),
	}
}

// readDirectory lists a file's stocks. It stops early once it has those that are wanted, if any are.
// A file that has no directory is read through, for the symbols in its orders.
func (f *dayFile) readDirectory(s *scanner, wanted map[string]bool) error {
	f.stocks = map[string]stock{}
	hasDirectory := false
	var orders, found int
	for m := s.next(); m != nil; m = s.next() {
		if s.count == 1 {
			f.generated = m.timeNs() == format.GeneratedOrderID
		}
		symbol := m.stock()
		if len(symbol) == 0 {
			continue
		}
		if m.kind() == stockDirectory {
			hasDirectory = true
		} else {
			orders++
		}
		_, known := f.stocks[string(symbol)]
		if !known {
			f.stocks[string(symbol)] = stock{forTests: m.isTestStock()}
			if wanted[string(symbol)] {
				found++
			}
		}
		if len(f.stocks) > 1<<16 {
			return fmt.Errorf("%s names more stocks than ITCH can number, so it is damaged: download it again", f)
		}
		if hasDirectory && orders >= ordersPastDirectory || found > 0 && found == len(wanted) {
			return nil
		}
	}
	if s.err == nil && len(f.stocks) == 0 {
		return fmt.Errorf("%s names no stock, so it is cut off: download it again", f)
	}
	return s.err
}

// checkFormat reports whether the first message is ITCH's, without taking it. An older version is an error too.
func checkFormat(s *scanner) (isITCH bool, err error) {
	head, err := s.Reader.Peek(prefixBytes + 1)
	if errors.Is(err, io.EOF) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	if string(head) == "\x00\x05T" { // the second of the day, with which version 4 starts
		return true, fmt.Errorf("%s is ITCH 4, and only version 5.0 is read: download a day in that version", s.name)
	}
	kind := head[prefixBytes]
	opensDay := kind == systemEvent || kind == stockDirectory || kind == addOrder || kind == addAttributed
	return opensDay && head[0] == 0 && (head[1] == 0 || head[1] == lengths[kind]), nil
}
