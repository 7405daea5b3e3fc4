package lobster

import (
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/input/text"
)

// LOBSTER's message types.
const (
	kindSubmit = 1 + iota
	kindReduce
	kindDelete
	kindExecute
	kindHidden
	kindCross
	kindHalt
)

// The values that give a cross or a halt row its meaning.
const (
	closingCrossID = -2
	haltPrice      = -1
	quotingPrice   = 0
	resumePrice    = 1
)

// eventKind returns what a message is in the event stream.
func (m message) eventKind() event.Kind {
	switch {
	case m.kind == kindCross && m.orderID == closingCrossID:
		return event.Close
	case m.kind != kindHalt:
		return event.Kind(m.kind)
	case m.price == haltPrice:
		return event.Halt
	case m.price == resumePrice:
		return event.Resume
	}
	return event.Book // quoting starts again, and trading does not
}

// store puts a message in a row of a batch.
func (m message) store(b *event.Batch, row int) {
	b.TimeNs[row] = m.timeNs
	b.Kind[row] = m.eventKind()
	b.OrderID[row] = m.orderID
	b.Size[row] = m.size
	b.Price[row] = m.price
	b.Side[row] = book.Buy
	if m.direction < 0 {
		b.Side[row] = book.Sell
	}
}

var hasAVX2 = text.HasAVX2()

// messageReader fills the message columns of batches.
type messageReader struct {
	table  table
	form   *messageForm
	lastNs int64
}

// fill reads a message into each row of a batch. If it reads fewer it says why, with io.EOF at the file's end.
func (r *messageReader) fill(b *event.Batch) (rows int, err error) {
	for ; ; rows++ {
		if r.form.plain {
			rows = r.fillPlain(b, rows)
		}
		if rows == b.Len() {
			return rows, nil
		}
		m, err := r.next()
		if err != nil {
			return rows, err
		}
		m.store(b, rows)
	}
}

// next reads one message in any form.
func (r *messageReader) next() (message, error) {
	row, err := r.table.next()
	if err != nil {
		return message{}, err
	}
	return r.parse(row)
}

// parse takes the table's last row.
func (r *messageReader) parse(row row) (message, error) {
	m, err := r.form.parse(row)
	if err == nil {
		err = r.form.ids.check(r.form.format, row.cell(r.form.columns[idField]), m.kind)
	}
	if err != nil {
		return m, rowErrorf(r.table, "%w", err)
	}
	if m.timeNs < r.lastNs {
		return m, rowErrorf(r.table,
			"time runs backwards, from %.9f to %.9f: the rows must stay in LOBSTER's order; download the day again",
			time.Duration(r.lastNs).Seconds(), time.Duration(m.timeNs).Seconds())
	}
	r.lastNs = m.timeNs
	return m, nil
}

// fillPlain reads lines in the vendor's own form. It stops before the first that is not, or at the end of the
// buffered text, and returns the number of rows that then have their message.
func (r *messageReader) fillPlain(b *event.Batch, from int) int {
	scanner := r.table.lines()
	window := scanner.Window()
	lines := window[:cap(window)] // a word may reach past the last newline
	at := 0
	row := from
	for ; ; row++ {
		if hasAVX2 {
			row, at = r.fillVector(b, row, window, at)
		}
		if row == b.Len() || at == len(window) {
			break
		}
		end := r.parsePlain(b, row, lines, at)
		if end == notPlain {
			break
		}
		at = end
	}
	scanner.Skip(at, row-from)
	return row
}

// parsePlain reads a line of types 1 to 5, such as "34200.0174,1,16113575,18,5853300,-1", into a row.
// It returns the start of the next line, or notPlain.
func (r *messageReader) parsePlain(b *event.Batch, row int, lines []byte, at int) int {
	timeNs, at := plainTime(lines, at)
	if at == notPlain || timeNs < r.lastNs {
		return notPlain
	}
	kind := event.Kind(lines[at] - '0')
	if kind < kindSubmit || kind > kindHidden || lines[at+1] != ',' {
		return notPlain
	}
	at += 2
	var numbers [3]int64 // the id, the size and the price
	for n := range numbers {
		value, digits := text.DigitsAt(lines, at)
		if digits == 0 || lines[at+digits] != ',' {
			return notPlain
		}
		numbers[n] = value
		at += digits + 1
	}
	side := book.Buy
	if lines[at] == '-' {
		side = book.Sell
	}
	at = plainMessageEnd(lines, at+int(side)) // book.Sell is 1, the width of the minus
	if at == notPlain {
		return notPlain
	}
	b.TimeNs[row] = timeNs
	b.Kind[row] = kind
	b.OrderID[row] = numbers[0]
	b.Size[row] = numbers[1]
	b.Price[row] = numbers[2]
	b.Side[row] = side
	r.lastNs = timeNs
	return at
}

// plainTime reads five digits, a point, up to nine decimals and a comma. It returns the offset of what follows.
func plainTime(lines []byte, at int) (ns int64, next int) {
	const secondDigits, nanoDigits = 5, 9
	word := text.WordAt(lines, at)
	if text.CountDigits(word) != secondDigits || lines[at+secondDigits] != '.' {
		return 0, notPlain
	}
	at += secondDigits + 1
	fraction, digits := text.DigitsAt(lines, at)
	if digits == 0 || digits > nanoDigits || lines[at+digits] != ',' {
		return 0, notPlain
	}
	ns = text.DigitsValue(word, secondDigits)*int64(time.Second) + fraction*text.Pow10[nanoDigits-digits]
	if ns >= dayNs {
		return 0, notPlain
	}
	return ns, at + digits + 1
}

// plainMessageEnd passes the direction's 1, a participant code if there is one, and the line's end.
func plainMessageEnd(lines []byte, at int) int {
	if lines[at] != '1' {
		return notPlain
	}
	at++
	if lines[at] == ',' {
		at++
		for isLetter(lines[at]) {
			at++
		}
	}
	if lines[at] != '\n' {
		return notPlain
	}
	return at + 1
}

func isLetter(c byte) bool { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }
