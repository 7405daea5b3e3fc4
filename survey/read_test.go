package survey

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/measure"
)

// toyDay is three books 250 ms apart, and a trade, from a vendor that the survey has never heard of.
func toyDay(date book.Date, open func(event.Header) (event.Sink, error)) (event.Sink, error) {
	sink, err := open(event.Header{
		Market: "toy", Traits: book.Traits{Vendor: "Toy", Feed: book.LevelFeed, Clock: "Tokyo time", SizeUnit: "bales"},
		Symbol: "SILK", Date: date, Depth: 1, Tick: 0.25, UsualTick: 0.5, StepsPerTick: 1, SizeScale: 1,
	})
	if err != nil {
		return nil, err
	}
	var b event.Batch
	for n := range int64(3) {
		b.Append(event.Row{
			TimeNs: 3600e9 + n*250e6, Kind: event.Book, Change: event.Rewritten,
			Bids: []book.Level{{PriceTicks: 100, Size: 1 + n}}, Asks: []book.Level{{PriceTicks: 101, Size: 5}},
		})
		if n == 1 {
			b.Append(event.Row{TimeNs: 3600e9 + 260e6, Kind: event.Trade, Side: book.Sell, Price: 101, Size: 1})
		}
	}
	err = sink.Add(&b)
	if err != nil {
		return nil, err
	}
	return sink, sink.Finish(event.Notes{
		Corrections: 2, SizelessTrades: 1, Findings: finding.List{finding.New("aside", finding.Note, "by the way")},
	})
}

// surveyToy reads a good day, a bad one and an idle one.
func surveyToy(t *testing.T) Document {
	catalog := &event.Catalog{
		Market: "toy", Unread: []string{"a.lz4: not read"}, Ignored: []string{"b.csv: wrong report"},
		Days:     []book.Source{{Symbol: "SILK", Date: 1}, {Symbol: "SILK", Date: 2}, {Symbol: "SILK", Date: 3}},
		Channels: func(int) (string, string) { return "SILK.B", "SILK.T" },
		Doubt:    func(int) error { return errors.New("two channels match") },
		Read: func(_ context.Context, _ []int, job event.Job) error {
			sink, fault := toyDay(1, job.Open)
			return errors.Join(job.Done(0, sink, fault), job.Done(1, nil, errors.New("c.csv:9: bad cell")),
				job.Done(2, nil, fmt.Errorf("a Sunday: %w", event.ErrIdleDay)))
		},
	}
	var s Survey
	for _, indexes := range [][]int{{0, 1, 2}, nil} { // the second stands for a vendor that names the same files
		err := s.Read(t.Context(), catalog, indexes, Options{})
		if err != nil {
			t.Fatal(err)
		}
	}
	return s.Document()
}

func TestAnAuctionsTradesAreNoStrays(t *testing.T) {
	for bid, want := range map[int64]bool{100: true, 150: false} {
		header := event.Header{Traits: book.Traits{Feed: book.LevelFeed}, Depth: 1, Tick: 1, StepsPerTick: 1, SizeScale: 1}
		o := &observer{Recorder: measure.NewRecorder(header, wholeDay()), header: header}
		var b event.Batch
		quote := func(timeNs, bid int64) {
			b.Append(event.Row{
				TimeNs: timeNs, Kind: event.Book, Change: event.Rewritten,
				Bids: []book.Level{{PriceTicks: bid, Size: 1}}, Asks: []book.Level{{PriceTicks: 101, Size: 1}},
			})
		}
		quote(1e9, 100)
		quote(2e9, bid)
		for range 100 {
			b.Append(event.Row{TimeNs: 3e9, Kind: event.Trade, Side: book.Sell, Price: 120, Size: 1})
		}
		quote(4e9, 100)
		if err := errors.Join(o.Add(&b), o.Finish(event.Notes{})); err != nil {
			t.Fatal(err)
		}
		var day Day
		o.describe(&day)
		if day.Findings.Has(StrayTrades) != want {
			t.Errorf("trades at 120, under a bid of %d and an ask of 101, give %v", bid, day.Findings)
		}
	}
}

func codesOf(findings finding.List) (codes []finding.Code) {
	for _, f := range findings {
		codes = append(codes, f.Code)
	}
	return codes
}

func TestFactsComeFromTraitsAndEvents(t *testing.T) {
	doc := surveyToy(t)
	in := doc.Instruments[0]
	got := fmt.Sprintln(in.Name, in.Days, in.From, in.Rows, *in.Tick, in.SizeUnit, *in.MedianIntervalMs,
		in.Trades, in.Corrections, in.SizelessTrades)
	if got != "{SILK toy SILK.B SILK.T} 3 01:00:00 3 0.25 bales 250 1 2 1\n" {
		t.Errorf("got %s", got)
	}
	notes := strings.Join(doc.tables(false, false)[1].Notes, " ")
	if !strings.Contains(notes, "Tokyo time for toy") || !strings.Contains(notes, "cancel a trade: 2") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestEveryDoubtIsAFindingOnce(t *testing.T) {
	doc := surveyToy(t)
	in := doc.Instruments[0]
	if !slices.Equal(codesOf(doc.Findings), []finding.Code{UnreadFile, IgnoredFile}) {
		t.Errorf("the files have %v", doc.Findings)
	}
	if !slices.Equal(codesOf(in.Findings), []finding.Code{FinerTick, BadDay, UnclearInstrument, "aside"}) {
		t.Errorf("the instrument has %v", in.Findings)
	}
	if len(in.Problems) != 3 || len(in.Daily[2].Problems) != 0 {
		t.Errorf("a note or an idle day counts as a problem: %q", in.Problems)
	}
	encoded, err := json.Marshal(doc)
	for _, want := range []string{`"warnings":["a.lz4: not read"`, `"flags":["--tick=0.25"]`, `"1970-01-03: c.csv:9`} {
		if !strings.Contains(string(encoded), want) {
			t.Errorf("%s lacks %s: %v", encoded, want, err)
		}
	}
}
