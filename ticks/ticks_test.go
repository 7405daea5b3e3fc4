package ticks

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/fixtures"
	"passiveimpact/internal/feed/feedtest"
	"passiveimpact/measure"
	"passiveimpact/pipeline"
)

func folder(t testing.TB, files map[string]string) string {
	dir := t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		os.MkdirAll(filepath.Dir(path), 0o777)
		feedtest.Save(t, filepath.Dir(path), filepath.Base(path), []byte(content))
	}
	return dir
}

// story writes a day's rows, each as its seconds after 10:00 and the book's best levels or the trade.
func story(log *feedtest.Log) string {
	h := log.Header
	var rows []string
	for _, r := range log.Rows {
		text := fmt.Sprintf("%g ", (time.Duration(r.TimeNs) - 10*time.Hour).Seconds())
		if r.Kind == event.Trade {
			price := float64(r.Price) / float64(h.StepsPerTick) * h.Tick
			text += fmt.Sprintf("%s %.9g@%.9g", [...]string{"sale", "purchase", "unsigned"}[r.Side], float64(r.Size)*h.SizeScale, price)
		}
		for _, levels := range r.Book {
			switch {
			case r.Kind != event.Book:
			case levels[0].Size == 0:
				text += "[]"
			default:
				text += fmt.Sprintf("[%.9g@%.9g]", float64(levels[0].Size)*h.SizeScale, float64(levels[0].PriceTicks)*h.Tick)
			}
		}
		rows = append(rows, text)
	}
	return strings.Join(rows, "; ")
}

func only(t *testing.T, v Vendor, files map[string]string) *feedtest.Log {
	t.Helper()
	log := feedtest.Only(t, v, folder(t, files), feedtest.WholeDay())
	if log.Fault != nil {
		t.Fatal(log.Fault)
	}
	return log
}

