package lobster

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/input/source/packtest"
	"passiveimpact/measure"
)

func TestEveryFileIsAccountedFor(t *testing.T) {
	messages, orderbook, _ := cleanDay(t)
	query := event.Query{SkipUnread: true, Paths: []string{packtest.Folder(t,
		file(messageName, messages), file(bookName, orderbook),
		file("README.txt", "Six columns.\n"), file(bookName+".md5", "0a1b\n"),
		file("GBP_2016-01-04.csv", "#RIC,Domain,Date-Time,Type,Price,Volume\n"),
		file("download", "\x01\x02\x03 not known"), file("more.csv", sideBySide(messages, orderbook)),
		file("message.csv", messages),
		file("TEST_2016-01-04_opening_orders.csv", messages),
	)}}
	catalog, err := Vendor{}.Find(t.Context(), query)
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(len(catalog.Days), catalog.Unread, catalog.Ignored)
	const want = `^1 \[.*message.csv: the name has no.*more.csv: this looks like LOBSTER.*download: its content.*\] ` +
		`\[\S*opening_orders.csv: not read`
	if len(catalog.Unread) != 3 || !regexp.MustCompile(want).MatchString(got) {
		t.Errorf("got %s", got)
	}
	query.SkipUnread = false
	_, err = Vendor{}.Find(t.Context(), query)
	if err == nil || err.Error() != catalog.Unread[0] {
		t.Errorf("without SkipUnread, got %v", err)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Vendor{}.Find(ctx, query)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("once cancelled, got %v", err)
	}
}

const pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n"

