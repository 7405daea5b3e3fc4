package follow

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"passiveimpact/book"
	"passiveimpact/internal/blotter"
	"passiveimpact/replay"
)

// sale is one of 300 in ten seconds, which joins the offer.
func sale() *Session {
	return &Session{
		Symbol: "ABC", Policy: replay.Touch(), Warn: func(error) {},
		Order: replay.LiveOrder{
			Side: book.Sell, Size: 300, UnitSize: 300, SizeStep: 1, Tick: 0.01,
			Horizon: 10 * time.Second, Requote: time.Second, MaxGap: 20 * time.Second,
		},
	}
}

// lineAt writes a line, at some seconds after 10:00.
func lineAt(seconds float64, fields string) string {
	return fmt.Sprintf(`{"time":"2026-01-30T10:00:%04.1f-05:00",%s}`+"\n", seconds, fields)
}

const (
	usualBook = `"type":"book","bid":24.99,"bid_size":800,"ask":25,"ask_size":500`
	clock     = `"type":"clock"`
)

// opening makes a sale quote 300 at 25.
var opening = lineAt(0, usualBook) + lineAt(0, clock)

func answersIn(t testing.TB, out io.Reader) (answers []reply) {
	for lines := json.NewDecoder(out); lines.More(); {
		var r reply
		if err := lines.Decode(&r); err != nil {
			t.Fatal(err)
		}
		answers = append(answers, r)
	}
	return answers
}

// run returns the answers in short, such as "quote 300 at 25".
func run(t *testing.T, s *Session, input string) (string, error) {
	var out bytes.Buffer
	err := s.Run(t.Context(), strings.NewReader(input), &out)
	var said []string
	for _, r := range answersIn(t, &out) {
		switch r.Action {
		case "quote":
			said = append(said, fmt.Sprint("quote ", r.Size, " at ", *r.Price))
		case "cross":
			said = append(said, fmt.Sprint("cross ", r.Size, " to ", *r.Limit))
		case "done":
			said = append(said, fmt.Sprintf("done %g at %.4f", *r.Filled, *r.MeanPrice))
		default:
			said = append(said, r.Action)
		}
	}
	return strings.Join(said, ", "), err
}

// wholeOrder has a quote that fills in part, and again after its cancel, and a cross that fills in part.
var wholeOrder = opening + lineAt(2.5, `"type":"fill","price":25,"size":100`) + lineAt(10, clock) +
	lineAt(10.1, `"type":"fill","price":25,"size":50`) + lineAt(10.2, `"type":"ack","id":2`) +
	lineAt(10.3, `"type":"fill","price":24.99,"size":100,"id":3`) + lineAt(10.4, `"type":"ack","id":3`) + lineAt(11, clock) +
	lineAt(11.1, `"type":"fill","price":24.99,"size":50`)

func TestLateAndPartialFills(t *testing.T) {
	got, err := run(t, sale(), wholeOrder)
	want := "quote 300 at 25, idle, cancel, idle, cross 150 to 24.99, cross 50 to 24.99, idle, done 300 at 24.9950"
	if got != want || err != nil {
		t.Errorf("it says\n%s\nwant\n%s\n%v", got, want, err)
	}
}

func TestAnUnreadableLineCancelsForGood(t *testing.T) {
	for line, cause := range map[string]string{
		"[1]\n": "not one JSON object",
		`{"time":"2026-01-30 10:00:01","type":"clock"}` + "\n":           "with its zone",
		lineAt(0.5, `"type":"fill","price":NaN,"size":1`):                "not one JSON object",
		lineAt(0.5, `"type":"fill","price":25,"size":"100"`):             `its "size" cannot be a JSON string`,
		lineAt(0.5, `"type":"fill","price":25,"size":-100`):              "size above 0",
		lineAt(0.5, `"type":"ack","id":"2"`):                             "as a number",
		lineAt(0.5, `"type":"reject"`):                                   `"type" must be`,
		lineAt(0.5, `"type":"book","bid":24.99,"ask":25`):                "bid_size",
		lineAt(0.5, `"type":"book","bids":[[24.99]],"asks":[[25,1]]`):    "[price, size]",
		lineAt(0.5, `"type":"book","bids":[[24.995,1]],"asks":[[25,1]]`): "not a multiple",
	} {
		got, err := run(t, sale(), opening+line+lineAt(1, `"type":"ack","id":2`)+lineAt(2, usualBook)+lineAt(12, clock))
		if got != "quote 300 at 25, idle, cancel, idle" || err == nil ||
			!strings.Contains(err.Error(), "line 3 ") || !strings.Contains(err.Error(), cause) {
			t.Errorf("after %sit says %s, and %v", line, got, err)
		}
	}
}

// The input ends at each of its bytes in turn: between lines, in the middle of one, and with a signal.
func TestWhereverTheInputStopsNoQuoteStands(t *testing.T) {
	for length := len(opening); length <= len(wholeOrder); length++ {
		for _, signalled := range []bool{false, true} {
			ctx, signal := context.WithCancel(t.Context())
			in, feed := io.Pipe()
			go func() {
				io.WriteString(feed, wholeOrder[:length])
				if !signalled {
					feed.Close()
					return
				}
				feed.Write([]byte{' '}) // which is read only once the lines before it have been answered
				signal()
			}()
			var out bytes.Buffer
			err := sale().Run(ctx, in, &out)
			signal()
			feed.Close()
			var last string
			for _, r := range answersIn(t, &out) {
				if r.Action == "quote" || r.Action == "cancel" {
					last = r.Action
				}
			}
			if last != "cancel" || err == nil && length < len(wholeOrder)-1 {
				t.Fatalf("after %d bytes, and a signal (%v), it ends with a %s and %v", length, signalled, last, err)
			}
		}
	}
}

