package lobster

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// Pair is the message file and the orderbook file of one symbol-day, or the one file in which they are merged.
//
// Deprecated: Use the Days of the catalog that Vendor.Find returns.
type Pair struct {
	book.Source
	parts []candidate // the messages first; none if there is a Problem
}

func (p Pair) files() []source.File {
	files := make([]source.File, len(p.parts))
	for n, part := range p.parts {
		files[n] = part.file
	}
	return files
}

// pairOf picks a day's files from its candidates, and says why it leaves the others.
func pairOf(key dayKey, candidates []candidate) (p Pair, spare []error) {
	messages := best(candidates, messageRole)
	books := best(candidates, orderbookRole)
	merged := best(candidates, mergedRole)
	p.Symbol = key.symbol
	p.Date = key.date
	p.Problem = cmp.Or(unusable(key, messages), unusable(key, books), missingHalf(messages, books))
	chosen := slices.Concat(messages, books)
	if len(merged) > 0 && !(isNamedHalf(messages) && isNamedHalf(books)) {
		p.Problem = unusable(key, merged)
		chosen = merged
	}

	var identities []string
	for _, c := range chosen {
		p.Files = append(p.Files, book.SourceFile{Name: c.file.String(), Bytes: c.file.Bytes})
		identities = append(identities, c.file.Identity())
	}
	p.Identity = strings.Join(identities, "\n")
	if p.Problem != nil {
		return p, nil
	}
	p.parts = chosen
	p.Content = source.ContentOf(p.files()...)
	for _, c := range chosen {
		p.Bytes += c.file.Bytes
		p.Container = cmp.Or(c.file.Container(), p.Container)
	}
	for _, c := range candidates {
		if !c.isAmong(chosen) {
			spare = append(spare, text.Errorf(c.file.String(), 0, "not read, since %s %s is read from %s",
				key.symbol, key.date, chosen[0].file))
		}
	}
	return p, spare
}

// A standing orders the candidates for one role, from the best. A worse one counts only where there is no better.
type standing int

const (
	namedText    standing = iota
	namedParquet          // beside the text, it is the user's copy of that
	contentOnly           // it may be the user's own extract
	unreadable
)

func (c candidate) standing() standing {
	switch {
	case c.name.format == unreadFormat:
		return unreadable
	case c.name.role == noRole && c.role != mergedRole:
		return contentOnly
	case c.name.format == parquetFormat:
		return namedParquet
	}
	return namedText
}

func isNamedHalf(half []candidate) bool { return len(half) > 0 && half[0].standing() < contentOnly }

// isAmong also knows a file by a link to it.
func (c candidate) isAmong(others []candidate) bool {
	return slices.ContainsFunc(others, func(other candidate) bool {
		return other.file.String() == c.file.String() || other.file.Same(c.file)
	})
}

// best returns the candidate of the best standing for a role, and one rival if it has any.
func best(candidates []candidate, r role) (kept []candidate) {
	for _, c := range candidates {
		switch {
		case c.role != r:
		case len(kept) == 0 || c.standing() < kept[0].standing():
			kept = []candidate{c}
		case len(kept) == 1 && c.standing() == kept[0].standing() && !c.isAmong(kept):
			kept = append(kept, c)
		}
	}
	return kept
}

func unusable(key dayKey, half []candidate) error {
	switch {
	case len(half) > 0 && half[0].standing() == unreadable:
		return text.Errorf(half[0].file.String(), 0, "files of this type are not read: finish its download, "+
			"or save it as Parquet or as .csv, which may be compressed with gzip, zstd, bzip2 or xz")
	case len(half) < 2:
		return nil
	}
	difference := differenceOfOrders(half[0].name, half[1].name)
	switch {
	case difference != "":
		return fmt.Errorf("%s %s is there twice, from two orders (%s), in %s and in %s: "+
			"give each order its own folder, or name the two files of the one to use, each with --data FILE",
			key.symbol, key.date, difference, half[0].file, half[1].file)
	case half[0].file.Dir() == half[1].file.Dir():
		return fmt.Errorf("%s %s is there twice, in %s and in %s: "+
			"remove one, or name the files to use, each with --data FILE",
			key.symbol, key.date, half[0].file, half[1].file)
	}
	return fmt.Errorf("%s %s is there twice, in %s and in %s: remove one, or give --data only the folder to use",
		key.symbol, key.date, half[0].file, half[1].file)
}