// Each layout holds the same two quotes and one trade, beside rows that must not count.
func TestEveryLayoutTellsTheSameStory(t *testing.T) {
	const want = "0 [100@10.01][200@10.02]; 1.5 purchase 50@10.02; 2 [300@10.01][200@10.03]"
	for name, files := range map[string]map[string]string{
		"usual names": {
			"abc_quotes.csv": "Timestamp,Bid Price,Ask Price,Bid Size,Ask Size\n2024-01-02 10:00:00,10.01,10.02,100,200\n" +
				"2024-01-02 10:00:02,10.00,10.03,900,200\n2024-01-02 10:00:02,10.01,10.03,300,200\n",
			"abc_trades.csv": "time;price;qty\n2024-01-02T10:00:01,5;10,02;50\n2024-01-02T10:00:01,7;10,02;0\n",
		},
		"kdb+ with 32-bit floats": {
			"q.csv": "date,time,sym,bid,ask,bsize,asize\n2024.01.02,0D10:00:00.0,abc,10.0100002,10.0200005,100,200\n" +
				"2024.01.02,0D10:00:02.0,abc,10.010000228881836,10.029999732971191,300,200\n",
			"t.csv": "time,sym,price,size\n2024.01.02D10:00:01.500000000,abc,10.020000000000001,50\n",
		},
		"quotes and trades in one table": {
			"ABC/2024-01-02.csv": "time,bid,bsize,ask,asize,price,size\n10:00:00,10.01,100,10.02,200,,\n" +
				"10:00:01.5,,,,,10.02,50\n10:00:02,10.01,300,10.03,200,NaN,NaN\n",
		},
		"Lean": {
			"abc/20240102_abc_Quote_Tick.csv": "36000000,100100,100,0,0,P,1,0\n36000000,0,0,100200,200,P,1,0\n" +
				"36001000,990000,100,0,0,P,1,1\n36002000,100100,300,0,0,K,1,0\n36002000,0,0,100300,200,K,1,0\n",
			"abc/20240102_abc_Trade_Tick.csv": "36001500,100200,50,P,20000021,0\n36001600,100200,9,D,1,0\n36001700,100200,9,P,2000,0\n",
		},
		"Lean, after a spreadsheet": {
			"abc/20240102_abc_Quote_Tick.csv": "sep=;\nIBM, exported\n36000000.0;100100.0;100.0;100200.0;200.0;P;1;0;\n" +
				"36002000.0;100100.0;300.0;100300.0;200.0;K;1;0;\n",
			"abc/20240102_abc_Trade_Tick.csv": "36001500.000;100200;50;P;1;0\n",
		},
		"WRDS": {
			"q.csv": "DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,SYM_ROOT,SYM_SUFFIX\n20240102,10:00:00,N,10.01,1,10.02,2,ABC,\n" +
				"20240102,10:00:02,N,10.01,2,10.03,2,ABC,\n20240102,10:00:02,P,10.01,1,10.04,7,ABC,\n",
			"t.csv": "date,time_m,ex,sym_root,tr_scond,size,price,tr_corr\n20240102,10:00:01.5,N,ABC,@F I,50,10.02,00\n" +
				"20240102,10:00:01.6,N,ABC,O,9,10.02,00\n20240102,10:00:01.7,N,ABC,@,9,10.02,08\n",
		},
		"Daily TAQ, once it counts shares": {
			"SPLITS_US_ALL_BBO_A_20251103": "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition\n" +
				"100000000000000|N|ABC|10.01|100|10.02|200|R\n100002000000000|N|ABC|10.01|300|10.03|200|R\nEND|20251103|2\n",
			"EQY_US_ALL_TRADE_20251103": "Time|Exchange|Symbol|Sale Condition|Trade Volume|Trade Price\n100001500000000|N|ABC| F  |50|10.02\n",
		},
		"Polygon, rewritten in shares": {
			"quotes_v1/2024-01-02.csv": "ticker,ask_price,ask_size,bid_price,bid_size,sip_timestamp\n" +
				"ABC,10.02,200,10.01,100,1704207600000000000\nABC,10.03,200,10.01,300,1704207602000000000\n",
			"trades_v1/2024-01-02.csv": "ticker,conditions,correction,exchange,price,sip_timestamp,size\n" +
				"ABC,\"14,41\",0,10,10.02,1704207601500000000,50\nABC,,0,4,10.02,1704207601600000000,9\nABC,\"17,41\",0,10,10.02,1704207601700000000,9\n",
		},
		"Tardis, whose increments are preferred to its quotes": {
			"a.csv": "exchange,symbol,timestamp,local_timestamp,is_snapshot,side,price,amount\nx,ABC,1704189599000000,1704189599000001,false,bid,9,1\n" +
				"x,ABC,1704189600000000,1704189600000001,true,bid,10.01,100\nx,ABC,1704189600000000,1704189600000001,true,ask,10.02,200\n" +
				"x,ABC,1704189600000000,1704189600000001,true,ask,10.03,200\nx,ABC,1704189602000000,1704189602000001,false,bid,10.02,5\n" +
				"x,ABC,1704189602000000,1704189602000001,false,bid,10.02,0\nx,ABC,1704189602000000,1704189602000001,false,bid,10.01,300\n",
			"b.csv": "exchange,symbol,timestamp,local_timestamp,ask_amount,ask_price,bid_price,bid_amount\n" +
				"x,ABC,1704189590000000,1704189590000001,1,11,10,1\nx,ABC,1704189610000000,1704189610000001,1,11,10,1\n",
			"c.csv": "exchange,symbol,timestamp,local_timestamp,id,side,price,amount\nx,ABC,1704189601500000,1704189601500001,a-b,buy,10.02,50\n",
		},
		"Tardis's snapshots": {
			"a.csv": "exchange,symbol,timestamp,local_timestamp,asks[0].price,asks[0].amount,bids[0].price,bids[0].amount\n" +
				"x,ABC,1704189600000000,1704189600000001,10.02,200,10.01,100\nx,ABC,1704189602000000,1704189602000001,10.03,200,10.01,300\n",
			"c.csv": "exchange,symbol,timestamp,local_timestamp,id,side,price,amount\nx,ABC,1704189601500000,1704189601500001,1,unknown,10.02,50\n",
		},
		"Binance, interleaved and with no header": {
			"ABC-bookTicker-2024-01-02.csv": "update_id,best_bid_price,best_bid_qty,best_ask_price,best_ask_qty,transaction_time,event_time\n" +
				"8,10.01,300.000,10.03,200.000,1704189602000,1\n7,10.01,100.000,10.02,200.000,1704189600000,1\n",
			"ABC-trades-2024-01-02.csv": "1,10.02,50,501,1704189601500,false\n",
		},
	} {
		log := only(t, Vendor{}, files)
		if got := story(log); got != want || log.Header.Symbol != "ABC" || log.Header.Tick != 0.01 {
			t.Errorf("%s gives %s in ticks of %g:\n%s", name, log.Header.Symbol, log.Header.Tick, got)
		}
	}
}

