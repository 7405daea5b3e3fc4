package lobster

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// roleOfContent says what a file is, given a name that leaves doubt. The more the name tells, the less the
// content has to, so that a damaged LOBSTER file is reported and an unrelated file is passed over.
// The error is of a file that cannot be read at all.
func roleOfContent(name fileName, file source.File, content io.Reader) (role, error) {
	t, err := openTable(file, content)
	if err != nil {
		return noRole, err
	}
	defer t.close()
	scanner := t.lines()
	if scanner != nil && startsAsAnothers(scanner.Window()) {
		return noRole, nil
	}
	h, err := t.readHead()
	switch {
	case err == nil:
		return roleOfHead(name, h), nil
	case name.complete():
		return name.role, nil
	case scanner != nil && !errors.Is(scanner.Err(), text.ErrNotText):
		return noRole, scanner.Err()
	}
	return noRole, nil
}

func roleOfHead(name fileName, h *head) role {
	_, _, merged := mergedFormsOf(h)
	switch {
	case slices.ContainsFunc(h.header, isAnothersHeading):
		return noRole
	case merged:
		return mergedRole
	case name.role != noRole:
		return name.role
	}
	messages, err := messageFormOf(h)
	if err == nil && messages.looksReal(h) {
		return messageRole
	}
	books, err := bookFormOf(h)
	if err == nil && books.looksReal(h, centUnits) {
		return orderbookRole
	}
	return noRole
}

// isAnothersHeading recognises a column that only Tick History or Databento has.
func isAnothersHeading(heading string) bool {
	return slices.Contains([]string{"ric", "xric", "tsevent", "tsrecv"}, text.Key([]byte(heading)))
}

// startsAsAnothers recognises another vendor's file by the first column of its header.
func startsAsAnothers(window []byte) bool {
	for range 5 {
		var line []byte
		line, window = text.CutLine(window)
		end := bytes.IndexAny(line, ",;\t|")
		if end >= 0 && isAnothersHeading(string(line[:end])) {
			return true
		}
	}
	return false
}

// looksReal reports whether most rows have one of LOBSTER's types and directions where the form expects them.
func (f *messageForm) looksReal(h *head) bool {
	return h.mostly(func(cells [][]byte) bool {
		if len(cells) < f.minCells {
			return false
		}
		kind, err := f.format.Whole(cells[f.columns[kindField]])
		return err == nil && kindSubmit <= kind && kind <= kindHalt && f.isDirection(cells, f.columns[directionField])
	})
}

// looksReal reports whether most rows have a best ask just above the best bid, both on a grid.
func (f *bookForm) looksReal(h *head, gridUnits int64) bool {
	values := make([]int64, len(f.columns))
	return h.mostly(func(cells [][]byte) bool {
		if f.parse(h.row(cells), values) != nil {
			return false
		}
		ask := values[askPrice]
		bid := values[bidPrice]
		return 0 < bid && bid < ask && ask < 2*bid && ask%gridUnits == 0 && bid%gridUnits == 0
	})
}
