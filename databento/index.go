package databento

import (
	"cmp"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/orders"
	"passiveimpact/internal/input/format"
)

// indexVersion changes with the stored form of an index, and with anything that changes what one would say.
const indexVersion = 4

const (
	// quietNs is the silence that ends a burst.
	quietNs = int64(15 * time.Minute)
	// slackNs is how far the exchange's times may run backwards in a sound file.
	slackNs = int64(time.Minute)
	// maxTimeNs lies in the year 2200. A later time shows damage.
	maxTimeNs = 7_258_118_400e9
	// maxBursts bounds an index. A whole market has a few for each stock and day.
	maxBursts = 10_000_000
)

// fileIndex is what reading a file through shows: its books, when each is active, and their ticks.
// It depends on no option.
type fileIndex struct {
	Depth  int      `json:"depth"`
	Tracks []*track `json:"tracks"`
	Typos  typos    `json:"typos"`
	// GuessedPrices, if it is set, says how whole prices were read, of which nothing showed the scale.
	GuessedPrices string `json:"guessed_prices"`
	// RequestEndNs is the end of the time that was ordered, and LastNs that of the last record. EndGapNs is the mean
	// time between the last few. They are 0 for a table.
	RequestEndNs int64 `json:"request_end"`
	LastNs       int64 `json:"last"`
	EndGapNs     int64 `json:"end_gap"`
	// NeedsSymbology says that the file does not name all its instruments. Symbology is then the digest of the
	// symbology file that lay beside it, if one did.
	NeedsSymbology bool   `json:"needs_symbology"`
	Symbology      string `json:"symbology"`
}

// track is one book's records in one file.
type track struct {
	trackKey
	Records    int64      `json:"records"`
	Bursts     []burst    `json:"bursts"` // of records other than snapshots
	Polls      []*dayPoll `json:"polls"`
	OpensWhole bool       `json:"opens_whole"` // the first record starts the book anew
	Generated  bool       `json:"generated"`

	Backwards  int64 `json:"backwards"`   // records that are over slackNs earlier than one before them
	SubSeconds bool  `json:"sub_seconds"` // some time, snapshots apart, is not a whole second
	LevelsOnly bool  `json:"levels_only"` // the publisher sends levels in the form of orders
	Stock      bool  `json:"stock"`
	Unnamed    bool  `json:"unnamed"` // its symbol is its number
	// SidedTrades counts the trades that name an aggressor, and Fills the records of the orders that trades took.
	SidedTrades int64 `json:"sided_trades"`
	Fills       int64 `json:"fills"`
}

// dayPoll holds the prices of one day in UTC.
type dayPoll struct {
	Date book.Date `json:"date"`
	orders.Poll
}

// burst is a time with records, in nanoseconds since 1970.
type burst struct {
	FirstNs int64 `json:"first"`
	LastNs  int64 `json:"last"`
}

func (t *track) firstNs() int64 { return t.Bursts[0].FirstNs }

func (t *track) lastNs() int64 { return t.Bursts[len(t.Bursts)-1].LastNs }

// prices lets a file that names no publisher have a stock's low bids, which no future has.
func (t *track) prices() orders.Prices {
	return orders.Prices{PerUnit: pricesPerUnit, USStock: t.Stock || t.Publisher == 0}
}

// hasBook is false for a publisher of trades alone, as of those made off the exchange.
func (t *track) hasBook() bool {
	return slices.ContainsFunc(t.Polls, func(p *dayPoll) bool { return p.Tick() != 0 })
}

// indexer builds a track.
type indexer struct {
	track
	scale       orders.Prices
	burst       burst // the one under way
	poll        *dayPoll
	pollUntilNs int64
	receivedNs  int64              // the latest so far
	shown       [2][mbpDepth]int64 // the prices of the last book of levels
	ahead       *follower          // if its days are measured meanwhile
}

