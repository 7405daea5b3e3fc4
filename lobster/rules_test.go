package lobster

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
)

// script turns lines of "second type id size cents side | bids | asks" into a day's two files.
// Seconds count from 10:00, and a level is size@cents. Books are padded to two levels.
func script(lines string) (messages, orderbook string) {
	for line := range strings.Lines(strings.TrimSpace(lines)) {
		parts := strings.Split(line, "|")
		var second float64
		var kind, id, size, price, direction int
		fmt.Sscan(parts[0], &second, &kind, &id, &size, &price, &direction)
		if kind != kindHalt {
			price *= 100
		}
		messages += fmt.Sprintf("%.3f,%d,%d,%d,%d,%d\n", 36000+second, kind, id, size, price, direction)
		level := func(side string, d int, empty string) string {
			if levels := strings.Fields(side); d < len(levels) {
				size, cents, _ := strings.Cut(levels[d], "@")
				return cents + "00," + size
			}
			return empty
		}
		for d, end := range []string{",", "\n"} {
			orderbook += level(parts[2], d, "9999999999,0") + "," + level(parts[1], d, "-9999999999,0") + end
		}
	}
	return messages, orderbook
}

func describeBins(day *book.Day) string {
	var bins []string
	for _, block := range day.Blocks {
		for _, b := range block.Bins {
			bins = append(bins, fmt.Sprintf("%s %g: %gs, %d fills of %g", b.Side, float64(b.HalfTicks)/2, b.ExposureSeconds, b.Fills, b.Volume))
		}
	}
	return strings.Join(bins, "; ")
}

func TestFillRules(t *testing.T) {
	for _, c := range []struct {
		rule, rows, bins string
		buckets          []int32
	}{
		{"a fill is binned by the previous row's mid", `
			0 1 1 5 1000 1 | 5@1000 9@990 | 9@1002
			4 4 1 5 1000 1 | 9@990        | 9@1002`,
			"buy 1: 4s, 1 fills of 5", nil},
		{"exposure follows the mid", `
			0 1 1 5 1000  1 | 5@1000 | 9@1002 9@1005
			3 3 7 9 1002 -1 | 5@1000 | 9@1005
			5 3 1 5 1000  1 | 9@990  | 9@1005`,
			"buy 1: 3s, 0 fills of 0; buy 2.5: 2s, 0 fills of 0", nil},
		{"a partial cancellation ends tracking", `
			0 1 1 5 1000 1 | 5@1000 | 9@1002
			2 2 1 1 1000 1 | 4@1000 | 9@1002
			6 4 1 1 1000 1 | 3@1000 | 9@1002`,
			"buy 1: 2s, 0 fills of 0", nil},
		{"only the first execution is a fill", `
			0 1 1 5 1002 -1 | 9@1000 | 5@1002
			2 4 1 1 1002 -1 | 9@1000 | 4@1002
			6 4 1 2 1002 -1 | 9@1000 | 2@1002`,
			"sell 1: 2s, 1 fills of 1", nil},
		{"an order that leaves the displayed depth does not come back", `
			0 1 1 5  998 1 | 9@1000 5@998 | 9@1002
			2 1 2 1  999 1 | 9@1000 1@999 | 9@1002
			2 3 2 1  999 1 | 9@1000 5@998 | 9@1002
			8 4 1 1  998 1 | 9@1000 4@998 | 9@1002`,
			"buy 3: 2s, 0 fills of 0", nil},
		{"a submission that its own row does not show is not tracked", `
			0 1 1 5 990 1 | 9@1000 9@999 | 9@1002
			0 3 7 9 999 1 | 9@1000 5@990 | 9@1002
			8 4 1 1 990 1 | 9@1000 4@990 | 9@1002`,
			"", nil},
		{"hidden executions and crosses are not fills", `
			0 1  1 5 1000 1 | 5@1000 | 9@1002
			2 5  1 5 1000 1 | 5@1000 | 9@1002
			3 6 -1 5 1000 1 | 5@1000 | 9@1002`,
			"buy 1: 3s, 0 fills of 0", nil},
		{"rows up to the window's start only build state", `
			-9 1 1 5 1000 1 | 5@1000 | 9@1002
			-8 1 2 1 1000 1 | 6@1000 | 9@1002
			 0 4 1 5 1000 1 | 1@1000 | 9@1002
			 4 5 0 1 1001 1 | 1@1000 | 9@1002`,
			"buy 1: 4s, 0 fills of 0", nil},
		{"the window's end counts, and nothing after it", `
			 0 1 1 5 1000 1 | 5@1000 | 9@1002
			 0 1 2 1 1000 1 | 6@1000 | 9@1002
			60 4 1 5 1000 1 | 1@1000 | 9@1002
			61 4 2 1 1000 1 | 9@990  | 9@1002`,
			"buy 1: 120s, 1 fills of 5", []int32{0, 1, 2, 3, 4, 5}},
		{"a crossed or locked book counts for nothing", `
			0 1 1 5 1000  1 | 5@1000 | 9@1002
			1 1 2 1 1000 -1 | 5@1000 | 1@1000 9@1002
			5 4 2 1 1000 -1 | 5@1000 | 9@1002
			7 5 0 1 1001  1 | 5@1000 | 9@1002`,
			"buy 1: 3s, 0 fills of 0", nil},
		{"a bucket needs a valid book at its start", `
			 0 1 1 5 1000  1 | 5@1000 |
			 5 1 2 9 1002 -1 | 5@1000 | 9@1002
			25 5 0 1 1001  1 | 5@1000 | 9@1002`,
			"buy 1: 20s, 0 fills of 0; sell 1: 20s, 0 fills of 0", []int32{1}},
		{"a halt lasts until trading resumes, not quoting", `
			 0 1 1 5 1000  1 | 5@1000 | 9@1002
			10 7 0 0   -1 -1 | 5@1000 | 9@1002
			15 7 0 0    0 -1 | 5@1000 | 9@1002
			25 7 0 0    1 -1 | 5@1000 | 9@1002
			40 4 1 1 1000  1 | 4@1000 | 9@1002`,
			"buy 1: 25s, 1 fills of 1", []int32{0, 3}},
		{"an execution ends a halt", `
			 0 1 1 5 1000  1 | 5@1000 | 9@1002
			 5 7 0 0   -1 -1 | 5@1000 | 9@1002
			20 5 0 1 1001  1 | 5@1000 | 9@1002
			30 3 1 5 1000  1 | 9@990  | 9@1002`,
			"buy 1: 15s, 0 fills of 0", []int32{2}},
		{"the closing cross ends the day", `
			 0 1  1 5 1000 1 | 5@1000 | 9@1002
			12 6 -2 5 1001 1 | 5@1000 | 9@1002
			40 4  1 1 1000 1 | 4@1000 | 9@1002`,
			"buy 1: 12s, 0 fills of 0", []int32{0}},
	} {
		messages, orderbook := script(c.rows)
		day, err := measureText(messages, orderbook, ordinaryDay, settingsIn("10:00-10:01"), 0)
		if err != nil {
			t.Fatalf("%s: %v", c.rule, err)
		}
		if got := describeBins(day); got != c.bins || !slices.Equal(day.Buckets.Index, c.buckets) || day.Quality.UnexplainedChanges != 0 {
			t.Errorf("%s:\n got %q, buckets %v, %d unexplained\nwant %q, buckets %v",
				c.rule, got, day.Buckets.Index, day.Quality.UnexplainedChanges, c.bins, c.buckets)
		}
	}
}

