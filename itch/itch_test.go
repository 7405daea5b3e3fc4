package itch

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/encode"
	"passiveimpact/internal/feed/feedtest"
	"passiveimpact/internal/feed/orders"
)

const dayName = "12302019.NASDAQ_ITCH50"

// day writes a file in which AAPL has the locate 1, MSFT 2, and the test stock ZVZZT 3.
func day(messages ...encode.ITCH) []byte {
	file := encode.ITCH{Type: 'S', Code: 'O'}.Append(nil)
	for n, stock := range []string{"AAPL", "MSFT", "ZVZZT"} {
		file = encode.ITCH{Type: 'R', Locate: uint16(n + 1), Stock: stock, Code: "PPT"[n]}.Append(file)
	}
	for n, m := range messages {
		m.TimeNs = int64(10*time.Hour) + int64(n)
		file = m.Append(file)
	}
	return encode.ITCH{Type: 'S', Code: 'C', TimeNs: int64(20 * time.Hour)}.Append(file)
}

var everyType = []encode.ITCH{
	{Type: 'H', Locate: 1, Code: 'T'},
	{Type: 'A', Locate: 1, ID: 1, Code: 'B', Shares: 100, Price: 100_100},
	{Type: 'F', Locate: 1, ID: 2, Code: 'S', Shares: 200, Price: 100_200},
	{Type: 'A', Locate: 2, ID: 3, Code: 'S', Shares: 7, Price: 500_000},
	{Type: 'E', Locate: 1, ID: 1, Shares: 10},
	{Type: 'X', Locate: 1, ID: 1, Shares: 20},
	{Type: 'C', Locate: 1, ID: 2, Shares: 30, Code: 'Y', Price: 100_100},
	{Type: 'C', Locate: 1, ID: 2, Shares: 40, Code: 'N', Price: 100_100},
	{Type: 'U', Locate: 1, ID: 2, NewID: 4, Shares: 50, Price: 100_300},
	{Type: 'P', Locate: 1, Code: 'B', Shares: 60, Price: 100_150},
	{Type: 'H', Locate: 1, Code: 'P'},
	{Type: 'Q', Locate: 1, Code: 'H'},
	{Type: 'Q', Locate: 1, Code: 'H', Shares: 900, Price: 100_200},
	{Type: 'H', Locate: 1, Code: 'T'},
	{Type: 'D', Locate: 1, ID: 1},
	{Type: 'Q', Locate: 1, Code: 'C', Shares: 800, Price: 100_200},
}

const everyTypeRows = "submit 1 buy 100@10.01; submit 2 sell 200@10.02; execute 1 buy 10@10.01; " +
	"reduce 1 buy 20@10.01; execute 2 sell 30@10.02; reduce 2 sell 40@10.02; delete 2 sell 130@10.02; " +
	"submit 4 sell 50@10.03; hidden 60@10.015; halt; cross 900@10.02; resume; delete 1 buy 70@10.01; close 800@10.02"

func readAll(t *testing.T, name string, content []byte, symbols ...string) (*event.Catalog, []*feedtest.Log) {
	t.Helper()
	catalog := feedtest.Find(t, Vendor{}, feedtest.Save(t, t.TempDir(), name, content), feedtest.WholeDay(), symbols...)
	return catalog, feedtest.Read(t, catalog, feedtest.WholeDay())
}

func withoutLengths(file []byte) []byte {
	file = slices.Clone(file)
	for rest := file; len(rest) > 0; {
		length := binary.BigEndian.Uint16(rest)
		clear(rest[:prefixBytes])
		rest = rest[prefixBytes+length:]
	}
	return file
}

