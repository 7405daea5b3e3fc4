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
const indexVersion = 1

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
	Summaries      bool
	RoundLots      int64 // quotes whose bid is for a multiple of 100
	Aggressors     [3]int64
	LogSizes       float64 // of the trades, summed
	Dropped        [dropReasons]int64

	// At the first quote of each slot: the logarithms of the spread and of the mid's move, summed, and their counts.
	LogSpreads, Spreads, LogMoves, Moves float64

	codec      rowCodec
	pending    []byte
	chunks     []chunk
	touch      [2]int64
	slotMid    int64
	slotEndNs  int64
	slotAt     int
	firstVenue uint32
	inSnapshot bool // its last level was of one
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
	} else if last := &p.codec.last; r.kind&levelRow == 0 && (r.timeNs < last.timeNs-slackNs || r.order < last.order) {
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
	p.slotAt = min(at, slots-1) // a day on which the clocks change can be longer
	p.slotEndNs = int64(at+1) * int64(slot)
	bid, ask := p.touch[book.Buy], p.touch[book.Sell]
	if bid <= 0 || ask <= 0 {
		return
	}
	if ask > bid && p.Kinds&levelRow == 0 && !p.Venues {
		p.LogSpreads += math.Log(float64(ask - bid))
		p.Spreads++
	}
	mid := bid/2 + ask/2
	if follows && p.slotMid != 0 && mid != p.slotMid {
		p.LogMoves += math.Log(math.Abs(float64(mid - p.slotMid)))
		p.Moves++
	}
	p.slotMid = mid
}

func (p *piece) noteSize(size amount) {
	p.Decimals = max(p.Decimals, size.decimals())
	if float64(size>>4) > p.Largest {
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
		p.LogSizes += math.Log(r.size[0].float())
	}
	if p.Kinds&(bidRow|askRow) == 0 {
		p.touch = [2]int64{r.price[0], r.price[0]}
	}
}

func (p *piece) noteQuote(r *row) {
	if p.Quotes[p.slotAt] < math.MaxUint16 {
		p.Quotes[p.slotAt]++
	}
	p.Venues = p.Venues || r.venue != p.firstVenue
	if r.size[book.Buy]>>4%100 == 0 {
		p.RoundLots++
	}
	for side := range book.Side(2) {
		if !r.has(side) {
			continue
		}
		p.noteSize(r.size[side])
		if price := r.price[side]; price != p.touch[side] && price > 0 && r.size[side] > 0 {
			p.touch[side] = price
			p.Highest = max(p.Highest, price)
			p.Votes.Add(price)
		}
	}
}

// oneSided reports whether every trade names the same aggressor, too many times for that to be true.
func (p *piece) oneSided() bool {
	return p.trades() >= 100 && max(p.Aggressors[levels.Buyer], p.Aggressors[levels.Seller]) == p.trades()
}