func TestFlowsAndGeometry(t *testing.T) {
	messages, orderbook := script(`
		 0 5 0  1 141  1 | 10@140 10@139 | 8@143
		10 1 1  7 141  1 | 7@141 10@140  | 8@143
		12 1 2  1 141 -1 | 7@141 10@140  | 1@141 8@143
		14 3 2  1 141 -1 | 7@141 10@140  | 8@143
		15 1 3  4 146 -1 | 7@141 10@140  | 8@143 4@146
		20 4 9  3 143 -1 | 7@141 10@140  | 5@143 4@146`)
	day, err := measureText(messages, orderbook, ordinaryDay, settingsIn("10:00-10:01"), 0)
	if err != nil {
		t.Fatal(err)
	}
	// The row at 10 s closes the first bucket. The crossed book leaves no trace in the second.
	if got, want := fmt.Sprint(day.Buckets), "{[0 1] [1 0] [7 10 0 0 0 0 -3 4]}"; got != want {
		t.Errorf("buckets are %s, want %s", got, want)
	}
	block := day.Blocks[0]
	if block.BookNs != 18e9 || block.SpreadTickNs != (3*10+2*8)*1e9 || block.Gaps[0] != (book.Gap{TickNs: (18 + 3*5) * 1e9, OccupiedNs: 23e9}) {
		t.Errorf("the block is %+v", block)
	}
	if q := day.Quality; q.Rows != 6 || q.OutsideRows != 1 || q.CrossedBooks != 1 || q.UntrackedExecutions != 1 {
		t.Errorf("the counts are %+v", q)
	}
}

