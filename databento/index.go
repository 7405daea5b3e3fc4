package databento

import (
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/feed/orders"
	"passiveimpact/internal/input/watermark"
)

// indexVersion changes with the stored form of an index, and with anything that changes what one would say.
const indexVersion = 2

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
	// NeedsSymbology says that the file does not name all its instruments. Symbology is then the digest of the
	// symbology file that lay beside it, if one did.
	NeedsSymbology bool   `json:"needs_symbology"`
	Symbology      string `json:"symbology"`
}

// track is one book's records in one file.
type track struct {
	trackKey
	Records    int64       `json:"records"`
	Bursts     []burst     `json:"bursts"` // of records other than snapshots
	Grid       orders.Grid `json:"grid"`
	OpensWhole bool        `json:"opens_whole"` // the first record starts the book anew
	Generated  bool        `json:"generated"`

	Backwards  int64 `json:"backwards"`   // records that are over slackNs earlier than one before them
	SubSeconds bool  `json:"sub_seconds"` // some time, snapshots apart, is not a whole second
	LevelsOnly bool  `json:"levels_only"` // the publisher sends levels in the form of orders
}

// burst is a time with records, in nanoseconds since 1970.
type burst struct {
	FirstNs int64 `json:"first"`
	LastNs  int64 `json:"last"`
}

func (t *track) firstNs() int64 { return t.Bursts[0].FirstNs }

func (t *track) lastNs() int64 { return t.Bursts[len(t.Bursts)-1].LastNs }

func (t *track) prices() orders.Prices { return pricesOf(t.Publisher) }

// pricesOf lets a file that names no publisher have a stock's low bids, which no future has.
func pricesOf(publisher uint16) orders.Prices {
	return orders.Prices{PerUnit: pricesPerUnit, USStock: isUSStock(publisher) || publisher == 0}
}

// indexer builds a track.
type indexer struct {
	track
	prices orders.Prices
	burst  burst     // the one under way
	grid   feed.Grid // of Grid.Step, once that is known
}

// scan reads a file through. beside is as for a demux.
func scan(d *decoder, beside func() (mappings, error)) (*fileIndex, error) {
	index := &fileIndex{Depth: d.depth}
	var indexers []*indexer
	byKey := map[trackKey]*indexer{}
	records := demux[*indexer]{decoder: d}
	records.beside = func() (mappings, error) {
		index.NeedsSymbology = true
		return beside()
	}
	records.open = func(key trackKey) *indexer {
		if byKey[key] == nil {
			byKey[key] = &indexer{track: track{trackKey: key}, prices: pricesOf(key.Publisher)}
			indexers = append(indexers, byKey[key])
			records.checkCount(len(indexers))
		}
		return byKey[key]
	}

	bursts := 0
	m := &records.message
	for r, x := records.next(); r != nil; r, x = records.next() {
		if !knownActions[m.action] || m.timeNs <= 0 || m.timeNs > maxTimeNs {
			d.fail("its action (%q) or its time is impossible, so the file is damaged: download it again", m.action)
			break
		}
		if x.take(r, m, d.depth) {
			bursts++
		}
		if bursts > maxBursts {
			d.fail("the file spans too many instruments and days: order a file for each day")
		}
	}
	for _, x := range indexers {
		if x.burst.FirstNs != 0 {
			x.Bursts = append(x.Bursts, x.burst)
			index.Tracks = append(index.Tracks, &x.track)
		}
	}
	index.Typos = *d.typos
	// A table has no metadata to say that it is tbbo, whose records are mbp-1's.
	onlyTrades := func(t *track) bool { return t.Schema == MBP1 && t.Grid == orders.Grid{} }
	if d.err == nil && len(index.Tracks) > 0 && !slices.ContainsFunc(index.Tracks, func(t *track) bool { return !onlyTrades(t) }) {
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
		x.Generated = isOrder && m.action == 'R' && r.int64At(orderIDAt) == watermark.FirstOrderID
	}
	x.Records++
	switch {
	case !isOrder && m.action != 'T':
		x.takeLevels(r, min(depth, (len(r)-levelsAt)/levelBytes))
	case !isOrder:
	case m.showsRestingOrder():
		x.takePrice(m.side, m.price)
		if m.flags&(flagTopOfBook|flagAggregated) != 0 {
			x.LevelsOnly = true
		}
	}
	return !restates && x.takeTime(m.timeNs)
}

func (x *indexer) takeLevels(r record, depth int) {
	for d := range depth {
		for side := range book.Side(2) {
			level := r.level(side, d)
			if level.Size > 0 {
				x.takePrice(side, level.PriceTicks)
			}
		}
	}
}

// takePrice spares the divisions for a price that is over a dollar and on the grid so far, as nearly all are.
func (x *indexer) takePrice(side book.Side, price int64) {
	if price > pricesPerUnit && x.Grid.Step != 0 {
		_, onGrid := x.grid.Ticks(price)
		if onGrid {
			return
		}
	}
	x.Grid.Add(x.prices, side, price)
	if x.Grid.Step != x.grid.Step() {
		x.grid = feed.NewGrid(x.Grid.Step)
	}
}

func (x *indexer) takeTime(timeNs int64) (startsBurst bool) {
	x.SubSeconds = x.SubSeconds || timeNs%1e9 != 0
	sinceNs := timeNs - x.burst.LastNs
	switch {
	case sinceNs > quietNs:
		if x.burst.FirstNs != 0 {
			x.Bursts = append(x.Bursts, x.burst)
		}
		x.burst = burst{timeNs, timeNs}
		return true
	case sinceNs > 0:
		x.burst.LastNs = timeNs
	case sinceNs < -slackNs:
		x.Backwards++
	}
	return false
}
