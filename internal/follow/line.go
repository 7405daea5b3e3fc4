package follow

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/basket"
	"passiveimpact/replay"
)

// line is one of the input. Fields that it does not know are passed over.
type line struct {
	Time   time.Time `json:"time"`
	Type   string    `json:"type"`
	Symbol string    `json:"symbol"`

	Bid     *float64 `json:"bid"`
	BidSize *float64 `json:"bid_size"`
	Ask     *float64 `json:"ask"`
	AskSize *float64 `json:"ask_size"`
	Bids    []level  `json:"bids"`
	Asks    []level  `json:"asks"`

	Price *float64 `json:"price"`
	Size  float64  `json:"size"`
	Side  string   `json:"side"`
	// ID is that of an instruction on an ack or a fill. Other lines may have a feed's own, of any form.
	ID any `json:"id"`
}

// read says what is wrong with a line in the caller's terms, and not in Go's.
func (l *line) read(text []byte) error {
	err := json.Unmarshal(text, l)
	if err == nil {
		return nil
	}
	if mistyped, is := errors.AsType[*json.UnmarshalTypeError](err); is && mistyped.Field != "" {
		return fmt.Errorf("its %q cannot be a JSON %s", mistyped.Field, mistyped.Value)
	}
	switch {
	case errors.Is(err, errLevel):
		return err
	case !json.Valid(text) || text[0] != '{':
		return errors.New("it is not one JSON object")
	}
	return errTime // the only other field that reads itself
}

var (
	errTime  = errors.New(`it needs a "time" with its zone, such as "2026-01-31T10:00:00.25-05:00"`)
	errLevel = errors.New("a level must be [price, size]")
)

// instruction returns the id of the instruction that a line names, or 0.
func (l *line) instruction() int {
	if id, isNumber := l.ID.(float64); isNumber && id == float64(int32(id)) {
		return max(0, int(id))
	}
	return 0
}

// level is [price, size], or an object of those.
type level replay.PriceLevel

func (l *level) UnmarshalJSON(text []byte) error {
	var pair []*float64
	if text[0] == '{' {
		var named struct{ Price, Size *float64 }
		json.Unmarshal(text, &named) // a fault leaves a nil
		pair = []*float64{named.Price, named.Size}
	} else if json.Unmarshal(text, &pair) != nil {
		pair = nil
	}
	if len(pair) < 2 || slices.Contains(pair[:2], nil) {
		return errLevel
	}
	*l = level{*pair[0], *pair[1]}
	return nil
}

func (s *Session) apply(l *line) error {
	switch {
	case l.Time.IsZero():
		return errTime
	case l.Symbol != "" && !strings.EqualFold(l.Symbol, s.Symbol):
		return fmt.Errorf("it is of another symbol than %s", s.Symbol)
	case l.Price == nil && (l.Type == "trade" || l.Type == "fill"):
		return errors.New(`it needs a "price"`)
	case l.instruction() == 0 && l.Type == "ack":
		return errors.New(`it needs the "id" of an instruction, as a number`)
	}
	switch l.Type {
	case "book":
		return s.applyBook(l)
	case "trade":
		return s.applyTrade(l)
	case "fill":
		err := s.live.Fill(l.Time, *l.Price, l.Size)
		if err == nil {
			s.Record.filled(l.Time, *l.Price, l.Size, l.instruction())
		}
		return err
	case "ack":
		s.Record.acknowledged(l.instruction())
		return s.live.Acknowledge(l.Time, l.instruction())
	case "clock":
		return s.live.Clock(l.Time)
	}
	return errors.New(`its "type" must be book, trade, fill, ack or clock`)
}

func (s *Session) applyTrade(l *line) error {
	if slices.Contains([]string{"", "n", "none", "unknown"}, strings.ToLower(l.Side)) {
		return s.live.Trade(l.Time, *l.Price, l.Size, nil)
	}
	side, known := basket.ParseSide(l.Side)
	if !known {
		return errors.New(`its "side" must be buy or sell`)
	}
	return s.live.Trade(l.Time, *l.Price, l.Size, &side)
}

func (s *Session) applyBook(l *line) error {
	if l.Bid != nil && l.BidSize == nil || l.Ask != nil && l.AskSize == nil {
		return errors.New(`a "bid" needs its "bid_size", and an "ask" its "ask_size"`)
	}
	s.books[book.Buy] = levelsOf(s.books[book.Buy][:0], l.Bid, l.BidSize, l.Bids)
	s.books[book.Sell] = levelsOf(s.books[book.Sell][:0], l.Ask, l.AskSize, l.Asks)
	return s.live.Book(l.Time, s.books[book.Buy], s.books[book.Sell])
}

// levelsOf takes the deeper levels with the best among them or without it.
func levelsOf(levels []replay.PriceLevel, price, size *float64, deeper []level) []replay.PriceLevel {
	if price != nil {
		levels = append(levels, replay.PriceLevel{Price: *price, Size: *size})
	}
	for n, one := range deeper {
		if n > 0 || price == nil || one.Price != *price {
			levels = append(levels, replay.PriceLevel(one))
		}
	}
	return levels
}