func TestAPointerInPlaceOfAMergedFileIsNamed(t *testing.T) {
	folder := packtest.Folder(t, file("TEST_2016-01-04.csv", pointer))
	_, err := Vendor{}.Find(t.Context(), event.Query{Paths: []string{folder}})
	if !strings.Contains(fmt.Sprint(err), "Git LFS") {
		t.Errorf("got %v", err)
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	messages, orderbook, _ := cleanDay(t)
	m := file(messageName, messages)
	b := file(bookName, orderbook)
	const day = "TEST_2016-01-04_"
	fewer := func(file string) string { return strings.Join(linesOf(file)[:100], "\n") }
	shifted := strings.Join(linesOf(orderbook)[7:], "\n") + "\n" + strings.Join(linesOf(orderbook)[:7], "\n")
	for want, files := range map[string][]packtest.Member{
		`message_10.csv: this is a Git LFS pointer`:  {file(messageName, pointer), file(bookName, pointer)},
		`two different orders \(10 and 1 levels\)`:   {m, file(day+"orderbook_1.csv", fewer(orderbook))},
		`two different orders \(10 and 5 levels\)`:   {m, file(day+"orderbook_5.csv", shifted)},
		`two different orders \(the times`:           {m, file(day+"34200000_37800000_orderbook_10.csv", fewer(orderbook))},
		`message file seems to be missing.*orders`:   {b, file(day+"opening_orders.csv", fewer(messages))},
		`orderbook file seems to be missing.*sample`: {m, file(day+"sample.csv", fewer(orderbook))},
		`twice, from two orders.*--data FILE`: {
			m, b, file(day+"message_5.csv", messages), file(day+"orderbook_5.csv", orderbook),
		},
	} {
		_, err := measureFiles(t, DefaultSettings(), files...)
		if !regexp.MustCompile(want).MatchString(fmt.Sprint(err)) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAHaltFromBeforeTheFileIsNotTrading(t *testing.T) {
	const (
		order    = "0 1 1 5 1000  1 | 5@1000 | 9@1002\n"
		halt     = "0 7 0 0   -1 -1 | 5@1000 | 9@1002\n"
		quoting  = "9 7 0 0    0 -1 | 5@1000 | 9@1002\n"
		cross    = "60 6 -3 5 1001 -1 | 5@1000 | 9@1002\n"
		resume   = "60 7 0 0   1 -1 | 5@1000 | 9@1002\n"
		trade    = "20 5 0 1 1001 1 | 5@1000 | 9@1002\n"
		execute  = "70 4 1 5 1000 1 | 9@990  | 9@1002\n"
		allDay   = "buy 1: 70s, 1 fills of 5"
		reopened = "buy 1: 10s, 1 fills of 5"
	)
	for _, c := range []struct{ name, rows, bins string }{
		{"a halt in the file", order + halt + resume + execute, reopened},
		{"only its end", order + resume + execute, reopened},
		{"quoting, then its end", order + quoting + resume + execute, reopened},
		{"quoting, then a cross", order + quoting + cross + execute, reopened},
		{"its end just after the cross", order + cross + resume + execute, reopened},
		{"a stray end after trading", order + trade + resume + execute, allDay},
		{"no halt", order + execute, allDay},
	} {
		messages, orderbook := script(c.rows)
		day, err := measureFiles(t, DefaultSettings(), file(messageName, messages), file(bookName, orderbook))
		if err != nil {
			t.Fatal(err)
		}
		halted := day.Quality.Paused == time.Minute
		if describeBins(day) != c.bins || halted != (c.bins == reopened) {
			t.Errorf("%s: got %s, paused for %s, want %s", c.name, describeBins(day), day.Quality.Paused, c.bins)
		}
	}
}

func TestAFarBidOffTheGridIsLeftOut(t *testing.T) {
	// A bid of $0.0001 comes and goes, and for a time has one on the grid before it.
	const messages = `36000,1,1,5,200000,1
		36001,1,2,100,1,1
		36002,1,3,7,5000,1
		36003,3,3,7,5000,1
		36004,3,2,100,1,1
		36020,4,1,1,200000,1`
	row := func(bids ...string) string {
		bids = append(bids, "-9999999999,0", "-9999999999,0")
		return fmt.Sprintf("200100,9,%s,200200,9,%s,200300,9,%s\n", bids[0], bids[1], bids[2])
	}
	const best, stub, far = "200000,5", "1,100", "5000,7"
	with := row(best) + row(best, stub) + row(best, far, stub) + row(best, stub) + row(best) + row("200000,4")
	without := row(best) + row(best) + row(best, far) + row(best) + row(best) + row("200000,4")
	for _, tick := range []float64{0.01, 0} {
		settings := DefaultSettings()
		settings.Tick = tick
		got, err := measureText(messages, with, ordinaryDay, settings, 0)
		if err != nil {
			t.Fatal(err)
		}
		want, _ := measureText(messages, without, ordinaryDay, settings, 0)
		same := reflect.DeepEqual(got.Blocks, want.Blocks) && reflect.DeepEqual(got.Buckets, want.Buckets)
		if !same || got.Settings.Tick != 0.01 || got.Quality.UnexplainedChanges != 0 || !got.Findings.Has("far-bids") {
			t.Errorf("with a tick of %g, got %+v", tick, got)
		}
	}

	for _, near := range []string{"10100,9,10000,5,10200,9,9999,5", "9000,9,8900,5,9100,9,1,5"} {
		_, err := measureText("36000,1,1,5,10000,1", near, ordinaryDay, DefaultSettings(), 0)
		if !strings.Contains(fmt.Sprint(err), "--tick") {
			t.Errorf("%s: a stock that trades near or under $1 gave %v", near, err)
		}
	}
}

func TestTheTickIsFoundFromEveryRow(t *testing.T) {
	var rows strings.Builder
	for n := range 3 * batchRows {
		fmt.Fprintf(&rows, "%d 1 %d 1 1000 1 | %d@1000 | 9@1010\n", n, n+1, n+1)
	}
	fmt.Fprintf(&rows, "4000 1 9000 1 1005 1 | 1@1005 %d@1000 | 9@1010\n", 3*batchRows)
	messages, orderbook := script(rows.String())
	files := []packtest.Member{file(messageName, messages), file(bookName, orderbook)}
	settings := DefaultSettings()
	settings.Tick = 0.05
	want, err := measureFiles(t, settings, files...)
	if err != nil {
		t.Fatal(err)
	}

	archive := packtest.Folder(t, file("day.7z", packtest.SevenZip(files)))
	catalog, err := Vendor{}.Find(t.Context(), event.Query{Paths: []string{archive}})
	if err != nil {
		t.Fatal(err)
	}
	found := func(string) measure.Settings {
		return measure.Settings{Settings: DefaultSettings(), FindTick: true, NoProbes: true}
	}
	var got []*book.Day
	var toldBytes int64
	err = measure.Days(t.Context(), catalog, []int{0}, found, book.Job{
		Workers:  1,
		Progress: func(bytes int64) { toldBytes += bytes },
		Emit: func(_ int, day *book.Day, err error) error {
			got = append(got, day)
			return err
		},
	})
	if err != nil || !reflect.DeepEqual(got, []*book.Day{want}) || toldBytes != catalog.Days[0].Bytes {
		t.Errorf("got %d days after %d of %d bytes, and not the one with a tick of 0.05: %v",
			len(got), toldBytes, catalog.Days[0].Bytes, err)
	}
}

func TestEventsKeepTheRules(t *testing.T) {
	messages, orderbook, _ := cleanDay(t)
	folder := packtest.Folder(t, file(messageName, messages), file(bookName, orderbook))
	catalog, err := Vendor{}.Find(t.Context(), event.Query{Paths: []string{folder}})
	if err != nil {
		t.Fatal(err)
	}
	day, err := event.Open(t.Context(), catalog, 0, event.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	defer day.Close()
	_, err = event.Feed(day, func(h event.Header) (event.Sink, error) { return event.NewChecker(h), h.Validate() })
	if err != nil {
		t.Error(err)
	}
}