func TestOneTableKeepsItsOrder(t *testing.T) {
	log := only(t, Vendor{}, map[string]string{"parkin.csv": `times,typ,value,size
2024-01-06 10:00:00,BEST_BID,5.01,1.5
2024-01-06 10:00:00,BEST_ASK,5.02,2
2024-01-06 10:00:01,TRADE,5.02,2
2024-01-06 10:00:01,ASK,5.03,4
2024-01-06 10:00:01,BID,5.02,1
2024-01-06 10:00:00,TRADE,5.02,0.25
2024-01-06 10:00:02,SETTLE,9,9
2024-01-06 10:00:02,BID,0,0
`})
	const want = "0 [1.5@5.01][]; 0 [1.5@5.01][2@5.02]; 1 purchase 2@5.02; 1 [1.5@5.01][4@5.03]; 1 [1@5.02][4@5.03]; " +
		"1 sale 0.25@5.02; 2 [][4@5.03]"
	if got := story(log); got != want || log.Header.Traits.Multiplier != 1 || log.Notes.Dropped["of other types"] != 1 {
		t.Errorf("got %s with %+v and %v", got, log.Header.Traits, log.Notes.Dropped)
	}
}

func TestTimesPricesAndVenues(t *testing.T) {
	const head = "time,sym,ex,bid,ask,bsize,asize\n"
	dubai, _ := time.LoadLocation("Asia/Dubai")
	for name, c := range map[string]struct {
		vendor     Vendor
		rows, want string
	}{
		"a zone":               {Vendor{Zone: dubai}, "2024-01-02T06:00:00Z,A,N,1,2,3,4\n2024-01-02 07:00:01+01:00,A,N,1,2,5,4\n", "0 [3@1][4@2]; 1 [5@1][4@2]"},
		"seconds since 1970":   {Vendor{}, "1704189600,A,N,1,2,3,4\n1704189600.25,A,N,1,2,5,4\n", "0 [3@1][4@2]; 0.25 [5@1][4@2]"},
		"ms with a fraction":   {Vendor{}, "1704189600000.0,A,N,1,2,3,4\n1704189600000.5,A,N,1,2,5,4\n", "0 [3@1][4@2]; 0.0005 [5@1][4@2]"},
		"the newest first":     {Vendor{}, "13/01/2024 10:00:09,A,N,1,2,7,4\n13/01/2024 10:00:09,A,N,1,2,6,4\n13/01/2024 10:00:00,A,N,1,2,3,4\n", "0 [3@1][4@2]; 9 [7@1][4@2]"},
		"prices in millions":   {Vendor{}, "2024-01-02 10:00:00,A,N,95000000,95001000,3,4\n", "0 [3@95000000][4@95001000]"},
		"a venue, in lots":     {Vendor{Venue: "p", LotSize: 10}, "2024-01-02 10:00:00,A,P,1,3,3,4\n2024-01-02 10:00:01,A,N,2,3,1,1\n", "0 [30@1][40@3]"},
		"a venue that is gone": {Vendor{}, "2024-01-02 10:00:00,A,P,2,3,3,4\n2024-01-02 10:00:01,A,N,1,3,1,1\n2024-01-02 10:00:02,A,P,0,0,0,0\n", "0 [3@2][4@3]; 1 [3@2][5@3]; 2 [1@1][1@3]"},
	} {
		if got := story(only(t, c.vendor, map[string]string{"q.csv": head + c.rows})); got != c.want {
			t.Errorf("%s gives %s", name, got)
		}
	}
}

