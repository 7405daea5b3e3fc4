package ticks

import (
	"bytes"
	"regexp"
	"strconv"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/input/stamp"
)

// A layout is how one vendor writes a table. What it leaves unsaid is found by the usual names.
type layout struct {
	name string
	// marks are the columns that show it, as text.Key spells them. A layout that may have no header is shown by its
	// file's name and its number of cells instead, and names its columns in bare.
	marks string
	file  *regexp.Regexp
	bare  string
	// columns are written as --columns is. A column that is not there is passed over.
	columns string
	// rank decides between tables that hold the same quotes or trades: the highest is read.
	rank int

	timeForm     stamp.Form
	zone         *time.Location // of the market, if the layout tells it
	priceDigits  int            // the decimals that its whole-number prices stand for
	sizeUnit     string         // shares, unless it says otherwise
	lots         lotRule
	consolidated bool // its quotes are already the best of all venues
	zeroKeeps    bool // a side whose price is 0 is unchanged, not absent
	blankKeeps   bool // and so is one whose cells are blank
	summaries    bool // a trade may be several rows, of which one sums it up
	offExchange  string
	regular      func(condition []byte) bool // whether a trade could have hit a resting quote
}

// lotRule says whether quotes' sizes count round lots.
type lotRule uint8

const (
	noLots     lotRule = iota
	datedLots          // they do before sharesFrom
	testedLots         // and unless the vendor has since rewritten them
)

// sharesFrom is 2025-11-03, when the consolidated tapes began to count quotes in shares.
const sharesFrom book.Date = 20395

var (
	leanQuotes     = regexp.MustCompile(`(?i)^\d{8}_(.+_)?quote(_tick)?\.csv$|^\d{8}_.+_tick_quote\.csv$`)
	leanTrades     = regexp.MustCompile(`(?i)^\d{8}_(.+_)?trade(_tick)?\.csv$|^\d{8}_.+_tick_trade\.csv$`)
	binanceTrades  = regexp.MustCompile(`-trades-\d{4}-\d\d`)
	binanceSummed  = regexp.MustCompile(`-aggTrades-\d{4}-\d\d`)
	binanceTickers = regexp.MustCompile(`-bookTicker-\d{4}-\d\d`)
)

const tardisColumns = "time=timestamp,message=localtimestamp,exchange=exchange,id=-,venue=-"

// layouts are tried in order. The last fits any table with the usual names.
var layouts = []*layout{
	leanEquity(leanQuotes, "time,bid,bid_size,ask,ask_size,origin,state,suspicious"),
	leanEquity(leanTrades, "time,price,size,venue,condition,suspicious"),
	{name: "Lean", file: leanQuotes, bare: "time,bid,bid_size,ask,ask_size", timeForm: stamp.MillisOfDay, zone: time.UTC, sizeUnit: "coins"},
	{name: "Lean", file: leanTrades, bare: "time,price,size", timeForm: stamp.MillisOfDay, zone: time.UTC, sizeUnit: "coins"},

	binance(binanceTickers, "id,bid,bid_size,ask,ask_size,time,published", 0),
	binance(binanceTrades, "id,price,size,money,time,buyer_maker", 1),
	binance(binanceTrades, "id,price,size,money,time,buyer_maker,best", 1),
	binance(binanceSummed, "id,price,size,first,final,time,buyer_maker", 0),
	binance(binanceSummed, "id,price,size,first,final,time,buyer_maker,best", 0),
	{name: "Binance", marks: "updateid bestbidprice", columns: "id=updateid,time=transactiontime", zone: time.UTC, sizeUnit: "coins"},
	{name: "Binance", marks: "aggtradeid isbuyermaker", columns: "id=aggtradeid,time=transacttime", zone: time.UTC, sizeUnit: "coins"},
	{name: "Binance", marks: "id isbuyermaker", columns: "id=id", rank: 1, zone: time.UTC, sizeUnit: "coins"},

	tardis("issnapshot", "snapshot=issnapshot", 100),
	tardis("asks0price", "", 1), // its levels raise its rank
	tardis("askamount", "", 0),
	tardis("side amount", "", 0),

	{
		name: "Polygon", marks: "ticker siptimestamp", columns: "time=siptimestamp,venue=exchange,condition=conditions",
		zone: book.NewYork(), lots: testedLots, consolidated: true, offExchange: "4", regular: regularAtPolygon,
	},
	wrds("timem bestbid bestbidsizeshares", "bid=bestbid,ask=bestask,bid_size=bestbidsizeshares,ask_size=bestasksizeshares,venue=-", noLots, 1),
	wrds("timem bestbid bestbidsiz", "bid=bestbid,ask=bestask,bid_size=bestbidsiz,ask_size=bestasksiz,venue=-", datedLots, -1),
	wrds("timem", "condition=trscond,correction=trcorr", datedLots, 0),
	// The file of best quotes alone is incomplete, so any other is preferred.
	dailyTAQ("bestofferprice", "bid=bestbidprice,ask=bestofferprice,bid_size=bestbidsize,ask_size=bestoffersize,venue=-", -1),
	dailyTAQ("offerprice quotecondition", "", 0),
	dailyTAQ("salecondition tradevolume", "condition=salecondition,correction=tradecorrectionindicator", 0),

	{name: "usual names", blankKeeps: true, summaries: true},
}

