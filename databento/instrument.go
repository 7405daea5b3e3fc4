package databento

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/feed"
)

// instrument is one book, over all the files.
type instrument struct {
	name   string   // the symbol, with its publisher if the symbol has several
	key    trackKey // with Vendor.Publisher where the files name none
	stock  bool
	zone   *time.Location
	traits book.Traits
	priced bool         // its multiplier is known
	parts  []part       // in order of time
	notes  finding.List // of the listing
}

// part is an instrument's records in one file.
type part struct {
	*track
	file *dataFile
}

// fullName is the name of an instrument among those of other publishers.
func (in *instrument) fullName() string {
	return in.key.Symbol + "@" + strconv.Itoa(int(in.key.Publisher))
}

// instruments returns those that the vendor's options allow, in order of name.
func (v Vendor) instruments(files []*dataFile) []*instrument {
	byKey := map[trackKey]*instrument{}
	for _, f := range files {
		for _, t := range f.index.Tracks {
			key := t.trackKey
			key.Publisher = cmp.Or(key.Publisher, v.Publisher)
			if !t.hasBook() || !v.allows(key) {
				continue
			}
			if byKey[key] == nil {
				byKey[key] = v.newInstrument(key, t)
			}
			byKey[key].parts = append(byKey[key].parts, part{t, f})
		}
	}
	var instruments []*instrument
	publishers := map[string]int{}
	for key, in := range byKey {
		isThere := func(s Schema) bool { return byKey[trackKey{key.Symbol, key.Publisher, s}] != nil }
		if key.Schema == preferred[slices.IndexFunc(preferred, isThere)] {
			instruments = append(instruments, in)
			publishers[key.Symbol]++
		}
	}
	for _, in := range instruments {
		if publishers[in.key.Symbol] > 1 {
			in.name = in.fullName()
		}
		in.parts = inOrder(in.parts)
	}
	slices.SortFunc(instruments, func(a, b *instrument) int { return cmp.Compare(a.name, b.name) })
	return instruments
}

func (v Vendor) allows(key trackKey) bool {
	return (v.Publisher == 0 || key.Publisher == v.Publisher) && (v.Schema == "" || key.Schema == v.Schema)
}

// inOrder sorts parts by time, and drops each that is a copy of the one before, as a CSV file of a DBN file is.
func inOrder(parts []part) []part {
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(a.firstNs(), b.firstNs()) })
	return slices.CompactFunc(parts, func(a, b part) bool {
		return a.Records == b.Records && slices.Equal(a.Bursts, b.Bursts)
	})
}

// levelsOnly reports whether the publisher sends only levels or the top of the book, in the form of orders.
func (in *instrument) levelsOnly() bool {
	return !slices.ContainsFunc(in.parts, func(p part) bool { return !p.LevelsOnly })
}

func (v Vendor) newInstrument(key trackKey, first *track) *instrument {
	in := &instrument{name: key.Symbol, key: key, stock: first.Stock || isUSStock(key.Publisher, "")}
	in.traits = book.Traits{Vendor: "Databento", Feed: book.OrderFeed, SizeUnit: "contracts", UnitSize: 1}
	in.traits.Multiplier, in.priced = feed.Multipliers(v.Multipliers).Of(key.Symbol)
	in.zone = cmp.Or(v.Zone, time.UTC)
	if in.stock {
		in.traits.SizeUnit = "shares"
		in.traits.UnitSize = 100
		in.traits.Multiplier = 1
		in.priced = true
		in.zone = cmp.Or(v.Zone, book.NewYork())
	}
	if key.Schema != MBO {
		in.traits.Feed = book.LevelFeed
	}
	in.traits.Clock = book.ClockOf(in.zone)
	return in
}