func TestFaultsAreNamedOnceWithTheirRemedy(t *testing.T) {
	const quotes = "time,bid,ask,bsize,asize\n2024-01-02 10:00:00,1,2,3,4\n2024-01-02 10:00:09,1,2,3,4\n"
	odd := "t,c1,c2,c3,c4\n" + strings.Repeat("2024-01-02 10:00:00,1,2,3,4\n", 20)
	for want, files := range map[string]map[string]string{
		"a.csv: its columns are t, c1, c2, c3, c4, and none is known as time, bid, ask, bid_size, ask_size, price, size: " +
			"say which with --columns time=COLUMN,bid=COLUMN": {"a.csv": odd, "b.csv": odd + "\n", "c.csv": odd + "\n\n"},
		"both size and volume could be the size: say which with --columns size=size": {"a.csv": "time,price,size,volume\n"},
		"a.csv:4: the price \"x\" is not a number":                                   {"a.csv": quotes + "2024-01-02 10:00:10,x,2,3,4\n"},
		"a.csv:4: this row has 2 cells":                                              {"a.csv": quotes + "2024-01-02 10:00:10,1"},
		"which is the day and which the month":                                       {"a.csv": "time,bid,ask,bsize,asize\n01/02/2024 10:00:00,1,2,3,4\n"},
		"has no date":                                                                {"a.csv": "time,bid,ask,bsize,asize\n10:00:00,1,2,3,4\n"},
		"both hold A on 2024-01-02":                                                  {"a.csv": quotes, "more/a.csv": strings.Replace(quotes, ",3,", ",5,", 1)},
		"it has no header":                                                           {"a.csv": odd[len("t,c1,c2,c3,c4\n"):]},
		"A-trades-2024-01-02.csv: it has no header":                                  {"A-trades-2024-01-02.csv": "1,10.02,50,1704189601500\n"},
		"each builds on those before it": {"a.csv": "exchange,symbol,timestamp,local_timestamp,is_snapshot,side,price,amount\n" +
			"x,A,1704189609000000,1704189609000001,true,bid,1,1\nx,A,1704189600000000,1704189600000001,true,ask,2,1\n"},
		"add the day's quotes":   {"a.csv": "time,price,size\n2024-01-02 10:00:00,1,2\n"},
		"--columns price=COLUMN": {"a.csv": "time,bid,ask,bsize,asize,price\n2024-01-02 10:00:00,1,2,3,4,2\n"},
	} {
		catalog, err := Vendor{Insist: true}.Find(t.Context(), event.Query{Paths: []string{folder(t, files)}, SkipUnread: true})
		if err != nil {
			t.Fatal(err)
		}
		faults := slices.Concat(catalog.Unread, catalog.Ignored)
		for _, day := range catalog.Days {
			faults = append(faults, fmt.Sprint(day.Problem))
		}
		if len(faults) != 1 || !strings.Contains(faults[0], want) {
			t.Errorf("got %q, want one fault with %q", faults, want)
		}
	}
}

