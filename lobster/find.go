package lobster

import (
	"cmp"
	"context"
	"io"
	"maps"
	"slices"

	"passiveimpact/book"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// FindOptions mostly supply what file names leave out. A name that has its own ticker or date keeps it.
type FindOptions struct {
	Symbol string
	Date   book.Date // 0 for none
	// Unread, if set, is told of each archive that cannot be listed, and Find goes on without it.
	Unread func(error)
}

// Find lists the symbol-days under paths, each a folder, an archive or a file, in order of symbol and date.
// A day that lacks a file, or has one twice, is listed with its Problem. A LOBSTER file whose symbol or date cannot be
// told is an error. Other files are passed over without a word; Vendor.Find accounts for them.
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
	nameless []error       // of LOBSTER files whose symbol or date cannot be told
	spare    []string      // why a LOBSTER file is not among those of its day
	others   []source.File // not LOBSTER's, as far as can be seen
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
	taken := map[string]bool{}
	for _, c := range candidates {
		taken[c.file.String()] = true
		key, err := c.name.day(options)
		if err != nil {
			found.nameless = append(found.nameless, text.Errorf(c.file.String(), 0, "%w", err))
			continue
		}
		days[key] = append(days[key], c)
	}
	for _, key := range slices.SortedFunc(maps.Keys(days), dayKey.compare) {
		pair, spare := pairOf(key, days[key])
		found.pairs = append(found.pairs, pair)
		found.spare = append(found.spare, spare...)
	}
	found.others = slices.DeleteFunc(files, func(f source.File) bool { return taken[f.String()] })
	return found, nil
}

type dayKey struct {
	symbol string
	date   book.Date
}

func (k dayKey) compare(other dayKey) int {
	return cmp.Or(cmp.Compare(k.symbol, other.symbol), cmp.Compare(k.date, other.date))
}

// candidate is a file that holds, or should hold, half of a day or all of it.
type candidate struct {
	file source.File
	name fileName
	role role // by its name, or by its content where that has been seen
}

// candidatesOf picks the LOBSTER files. A name in LOBSTER's pattern is believed; any other must be borne out by the
// content.
func candidatesOf(ctx context.Context, files []source.File, paths []string) ([]candidate, error) {
	var sure, doubtful, unnamed []candidate
	for _, file := range files {
		name := parseName(file.Base())
		c := candidate{file: file, name: name, role: name.role}
		switch {
		case name.format == otherFormat:
		case name.complete():
			sure = append(sure, c)
		case name.format == unreadFormat:
		case name.role != noRole || name.dateText != "" || slices.Contains(paths, file.String()):
			doubtful = append(doubtful, c)
		case !file.Litter():
			unnamed = append(unnamed, c)
		}
	}
	// Another vendor's file, or a merged one, can have such a name too, but it has no other half.
	sure, lone := splitLone(sure)
	confirmed, err := confirm(ctx, slices.Concat(lone, doubtful))
	if err == nil && len(sure)+len(confirmed) == 0 {
		return confirm(ctx, unnamed)
	}
	return append(sure, confirmed...), err
}

// splitLone sets apart the readable files whose day has no file of the other role.
func splitLone(all []candidate) (paired, lone []candidate) {
	type half struct {
		symbol, date string
		role         role
	}
	present := map[half]bool{}
	for _, c := range all {
		present[half{c.name.symbol, c.name.dateText, c.role}] = true
	}
	for _, c := range all {
		if c.name.format == unreadFormat || present[half{c.name.symbol, c.name.dateText, c.role.other()}] {
			paired = append(paired, c)
		} else {
			lone = append(lone, c)
		}
	}
	return paired, lone
}

// confirm keeps the candidates whose first lines bear them out.
func confirm(ctx context.Context, candidates []candidate) ([]candidate, error) {
	groups := make([][]source.File, len(candidates))
	for n, c := range candidates {
		groups[n] = []source.File{c.file}
	}
	err := source.Each(ctx, groups, 0, nil, func(n int, readers []io.Reader, err error) error {
		c := &candidates[n]
		if err == nil { // otherwise the name stands, and reading the day reports the error
			c.role = roleOfContent(c.name, c.file, readers[0])
		}
		return nil
	})
	return slices.DeleteFunc(candidates, func(c candidate) bool { return c.role == noRole }), err
}