func TestUnexplainedChanges(t *testing.T) {
	for row, want := range map[string]int64{
		"1 1 1 2 1000  1 | 7@1000 5@998 | 9@1002": 0,
		"1 1 1 2 1000  1 | 8@1000 5@998 | 9@1002": 1, // the wrong size
		"1 1 1 2  999  1 | 5@1000 5@998 | 9@1002": 1, // no trace of it
		"1 1 1 2 1009 -1 | 5@1000 5@998 | 9@1002": 1, // nor on a side that has room
		"1 1 1 2  990  1 | 5@1000 5@998 | 9@1002": 0, // out of sight
		"1 3 1 5 1000  1 | 5@998 1@990  | 9@1002": 0,
		"1 3 1 2 1000  1 | 3@1000 5@998 | 8@1002": 1, // the other side moved
		"1 5 0 2 1000  1 | 3@1000 5@998 | 9@1002": 1,
	} {
		messages, orderbook := script("0 5 0 1 1001 1 | 5@1000 5@998 | 9@1002\n" + row)
		day, err := measureText(messages, orderbook, ordinaryDay, DefaultSettings(), 0)
		if q := day.Quality; err != nil || q.UnexplainedChanges != want || q.FirstUnexplainedLine != 2*want {
			t.Errorf("%s: %d unexplained, first at line %d (%v), want %d", row, q.UnexplainedChanges, q.FirstUnexplainedLine, err, want)
		}
	}
}

func TestHalfDaysEndAtOne(t *testing.T) {
	messages, orderbook := script(`
		    0 1 1 5 1000 1 | 5@1000 | 9@1002
		14400 5 0 1 1001 1 | 5@1000 | 9@1002`)
	for date, want := range map[string]time.Duration{
		"2016-11-25": 3, "2018-11-23": 3, "2019-11-29": 3, "2017-07-03": 3, "2015-12-24": 3,
		"2018-11-30": 4, "2019-11-22": 4, "2020-07-03": 4, "2021-12-24": 4, "2016-12-23": 4,
	} {
		parsed, _ := book.ParseDate(date)
		day, err := measureText(messages, orderbook, parsed, DefaultSettings(), 0)
		if got := time.Duration(len(day.Buckets.Index)) * 10 * time.Second; err != nil || got != want*time.Hour {
			t.Errorf("%s counts for %s (%v), want %d hours", date, got, err, want)
		}
	}
}

func TestBadRowsNameFileAndLine(t *testing.T) {
	const message, row = "36000.5,1,1,5,100000,1\n", "100200,9,100000,5,100300,9,99900,5\n"
	for _, c := range []struct{ message, row, want string }{
		{"36000.5,1,x,5,100000,1\n", row, "messages.csv:301: "},
		{"36000.4,1,1,5,100000,1\n", row, "messages.csv:301: time runs backwards"},
		{message, "100200,9,1e,5,100300,9,99900,5\n", "orderbook.csv:301: "},
		{message, "100200,9,100000,5\n", "orderbook.csv:301: "},
		{message, "100250,9,100000,5,100300,9,99900,5\n", "orderbook.csv:301: ask level 1 is at $10.025, off the grid of $0.01 ticks: give this stock's tick with --tick"},
		{message, "100200,9,100000,5,100200,9,99900,5\n", "orderbook.csv:301: ask level 2, at price 100200, is not behind level 1"},
		{message, "100200,9,-9999999999,0,100300,9,99900,5\n", "orderbook.csv:301: bid level 2"},
		{message, "100200,-9,100000,5,100300,9,99900,5\n", "orderbook.csv:301: ask level 1 has -9 shares"},
		{message, "", "messages.csv:301: the files are of unequal length: orderbook.csv ends after 300 rows"},
		{"", row, "orderbook.csv:301: the files are of unequal length: messages.csv ends after 300 rows"},
		{strings.Repeat(message, 300), strings.Repeat(row, 300), "orderbook.csv:2: 599 of 600 book changes"},
	} {
		_, err := measureText(strings.Repeat(message, 300)+c.message, strings.Repeat(row, 300)+c.row, ordinaryDay, DefaultSettings(), 0)
		if err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("got %v, want %s...", err, c.want)
		}
	}
}

func TestHolesAndRepeatedIDsAreCounted(t *testing.T) {
	messages, orderbook := script(`
		  0 1 1 5 1000 1 | 5@1000  | 9@1002
		 40 1 1 5 1000 1 | 10@1000 | 9@1002
		 41 7 0 0 -1  -1 | 10@1000 | 9@1002
		900 7 0 0 1   -1 | 10@1000 | 9@1002`)
	day, err := measureText(messages, orderbook, ordinaryDay, DefaultSettings(), 0)
	if q := day.Quality; err != nil || q.RepeatedIDs != 1 || q.Silence != 40*time.Second || q.SilenceEnd != 10*time.Hour+40*time.Second {
		t.Errorf("got %+v, %v", q, err)
	}
}