func TestAnOptionThatFitsNoTableIsRefused(t *testing.T) {
	dir := folder(t, map[string]string{"q.csv": "time,sym,ex,bid,ask,bsize,asize\n" +
		"2024-01-02 10:00:00,A,P,1,2,3,4\n2024-01-02 10:00:01,A,N,1,2,3,4\n"})
	for want, v := range map[string]Vendor{
		"--venue Q: no row is of that venue, so take one of N, P": {Venue: "q"},
		"--columns bid=BidPx: no table has that column":           {Columns: map[string]string{"bid": "BidPx"}},
	} {
		_, err := v.Find(t.Context(), event.Query{Paths: []string{dir}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestASymbolOfSeveralExchangesIsChosenByItsFullName(t *testing.T) {
	dir := folder(t, map[string]string{"q.csv": "exchange,symbol,timestamp,local_timestamp,ask_amount,ask_price,bid_price,bid_amount\n" +
		"x,A,1704189600000000,1704189600000001,1,11,10,1\ny,A,1704189600000000,1704189600000001,1,12,10,1\n" +
		"y,A,1704189601000000,1704189601000001,,,10,1\n"})
	catalog := feedtest.Find(t, Vendor{}, dir, feedtest.WholeDay(), "a", "A@Y")
	if err := catalog.Absent["a"]; err == nil || !strings.HasSuffix(err.Error(), "name one of A@X, A@Y") || catalog.Absent["A@Y"] != nil {
		t.Errorf("got %v", catalog.Absent)
	}
	// Tardis leaves the cells of an empty side blank.
	if got := story(feedtest.Read(t, catalog, feedtest.WholeDay(), 1)[0]); got != "0 [1@10][1@12]; 1 [1@10][]" {
		t.Errorf("got %s", got)
	}
}

func TestALateDateSettlesDayAndMonth(t *testing.T) {
	rows := "time,bid,ask,bsize,asize\n" + strings.Repeat("01/02/2024 10:00:00,1,2,3,4\n", 50_000)
	for last, want := range map[string]string{"13/02/2024": "A 2024-02-01, A 2024-02-13", "01/13/2024": "A 2024-01-02, A 2024-01-13"} {
		dir := folder(t, map[string]string{"a.csv": rows + last + " 10:00:00,1,2,3,4\n"})
		if got := feedtest.Names(feedtest.Find(t, Vendor{}, dir, feedtest.WholeDay())); got != want {
			t.Errorf("with %s the days are %s", last, got)
		}
	}
}

func TestOnlyValidBooksShowTheTick(t *testing.T) {
	log := only(t, Vendor{}, map[string]string{"a.csv": `time,type,price,size
2024-01-02 09:50:00,ASK,0.936,5
2024-01-02 09:50:01,BID,1.03,5
2024-01-02 10:00:00,ASK,1.04,5
2024-01-02 14:45:06,BID,0,1
2024-01-02 14:45:07,ASK,0.988,5
`})
	if log.Header.Tick != 0.01 {
		t.Errorf("the auctions' books make the tick %g", log.Header.Tick)
	}
}

// A stock with a spread of 3 cents by day and of 5 dollars by night has an ordinary tick.
func TestTheNightsWideQuotesDoNotSpaceTheProbesOut(t *testing.T) {
	rows := []string{"time,bid,ask,bsize,asize"}
	for minute := 4 * 60; minute < 20*60; minute++ {
		count, prices := 1, "97.51,102.54"
		if 10*60 <= minute && minute < 15*60 {
			count, prices = 40, "100.01,100.04"
		}
		for second := range count {
			rows = append(rows, fmt.Sprintf("2024-01-02 %02d:%02d:%02d,%s,1,1", minute/60, minute%60, second, prices))
		}
	}
	catalog := feedtest.Find(t, Vendor{}, folder(t, map[string]string{"a.csv": strings.Join(rows, "\n")}), feedtest.WholeDay())
	if step := catalog.Suit("A").DepthStep; step != 1 {
		t.Errorf("probes stand %d ticks apart", step)
	}
}

func fill[Count float64 | uint16](counts *[slots]Count, window string, count Count) {
	w, _ := book.ParseWindow(window)
	for n := w.Start / slot; n < w.End/slot; n++ {
		counts[n] = count
	}
}

func TestClosedHoursInsideTheWindowEarnAFinding(t *testing.T) {
	day := func(date, quoted string, traded ...string) part {
		p := &piece{}
		p.Date, _ = book.ParseDate(date)
		fill(&p.Quotes, quoted, 500)
		for _, window := range traded {
			fill(&p.Quotes, window, 500)
			fill(&p.Trades, window, 100)
		}
		return part{p, &table{index: &fileIndex{}}}
	}
	inUTC := []part{day("2024-02-01", "09:00-24:00", "14:30-21:00"), day("2024-04-01", "08:00-24:00", "13:30-20:00")}
	for name, c := range map[string]struct {
		parts        []part
		window, want string
	}{
		"New York in UTC":               {inUTC, "", "trades 13:30-20:00 from March to October and 14:30-21:00 in the other months"},
		"in the hours that both share":  {inUTC, "14:30-20:00", ""},
		"a lunch break with quotes":     {[]part{day("2024-02-01", "09:00-15:00", "09:00-11:30", "12:30-15:00")}, "", "--window 09:00-11:30"},
		"its morning alone":             {[]part{day("2024-02-01", "09:00-15:00", "09:00-11:30", "12:30-15:00")}, "09:00-11:30", ""},
		"a break that is a gap as well": {[]part{day("2024-02-01", "09:00-11:30", "09:00-11:30", "12:30-15:00")}, "", ""},
	} {
		asked, _ := book.ParseWindow(c.window)
		got := strings.Join(doubtHours(c.parts, suit(c.parts, 1, asked)).Messages(), "; ")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestHoursOfContinuousTrading(t *testing.T) {
	for want, spans := range map[string]map[string]float64{
		"10:00-14:45": {"10:00-14:45": 3000, "14:55-15:00": 12000},
		"09:30-16:00": {"04:00-09:30": 20, "09:30-10:00": 3000, "10:00-15:30": 700, "15:30-16:00": 4000, "16:00-20:00": 30},
		"09:00-15:00": {"08:45-08:50": 900, "09:00-11:30": 500, "12:30-15:00": 500},
		"00:00-24:00": {"00:00-08:00": 10, "08:00-24:00": 80},
	} {
		var counts [slots]float64
		for window, count := range spans {
			fill(&counts, window, count)
		}
		if got := tradingHours(counts).String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func calibrate(t *testing.T, dir, cache string, symbols ...string) *pipeline.Result {
	t.Helper()
	result, err := pipeline.Calibrate(t.Context(), pipeline.Request{
		Vendor: Vendor{}, Paths: []string{dir}, Cache: cache, Symbols: symbols,
		Measure: func(string) measure.Settings {
			return measure.Settings{Settings: book.Settings{Bucket: 10 * time.Second, Levels: 1}, ReachTicks: 50}
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// A sweep goes an exponential number of ticks past the touch, so fills decay as one over the mean jump.
func TestAFineTickOnAMarketThatNeverCloses(t *testing.T) {
	coin := fixtures.TickCoin()
	coin.MovesPerSecond = 0.02
	coin.MoveTicks = 2000
	dir := t.TempDir()
	saturday, _ := book.ParseDate("2024-01-06")
	if err := coin.WriteFiles(t.Context(), dir, []book.Date{saturday, saturday + 1}); err != nil {
		t.Fatal(err)
	}
	in := calibrate(t, dir, "").Instruments[0]
	deepest := in.Probes[len(in.Probes)-1]
	if in.Days != 2 || in.Tick != 0.01 || in.Settings.Window != "00:00-24:00" || in.Probing.UnitSize != 0.1 ||
		math.Abs(*in.K*coin.MoveTicks-1) > 0.2 || deepest.DepthTicks < 10*int(coin.MoveTicks) || in.Findings.Has("stray-trades") {
		t.Errorf("%d days in ticks of %g over %s, a unit of %g, k = %g, probes to %d ticks, and %v",
			in.Days, in.Tick, in.Settings.Window, in.Probing.UnitSize, *in.K, deepest.DepthTicks, in.Findings)
	}
}

func TestAWholeMarketGivesWhatItsSymbolsDoAlone(t *testing.T) {
	apart, together, cache := t.TempDir(), t.TempDir(), t.TempDir()
	stock := fixtures.TickStock()
	stock.Session = book.Window{Start: 10 * time.Hour, End: 12 * time.Hour}
	for _, stock.Symbol = range []string{"AAA", "BBB"} {
		if err := stock.WriteFiles(t.Context(), apart, fixtures.Weekdays(20_000, 2)); err != nil {
			t.Fatal(err)
		}
	}
	for _, kind := range []string{"quotes", "trades"} {
		paths, _ := filepath.Glob(filepath.Join(apart, "*"+kind+".csv"))
		var lines [][]byte
		for _, path := range paths {
			content, _ := os.ReadFile(path)
			lines = slices.AppendSeq(lines, bytes.Lines(content))
		}
		timeOf := func(line []byte) []byte { return bytes.Replace(line[:min(len(line), 26)], []byte("time"), nil, 1) }
		slices.SortStableFunc(lines, func(a, b []byte) int { return bytes.Compare(timeOf(a), timeOf(b)) })
		feedtest.Save(t, together, kind+".csv", bytes.Join(lines, nil))
	}
	want := calibrate(t, apart, "").Instruments[1]
	calibrate(t, together, cache)
	// With its records gone and its index in the cache, a file is read again for them.
	records, _ := filepath.Glob(filepath.Join(cache, "ticks_*"))
	for _, path := range records {
		os.RemoveAll(path)
	}
	for _, got := range []*pipeline.Result{calibrate(t, together, cache), calibrate(t, together, "", "bbb")} {
		in := got.Instruments[len(got.Instruments)-1]
		if *in.Lambda != *want.Lambda || *in.Xi != *want.Xi || in.Probing.Touch.Volume != want.Probing.Touch.Volume {
			t.Errorf("lambda %g and xi %g, want %g and %g", *in.Lambda, *in.Xi, *want.Lambda, *want.Xi)
		}
	}
}

// The hours are the exchanges' own, and the ticks those of their tables. Talabat's auctions have finer prices from
// 2 October, and its continuous trading from the 16th.
func TestRealTablesNeedNoFlag(t *testing.T) {
	before, _ := book.ParseDate("2025-10-16")
	for path, want := range map[string]string{
		"uae-136-days/talabat.parquet":  "TALABAT 129 days 10:00-14:45 0.01 shares",
		"us-5-days/equity/usa/tick/ibm": "IBM 5 days 09:30-16:00 0.01 shares",
		"nexo-tardis":                   "NEXOUSDT 1 days 00:00-24:00 0.001 coins",
	} {
		catalog, err := Vendor{}.Find(t.Context(), event.Query{
			Paths:    []string{feedtest.RealData(t, path)},
			Keep:     func(date book.Date) bool { return date < before },
			Settings: func(string) event.Settings { return event.Settings{} },
		})
		if err != nil {
			t.Fatal(err)
		}
		days := slices.DeleteFunc(slices.Clone(catalog.Days), func(day book.Source) bool { return day.Date >= before })
		h := feedtest.Read(t, catalog, feedtest.WholeDay(), 0)[0].Header
		got := fmt.Sprint(h.Symbol, " ", len(days), " days ", catalog.Suit(h.Symbol).Window, " ", h.Tick, " ", h.Traits.SizeUnit)
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func FuzzTable(f *testing.F) {
	f.Add("a.csv", "time,sym,bid,ask,bsize,asize\n2024-01-02 10:00:00.5,A,1.25,1.5,3,4.5\n1704189602000,A,1.25,1.75,1e3,0\n")
	f.Add("a.csv", "timestamp,type,price,volume\n2024-01-02 10:00:00,BID,1,2\n2024-01-02 10:00:00,ASK,2,2\n2024-01-02 09:00:00,TRADE,2,1\n")
	f.Add("20240102_a_Quote_Tick.csv", "36000000,100100,100,100200,100,P,1,0\n")
	f.Add("a_20240102", "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition\n93000000|N|A|1|1|2|2|R\nEND|1\n")
	f.Add("a.csv", "exchange,symbol,timestamp,local_timestamp,is_snapshot,side,price,amount\n"+
		"x,A,1704189600000000,1704189600000001,true,bid,1,1\nx,A,1704189600000000,1704189600000001,true,ask,2,1\n")
	f.Add("A-trades-2024-01-02.csv", "title\n1,10.02,50,501,1704189601500,false\n")
	f.Add("a.csv", "exchange,symbol,timestamp,local_timestamp,asks[0].price,asks[0].amount,bids[0].price,bids[0].amount\n"+
		"x,A,1704189600000000,1704189600000001,10.02,200,10.01,100\n")
	f.Add("a.csv", "DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,SYM_ROOT\n01/02/2024,9:30:00,N,1,1,2,2,A\n01/13/2024,9:30:00,P,1,1,3,2,A\n")
	f.Fuzz(func(t *testing.T, name, content string) {
		if !filepath.IsLocal(name) || strings.ContainsAny(name, "/\x00") || len(name) > 100 || name == "." {
			t.Skip()
		}
		catalog, err := Vendor{}.Find(t.Context(), event.Query{Paths: []string{folder(t, map[string]string{name: content})}, SkipUnread: true})
		if err == nil && len(catalog.Days) > 0 {
			feedtest.Measure(t, catalog)
		}
	})
}

func FuzzNumbersAgreeWithTheGeneralParser(f *testing.F) {
	for _, cell := range []string{"1", "12345678", "1234.5678", "0.10", "1.", "12.5x", "123456789", "25.01000000", "7.00", "158.850006", "99999999.125"} {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		n := numbers{}
		n.DecimalMark = '.'
		roomy := append([]byte(cell), "99999999999999999999"...)[:len(cell)]
		tight := slices.Clip([]byte(cell))
		quickPrice, quickErr := n.price(roomy)
		price, err := n.price(tight)
		quickSize, _ := n.size(roomy)
		size, _ := n.size(tight)
		if quickPrice != price || quickSize != size || (quickErr == nil) != (err == nil) {
			t.Errorf("%q is %d and %d at speed, and else %d and %d", cell, quickPrice, quickSize, price, size)
		}
	})
}
