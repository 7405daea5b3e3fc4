package ticks

import (
	"math"
	"math/bits"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/feed/levels"
)

// indexVersion changes with the stored form of an index, and with anything that changes what one would say.
const indexVersion = 2

const (
	// slot is the length of the parts of a day in which rows are counted.
	slot  = 5 * time.Minute
	slots = int(24 * time.Hour / slot)
	// slackNs is how far a time may step back, and only be raised.
	slackNs = int64(time.Second)
)

// fileIndex is what reading a file through shows.
type fileIndex struct {
	Pieces  []*piece `json:"pieces"`
	Symbols []string `json:"symbols"` // all that it has, wanted or not

	Layout       string  `json:"layout"`
	Rank         int     `json:"rank"`
	Zone         string  `json:"zone"` // empty if neither the user, the layout nor the times name one
	SizeUnit     string  `json:"size_unit"`
	Lots         lotRule `json:"lots"`
	Consolidated bool    `json:"consolidated"`
	HasVenues    bool    `json:"has_venues"`
	HasQuotes    bool    `json:"has_quotes"` // by its columns
	Depth        int     `json:"depth"`      // 0 for changes of single levels, which have none of their own
	Unfiltered   bool    `json:"unfiltered"` // it has conditions, in codes that are not known
	Generated    bool    `json:"generated"`
	// Named has the keys of --columns whose columns the table has.
	Named []string `json:"named"`
	// OtherVenues are some of those that --venue kept out.
	OtherVenues []string `json:"other_venues"`
	// Stream says that it is an Arrow stream of events, with this header.
	Stream *streamHeader `json:"stream,omitempty"`
}

// pieceKey names one book's date.
type pieceKey struct {
	Symbol   string    `json:"symbol"`
	Exchange string    `json:"exchange,omitempty"`
	Date     book.Date `json:"date"`
}

// A piece is one file's rows of one symbol and date.
type piece struct {
	pieceKey
	Kinds   rowKind `json:"kinds"` // of all its rows together
	Rows    int64   `json:"rows"`
	Digest  uint64  `json:"digest"` // of the rows, but for their lines
	FirstNs int64   `json:"first"`
	LastNs  int64   `json:"last"`
	// Backwards counts the rows that are over slackNs earlier than the one before, or have a lower number.
	Backwards int64  `json:"backwards"`
	Fault     string `json:"fault,omitempty"` // of its first row that cannot be read

	Quotes, Trades [slots]uint16 // by slot, up to the most that the type holds
	Votes          feed.TickVotes
	Highest        int64   // price
	Largest        float64 // size
	Decimals       int     // of sizes
	Venues         bool    // its quotes come from several
	OpensWhole     bool    // its first level is of a snapshot
	Summaries      bool    // some trade sums up others
	RoundLots      int64   // quotes whose bid is for a multiple of 100
	Aggressors     [3]int64
	Dropped        [dropReasons]int64

	// TradeSizes are in the table's unit. Spreads and Moves are in steps: the spread at the end of each slot, and the
	// mid's move over it. A slot weighs as much as it has rows, so that the wide quotes of the night count for little.
	TradeSizes, Spreads, Moves geometricMean

	codec      rowCodec
	pending    []byte
	chunks     []chunk
	touch      [2]int64       // the last price of each side, or 0 while that side is absent
	voted      [2]int64       // and the last that had its vote
	unsure     feed.TickVotes // of the prices before the first valid book
	slotMid    int64
	slotEndNs  int64
	slotAt     int
	firstVenue uint32
	inSnapshot bool // its last level was of one
}

// geometricMean is exp(Σ w·log x / Σ w). Unlike the plain mean, it is not swayed by one block trade.
type geometricMean struct{ Logs, Weight float64 }

func (g *geometricMean) add(value, weight float64) {
	g.Logs += weight * math.Log(value)
	g.Weight += weight
}

func (g *geometricMean) merge(other geometricMean) {
	g.Logs += other.Logs
	g.Weight += other.Weight
}

// value is 0 for no values.
func (g *geometricMean) value() float64 {
	if g.Weight == 0 {
		return 0
	}
	return math.Exp(g.Logs / g.Weight)
}

// dropReason says why a row does not count.
type dropReason uint8

const (
	offExchange dropReason = iota
	irregular
	corrected
	suspicious
	sizeless
	otherType
	dropReasons
)

var dropWords = [dropReasons]string{
	"off the exchanges", "of auctions, late or otherwise irregular", "cancelled or corrected", "marked as suspicious",
	"with a price or size of 0", "of other types",
}

func (p *piece) trades() int64 { return p.Aggressors[0] + p.Aggressors[1] + p.Aggressors[2] }

