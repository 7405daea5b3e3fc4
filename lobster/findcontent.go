package lobster

import (
	"bytes"
	"errors"
	"io"

	"passiveimpact/internal/input/text"
)

// roleOfContent says what a file is, given a name that leaves doubt. The more the name tells, the less the
// content has to, so that a damaged LOBSTER file is reported and an unrelated file is passed over.
func roleOfContent(name fileName, r io.Reader) role {
	s := text.NewScanner("", r)
	defer s.Close()
	window := s.Window()
	switch {
	case isTickHistory(window):
		return noRole
	case name.complete(), s.Err() != nil && !errors.Is(s.Err(), text.ErrNotText):
		return name.role
	}
	head, err := readHead(s)
	switch {
	case err != nil:
		return noRole
	case name.role != noRole:
		return name.role
	}
	if _, err := messageFormOf(head); err == nil && head.mostly(looksLikeMessage) {
		return messageRole
	}
	if form, err := bookFormOf(head); err == nil && form.looksReal(head) {
		return orderbookRole
	}
	return noRole
}

// isTickHistory recognises an FX file by the first column of its header.
func isTickHistory(window []byte) bool {
	for range 5 {
		var line []byte
		line, window = text.CutLine(window)
		if end := bytes.IndexAny(line, ",;\t|"); end >= 0 && text.Key(line[:end]) == "ric" {
			return true
		}
	}
	return false
}

// looksLikeMessage finds an event type and, four cells on, a direction.
func looksLikeMessage(cells [][]byte) bool {
	for i := 1; i <= 2 && i+4 < len(cells); i++ {
		kind, direction := string(cells[i]), string(cells[i+4])
		if len(kind) == 1 && kind >= "1" && kind <= "7" && (direction == "1" || direction == "-1") {
			return true
		}
	}
	return false
}

// looksReal reports whether most rows have a best ask just above the best bid, both in whole cents.
func (f *bookForm) looksReal(h *head) bool {
	values := make([]int64, 4*f.levels)
	return h.mostly(func(cells [][]byte) bool {
		if f.parseCells(cells, values) != nil {
			return false
		}
		ask, bid := values[0], values[2]
		return bid > 0 && ask > bid && ask < 2*bid && ask%100 == 0 && bid%100 == 0
	})
}