// scan reads a file through. ahead may be nil.
func scan(d *decoder, file *dataFile, ahead *fileAhead) (*fileIndex, error) {
	index := &fileIndex{Depth: d.depth, RequestEndNs: max(0, d.meta.endNs)}
	var indexers []*indexer
	byKey := map[trackKey]*indexer{}
	records := demux[*indexer]{decoder: d}
	records.beside = func() (mappings, error) {
		index.NeedsSymbology = true
		return file.beside()
	}
	records.open = func(key trackKey) *indexer {
		if byKey[key] == nil {
			x := &indexer{track: track{trackKey: key, Stock: isUSStock(key.Publisher, cmp.Or(d.meta.dataset, file.Base()))}}
			x.scale, x.ahead = x.prices(), ahead.follow(&x.track)
			byKey[key], indexers = x, append(indexers, x)
			records.checkCount(len(indexers))
		}
		return byKey[key]
	}
	const endRecords = 256
	var endTimesNs [endRecords]int64
	bursts := 0
	m := &records.message
	for r, x := records.next(); r != nil; r, x = records.next() {
		if !knownActions[m.action] || m.timeNs <= 0 || m.timeNs > maxTimeNs {
			d.fail("its action (%q) or its time is impossible, so the file is damaged: download it again", m.action)
			break
		}
		endTimesNs[uint64(d.count)%endRecords] = m.timeNs
		if x.take(r, m, d.depth) {
			bursts++
		}
		if bursts > maxBursts {
			d.fail("the file spans too many instruments and days: order a file for each day")
		}
		if x.ahead != nil {
			x.ahead.take(r, m, d.count)
		}
	}
	if firstNs := slices.Min(endTimesNs[:]); firstNs > 0 && index.RequestEndNs > 0 {
		index.LastNs = slices.Max(endTimesNs[:])
		index.EndGapNs = (index.LastNs - firstNs) / endRecords
	}
	return index.finish(d, indexers)
}

func (index *fileIndex) finish(d *decoder, indexers []*indexer) (*fileIndex, error) {
	for _, x := range indexers {
		if x.burst.FirstNs != 0 {
			x.Bursts = append(x.Bursts, x.burst)
			index.Tracks = append(index.Tracks, &x.track)
		}
	}
	if d.table != nil {
		index.Typos, index.GuessedPrices = d.table.typos, d.table.cells.guess
	}
	// A table has no metadata to say that it is tbbo, whose records are mbp-1's.
	hasBooks := func(t *track) bool { return t.Schema != MBP1 || t.hasBook() }
	if d.err == nil && len(index.Tracks) > 0 && !slices.ContainsFunc(index.Tracks, hasBooks) {
		return nil, &schemaError{d.name, atTradesOnly}
	}
	return index, d.err
}

// knownActions are add, cancel, modify, clear, trade, fill and none.
var knownActions = [256]bool{'A': true, 'C': true, 'M': true, 'R': true, 'T': true, 'F': true, 'N': true}

// take notes a record, and reports whether it starts a burst.
func (x *indexer) take(r record, m *message, depth int) bool {
	restates := m.flags&flagSnapshot != 0 || m.action == 'R'
	isOrder := r.kind() == typeMBO
	if x.Records == 0 {
		x.OpensWhole = restates
		x.Generated = isOrder && m.action == 'R' && r.int64At(orderIDAt) == format.GeneratedOrderID
		x.Unnamed = x.Symbol == numberName(r.instrument())
	}
	x.Records++
	if m.timeNs >= x.pollUntilNs {
		x.poll = &dayPoll{Date: book.Date(m.timeNs / nsPerDay)}
		x.Polls, x.pollUntilNs = append(x.Polls, x.poll), int64(x.poll.Date+1)*nsPerDay
		x.shown = [2][mbpDepth]int64{}
	}
	switch {
	case !isOrder && m.action != 'T':
		x.takeLevels(r, min(depth, (len(r)-levelsAt)/levelBytes))
	case !isOrder:
	case m.showsRestingOrder():
		x.poll.Add(x.scale, m.side, m.price)
		x.LevelsOnly = x.LevelsOnly || m.flags&(flagTopOfBook|flagAggregated) != 0
	case m.action == 'F':
		x.Fills++
	case m.action == 'T' && m.side != event.NoSide:
		x.SidedTrades++
	}
	return !restates && x.takeTime(m)
}

// takeLevels counts a price as it enters the book, so that a stray one which stays there counts once.
func (x *indexer) takeLevels(r record, depth int) {
	for side := range book.Side(2) {
		before := x.shown[side]
		for d := range depth {
			level := r.level(side, d)
			x.shown[side][d] = level.PriceTicks
			if level.Size > 0 && level.PriceTicks != before[d] && !slices.Contains(before[:depth], level.PriceTicks) {
				x.poll.Add(x.scale, side, level.PriceTicks)
			}
		}
	}
}

func (x *indexer) takeTime(m *message) (startsBurst bool) {
	x.SubSeconds = x.SubSeconds || m.timeNs%1e9 != 0
	// An event may be old, so long as it was received in its turn.
	inTurn := m.receivedNs > 0 && m.receivedNs >= x.receivedNs
	x.receivedNs = max(x.receivedNs, m.receivedNs)
	sinceNs := m.timeNs - x.burst.LastNs
	switch {
	case sinceNs > quietNs:
		if x.burst.FirstNs != 0 {
			x.Bursts = append(x.Bursts, x.burst)
		}
		x.burst = burst{m.timeNs, m.timeNs}
		return true
	case sinceNs > 0:
		x.burst.LastNs = m.timeNs
	case sinceNs < -slackNs && !inTurn:
		x.Backwards++
	}
	return false
}