func TestEveryTypeOfMessage(t *testing.T) {
	laterType := append([]byte{0, 13, 'z', 0, 1}, make([]byte, 10)...)
	for name, content := range map[string][]byte{
		"as sent":            day(everyType...),
		"with lengths of 0":  withoutLengths(day(everyType...)),
		"with a future type": slices.Insert(day(everyType...), 14, laterType...),
	} {
		catalog, logs := readAll(t, dayName, content)
		if feedtest.Names(catalog) != "AAPL 2019-12-30, MSFT 2019-12-30" {
			t.Fatalf("%s: the days are %s", name, feedtest.Names(catalog))
		}
		if logs[0].Text() != everyTypeRows || logs[1].Text() != "submit 3 sell 7@50" {
			t.Errorf("%s: the rows are\n%s\n%s", name, logs[0].Text(), logs[1].Text())
		}
		if logs[0].Rows[0].TimeNs != int64(10*time.Hour)+1 || logs[0].Header.Generated {
			t.Errorf("%s: the day starts at %d, with %+v", name, logs[0].Rows[0].TimeNs, logs[0].Header)
		}
	}
}

func TestOperationalHalts(t *testing.T) {
	trading := func(state byte) encode.ITCH { return encode.ITCH{Type: 'H', Locate: 1, Code: state} }
	operational := func(market, state byte) encode.ITCH {
		return encode.ITCH{Type: 'h', Locate: 1, Market: market, Code: state}
	}
	bid := encode.ITCH{Type: 'A', Locate: 1, ID: 1, Code: 'B', Shares: 100, Price: 100_100}
	for want, messages := range map[string][]encode.ITCH{
		"halt; submit 1 buy 100@10.01; resume": {operational('Q', 'H'), bid, operational('Q', 'T')},
		"submit 1 buy 100@10.01":               {operational('B', 'H'), bid, operational('B', 'T')},
		"halt; halt; submit 1 buy 100@10.01; resume": {
			trading('H'), operational('Q', 'H'), operational('Q', 'T'), bid, trading('T'),
		},
	} {
		if _, logs := readAll(t, dayName, day(messages...), "AAPL"); logs[0].Text() != want {
			t.Errorf("got %s, want %s", logs[0].Text(), want)
		}
	}
}

func TestALengthOfZeroClosesTheFile(t *testing.T) {
	if _, logs := readAll(t, dayName, append(day(everyType...), 0, 0), "AAPL"); logs[0].Text() != everyTypeRows {
		t.Errorf("got %s", logs[0].Text())
	}
}

func TestSymbolsThatAreNamed(t *testing.T) {
	catalog, _ := readAll(t, dayName, day(everyType...), "zvzzt", "NOPE")
	absent := catalog.Absent["NOPE"]
	if feedtest.Names(catalog) != "ZVZZT 2019-12-30" || absent == nil || !strings.Contains(absent.Error(), "inspect") {
		t.Errorf("the days are %s, and NOPE has %v", feedtest.Names(catalog), absent)
	}
}

func TestAFileWithNoDirectory(t *testing.T) {
	add := encode.ITCH{Type: 'A', Locate: 9, Stock: "BRK.B", ID: 1, Code: 'B', Shares: 5, Price: 100_100}
	catalog, logs := readAll(t, dayName, add.Append(nil))
	if feedtest.Names(catalog) != "BRK.B 2019-12-30" || logs[0].Text() != "submit 1 buy 5@10.01" {
		t.Errorf("the days are %s, with %s", feedtest.Names(catalog), logs[0].Text())
	}
}

func TestAStockThatFallsBelowADollarIsReadAgain(t *testing.T) {
	var messages []encode.ITCH
	for id := range int64(2000) {
		price := 10_100 + 100*uint32(id%2)
		messages = append(messages, encode.ITCH{Type: 'A', Locate: 1, ID: id, Code: 'S', Shares: 1, Price: price})
	}
	messages = append(messages, encode.ITCH{Type: 'A', Locate: 1, ID: -1, Code: 'S', Shares: 1, Price: 9999})
	_, logs := readAll(t, dayName, day(messages...), "AAPL")
	if logs[0].Header.Tick != 0.0001 || len(logs[0].Rows) != len(messages) {
		t.Errorf("the tick is %g, with %d rows and %v", logs[0].Header.Tick, len(logs[0].Rows), logs[0].Fault)
	}
}

