package lobster

import (
	"io"
	"time"
	"unsafe"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/input/text"
	"passiveimpact/internal/input/wordscan"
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

var hasAVX2 = wordscan.HasAVX2()

// messageReader fills the message columns of batches.
type messageReader struct {
	scanner *text.Scanner
	form    *messageForm
	lastNs  int64

	second   uint64 // the text of the last row's whole seconds and point
	secondNs int64
	prices   wordscan.Memo
}

// fill reads rows messages. If it reads fewer it says why, with io.EOF at the file's end.
func (r *messageReader) fill(c *event.Batch, rows int) (int, error) {
	for row := 0; ; row++ {
		if r.form.plain {
			row = r.fillPlain(c, row, rows)
		}
		if row == rows {
			return row, nil
		}
		m, err := r.nextGeneral()
		if err != nil {
			return row, err
		}
		m.store(c, row)
	}
}

func (r *messageReader) nextGeneral() (message, error) {
	for r.scanner.Next() {
		m, blank, err := r.form.parse(r.scanner.Bytes())
		switch {
		case err != nil:
			return m, r.scanner.Errorf("%w", err)
		case blank:
			continue
		case m.timeNs < r.lastNs:
			return m, r.scanner.Errorf("time runs backwards, from %.9f to %.9f: the rows must stay in LOBSTER's order; download the day again",
				time.Duration(r.lastNs).Seconds(), time.Duration(m.timeNs).Seconds())
		}
		r.lastNs = m.timeNs
		return m, nil
	}
	if err := r.scanner.Err(); err != nil {
		return message{}, err
	}
	return message{}, io.EOF
}

// fillPlain reads lines of types 1 to 5 in the vendor's usual form, such as "34200.0174,1,16113575,18,5853300,-1".
// It stops before any other line, or at the end of the buffered text.
func (r *messageReader) fillPlain(c *event.Batch, from, to int) int {
	window := r.scanner.Window()
	p, done, row := unsafe.Pointer(unsafe.SliceData(window)), 0, from
	for ; ; row++ {
		if hasAVX2 {
			row, done = r.fillVector(c, row, window, done)
		}
		if row == to || done == len(window) {
			break
		}
		if second := wordscan.Load(p, done) << 16; (second != r.second || second == 0) && !r.startSecond(second>>16) {
			break
		}
		word := wordscan.Load(p, done+6)
		n := wordscan.Count(word)
		timeNs, at := r.secondNs+wordscan.Value(word, n)*wordscan.Pow10[(9-n)&15], done+6+n
		// Only after eight digits can this be another.
		if ninth := wordscan.Byte(p, at) - '0'; ninth <= 9 {
			timeNs, at = timeNs+int64(ninth), at+1
		}
		word = wordscan.Load(p, at)
		kind := int8(word>>8) - '0'
		if n == 0 || timeNs < r.lastNs || word&0xff00ff != ','<<16|',' || uint8(kind-kindSubmit) > kindHidden-kindSubmit {
			break
		}
		c.TimeNs[row], c.Kind[row] = timeNs, event.Kind(kind)

		at += 3
		if c.OrderID[row], n = wordscan.Number(p, at); n == 0 || wordscan.Byte(p, at+n) != ',' {
			break
		}
		at += n + 1
		word = wordscan.Load(p, at)
		n = wordscan.Count(word)
		if c.Size[row] = wordscan.Value(word, n); n == 0 || wordscan.Byte(p, at+n) != ',' {
			break
		}
		at += n + 1
		price, n := r.prices.Recall(p, at)
		if n == 0 {
			if price, n = wordscan.Number(p, at); n == 0 || wordscan.Byte(p, at+n) != ',' {
				break
			}
			r.prices.Remember(p, at, price, n)
		}
		c.Price[row], at = price, at+n+1

		minus := int(^wordscan.Byte(p, at) >> 4 & 1) // of '-' and '1', only '1' has this bit
		c.Side[row] = book.Side(minus)
		if word = wordscan.Load(p, at); word&0xffff == '\n'<<8|'1' || word&0xffffff == '\n'<<16|'1'<<8|'-' {
			at += 2 + minus
		} else if at = plainMessageEnd(p, at); at == 0 {
			break
		}
		r.lastNs, done = timeNs, at
	}
	r.scanner.Skip(done, row-from)
	return row
}

// startSecond reads five digits and a point.
func (r *messageReader) startSecond(word uint64) bool {
	ns := wordscan.Value(word, 5) * 1e9
	if wordscan.Count(word) != 5 || byte(word>>40) != '.' || ns >= 86400e9 {
		return false
	}
	r.second, r.secondNs = word<<16, ns
	return true
}

// plainMessageEnd passes the direction, a participant code if there is one, and the line's end. It returns 0 if it cannot.
func plainMessageEnd(p unsafe.Pointer, at int) int {
	if wordscan.Byte(p, at) == '-' {
		at++
	}
	if wordscan.Byte(p, at) != '1' {
		return 0
	}
	if at++; wordscan.Byte(p, at) == ',' {
		for at++; (wordscan.Byte(p, at)|0x20)-'a' < 26; at++ {
		}
	}
	if wordscan.Byte(p, at) != '\n' {
		return 0
	}
	return at + 1
}
