// Package follow works a plan live in JSON lines, for callers in any language.
package follow

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"passiveimpact/replay"
)

// Session is one order's run.
type Session struct {
	Symbol string // a line that names another cannot be read
	Order  replay.LiveOrder
	Policy replay.Policy
	Record *Record // nil for none
	Warn   func(error)

	mu    sync.Mutex // a signal comes from another goroutine
	live  *replay.Live
	out   *bufio.Writer
	fault error // the first reason to stop
	told  bool  // of the order's end
	ended bool

	// These are used again for each line, since the slowest answers are those that meet the garbage collector.
	line    line
	reply   reply
	encoder *json.Encoder
	books   [2][]replay.PriceLevel
}

// ErrUnfinished is the cause of Run's error when its input ends, or a limit ends the order, with some of it left.
var ErrUnfinished = errors.New("the order is not filled")

// reply is a line of the output.
type reply struct {
	Time      time.Time `json:"time"`
	ID        int       `json:"id,omitempty"`
	Action    string    `json:"action"`
	Price     *float64  `json:"price,omitempty"`
	Size      float64   `json:"size,omitempty"`
	Limit     *float64  `json:"limit,omitempty"`
	Filled    *float64  `json:"filled,omitempty"`
	MeanPrice *float64  `json:"mean_price,omitempty"`
}

// Run follows the plan until its input or its context ends. However it ends, it leaves no quote standing.
func (s *Session) Run(ctx context.Context, in io.Reader, out io.Writer) (err error) {
	s.out = bufio.NewWriter(out)
	s.encoder = json.NewEncoder(s.out)
	s.Order.Send, s.Order.Simulated = s.send, s.Record.simulated
	s.live, err = replay.NewLive(s.Order, s.Policy)
	if err != nil {
		return err
	}
	s.Record.follow(s.live)
	read := make(chan error, 1)
	go func() { read <- s.readAll(in) }()
	select {
	case err = <-read:
	case <-ctx.Done():
		err = ctx.Err()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ended = true
	s.live.Stop()
	s.flush()
	filled, _ := s.live.Filled()
	if err == nil && s.fault == nil && filled < s.Order.Size {
		err = ErrUnfinished
	}
	if filled < s.Order.Size {
		s.Warn(fmt.Errorf("%g of %g is reported as filled. To resume, count any later fills too, and give --filled",
			filled, s.Order.Size))
	}
	return errors.Join(s.fault, err)
}

func (s *Session) readAll(in io.Reader) error {
	const longestLine = 1 << 20
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, longestLine)
	for number := 1; lines.Scan(); number++ {
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\uFEFF")))
		if len(line) > 0 && !s.take(number, line) {
			return nil
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("a line of the input is over %d bytes: end each with a newline", longestLine)
	}
	return lines.Err()
}

// take answers one line, and reports whether to go on. After one that it cannot read, which may have been a fill,
// it no longer knows what is left. So it stops the order, and reads on only for fills and to answer the clock.
func (s *Session) take(number int, text []byte) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ended {
		return false
	}
	s.line = line{}
	l := &s.line
	err := l.read(text)
	if err == nil {
		err = s.apply(l)
	}
	if err != nil {
		s.stop(fmt.Errorf("line %d of the input cannot be read, so the order is cancelled: %w", number, err))
	}
	filled, _ := s.live.Filled()
	if filled > s.Order.Size*(1+1e-9) {
		s.stop(fmt.Errorf("by line %d of the input %g is reported as filled, of an order of %g: "+
			"check that no fill was sent twice, and check the position", number, filled, s.Order.Size))
	}
	if !s.told && s.live.Done() && (s.fault == nil || filled >= s.Order.Size) {
		s.told = true
		_, meanPrice := s.live.Filled()
		s.write(reply{Time: s.live.Now(), Action: "done", Filled: new(filled), MeanPrice: meanPrice})
	}
	if l.Type == "clock" {
		s.write(reply{Time: s.live.Now(), Action: "idle"})
	}
	return s.flush()
}

func (s *Session) stop(why error) {
	if s.fault == nil {
		s.fault = why
		s.Warn(why)
	}
	s.live.Stop()
}

// flush reports whether anyone still listens. An order whose record cannot be written is stopped.
func (s *Session) flush() bool {
	err := s.Record.flush()
	if err != nil {
		s.stop(fmt.Errorf("--record cannot be written, so the order is cancelled: %w", err))
	}
	err = s.out.Flush()
	if err != nil {
		s.stop(fmt.Errorf("the output is closed, so a quote may still stand: %w", err))
	}
	return err == nil
}

func (s *Session) send(m replay.Message) {
	r := reply{Time: m.Time, ID: m.ID, Action: m.Kind.String()}
	switch m.Kind {
	case replay.SendQuote:
		r.Price, r.Size = &m.Price, m.Size
	case replay.SendCross:
		r.Limit, r.Size = &m.Price, m.Size
	}
	s.write(r)
	s.Record.sent(m)
}

// write leaves its error for flush to find.
func (s *Session) write(r reply) {
	s.reply = r
	s.encoder.Encode(&s.reply)
}