func TestFaults(t *testing.T) {
	whole := day(everyType...)
	damaged := slices.Clone(whole)
	damaged[len(damaged)-12] = 0xff
	for _, c := range []struct {
		name    string
		content []byte
		want    string
	}{
		{dayName, whole[:len(whole)-5], "cut off in message 21"},
		{dayName, whole[:14], "names no stock"},
		{dayName, damaged, "message 21: no ITCH 5.0 message"},
		{dayName, []byte("\x00\x05T\x00\x00\x00\x01"), "ITCH 4"},
		{"monday.itch", whole, "--date"},
	} {
		// Without symbols so small a file is read through as it is listed. With one it is not.
		for _, symbols := range [][]string{nil, {"AAPL"}} {
			catalog, logs := readAll(t, c.name, c.content, symbols...)
			faults := strings.Join(catalog.Unread, "\n")
			for _, log := range logs {
				faults += log.Text()
			}
			if !strings.Contains(faults, c.want) || !strings.Contains(faults, c.name) {
				t.Errorf("with %q the faults are %q, want %q", symbols, faults, c.want)
			}
		}
	}

	_, logs := readAll(t, dayName, whole[:len(whole)-14])
	if !logs[0].Notes.Findings.Has("cut-off") {
		t.Errorf("a file that ends between messages has %v", logs[0].Notes.Findings)
	}
}

func TestDatesInNames(t *testing.T) {
	for name, want := range map[string]string{
		"12302019.NASDAQ_ITCH50": "2019-12-30", "20190530.BX_ITCH_50": "2019-05-30", "S081321-v50.txt": "2021-08-13",
		"ex20101224.TEST_ITCH_50": "2010-12-24", "itch_2020-01-30.bin": "2020-01-30", "10201920.itch": "1920-10-20",
		"NASDAQ_ITCH50": "", "13302019.NASDAQ_ITCH50": "",
	} {
		date, ok := dateOfName(name)
		if ok != (want != "") || ok && date.String() != want {
			t.Errorf("%s gives %s, %t", name, date, ok)
		}
	}
}

func TestSeveralFiles(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{dayName, "20191230.BX_ITCH_50", "07032019.NASDAQ_ITCH50", "S123019-v50.txt"} {
		feedtest.Save(t, dir, name, day(everyType...))
	}
	catalog := feedtest.Find(t, Vendor{}, dir, feedtest.WholeDay(), "AAPL", "AAPL@BX")
	if feedtest.Names(catalog) != "AAPL 2019-07-03, AAPL 2019-12-30, AAPL@BX 2019-12-30" {
		t.Fatalf("the days are %s; unread: %q", feedtest.Names(catalog), catalog.Unread)
	}
	logs := feedtest.Read(t, catalog, feedtest.WholeDay())
	if logs[0].Header.Close != 13*time.Hour || !strings.Contains(logs[1].Text(), "keep one") || logs[2].Fault != nil {
		t.Errorf("the half day closes at %s; the others have %v and %v",
			logs[0].Header.Close, logs[1].Fault, logs[2].Fault)
	}
}

func TestTheArtificialDay(t *testing.T) {
	path := feedtest.RealData(t, "itch-samples/ex20101224.TEST_ITCH_50.gz")
	catalog := feedtest.Find(t, Vendor{}, path, feedtest.WholeDay())
	if feedtest.Names(catalog) != "ALC 2010-12-24, BOB 2010-12-24, CHAR 2010-12-24" {
		t.Fatalf("the days are %s", feedtest.Names(catalog))
	}
	hidden := 0
	for _, log := range feedtest.Read(t, catalog, feedtest.WholeDay()) {
		hidden += strings.Count(log.Text(), "hidden")
	}
	if hidden != 5000 { // as its makers count its trades
		t.Errorf("it has %d hidden trades", hidden)
	}
}

