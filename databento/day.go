package databento

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed"
	"passiveimpact/internal/feed/calendar"
	"passiveimpact/internal/feed/levels"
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
	window  book.Window
	poll    orders.Poll // of the days in UTC that the window touches
	tick    int64       // that its prices show, or 0 while the file has not been read through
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
	var votes []feed.TickVotes
	for _, date := range slices.Compact(dates) {
		day := in.dayOn(date, window)
		day.chain = in.chain(day.startNs(), day.endNs(), day.fromNs)
		for _, p := range day.chain {
			for _, poll := range p.Polls {
				if day.touches(poll.Date) {
					day.poll.Merge(&poll.Poll)
				}
			}
		}
		days, votes = append(days, day), append(votes, day.poll.Counted())
	}
	for n, tick := range feed.DayTicks(votes) {
		days[n].tick = cmp.Or(tick, pricesPerUnit/100)
		days[n].problem = days[n].check()
	}
	return days
}

func (in *instrument) dayOn(date book.Date, window book.Window) *tradingDay {
	day := &tradingDay{instrument: in, date: date, window: window, midnightNs: stamp.MidnightNs(date, in.zone)}
	eveningNs := min(0, int64(window.Start))
	day.fromNs = day.midnightNs + eveningNs
	day.untilNs = stamp.MidnightNs(date+1, in.zone) + eveningNs
	return day
}

func (d *tradingDay) startNs() int64 { return d.midnightNs + int64(d.window.Start) }

func (d *tradingDay) endNs() int64 { return d.midnightNs + int64(d.window.End) }

// touches reports whether any of the window lies on a day in UTC.
func (d *tradingDay) touches(date book.Date) bool {
	return d.startNs() < int64(date+1)*nsPerDay && int64(date)*nsPerDay < d.endNs()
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
	// A 32-bit float has 24 bits, and what it makes of decimal prices shares only a tiny step. No market has both
	// so fine a tick and so many of them in its price.
	const finestCoarse, mostTicks = pricesPerUnit / 10_000, 1 << 21
	if d.tick < finestCoarse && max(d.poll.Price, -d.poll.Price)/d.tick > mostTicks {
		return fmt.Errorf("%s: the prices of %s, such as %s, lie on no market's tick, as happens when they pass through "+
			"32-bit floats: use the file as it was delivered", d.chain[0].file, d.name, levels.PriceText(d.poll.Price))
	}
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
	if own := d.poll.Tick(); d.tick != own || len(d.conditions()) > 0 { // which other files decide
		options += fmt.Sprint(d.tick, d.conditions())
	}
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
	newYorkNs := stamp.MidnightNs(d.date, book.NewYork())
	closes := calendar.USEarlyClose(d.date)
	if !d.stock {
		closes = d.holidayClose(newYorkNs)
	}
	if closes != 0 {
		header.Close = closes + time.Duration(newYorkNs-d.midnightNs)
	}
	return header
}

// holidayClose returns when a future stopped trading on a US holiday or half day, on New York's clock, or 0.
// CME's hours then differ by product and year, from 09:15 to 14:45, so they are read from the records: those of
// the morning end, and none follows before the usual close. A pause before the window is no matter.
func (d *tradingDay) holidayClose(newYorkNs int64) time.Duration {
	const earliest, latest, usual = 9 * time.Hour, 15 * time.Hour, 17 * time.Hour
	if d.key.Publisher != publisherCME || calendar.USTradingDay(d.date) && calendar.USEarlyClose(d.date) == 0 {
		return 0
	}
	var last time.Duration
	for _, p := range d.chain {
		for _, b := range p.Bursts {
			if time.Duration(b.FirstNs-newYorkNs) < usual {
				last = max(last, time.Duration(b.LastNs-newYorkNs))
			}
		}
	}
	if last < earliest || last > latest || newYorkNs+int64(last) <= d.startNs() {
		return 0
	}
	// Every close is on a quarter of an hour, and a few cancellations may follow it.
	const quarter = 15 * time.Minute
	return (last - time.Minute + quarter).Truncate(quarter)
}

// startsEmpty reports whether the day starts at midnight in New York, when no order rests in a US stock.
func (d *tradingDay) startsEmpty() bool {
	return d.stock && d.fromNs == stamp.MidnightNs(d.date, book.NewYork())
}