func leanEquity(file *regexp.Regexp, bare string) *layout {
	return &layout{
		name: "Lean", file: file, bare: bare, timeForm: stamp.MillisOfDay, zone: book.NewYork(), priceDigits: 4,
		consolidated: true, zeroKeeps: true, offExchange: "D", regular: regularAtLean,
	}
}

func binance(file *regexp.Regexp, bare string, rank int) *layout {
	return &layout{name: "Binance", file: file, bare: bare, columns: "id=id", rank: rank, zone: time.UTC, sizeUnit: "coins"}
}

func tardis(marks, columns string, rank int) *layout {
	return &layout{
		name: "Tardis", marks: "exchange symbol localtimestamp " + marks, columns: tardisColumns + "," + columns,
		rank: rank, zone: time.UTC, sizeUnit: "coins",
	}
}

func wrds(marks, columns string, lots lotRule, rank int) *layout {
	return &layout{
		name: "WRDS TAQ", marks: marks, columns: "time=timem,suffix=symsuffix," + columns, rank: rank,
		zone: book.NewYork(), lots: lots, consolidated: rank != 0, offExchange: "D", regular: regularAtTAQ,
	}
}

func dailyTAQ(marks, columns string, rank int) *layout {
	return &layout{
		name: "Daily TAQ", marks: "time exchange symbol " + marks, columns: columns, rank: rank, timeForm: stamp.PackedClock,
		zone: book.NewYork(), lots: datedLots, consolidated: rank != 0, offExchange: "D", regular: regularAtTAQ,
	}
}

// regularAtTAQ keeps regular, automatic, intermarket-sweep and odd-lot trades.
func regularAtTAQ(condition []byte) bool { return len(bytes.Trim(condition, " @EFI")) == 0 }

// regularAtLean keeps the same kinds, of which a condition is a hexadecimal mask.
func regularAtLean(condition []byte) bool {
	mask, err := strconv.ParseUint(string(condition), 16, 64)
	return err == nil && mask&^0xa0000021 == 0
}

// regularAtPolygon keeps them too, and those exempt from the rule against trading through.
func regularAtPolygon(conditions []byte) bool {
	for code := range bytes.FieldsFuncSeq(conditions, func(r rune) bool { return r < '0' || r > '9' }) {
		switch string(code) {
		case "0", "3", "14", "37", "41":
		default:
			return false
		}
	}
	return true
}

// ofContracts matches the exchanges whose sizes Tardis gives in contracts.
var ofContracts = regexp.MustCompile(`^(bitmex|deribit|huobi-dm.*|okex-(swap|futures|options)|binance-delivery|` +
	`gate-io-futures|cryptofacilities|kucoin-futures)$`)
