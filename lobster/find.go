package lobster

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
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// Pair is the message file and the orderbook file of one symbol-day.
type Pair struct {
	book.Source
	message, orderbook source.File
}

// FindOptions mostly supply what file names leave out. A name that has its own ticker or date keeps it.
type FindOptions struct {
	Symbol string
	Date   book.Date // 0 for none
	// Unread, if set, is told of each archive that cannot be listed, and Find goes on without it.
	Unread func(error)
}

// Find lists the symbol-days under paths, each a folder, an archive or a file, in order of symbol and date.
// Files that are not LOBSTER's are passed over. A day that lacks a file, or has one twice, is listed with its
// Problem. A LOBSTER file whose symbol or date cannot be told is an error.
func Find(paths []string, options FindOptions) ([]Pair, error) {
	files, err := source.FindSkipping(paths, options.Unread)
	if err != nil {
		return nil, err
	}
	candidates, err := candidatesOf(files, paths)
	if err != nil {
		return nil, err
	}
	days := map[dayKey]*dayFiles{}
	for _, c := range candidates {
		key, err := c.name.day(options)
		if err != nil {
			return nil, text.Errorf(c.file.String(), 0, "%w", err)
		}
		if days[key] == nil {
			days[key] = new(dayFiles)
		}
		days[key][c.name.role] = append(days[key][c.name.role], c)
	}
	keys := slices.SortedFunc(maps.Keys(days), func(a, b dayKey) int {
		return cmp.Or(cmp.Compare(a.symbol, b.symbol), cmp.Compare(a.date, b.date))
	})
	pairs := make([]Pair, len(keys))
	for i, key := range keys {
		pairs[i] = days[key].pair(key)
	}
	return pairs, nil
}

type dayKey struct {
	symbol string
	date   book.Date
}

// candidate is a file that holds, or should hold, half of a day.
type candidate struct {
	file source.File
	name fileName
	// spare marks a file that counts only where there is no better: one in a format that is not read,
	// or one that only its content gives away, and so may be the user's own extract.
	spare bool
}

// candidatesOf picks the LOBSTER files. A name in LOBSTER's pattern is believed; any other must be borne out by the content.
func candidatesOf(files []source.File, paths []string) ([]candidate, error) {
	var sure, doubtful, unnamed []candidate
	for _, file := range files {
		c := candidate{file: file, name: parseName(file.Base())}
		c.spare = c.name.role == noRole || c.name.format != textFormat
		switch {
		case c.name.format == otherFormat:
		case c.name.complete():
			sure = append(sure, c)
		case c.name.format == unreadFormat:
		case c.name.role != noRole || c.name.dateText != "" || slices.Contains(paths, file.String()):
			doubtful = append(doubtful, c)
		default:
			unnamed = append(unnamed, c)
		}
	}
	// An FX file can have such a name too, but it has no other half.
	sure, lone := splitLone(sure)
	confirmed, err := confirm(slices.Concat(lone, doubtful))
	if err == nil && len(sure)+len(confirmed) == 0 {
		return confirm(unnamed)
	}
	return append(sure, confirmed...), err
}

// splitLone sets apart the text files whose day has no file of the other role.
func splitLone(all []candidate) (paired, lone []candidate) {
	type half struct {
		symbol, date string
		role         role
	}
	present := map[half]bool{}
	for _, c := range all {
		present[half{c.name.symbol, c.name.dateText, c.name.role}] = true
	}
	for _, c := range all {
		if c.spare || present[half{c.name.symbol, c.name.dateText, c.name.role.other()}] {
			paired = append(paired, c)
		} else {
			lone = append(lone, c)
		}
	}
	return paired, lone
}

// confirm keeps the candidates whose first lines bear them out.
func confirm(candidates []candidate) ([]candidate, error) {
	groups := make([][]source.File, len(candidates))
	for i, c := range candidates {
		groups[i] = []source.File{c.file}
	}
	err := source.Each(context.Background(), groups, 0, nil, func(i int, readers []io.Reader, err error) error {
		if err == nil { // otherwise the name stands, and measuring the day reports the error
			candidates[i].name.role = roleOfContent(candidates[i].name, readers[0])
		}
		return nil
	})
	return slices.DeleteFunc(candidates, func(c candidate) bool { return c.name.role == noRole }), err
}

// dayFiles holds a day's candidates by role.
type dayFiles [orderbookRole + 1][]candidate

func (d *dayFiles) pair(key dayKey) Pair {
	messages, books := best(d[messageRole]), best(d[orderbookRole])
	p := Pair{Source: book.Source{Symbol: key.symbol, Date: key.date}}
	var identities []string
	for _, c := range slices.Concat(messages, books) {
		p.Files = append(p.Files, book.SourceFile{Name: c.file.String(), Bytes: c.file.Bytes})
		identities = append(identities, c.file.Identity())
	}
	p.Identity = strings.Join(identities, "\n")
	if p.Problem = cmp.Or(unusable(key, messages), unusable(key, books), missingHalf(messages, books)); p.Problem == nil {
		p.message, p.orderbook = messages[0].file, books[0].file
		p.Bytes = p.message.Bytes + p.orderbook.Bytes
		p.Container = cmp.Or(p.orderbook.Container(), p.message.Container())
	}
	return p
}

// best drops the spare candidates, if there are others, and links to a file that is already among them.
func best(all []candidate) (kept []candidate) {
	onlySpares := !slices.ContainsFunc(all, func(c candidate) bool { return !c.spare })
	for _, c := range all {
		if c.spare == onlySpares && !slices.ContainsFunc(kept, func(k candidate) bool { return k.file.Same(c.file) }) {
			if kept = append(kept, c); len(kept) == 2 {
				break
			}
		}
	}
	return kept
}

func unusable(key dayKey, half []candidate) error {
	switch {
	case len(half) > 0 && half[0].name.format == unreadFormat:
		return text.Errorf(half[0].file.String(), 0, "%w", errUnreadFormat)
	case len(half) > 1:
		return fmt.Errorf("%s %s is there twice, in %s and in %s: remove one, or give --data only the folder to use",
			key.symbol, key.date, half[0].file, half[1].file)
	}
	return nil
}

var errUnreadFormat = errors.New("files of this type are not read: finish its download or save it as .csv, which may be compressed with gzip, zstd, bzip2 or xz")

func missingHalf(messages, books []candidate) error {
	switch {
	case len(books) == 0:
		return text.Errorf(messages[0].file.String(), 0, "its orderbook file is missing: put both files of the pair under --data")
	case len(messages) == 0:
		return text.Errorf(books[0].file.String(), 0, "its message file is missing: put both files of the pair under --data. "+
			"An order of snapshots at intervals has none, and cannot show fills: order every event")
	}
	return nil
}