type recordList []orders.Record

func (l *recordList) Next() *orders.Record {
	*l = append(*l, orders.Record{})
	return &(*l)[len(*l)-1]
}

// messagesInCapture returns the messages in a capture of MoldUDP64 packets, each after its length.
func messagesInCapture(capture []byte) (messages []byte) {
	const fileHeader, packetHeader, ethernet, vlanTag, ipAndUDP, mold = 24, 16, 14, 4, 28, 20
	for rest := capture[fileHeader:]; len(rest) > 0; {
		length := int(binary.LittleEndian.Uint32(rest[8:]))
		frame := rest[packetHeader:][:length]
		if frame[12] == 0x81 {
			frame = frame[vlanTag:]
		}
		messages = append(messages, frame[ethernet+ipAndUDP+mold:]...)
		rest = rest[packetHeader+length:]
	}
	return messages
}

// A field at the wrong offset would take bytes of its neighbours, and so be absurd.
func TestRealMessages(t *testing.T) {
	captures, _ := filepath.Glob(filepath.Join(feedtest.RealData(t, "itch-samples"), "*.pcap"))
	kinds := map[byte]bool{}
	for _, path := range captures {
		capture, _ := os.ReadFile(path)
		s := newScanner(path, bytes.NewReader(messagesInCapture(capture)))
		for m := s.next(); m != nil; m = s.next() {
			kinds[m.kind()] = true
			var records recordList
			m.decode(s.count, &records)
			if len(records) == 0 && strings.ContainsRune("AFECXDUPH", rune(m.kind())) {
				t.Errorf("%s: a message %c makes no record", path, m.kind())
			}
			for _, r := range records {
				sided := r.Action != orders.Add || r.Side == book.Buy || r.Side == book.Sell
				timely := int64(3*time.Hour) < r.TimeNs && r.TimeNs < int64(21*time.Hour)
				if !sided || !timely || r.ID>>32 != 0 || r.Size > 1e6 || r.Price > 5000*prices.PerUnit {
					t.Errorf("%s: a message %c makes %+v", path, m.kind(), r)
				}
			}
		}
		if s.err != nil {
			t.Error(s.err)
		}
	}
	if len(kinds) != 15 {
		t.Errorf("the captures have %d types of message", len(kinds))
	}
}

// Whatever the bytes, each day that is listed ends once, in rows or in a fault.
func FuzzFile(f *testing.F) {
	f.Add(day(everyType...))
	f.Add(withoutLengths(day(everyType...)))
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, content []byte) {
		path := feedtest.Save(t, dir, dayName, content)
		catalog := feedtest.Find(t, Vendor{}, path, feedtest.WholeDay(), "AAPL", "MSFT")
		feedtest.Read(t, catalog, feedtest.WholeDay())
		feedtest.Measure(t, catalog)
	})
}

// The messages that the scanner gives are the file's bytes, in order, and all of them unless it fails.
func FuzzScanner(f *testing.F) {
	f.Add(day(everyType...))
	f.Add(withoutLengths(day(everyType...)))
	f.Fuzz(func(t *testing.T, content []byte) {
		s := newScanner("day", iotest.HalfReader(bytes.NewReader(content)))
		rest := content
		var records recordList
		for m := s.next(); m != nil; m = s.next() {
			var follows bool
			rest, follows = bytes.CutPrefix(rest[prefixBytes:], m)
			if !follows {
				t.Fatalf("message %d is not the file's", s.count)
			}
			m.stock()
			m.decode(s.count, &records)
		}
		if (s.err == nil) != (len(rest) == 0) {
			t.Errorf("%d bytes are left, and the error is %v", len(rest), s.err)
		}
	})
}