// note counts a row.
func (p *piece) note(r *row) {
	if p.Rows == 0 {
		p.FirstNs = r.timeNs
		p.OpensWhole = r.kind&clearsBook != 0
		p.firstVenue = r.venue
	} else if r.precedes(&p.codec.last) {
		p.Backwards++
	}
	p.Rows++
	p.Kinds |= r.kind & (bidRow | askRow | tradeRow | levelRow)
	p.FirstNs = min(p.FirstNs, r.timeNs)
	p.LastNs = max(p.LastNs, r.timeNs)
	// Each field is turned by its own number of bits, so that two cannot trade places unseen.
	mixed := uint64(r.timeNs) ^ uint64(r.kind)<<56 ^ uint64(r.aggressor)<<54 ^ uint64(r.venue)<<20 ^
		bits.RotateLeft64(uint64(r.price[0]), 7) ^ bits.RotateLeft64(uint64(r.price[1]), 19) ^
		bits.RotateLeft64(uint64(r.size[0]), 31) ^ bits.RotateLeft64(uint64(r.size[1]), 43)
	p.Digest = bits.RotateLeft64((p.Digest^mixed)*0x9e3779b97f4a7c15, 29)
	if r.timeNs >= p.slotEndNs || r.timeNs < p.slotEndNs-int64(slot) {
		p.enterSlot(r.timeNs)
	}
	if r.isTrade() {
		p.noteTrade(r)
	} else {
		p.noteQuote(r)
	}
}

func (p *piece) enterSlot(timeNs int64) {
	at := int(timeNs / int64(slot))
	follows := at == p.slotAt+1
	weight := float64(p.Quotes[p.slotAt]) + float64(p.Trades[p.slotAt])
	p.slotAt = min(at, slots-1) // a day on which the clocks change can be longer
	p.slotEndNs = int64(at+1) * int64(slot)
	bid, ask := p.touch[book.Buy], p.touch[book.Sell]
	if bid <= 0 || ask <= 0 {
		return
	}
	if ask > bid {
		p.Spreads.add(float64(ask-bid), weight)
	}
	mid := bid/2 + ask/2
	if follows && p.slotMid != 0 && mid != p.slotMid {
		p.Moves.add(math.Abs(float64(mid-p.slotMid)), weight)
	}
	p.slotMid = mid
}

func (p *piece) noteSize(size amount) {
	p.Decimals = max(p.Decimals, size.decimals())
	if float64(size.digits()) > p.Largest { // the digits are never less than the size, and cost no division
		p.Largest = max(p.Largest, size.float())
	}
}

func (p *piece) noteTrade(r *row) {
	if p.Trades[p.slotAt] < math.MaxUint16 {
		p.Trades[p.slotAt]++
	}
	p.Aggressors[r.aggressor]++
	p.Summaries = p.Summaries || r.kind&summary != 0
	p.Highest = max(p.Highest, r.price[0])
	p.noteSize(r.size[0])
	if r.size[0] > 0 {
		p.TradeSizes.add(r.size[0].float(), 1)
	}
	// In a table of trades alone, their prices stand in for the mid.
	if p.Kinds&(bidRow|askRow) == 0 {
		p.touch = [2]int64{r.price[0], r.price[0]}
	}
}

func (p *piece) noteQuote(r *row) {
	if p.Quotes[p.slotAt] < math.MaxUint16 {
		p.Quotes[p.slotAt]++
	}
	p.Venues = p.Venues || r.venue != p.firstVenue
	if r.size[book.Buy].digits()%100 == 0 {
		p.RoundLots++
	}
	for side := range book.Side(2) {
		if !r.has(side) {
			continue
		}
		p.noteSize(r.size[side])
		p.touch[side] = 0
		if r.size[side] > 0 {
			p.touch[side] = r.price[side]
			p.Highest = max(p.Highest, r.price[side])
		}
	}
	if p.touch != p.voted {
		p.vote()
	}
}

// vote lets the new prices of a valid book vote on the tick. Those of an auction's one-sided or crossed book may lie
// on any grid: a stock at 1.04, in cents, is then offered at 0.988.
func (p *piece) vote() {
	bid, ask := p.touch[book.Buy], p.touch[book.Sell]
	votes := &p.Votes
	if p.showsTheMid() && (bid <= 0 || ask <= bid) {
		if len(votes.Grids) > 0 {
			return
		}
		p.voted = [2]int64{} // so that the first valid book votes with both its prices
		votes = &p.unsure
	}
	for side, price := range p.touch {
		if price > 0 && price != p.voted[side] {
			votes.Add(price)
		}
	}
	if votes == &p.Votes {
		p.voted = p.touch
	}
}

// showsTheMid reports whether the last prices are those of the market's touch. A level may lie deep in the book,
// and one venue's quote may be stale.
func (p *piece) showsTheMid() bool { return p.Kinds&levelRow == 0 && !p.Venues }

// end settles the counts, after the last row.
func (p *piece) end() {
	if len(p.Votes.Grids) == 0 { // as when bids and asks come in separate tables
		p.Votes = p.unsure
	}
}

// oneSided reports whether every trade names the same aggressor, too many times for that to be true.
func (p *piece) oneSided() bool {
	return p.trades() >= 100 && max(p.Aggressors[levels.Buyer], p.Aggressors[levels.Seller]) == p.trades()
}
