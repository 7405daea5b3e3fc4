// Package itch reads NASDAQ's TotalView-ITCH 5.0 files, each of which holds a day of every stock's orders.
// One pass over a file serves any number of its stocks.
package itch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/calendar"
	"passiveimpact/internal/input/format"
	"passiveimpact/internal/input/source"
)

// Market names this vendor's instruments in results.
const Market book.Market = "itch"

// Traits returns those of every stock in the files.
func Traits() book.Traits {
	return book.Traits{
		Vendor: "ITCH", Feed: book.OrderFeed, Clock: "exchange time", SizeUnit: "shares", UnitSize: 100, Multiplier: 1,
	}
}

// Vendor finds and reads ITCH files, plain or compressed. The zero value is ready for use.
type Vendor struct {
	// Date is the day of a file whose name has none; 0 for none.
	Date book.Date
}

// stockDay is one of a catalog's days.
type stockDay struct {
	file  *dayFile
	stock string // as the file spells it
}

// Find implements event.Vendor. It reads only the stock directory at the start of each file.
//
// Where the files are of several exchanges, the stocks of BX and PSX are listed as AAPL@BX and AAPL@PSX.
func (v Vendor) Find(ctx context.Context, query event.Query) (*event.Catalog, error) {
	var unread []error
	found, err := source.FindContext(ctx, query.Paths, func(err error) { unread = append(unread, err) })
	if err != nil {
		return nil, err
	}
	files, faults, err := v.openFiles(ctx, source.Distinct(found), query)
	if err != nil {
		return nil, err
	}
	unread = append(unread, faults...)
	if len(unread) > 0 && !query.SkipUnread {
		return nil, unread[0]
	}
	catalog := catalogOf(files, query.Symbols)
	catalog.AddUnread(unread...)
	return catalog, nil
}

// openFiles returns the ITCH files, and the faults of those that are ITCH or could be.
func (v Vendor) openFiles(ctx context.Context, found []source.File, query event.Query) ([]*dayFile, []error, error) {
	wanted := map[string]bool{}
	for _, symbol := range query.Symbols {
		stock, _, _ := strings.Cut(strings.ToUpper(symbol), "@")
		wanted[stock] = true
	}
	var groups [][]source.File
	for _, f := range found {
		if !f.Litter() {
			groups = append(groups, []source.File{f})
		}
	}
	opened := make([]*dayFile, len(groups))
	outcomes := make([]error, len(groups))
	err := source.Each(ctx, groups, query.Workers, nil, func(n int, readers []io.Reader, err error) error {
		if err == nil {
			opened[n], err = v.openFile(groups[n][0], readers[0], wanted)
		}
		outcomes[n] = err
		return nil
	})
	if err != nil {
		return nil, nil, err
	}

	var files []*dayFile
	var faults []error
	var others []source.File
	for n, outcome := range outcomes {
		f := groups[n][0]
		namedITCH := strings.Contains(strings.ToUpper(f.Base()), "ITCH")
		switch {
		case outcome == nil:
			files = append(files, opened[n])
		case errors.Is(outcome, errNotITCH), opened[n] == nil && !namedITCH:
			others = append(others, f)
		default:
			faults = append(faults, outcome)
		}
	}
	if len(files)+len(faults) > 0 {
		faults = append(faults, source.Unclaimed(ctx, others, format.ITCH)...)
	}
	return files, faults, ctx.Err()
}

// openFile returns a file, with or without an error, if its first bytes are ITCH's.
func (v Vendor) openFile(file source.File, content io.Reader, wanted map[string]bool) (*dayFile, error) {
	s := newScanner(file.String(), content)
	f := newDayFile(file)
	isITCH, err := checkFormat(s)
	if !isITCH {
		return nil, cmp.Or(err, errNotITCH)
	}
	if err != nil {
		return f, err
	}
	date, named := dateOfName(file.Base())
	if !named && v.Date == 0 {
		return f, fmt.Errorf("%s: an ITCH file has its day only in its name: "+
			"name it as NASDAQ does, such as 12302019.NASDAQ_ITCH50, or give --date", file)
	}
	f.date = cmp.Or(date, v.Date)
	return f, f.readDirectory(s, wanted)
}

func catalogOf(files []*dayFile, symbols []string) *event.Catalog {
	catalog := &event.Catalog{Market: Market, TradingDay: calendar.USTradingDay, Absent: map[string]error{}}
	named := map[string]bool{}
	for _, symbol := range symbols {
		named[strings.ToUpper(symbol)] = true
	}
	mixed := slices.ContainsFunc(files, func(f *dayFile) bool { return f.venue != files[0].venue })
	bySymbol := map[string][]stockDay{}
	listed := map[*dayFile]int64{}
	for _, f := range files {
		for name, stock := range f.stocks {
			symbol := name
			if f.venue != "" && (mixed || named[name+"@"+f.venue]) {
				symbol += "@" + f.venue
			}
			if named[symbol] || len(named) == 0 && !stock.forTests {
				bySymbol[symbol] = append(bySymbol[symbol], stockDay{f, name})
				listed[f]++
			}
		}
	}

	var days []stockDay
	for _, symbol := range slices.Sorted(maps.Keys(bySymbol)) {
		own := bySymbol[symbol]
		slices.SortStableFunc(own, func(a, b stockDay) int { return cmp.Compare(a.file.date, b.file.date) })
		for n, day := range own {
			if n > 0 && own[n-1].file.date == day.file.date {
				catalog.Days[len(days)-1].Problem = fmt.Errorf("%s and %s both hold this day: keep one of them",
					own[n-1].file, day.file)
				continue
			}
			days = append(days, day)
			catalog.Days = append(catalog.Days, day.source(symbol, listed[day.file]))
		}
	}
	for _, symbol := range symbols {
		if len(files) > 0 && bySymbol[strings.ToUpper(symbol)] == nil {
			catalog.Absent[symbol] = absent(symbol, files)
		}
	}
	catalog.Read = func(ctx context.Context, indexes []int, job event.Job) error {
		return read(ctx, catalog.Days, days, indexes, job)
	}
	return catalog
}

// source describes a day, which is one of this many that are listed from its file.
func (d stockDay) source(symbol string, sharing int64) book.Source {
	f := d.file
	return book.Source{
		Symbol: symbol, Date: f.date, Files: f.names, Bytes: f.Bytes / sharing,
		Identity: f.identity, Content: f.content, Container: cmp.Or(f.Container(), f.names[0].Name),
	}
}

func absent(symbol string, files []*dayFile) error {
	where := files[0].String()
	if len(files) > 1 {
		where = fmt.Sprintf("any of the %d ITCH files", len(files))
	}
	return fmt.Errorf("%s is not in the stock directory of %s: spell it as NASDAQ does, such as BRK.B; "+
		"'calibrate inspect' lists the stocks", symbol, where)
}
