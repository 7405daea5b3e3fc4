package fx

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"

	"passiveimpact/book"
	"passiveimpact/internal/input/format"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// inventory says what all the files hold.
type inventory struct {
	segments   map[report]map[string]map[book.Date][]segment // by RIC and day, in time order
	headerOnly map[book.Date][]*indexedFile                  // by the date in their names
	unread     []error                                       // files that could hold data, and were not read through
	ignored    []error                                       // files from Tick History that are of no use
}

// segment is one file's rows of one RIC and day.
type segment struct {
	*extent
	file *indexedFile
}

// skippedName spares decoding a LOBSTER archive that lies in the same folder, and Parquet's summary files.
var skippedName = regexp.MustCompile(`_\d{4}-\d\d-\d\d_\d+_\d+_(message|orderbook)_\d+|^_(common_)?metadata$`)

var namedAsTable = regexp.MustCompile(`(?i)\.[ct]sv$`)

func takeInventory(ctx context.Context, s *search, ahead *readAhead) (*inventory, error) {
	inv := &inventory{
		segments:   map[report]map[string]map[book.Date][]segment{depthReport: {}, tradesReport: {}},
		headerOnly: map[book.Date][]*indexedFile{},
	}
	found, err := source.FindContext(ctx, s.Paths, func(err error) { inv.unread = append(inv.unread, err) })
	if err != nil {
		return nil, err
	}
	var files []*indexedFile
	for _, file := range source.Distinct(found) {
		if !skippedName.MatchString(file.Base()) {
			files = append(files, &indexedFile{File: file})
		}
	}
	err = indexFiles(ctx, files, s, ahead)
	if err != nil {
		return nil, err
	}
	for _, f := range files {
		inv.add(f)
	}
	if inv.empty() {
		inv.ignoreHeaderOnly(files)
	} else {
		inv.accountForForeign(ctx, files, s)
	}
	return inv, ctx.Err()
}

func (inv *inventory) add(f *indexedFile) {
	switch {
	case f.damage != nil:
		inv.unread = append(inv.unread, f.damage)
	case f.wrong != nil:
		inv.ignored = append(inv.ignored, f.wrong)
	case f.isHeaderOnly():
		date, named := dateInPath(f.File)
		if named {
			inv.headerOnly[date] = append(inv.headerOnly[date], f)
		} else {
			inv.ignored = append(inv.ignored, text.Errorf(f.String(), 0,
				"it has a header and no rows, and its name has no date: if a day is missing, fetch it again"))
		}
	}
	byRIC := inv.segments[f.Report]
	for _, e := range f.Extents {
		if byRIC[e.RIC] == nil {
			byRIC[e.RIC] = map[book.Date][]segment{}
		}
		day := append(byRIC[e.RIC][e.Date], segment{e, f})
		slices.SortStableFunc(day, inTimeOrder)
		byRIC[e.RIC][e.Date] = day
	}
}

// inTimeOrder orders a day's segments. Only names can order two that lie within one timestamp: part9, then part10.
func inTimeOrder(a, b segment) int {
	return cmp.Or(cmp.Compare(a.FirstNs, b.FirstNs), cmp.Compare(a.LastNs, b.LastNs),
		cmp.Compare(len(a.file.String()), len(b.file.String())))
}

func (inv *inventory) empty() bool {
	return len(inv.segments[depthReport])+len(inv.segments[tradesReport]) == 0
}

// ignoreHeaderOnly names the files with a date and no rows, where there is no pair whose days they could spoil.
func (inv *inventory) ignoreHeaderOnly(files []*indexedFile) {
	for _, f := range files {
		_, named := dateInPath(f.File)
		if named && f.isHeaderOnly() {
			inv.ignored = append(inv.ignored, headerOnlyError(f))
		}
	}
}

func headerOnlyError(f *indexedFile) error {
	return text.Errorf(f.String(), 0,
		"it has a header and no rows: fetch the day again, or if the market was closed, list it in --holidays")
}

// accountForForeign counts as unread each file that has no Tick History header and yet could be meant as data.
// An empty one is excused if it is named for a date that is not wanted.
func (inv *inventory) accountForForeign(ctx context.Context, files []*indexedFile, s *search) {
	var foreign []source.File
	for _, f := range files {
		if !f.isForeign() {
			continue
		}
		date, named := dateInPath(f.File)
		unwanted := named && (!s.wants(date) || s.Settings == nil && !BusinessDay(date, s.holidays))
		switch {
		case f.Bytes == 0 && unwanted:
		case f.notText != nil && namedAsTable.MatchString(f.Base()):
			inv.unread = append(inv.unread, f.notText)
		default:
			foreign = append(foreign, f.File)
		}
	}
	inv.unread = append(inv.unread, source.Unclaimed(ctx, foreign, format.TickHistory)...)
}

// explain adds the files that could not be used, which are the likely cause of something missing.
func (inv *inventory) explain(err error) error {
	unused := slices.Concat(inv.unread, inv.ignored)
	if len(unused) == 0 {
		return err
	}
	return fmt.Errorf("%w. Could not use %w", err, firstOf(unused))
}

func firstOf(errs []error) error {
	switch len(errs) {
	case 1:
		return errs[0]
	case 2:
		return fmt.Errorf("%w (and 1 more file)", errs[0])
	}
	return fmt.Errorf("%w (and %d more files)", errs[0], len(errs)-1)
}
