package lobster

import (
	"io"
	"time"
	"unsafe"

	"passiveimpact/internal/swar"
	"passiveimpact/internal/text"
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

// messageReader fills the message columns of batches.
type messageReader struct {
	scanner *text.Scanner
	form    *messageForm
	lastNs  int64

	fraction  swar.Width
	id, price swar.Field
}

// fill reads rows messages. If it reads fewer it says why, with io.EOF at the file's end.
func (r *messageReader) fill(c *columns, rows int) (int, error) {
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
		c.timeNs[row], c.orderID[row], c.size[row], c.price[row] = m.timeNs, m.orderID, m.size, m.price
		c.kind[row], c.direction[row] = m.kind, m.direction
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

// fillPlain reads lines in the vendor's usual form, and stops before the first that is not, or at the end of the buffered text.
func (r *messageReader) fillPlain(c *columns, from, to int) int {
	window := r.scanner.Window()
	p, at, row := unsafe.Pointer(unsafe.SliceData(window)), 0, from
	for ; row < to && at < len(window); row++ {
		var m message
		end := r.parsePlain(p, at, &m)
		if end == 0 || m.timeNs < r.lastNs {
			break
		}
		c.timeNs[row], c.orderID[row], c.size[row], c.price[row] = m.timeNs, m.orderID, m.size, m.price
		c.kind[row], c.direction[row] = m.kind, m.direction
		r.lastNs, at = m.timeNs, end
	}
	r.scanner.Skip(at, row-from)
	return row
}

// parsePlain parses a line of types 1 to 5 such as "34200.0174,1,16113575,18,5853300,-1", and returns the
// start of the next line. It returns 0 for anything else.
func (r *messageReader) parsePlain(p unsafe.Pointer, at int, m *message) int {
	whole, fraction := swar.Load(p, at), swar.Load(p, at+6)
	n := r.fraction.Count(fraction)
	if swar.Count(whole) != 5 || byte(whole>>40) != '.' || n == 0 {
		return 0
	}
	m.timeNs = swar.Value(whole, 5)*1e9 + swar.Value(fraction, n)*swar.Pow10[(9-n)&15]
	at += 6 + n
	// Only after eight digits can this be another.
	if ninth := swar.Byte(p, at) - '0'; ninth <= 9 {
		m.timeNs += int64(ninth)
		at++
	}

	kind := swar.Load(p, at)
	m.kind = int8(kind>>8) - '0'
	if kind&0xff00ff != ','<<16|',' || uint8(m.kind-kindSubmit) > kindHidden-kindSubmit || m.timeNs >= 86400e9 {
		return 0
	}
	at += 3

	if m.orderID, n = r.id.Number(p, at); n == 0 || swar.Byte(p, at+n) != ',' {
		return 0
	}
	at += n + 1
	size := swar.Load(p, at)
	if n = swar.Count(size); n == 0 || swar.Byte(p, at+n) != ',' {
		return 0
	}
	m.size = swar.Value(size, n)
	at += n + 1
	if m.price, n = r.price.Number(p, at); m.price == 0 || m.size == 0 || swar.Byte(p, at+n) != ',' {
		return 0
	}
	at += n + 1

	minus := 0
	if swar.Byte(p, at) == '-' {
		minus = 1
	}
	m.direction = int8(1 - 2*minus)
	at += minus
	if uint16(swar.Load(p, at)) == '\n'<<8|'1' {
		return at + 2
	}
	return plainMessageEnd(p, at)
}

// plainMessageEnd passes the direction's "1", a participant code if there is one, and the line's end.
func plainMessageEnd(p unsafe.Pointer, at int) int {
	if swar.Byte(p, at) != '1' {
		return 0
	}
	if at++; swar.Byte(p, at) == ',' {
		for at++; (swar.Byte(p, at)|0x20)-'a' < 26; at++ {
		}
	}
	if swar.Byte(p, at) != '\n' {
		return 0
	}
	return at + 1
}