// differenceOfOrders says how two names of one day differ in what was ordered, or is empty.
func differenceOfOrders(a, b fileName) string {
	differ := func(a, b string) bool { return a != "" && b != "" && a != b }
	var differences []string
	if differ(a.levels, b.levels) {
		differences = append(differences, fmt.Sprintf("%s and %s levels", a.levels, b.levels))
	}
	if differ(a.times, b.times) {
		differences = append(differences, fmt.Sprintf("the times %s and %s", a.times, b.times))
	}
	return strings.Join(differences, "; ")
}

const giveBothHalves = "put both files of the pair under --data"

func missingHalf(messages, books []candidate) error {
	switch {
	case len(books) == 0 && len(messages) > 0:
		return text.Errorf(messages[0].file.String(), 0, "its orderbook file is missing: %s", giveBothHalves)
	case len(messages) == 0 && len(books) > 0:
		return text.Errorf(books[0].file.String(), 0, "its message file is missing: %s. "+
			"An order of snapshots at intervals has none, and cannot show fills: order every event", giveBothHalves)
	}
	return nil
}

// explain puts the likely cause before a fault that comes of reading two files that were never a pair.
// Names lie, so they are not held against files that do fit.
func (p Pair) explain(fault error) error {
	if fault == nil || len(p.parts) < 2 || source.IsSystemError(fault) {
		return fault
	}
	messages := p.parts[0]
	books := p.parts[1]
	_, unequal := errors.AsType[*unequalError](fault)
	_, unexplained := errors.AsType[*unexplainedError](fault)
	misfit := unequal || unexplained
	located, _ := errors.AsType[*text.Error](fault)
	isStray := func(c, partner candidate) bool {
		atFault := misfit || located != nil && located.Name == c.file.String()
		return atFault && c.standing() == contentOnly && partner.standing() < contentOnly
	}
	const tried = "its %s file seems to be missing: %s. %s was tried in its place, and does not fit (%w)"
	difference := differenceOfOrders(messages.name, books.name)
	switch {
	case isStray(messages, books):
		return text.Errorf(books.file.String(), 0, tried, "message", giveBothHalves, messages.file, fault)
	case isStray(books, messages):
		return text.Errorf(messages.file.String(), 0, tried, "orderbook", giveBothHalves, books.file, fault)
	case misfit && difference != "":
		return text.Errorf(messages.file.String(), 0,
			"this and %s are halves of two different orders (%s): use both files of one order (%w)",
			books.file, difference, fault)
	}
	return fault
}

// unexplainedError is a sink's event.MismatchError, with the ways in which LOBSTER's files come to that.
type unexplainedError struct {
	*event.MismatchError
	messageName string
}

func (e *unexplainedError) Error() string {
	return fmt.Sprintf("%d of %d book changes, from this one on, are not explained by %s. "+
		"That is the mark of snapshots at intervals, of rows removed or sorted, or of halves of different days: "+
		"fills need both files of one order of every event, as LOBSTER delivers them",
		e.Unexplained, e.Rows, e.messageName)
}

func (e *unexplainedError) Unwrap() error { return e.MismatchError }

// withRemedy adds what this vendor knows to a sink's refusal of a day.
func withRemedy(err error, messageName string) error {
	mismatch, ok := errors.AsType[*event.MismatchError](err)
	if !ok {
		return err
	}
	return text.Errorf(mismatch.File, int(mismatch.FirstLine), "%w", &unexplainedError{mismatch, messageName})
}
