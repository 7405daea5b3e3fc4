package fx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"passiveimpact/book"
	"passiveimpact/internal/input/source"
)

// catalog says what all the files hold.
type catalog struct {
	holdings map[report]map[string]map[book.Date][]holding // by RIC and day, in time order
	wrong    []error                                       // reports of the wrong kind
	damage   []error                                       // files that could not be read through
	early    *earlyWork
}

// holding is a piece and its file.
type holding struct {
	*piece
	file *indexedFile
}

// lobsterName spares decoding a LOBSTER archive that lies in the same folder.
var lobsterName = regexp.MustCompile(`_\d{4}-\d\d-\d\d_\d+_\d+_(message|orderbook)_\d+`)

func newCatalog(ctx context.Context, paths []string, o FindOptions, early *earlyWork) (*catalog, error) {
	c := &catalog{holdings: map[report]map[string]map[book.Date][]holding{depthReport: {}, tradesReport: {}}, early: early}
	found, err := source.FindSkipping(paths, func(err error) { c.damage = append(c.damage, err) })
	if err != nil {
		return nil, err
	}
	cache := indexCache{o.CacheDir, o.warn}
	var files, unread []*indexedFile
	for _, file := range source.Distinct(found) {
		if lobsterName.MatchString(file.Base()) {
			continue
		}
		f := &indexedFile{File: file}
		if files = append(files, f); !cache.load(f) {
			unread = append(unread, f)
		}
	}
	if err := indexFiles(ctx, unread, o, cache, early); err != nil {
		return nil, err
	}
	for _, f := range files {
		c.add(f)
	}
	return c, nil
}

func indexFiles(ctx context.Context, files []*indexedFile, o FindOptions, cache indexCache, early *earlyWork) error {
	var groups [][]source.File
	var totalBytes int64
	for _, f := range files {
		groups = append(groups, []source.File{f.File})
		totalBytes += f.Bytes
	}
	var progress func(int64)
	if o.Reading != nil && len(files) > 0 {
		var stop func()
		progress, stop = o.Reading(totalBytes)
		defer stop()
	}
	return source.Each(ctx, groups, o.Workers, progress, func(n int, readers []io.Reader, err error) error {
		f := files[n]
		if f.damage = err; err == nil {
			f.index(ctx, readers[0], lanesFor(f.Bytes, totalBytes, o.Workers), early)
		}
		if f.damage != nil {
			return ctx.Err()
		}
		return cache.store(f)
	})
}

func (c *catalog) add(f *indexedFile) {
	if f.Wrong != "" {
		c.wrong = append(c.wrong, errors.New(f.Wrong))
	}
	if f.damage != nil {
		c.damage = append(c.damage, f.damage)
	}
	for _, p := range f.Pieces {
		byRIC := c.holdings[f.Report]
		if byRIC[p.RIC] == nil {
			byRIC[p.RIC] = map[book.Date][]holding{}
		}
		day := append(byRIC[p.RIC][p.Date], holding{p, f})
		slices.SortStableFunc(day, inTimeOrder)
		byRIC[p.RIC][p.Date] = day
	}
}

// inTimeOrder orders a day's pieces. Only names can order two that lie within one timestamp: part9, then part10.
func inTimeOrder(a, b holding) int {
	return cmp.Or(cmp.Compare(a.FirstNs, b.FirstNs), cmp.Compare(a.LastNs, b.LastNs),
		cmp.Compare(len(a.file.String()), len(b.file.String())))
}

func (c *catalog) empty() bool {
	return len(c.holdings[depthReport])+len(c.holdings[tradesReport]) == 0
}

// explain adds the files that could not be used, which are the likely cause of something missing.
func (c *catalog) explain(err error) error {
	if unused := slices.Concat(c.damage, c.wrong); len(unused) > 0 {
		return fmt.Errorf("%w. Could not use %w", err, firstOf(unused))
	}
	return err
}

func firstOf(errs []error) error {
	if len(errs) > 1 {
		return fmt.Errorf("%w (and %d more files)", errs[0], len(errs)-1)
	}
	return errs[0]
}
