// Package databento reads Databento's files of orders (MBO) and of levels (MBP-10, MBP-1, CMBP-1): DBN of versions 1 to 3,
// CSV and Parquet, plain or compressed. A file may hold any number of days, instruments and publishers.
package databento

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/feed/calendar"
)

// Market names this vendor's instruments in results.
const Market book.Market = "databento"

// Schema is a kind of file, as Databento names it.
type Schema string

// The schemas that show enough of the book.
const (
	MBO   Schema = "mbo"    // every order
	MBP10 Schema = "mbp-10" // the ten best levels, and trades
	MBP1  Schema = "mbp-1"  // the best level, and trades; cmbp-1 is read as this
)

// preferred has the schemas, the one that shows most first.
var preferred = []Schema{MBO, MBP10, MBP1}

// Vendor finds and reads Databento's files. The zero value is ready for use.
type Vendor struct {
	// Zone is the clock of dates and windows. If it is nil, that is New York's for US stocks, and otherwise UTC.
	Zone *time.Location
	// Publisher, unless it is 0, is the only publisher to read. It is also that of files which name none.
	Publisher uint16
	// Schema, if it is set, is the only one to read. Otherwise an instrument is read in the one that shows most.
	Schema Schema
	// Multipliers give the money that one contract gains when its price rises by 1, by the start of its symbol.
	// The longest match counts, and "" matches all. A contract with no match has 1, as every stock does.
	Multipliers map[string]float64
}

// Validate reports the first impossible field, by the name of its flag.
func (v Vendor) Validate() error {
	if v.Schema != "" && !slices.Contains(preferred, v.Schema) {
		return fmt.Errorf("--schema %q: use %s, %s or %s", v.Schema, MBO, MBP10, MBP1)
	}
	return feed.Multipliers(v.Multipliers).Validate()
}

// Find implements event.Vendor. It reads each file through, unless the query's cache has its index, and with
// the query's Open it measures days of orders in that same reading.
// A day is listed if the instrument has a record inside the window, snapshots apart.
//
// An instrument of several publishers is listed once for each, as AAPL@39. Spreads, and publishers that send only
// the top of the book, are listed only by name, or for a query without Settings.
func (v Vendor) Find(ctx context.Context, query event.Query) (*event.Catalog, error) {
	err := v.Validate()
	if err != nil {
		return nil, err
	}
	ahead := newReadAhead(v, query)
	inv, err := takeInventory(ctx, query, ahead)
	if err != nil {
		return nil, err
	}
	if len(inv.unread) > 0 && !query.SkipUnread {
		return nil, inv.unread[0]
	}
	l := listing{query: query, catalog: &event.Catalog{Market: Market, Absent: map[string]error{}}}
	l.catalog.AddUnread(inv.unread...)
	l.catalog.AddIgnored(inv.ignored...)
	instruments := v.instruments(inv.indexed)
	l.list(instruments)
	if len(l.days) == 0 && len(inv.unread) == 0 {
		err = v.explainEmpty(inv, instruments)
	}
	if err != nil {
		return nil, err
	}
	l.catalog.TradingDay = tradingDays(l.days)
	l.catalog.Read = func(ctx context.Context, indexes []int, job event.Job) error {
		return read(ctx, l.days, indexes, job, ahead)
	}
	return l.catalog, nil
}

// explainEmpty returns why sound files hold no instrument, if that is so.
func (v Vendor) explainEmpty(inv *inventory, instruments []*instrument) error {
	hasRecords := slices.ContainsFunc(inv.indexed, func(f *dataFile) bool { return len(f.index.Tracks) > 0 })
	switch {
	case len(instruments) > 0:
		return nil
	case hasRecords:
		return errors.New("no record has that --publisher and --schema: 'calibrate inspect' lists what the files hold")
	case len(inv.passed) > 0:
		return noneKept(inv.passed)
	case len(inv.indexed) > 0:
		return fmt.Errorf("%s holds no order and no level, snapshots apart: order a time when the market traded",
			inv.indexed[0])
	}
	return nil
}

// tradingDays returns the calendar of US stocks, if all the days are theirs. No other market's is known.
func tradingDays(days []*tradingDay) func(book.Date) bool {
	if slices.ContainsFunc(days, func(day *tradingDay) bool { return !day.stock }) {
		return nil
	}
	return calendar.USTradingDay
}