func TestAFeedsOwnFieldsDoNoHarm(t *testing.T) {
	trade := lineAt(0.5, `"type":"trade","price":24.995,"size":10,"id":"T-77","side":"unknown","venue":"N","symbol":"abc"`)
	deep := lineAt(0.6, `"type":"book","bids":[[24.99,1],[24.98,2]],"asks":[{"price":25,"size":5}]`)
	got, err := run(t, sale(), opening+trade+deep+lineAt(3, clock))
	if got != "quote 300 at 25, idle, idle, cancel" || !errors.Is(err, ErrUnfinished) {
		t.Errorf("it says %s, and %v", got, err)
	}
}

func TestABidOfZeroIsAnEmptySide(t *testing.T) {
	got, _ := run(t, sale(), opening+lineAt(0.5, `"type":"book","bid":0,"bid_size":100,"ask":25,"ask_size":500`)+
		lineAt(1, clock)+lineAt(1, `"type":"ack","id":2`)+lineAt(12, clock))
	if got != "quote 300 at 25, idle, cancel, idle, idle" {
		t.Errorf("it says %s", got)
	}
}

func TestAFillThatTheQuoteDidNotMakeWithdrawsIt(t *testing.T) {
	byHand := lineAt(0.5, `"type":"fill","price":24.9,"size":100`)
	got, _ := run(t, sale(), opening+byHand+lineAt(0.6, `"type":"ack","id":2`)+lineAt(1, clock))
	// Which of them filled is not known until the cancel has been acknowledged.
	if got != "quote 300 at 25, idle, cancel, quote 200 at 25, idle, cancel" {
		t.Errorf("it says %s", got)
	}
}

func TestFillsOfMoreThanTheOrderAreAnError(t *testing.T) {
	fill := lineAt(0.5, `"type":"fill","price":25,"size":200`)
	got, err := run(t, sale(), opening+fill+fill)
	if got != "quote 300 at 25, idle, cancel, done 400 at 25.0000" || err == nil || !strings.Contains(err.Error(), "sent twice") {
		t.Errorf("it says %s, and %v", got, err)
	}
}

func TestARestartQuotesOnlyWhatIsLeft(t *testing.T) {
	s := sale()
	s.Order.Filled = 120
	if got, _ := run(t, s, opening); got != "quote 180 at 25, idle, cancel" {
		t.Errorf("it says %s", got)
	}
}

func TestTheRecordIsReadBackAsItWasTraded(t *testing.T) {
	path := filepath.Join(t.TempDir(), "fills.csv")
	for _, input := range []string{"", wholeOrder} {
		s := sale()
		s.Record = &Record{Symbol: "ABC", Side: "sell", ParentSize: 300}
		if err := s.Record.Open(path); err != nil {
			t.Fatal(err)
		}
		run(t, s, input)
		s.Record.Close()
		if input == "" { // a crash leaves half a row
			content, _ := os.ReadFile(path)
			os.WriteFile(path, append(content, "2026-01-30T09"...), 0o666)
		}
	}
	b, err := blotter.Read([]string{path}, blotter.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, row := range b.Rows {
		event := map[blotter.Kind]string{blotter.New: "new", blotter.Cancel: "cancel", blotter.Fill: row.Liquidity.String()}[row.Kind]
		got = append(got, fmt.Sprint(event, " ", filepath.Base(row.Order), ": ", row.Size, " of ", row.ParentSize))
	}
	want := []string{
		"new 1: 300 of 300", "maker 1: 100 of 300", "cancel 1: 300 of 300", "maker 1: 50 of 300",
		"taker 3: 100 of 300", "taker 4: 50 of 300",
	}
	if diff := cmp.Diff(want, got); diff != "" || len(b.Faults) != 1 {
		t.Errorf("%s%v", diff, b.Faults)
	}
}

// FuzzLines requires that no input makes an instruction for more than the order, or leaves a quote standing that
// no fill could have ended.
func FuzzLines(f *testing.F) {
	f.Add(strings.TrimPrefix(wholeOrder, opening))
	f.Add(lineAt(1, `"type":"book","bids":[[24.99,1e300],[24.98,2]],"asks":[{"price":25,"size":5}]`) + lineAt(59, clock))
	f.Add(lineAt(1, `"type":"trade","price":-1,"size":0,"side":"buy"`) + `{"time":"2026-01-31T23:00:00Z","type":"clock"}`)
	f.Fuzz(func(t *testing.T, input string) {
		s := sale()
		var out bytes.Buffer
		s.Run(t.Context(), strings.NewReader(opening+input), &out)
		standing := 0.0
		for _, r := range answersIn(t, &out) {
			if r.Size < 0 || r.Size > s.Order.Size {
				t.Errorf("it sends %+v", r)
			}
			if r.Action == "quote" || r.Action == "cancel" {
				standing = r.Size
			}
		}
		if filled, _ := s.live.Filled(); standing > filled+1e-6 {
			t.Errorf("it leaves %g standing, with %g filled", standing, filled)
		}
	})
}
