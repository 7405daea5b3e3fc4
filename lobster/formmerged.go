package lobster

import "slices"

// mergedFormsOf returns the forms of a file in which each row has a message and the book after it.
func mergedFormsOf(h *head) (messages *messageForm, books *bookForm, ok bool) {
	messages, books, ok = mergedByName(h)
	if !ok {
		messages, books, ok = mergedByPosition(h)
	}
	if !ok {
		return nil, nil, false
	}
	minCells := 1 + max(slices.Max(messages.columns), slices.Max(books.columns))
	maxCells := max(minCells, h.width(), len(h.header))
	for _, l := range []*layout{&messages.layout, &books.layout} {
		l.minCells = minCells
		l.maxCells = maxCells
		l.plain = false
	}
	return messages, books, true
}

func mergedByName(h *head) (*messageForm, *bookForm, bool) {
	_, booksNamed := bookColumns(h.header)
	if !booksNamed || slices.Contains(messageColumns(h.header), -1) {
		return nil, nil, false
	}
	return formsOfHalves(h, h)
}

// mergedByPosition looks for the two files side by side, in either order.
func mergedByPosition(h *head) (*messageForm, *bookForm, bool) {
	width := h.width()
	// The messages may have an index column, a participant column, or both.
	for messageWidth := messageFields; messageWidth <= min(messageFields+2, width-levelFields); messageWidth++ {
		for _, starts := range []struct{ messages, books int }{{0, messageWidth}, {width - messageWidth, 0}} {
			messageHead := h.part(starts.messages, messageWidth)
			bookHead := h.part(starts.books, width-messageWidth)
			messages, books, ok := formsOfHalves(messageHead, bookHead)
			if ok && messages.looksReal(messageHead) && books.looksReal(bookHead, 1) {
				messages.shift(starts.messages)
				books.shift(starts.books)
				return messages, books, true
			}
		}
	}
	return nil, nil, false
}

func formsOfHalves(messageHead, bookHead *head) (*messageForm, *bookForm, bool) {
	messages, messageErr := messageFormOf(messageHead)
	books, bookErr := bookFormOf(bookHead)
	return messages, books, messageErr == nil && bookErr == nil
}

// part returns the head of a file that has only some adjacent columns.
func (h *head) part(first, count int) *head {
	part := *h
	part.header = cellsFrom(h.header, first, count)
	part.rows = make([][][]byte, len(h.rows))
	for n, cells := range h.rows {
		part.rows[n] = cellsFrom(cells, first, count)
	}
	return &part
}

func cellsFrom[T string | []byte](cells []T, first, count int) []T {
	return cells[min(first, len(cells)):min(first+count, len(cells))]
}

func (l *layout) shift(columns int) {
	for n := range l.columns {
		l.columns[n] += columns
	}
}
