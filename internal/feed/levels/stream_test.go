package levels

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
)

// tape writes each row as its time in seconds and what it is.
type tape struct {
	header event.Header
	rows   []string
	notes  event.Notes
}

func (s *tape) Add(b *event.Batch) error {
	for row, kind := range b.Kind {
		what := map[event.Kind]string{event.Halt: "halt", event.Resume: "resume", event.BadBook: "bad"}[kind]
		switch kind {
		case event.Book:
			sides := b.WholeBook(row)
			what = fmt.Sprintf("%d/%d", sides[book.Buy][0].PriceTicks, sides[book.Sell][0].PriceTicks)
		case event.Trade:
			what = [...]string{book.Buy: "sale", book.Sell: "purchase", event.NoSide: "trade"}[b.Side[row]]
		}
		s.rows = append(s.rows, fmt.Sprint(b.TimeNs[row]/1e9, " ", what))
	}
	return nil
}

func (s *tape) Finish(notes event.Notes) error {
	s.notes = notes
	return nil
}

func newTestStream(change func(*event.Settings)) *Stream {
	settings := event.Settings{Window: book.Window{End: time.Hour}, Tick: 1, MaxGap: 10 * time.Second}
	if change != nil {
		change(&settings)
	}
	return NewStream(Day{
		Header:   event.Header{File: "f", Depth: 1},
		Settings: settings,
		Open:     func(header event.Header) (event.Sink, error) { return &tape{header: header}, nil },
	})
}

func addBook(s *Stream, second int64, bid, ask float64) {
	s.AddBook(second*1e9, second, []book.Level{{PriceTicks: Steps(bid), Size: 1}, {PriceTicks: Steps(ask), Size: 1}})
}

func addTrade(s *Stream, second int64, price float64, flag Aggressor) {
	s.AddTrade(Trade{TimeNs: second * 1e9, Price: Steps(price), Aggressor: flag})
}

func wantRows(t *testing.T, s *Stream, want string) *tape {
	t.Helper()
	sink, err := s.Finish(event.Notes{})
	if err != nil {
		t.Fatal(err)
	}
	got := sink.(*tape)
	if !slices.Equal(got.rows, strings.Split(want, ", ")) {
		t.Errorf("the rows are\n%s, want\n%s", strings.Join(got.rows, ", "), want)
	}
	return got
}

func TestTradesPrecedeTheLastBookOfTheirTime(t *testing.T) {
	s := newTestStream(nil)
	addTrade(s, 1, 5, Unflagged)
	addBook(s, 1, 4, 6)
	addBook(s, 2, 4.5, 6) // off the grid, but superseded
	addBook(s, 2, -9, -7)
	addTrade(s, 2, 4, Unflagged)
	addTrade(s, 2, 5, Unflagged)
	addTrade(s, 2, 4, Buyer)
	addTrade(s, 3, -7, Unflagged)
	addTrade(s, 3, -7, Buyer) // after the last book, so its flag is not counted
	got := wantRows(t, s, "1 trade, 1 4/6, 2 sale, 2 trade, 2 purchase, 2 -9/-7, 3 purchase, 3 purchase")
	if n := got.notes; n.SupersededRows != 1 || n.FlaggedTrades != 1 || n.FlagsContradicting != 1 || n.FlagsAgreeing != 0 {
		t.Errorf("the notes are %+v", n)
	}
}

func TestLagAndSwap(t *testing.T) {
	s := newTestStream(func(settings *event.Settings) {
		settings.TradeLag = 2 * time.Second
		settings.SwapAggressor = true
	})
	addBook(s, 1, 4, 6)
	addBook(s, 2, 8, 10)
	addTrade(s, 3, 7, Unflagged)
	addTrade(s, 4, 7, Unflagged)
	addTrade(s, 5, 7, Unflagged)
	addTrade(s, 6, 7, Seller)
	wantRows(t, s, "1 4/6, 2 8/10, 3 trade, 4 purchase, 5 sale, 6 purchase")
}

func TestAGapStartsAtTheLastValidBook(t *testing.T) {
	s := newTestStream(nil)
	addBook(s, 1, 4, 6)
	addBook(s, 2, 6, 6)
	addBook(s, 11, 4, 6) // just no gap
	addTrade(s, 12, 6, Buyer)
	addBook(s, 13, 7, 6)
	s.Flush()
	s.AddBook(14e9, 14, []book.Level{{PriceTicks: Steps(4), Size: -1}, {PriceTicks: Steps(6)}})
	addTrade(s, 22, 6, Buyer)
	addBook(s, 22, 4, 6)
	addBook(s, 40, 6, 6)
	wantRows(t, s, "1 4/6, 2 6/6, 11 4/6, 11 halt, 12 purchase, 13 7/6, 14 bad, 22 purchase, 22 resume, 22 4/6, "+
		"22 halt, 40 6/6")
}

func TestATickThatShowsLateNeedsASecondReading(t *testing.T) {
	for name, early := range map[string]float64{"coarse": 6, "crossed": 2} {
		feedDay := func(s *Stream) (event.Sink, error) {
			for second := range int64(4 * booksToFindTick) {
				ask := early
				if second >= 2*booksToFindTick {
					ask = 4.25
				}
				addBook(s, second, 4, ask)
			}
			return s.Finish(event.Notes{})
		}
		s := newTestStream(func(settings *event.Settings) { settings.FindTick = true })
		_, err := feedDay(s)
		if !errors.Is(err, ErrReadAgain) {
			t.Fatalf("%s: the first reading gives %v", name, err)
		}
		sink, err := feedDay(newTestStream(func(settings *event.Settings) { settings.Tick = s.Tick() }))
		if err != nil {
			t.Fatal(err)
		}
		got := sink.(*tape)
		if got.header.Tick != 0.25 || got.header.StepsPerTick != 25e7 || len(got.rows) != 400 || got.rows[399] != "399 16/17" {
			t.Errorf("%s: the header is %+v, and the rows %v", name, got.header, got.rows)
		}
	}
}

func TestFaults(t *testing.T) {
	for want, feedDay := range map[string]func(*Stream){
		"f:2: the price 6.5 is not a multiple of the tick 1": func(s *Stream) { addBook(s, 2, 4, 6.5) },
		"f: time goes back":      func(s *Stream) { addBook(s, 0, 4, 6) },
		"no row is a valid book": func(s *Stream) { addBook(s, 1, 6, 4) },
	} {
		s := newTestStream(nil)
		addBook(s, 1, 4, 6)
		feedDay(s)
		_, err := s.Finish(event.Notes{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
