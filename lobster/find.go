package lobster

import (
	"cmp"
	"context"
	"io"
	"maps"
	"slices"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/input/format"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// FindOptions mostly supply what file names leave out. A name that has its own ticker or date keeps it.
//
// Deprecated: Use the fields of Vendor, and event.Query.
type FindOptions struct {
	Symbol string
	Date   book.Date // 0 for none
	// Unread, if set, is told of each archive that cannot be listed, and Find goes on without it.
	Unread func(error)
}

// Find lists the symbol-days under paths, each a folder, an archive or a file, in order of symbol and date.
// A day that lacks a file, or has one twice, is listed with its Problem. A LOBSTER file whose symbol or date cannot be
// told is an error. Other files are passed over without a word; Vendor.Find accounts for them.
//
// Deprecated: Use Vendor.Find.
func Find(paths []string, options FindOptions) ([]Pair, error) {
	found, err := search(context.Background(), paths, options)
	if err != nil {
		return nil, err
	}
	if len(found.nameless) > 0 {
		return nil, found.nameless[0]
	}
	return found.pairs, nil
}

// delivery is all the files under some paths, sorted into days and the rest.
type delivery struct {
	pairs    []Pair
	nameless []error     // of LOBSTER files whose symbol or date cannot be told
	spare    []error     // why a LOBSTER file is not among those of its day
	others   []candidate // not LOBSTER's, as far as has been seen
}

func search(ctx context.Context, paths []string, options FindOptions) (*delivery, error) {
	files, err := source.FindContext(ctx, paths, options.Unread)
	if err != nil {
		return nil, err
	}
	candidates, err := candidatesOf(ctx, files, paths)
	if err != nil {
		return nil, err
	}
	found := new(delivery)
	days := map[dayKey][]candidate{}
	for _, c := range candidates {
		if c.role == noRole {
			found.others = append(found.others, *c)
			continue
		}
		key, err := c.name.day(options)
		if err != nil {
			found.nameless = append(found.nameless, text.Errorf(c.file.String(), 0, "%w", err))
			continue
		}
		days[key] = append(days[key], *c)
	}
	for _, key := range slices.SortedFunc(maps.Keys(days), dayKey.compare) {
		pair, spare := pairOf(key, days[key])
		found.pairs = append(found.pairs, pair)
		found.spare = append(found.spare, spare...)
	}
	return found, nil
}

// unaccounted returns a fault for each of the other files that could hide a day.
func (d *delivery) unaccounted(ctx context.Context) []error {
	var faults []error
	var unknown []source.File
	for _, c := range d.others {
		switch {
		case c.stray:
			faults = append(faults, text.Errorf(c.file.String(), 0,
				"this looks like LOBSTER data, but its name has no date: "+
					"rename it as LOBSTER does, or move it out of --data"))
		case len(d.pairs) > 0:
			unknown = append(unknown, c.file)
		case c.fault != nil && c.name.dateText != "" && !c.name.guess:
			// With no day of LOBSTER's, the files are another vendor's to account for, but this may be a merged one.
			faults = append(faults, c.fault)
		}
	}
	return append(faults, source.Unclaimed(ctx, unknown, format.LOBSTER)...)
}

type dayKey struct {
	symbol string
	date   book.Date
}

func (k dayKey) compare(other dayKey) int {
	return cmp.Or(cmp.Compare(k.symbol, other.symbol), cmp.Compare(k.date, other.date))
}

// candidate is a file that may hold half of a day, or all of it.
type candidate struct {
	file  source.File
	name  fileName
	role  role  // by its name, or by its content where that has been seen; noRole if it is in no day
	stray bool  // only its content is LOBSTER's, and other files have better names
	fault error // why its content could not be seen
}

// candidatesOf gives each file its role. A name in LOBSTER's pattern is believed; any other must be borne out by the
// content.
func candidatesOf(ctx context.Context, files []source.File, paths []string) ([]*candidate, error) {
	var all, sure, doubtful, unnamed []*candidate
	for _, file := range files {
		name := parseName(file.Base())
		c := &candidate{file: file, name: name}
		all = append(all, c)
		switch {
		case name.format == otherFormat:
		case name.complete():
			c.role = name.role
			sure = append(sure, c)
		case name.format == unreadFormat:
		case name.role != noRole || name.dateText != "" || slices.Contains(paths, file.String()):
			doubtful = append(doubtful, c)
		case !file.Litter():
			unnamed = append(unnamed, c)
		}
	}
	// Another vendor's file, or a merged one, can have a sure name too, but it has no other half.
	err := lookInside(ctx, slices.Concat(lone(sure), doubtful, unnamed))
	if err != nil {
		return nil, err
	}
	hasRole := func(c *candidate) bool { return c.role != noRole }
	if slices.ContainsFunc(sure, hasRole) || slices.ContainsFunc(doubtful, hasRole) {
		for _, c := range unnamed {
			c.stray = hasRole(c)
			c.role = noRole
		}
	}
	return all, nil
}

// lone returns the readable files whose day has no file of the other role.
func lone(all []*candidate) []*candidate {
	type half struct {
		symbol, date string
		role         role
	}
	present := map[half]bool{}
	for _, c := range all {
		present[half{c.name.symbol, c.name.dateText, c.role}] = true
	}
	return slices.DeleteFunc(slices.Clone(all), func(c *candidate) bool {
		return c.name.format == unreadFormat || present[half{c.name.symbol, c.name.dateText, c.role.other()}]
	})
}

// lookInside sets the candidates' roles from their first lines.
func lookInside(ctx context.Context, candidates []*candidate) error {
	groups := make([][]source.File, len(candidates))
	for n, c := range candidates {
		groups[n] = []source.File{c.file}
	}
	return source.Each(ctx, groups, 0, nil, func(n int, readers []io.Reader, err error) error {
		c := candidates[n]
		var known *event.Format
		var content io.Reader
		if err == nil {
			known, content, err = source.Recognise(c.file, readers[0])
		}
		// A name such as LOBSTER gives outweighs columns that another vendor might have too.
		if err == nil && known != nil && known != format.LOBSTER && !format.LOBSTER.Name.MatchString(c.file.Base()) {
			c.role = noRole
		} else if err == nil {
			c.role, err = roleOfContent(c.name, c.file, content)
		}
		if err != nil {
			c.role = c.name.role // the name stands, and reading the day reports the error
			c.fault = err
		}
		return nil
	})
}
