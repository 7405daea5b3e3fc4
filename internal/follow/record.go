package follow

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"passiveimpact/internal/render/table"
	"passiveimpact/replay"
)

// recordVersion is the schema_version of a record's rows.
const recordVersion = 1

var recordColumns = []string{
	"time", "symbol", "side", "event", "price", "size", "order", "parent",
	"liquidity", "arrival", "parent_size", "schema_version",
}

// Record writes an order's quotes and fills as review reads them. A nil Record writes nothing.
type Record struct {
	Symbol, Side string
	Parent       string // if it is empty, the order's start names it
	ParentSize   float64

	file    *os.File
	pending bytes.Buffer
	rows    *table.CSVWriter
	live    *replay.Live
	began   time.Time // of the first instruction, which tells this run's ids from another's
	// working are the instructions that may still fill, the newest last.
	working []sent
}

type sent struct {
	replay.Message
	endedBy int // the id whose acknowledgement ends it; 0 for the quote that stands
}

// Open adds to a file, so that a restart loses nothing.
func (r *Record) Open(path string) (err error) {
	r.file, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	r.rows = table.NewCSVWriter(&r.pending, recordColumns)
	r.rows.Flush()
	head := make([]byte, r.pending.Len())
	length, _ := r.file.ReadAt(head, 0)
	if length > 0 && !bytes.Equal(head, r.pending.Bytes()) {
		r.file.Close()
		return fmt.Errorf("%s holds something other than a record of follow: name another file", path)
	}
	if length > 0 {
		r.pending.Reset()
		r.endLastLine()
	}
	return r.flush()
}

// endLastLine keeps half a row, which a crash has left, from spoiling the next one.
func (r *Record) endLastLine() {
	last := []byte{'\n'}
	if info, err := r.file.Stat(); err == nil {
		r.file.ReadAt(last, info.Size()-1) // a fault leaves the newline
	}
	if last[0] != '\n' {
		r.pending.WriteByte('\n')
	}
}

// Close ends the file.
func (r *Record) Close() error { return errors.Join(r.flush(), r.file.Close()) }

func (r *Record) follow(live *replay.Live) {
	if r != nil {
		r.live = live
	}
}

func (r *Record) flush() error {
	if r == nil {
		return nil
	}
	r.rows.Flush()
	if r.pending.Len() == 0 {
		return nil
	}
	_, err := io.Copy(r.file, &r.pending)
	return err
}

func (r *Record) write(at time.Time, event string, price, size float64, id int, liquidity string) {
	start := cmp.Or(r.live.Start(), at).Format(time.RFC3339Nano) // a fill may come before the first book
	for _, text := range []string{at.Format(time.RFC3339Nano), r.Symbol, r.Side, event} {
		r.rows.Text(text)
	}
	r.rows.Number(price)
	r.rows.Number(size)
	order := ""
	if id > 0 {
		order = fmt.Sprintf("%s/%d/%d", strings.ToUpper(r.Side[:1]), r.began.UnixMilli(), id)
	}
	for _, text := range []string{order, cmp.Or(r.Parent, start), liquidity, start} {
		r.rows.Text(text)
	}
	r.rows.Number(r.ParentSize)
	r.rows.Number(recordVersion)
}

func (r *Record) sent(m replay.Message) {
	if r == nil {
		return
	}
	r.began = cmp.Or(r.began, m.Time)
	for n := range r.working {
		if old := &r.working[n]; old.endedBy == 0 && m.Kind != replay.SendCross {
			old.endedBy = m.ID
			r.write(m.Time, "cancel", old.Price, old.Size, old.ID, "")
		}
	}
	// A caller that never acknowledges must not make the list grow.
	const most = 64
	r.working = r.working[max(0, len(r.working)-most):]
	switch m.Kind {
	case replay.SendQuote:
		r.working = append(r.working, sent{m, 0})
		r.write(m.Time, "new", m.Price, m.Size, m.ID, "")
	case replay.SendCross:
		r.working = append(r.working, sent{m, m.ID})
	}
}

func (r *Record) acknowledged(id int) {
	if r != nil {
		r.working = slices.DeleteFunc(r.working, func(s sent) bool { return s.endedBy == id })
	}
}

// filled puts a fill down to the instruction that it names. Failing that, it is the newest quote at its price,
// or else the newest cross.
func (r *Record) filled(at time.Time, price, size float64, id int) {
	if r == nil {
		return
	}
	atPrice := func(s sent) bool { return s.Kind == replay.SendQuote && math.Abs(s.Price-price) < 1e-9 }
	r.fill(at, price, size, func(s sent) bool { return s.ID == id }, atPrice, isCross)
}

func isCross(s sent) bool { return s.Kind == replay.SendCross }

func (r *Record) simulated(at time.Time, price, size float64, passive bool) {
	if r != nil {
		r.fill(at, price, size, func(s sent) bool { return isCross(s) != passive })
	}
}

func (r *Record) fill(at time.Time, price, size float64, tests ...func(sent) bool) {
	for _, test := range tests {
		for _, s := range slices.Backward(r.working) {
			if test(s) {
				liquidity := "maker"
				if isCross(s) {
					liquidity = "taker"
				}
				r.write(at, "fill", price, size, s.ID, liquidity)
				return
			}
		}
	}
	r.write(at, "fill", price, size, 0, "")
}
