package databento

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/feed/calendar"
	"passiveimpact/internal/feed/orders"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
)

// tradingDay is one instrument's day on the clock of its zone. Databento's files are cut at midnight in UTC,
// so a day may draw on two.
type tradingDay struct {
	*instrument
	date book.Date
	// These count from 1970. The day has the records from fromNs and before untilNs, with times from midnightNs.
	midnightNs, fromNs, untilNs int64

	chain   []part // what must be read for it, in order
	problem error
	bytes   int64 // its share of the files
}

// days returns those on which the instrument has a record inside the window.
func (in *instrument) days(window book.Window) []*tradingDay {
	dateOf := func(ns int64) book.Date { return book.DateOf(time.Unix(0, ns).In(in.zone)) }
	var dates []book.Date
	for _, p := range in.parts {
		for _, b := range p.Bursts {
			for date := dateOf(b.FirstNs); date <= dateOf(b.LastNs)+1; date++ {
				zeroNs := stamp.MidnightNs(date, in.zone)
				if b.LastNs > zeroNs+int64(window.Start) && b.FirstNs < zeroNs+int64(window.End) {
					dates = append(dates, date)
				}
			}
		}
	}
	slices.Sort(dates)
	var days []*tradingDay
	for _, date := range slices.Compact(dates) {
		day := &tradingDay{instrument: in, date: date, midnightNs: stamp.MidnightNs(date, in.zone)}
		eveningNs := min(0, int64(window.Start))
		day.fromNs = day.midnightNs + eveningNs
		day.untilNs = stamp.MidnightNs(date+1, in.zone) + eveningNs
		day.chain = in.chain(day.midnightNs+int64(window.Start), day.midnightNs+int64(window.End), day.fromNs)
		day.problem = day.check()
		days = append(days, day)
	}
	return days
}

// chain returns the parts that hold a window's records, and before them those that its first book builds on.
func (in *instrument) chain(startNs, endNs, dayFromNs int64) []part {
	var chain []part
	for _, p := range slices.Backward(in.parts) {
		switch {
		case p.firstNs() >= endNs:
		case p.lastNs() > startNs:
			chain = append(chain, p)
		case len(chain) > 0 && continues(chain[len(chain)-1], p, dayFromNs):
			chain = append(chain, p)
		}
	}
	slices.Reverse(chain)
	return chain
}

// continues reports whether a part takes up the book that an earlier one left: as when a download is split by size,
// or a day by midnight in UTC.
func continues(later, earlier part, dayFromNs int64) bool {
	sameFileDay := earlier.firstNs()/nsPerDay == later.firstNs()/nsPerDay
	return !later.OpensWhole && later.Schema == MBO && (sameFileDay || earlier.lastNs() >= dayFromNs)
}

func (d *tradingDay) check() error {
	for n, p := range d.chain {
		switch {
		case p.LevelsOnly:
			return fmt.Errorf("%s: the publisher of %s sends only levels or the top of the book, in the form of "+
				"orders: order the schema mbp-10, or a dataset that has every order", p.file, d.name)
		case n > 0 && p.firstNs() < d.chain[n-1].lastNs()-slackNs:
			return fmt.Errorf("%s and %s hold the same hours of %s: keep one of them",
				d.chain[n-1].file, p.file, d.name)
		case 10*p.Backwards > p.Records:
			return fmt.Errorf("%s: %d of the %d records of %s are earlier than those before them: "+
				"keep records in the order in which they were delivered, and each day once",
				p.file, p.Backwards, p.Records, d.name)
		}
	}
	return nil
}

// source describes the day. sharing gives the number of days that are listed from each file.
func (d *tradingDay) source(sharing map[*dataFile]int64) book.Source {
	options := fmt.Sprintf("%+v %+v %t %d %d", d.key, d.traits, d.priced, d.midnightNs, d.fromNs)
	s := book.Source{Symbol: d.name, Date: d.date, Identity: options, Problem: d.problem}
	var files []source.File
	for _, p := range d.chain {
		f := p.file
		files = append(files, f.File)
		if f.index.NeedsSymbology && f.symbology != nil {
			files = append(files, f.symbology.File)
		}
		s.Files = append(s.Files, book.SourceFile{Name: f.String(), Bytes: f.Bytes})
		s.Bytes += f.Bytes / sharing[f]
		if sharing[f] > 1 || f.Container() != "" {
			s.Container = cmp.Or(f.Container(), f.String())
		}
	}
	for _, f := range files {
		s.Identity += "\n" + f.Identity()
	}
	s.Content = func(ctx context.Context) (string, error) {
		digest, err := source.ContentOf(files...)(ctx)
		return options + " " + digest, err
	}
	return s
}

// header has all that the index knows of the day.
func (d *tradingDay) header() event.Header {
	last := d.chain[len(d.chain)-1]
	header := event.Header{
		Market: Market, Traits: d.traits, Symbol: d.name, Date: d.date, Generated: last.Generated,
		File: last.file.String(), SizeScale: 1,
	}
	earlyClose := calendar.USEarlyClose(d.date)
	if d.stock && earlyClose != 0 {
		header.Close = earlyClose + time.Duration(stamp.MidnightNs(d.date, book.NewYork())-d.midnightNs)
	}
	return header
}

// startsEmpty reports whether the day starts at midnight in New York, when no order rests in a US stock.
func (d *tradingDay) startsEmpty() bool {
	return d.stock && d.fromNs == stamp.MidnightNs(d.date, book.NewYork())
}

// grid covers every price in the day's files.
func (d *tradingDay) grid() orders.Grid {
	var grid orders.Grid
	for _, p := range d.chain {
		grid.Merge(p.Grid)
	}
	return grid
}

// findings returns the doubts that the index gives rise to.
func (d *tradingDay) findings() finding.List {
	const enoughRecords = 100
	var list finding.List
	last := d.chain[len(d.chain)-1]
	if !last.SubSeconds && last.Records >= enoughRecords {
		list = list.With(finding.New("rounded-times", finding.Serious,
			"every time in %s is a whole second, so they have been rounded: use the file as it was delivered",
			last.file))
	}
	typos := last.file.index.Typos
	if typos.Rows > 0 {
		list = list.With(finding.New("unreadable-levels", finding.Caution,
			"%s; such rows (%d in the file) count as invalid books: mend them, or download the file again",
			typos.First, typos.Rows))
	}
	if d.key.Publisher == 0 {
		list = list.With(finding.New("no-publisher", finding.Caution,
			"%s has no publisher_id, so its sizes are taken as contracts and its clock as %s; "+
				"name the publisher, such as --publisher=2 for NASDAQ or --publisher=1 for CME",
			last.file, d.traits.Clock))
	}
	if !d.priced {
		list = list.With(feed.NoMultiplier())
	}
	return list
}
