package databento

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/input/format"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/store/fileindex"
)

// dataFile is a file that may be Databento's.
type dataFile struct {
	source.File
	symbology  *symbologyFile       // the one beside it, or nil
	conditions map[book.Date]string // likewise: see readConditions

	index *fileIndex
	// passed, if it is set, is the metadata that showed the file to be of no use to the query. It has no index.
	passed *metadata
	fault  error
}

type symbologyFile struct {
	source.File
	mappings func() (mappings, error)
}

// beside returns the mappings of the symbology file beside this one, if there is one.
func (f *dataFile) beside() (mappings, error) {
	if f.symbology == nil {
		return nil, nil
	}
	return f.symbology.mappings()
}

// symbologyDigest is "" where there is no symbology file.
func (f *dataFile) symbologyDigest(ctx context.Context) string {
	if f.symbology == nil {
		return ""
	}
	digest, err := source.ContentOf(f.symbology.File)(ctx)
	if err != nil {
		return "unread"
	}
	return digest
}

// inventory is what a search found.
type inventory struct {
	indexed         []*dataFile
	passed          []*dataFile
	unread, ignored []error
}

// takeInventory lists the files, and indexes those that are Databento's and that the query may want.
func takeInventory(ctx context.Context, query event.Query, ahead *readAhead) (*inventory, error) {
	var inv inventory
	found, err := source.FindContext(ctx, query.Paths, func(err error) { inv.unread = append(inv.unread, err) })
	if err != nil {
		return nil, err
	}
	files := candidates(source.Distinct(found))
	err = indexFiles(ctx, files, query, ahead)
	if err != nil {
		return nil, err
	}
	var others []source.File
	told := map[string]bool{}
	for _, f := range files {
		schema, wrongSchema := errors.AsType[*schemaError](f.fault)
		switch {
		case f.index != nil:
			inv.indexed = append(inv.indexed, f)
		case f.passed != nil:
			inv.passed = append(inv.passed, f)
		case wrongSchema:
			// A batch has a file for each day, and one word of them is enough.
			if !told[schema.holds] {
				inv.ignored = append(inv.ignored, f.fault)
			}
			told[schema.holds] = true
		case errors.Is(f.fault, errNotDatabento):
			others = append(others, f.File)
		default:
			inv.unread = append(inv.unread, f.fault)
		}
	}
	if len(others) < len(files) {
		inv.unread = append(inv.unread, source.Unclaimed(ctx, others, format.Databento)...)
	}
	return &inv, ctx.Err()
}

func candidates(found []source.File) []*dataFile {
	symbologies := map[string]*symbologyFile{}
	conditions := map[string]map[book.Date]string{}
	for _, f := range found {
		if f.Base() == conditionName {
			conditions[f.Dir()] = readConditions(f)
		}
		if f.Base() == symbologyName {
			read := sync.OnceValues(func() (mappings, error) { return readSymbology(f) })
			symbologies[f.Dir()] = &symbologyFile{f, read}
		}
	}
	var files []*dataFile
	for _, f := range found {
		if !f.Litter() || strings.Contains(f.Base(), ".json") && namesASchema(f.Base()) {
			files = append(files, &dataFile{File: f, symbology: symbologies[f.Dir()], conditions: conditions[f.Dir()]})
		}
	}
	return files
}

// indexFiles gives each file an index, a fault, or a reason to pass it over.
func indexFiles(ctx context.Context, files []*dataFile, query event.Query, ahead *readAhead) error {
	cache := fileindex.Cache[fileIndex]{
		Dir: query.CacheDir, Vendor: string(Market), Version: indexVersion, Warn: query.Warn,
		Key: func(f source.File) string { return fmt.Sprintf("%q %d", f.Base(), f.Bytes) },
	}
	var unknown []*dataFile
	for _, f := range files {
		index := cache.Load(ctx, f.File)
		if index != nil && (!index.NeedsSymbology || index.Symbology == f.symbologyDigest(ctx)) {
			f.index = index
		} else {
			unknown = append(unknown, f)
		}
	}

	// The heads come first, so that progress counts only the files that are read through.
	err := eachDecoder(ctx, unknown, query.Workers, nil, func(f *dataFile, d *decoder) {
		if !d.meta.mayServe(query) {
			f.passed = &metadata{startNs: d.meta.startNs, endNs: d.meta.endNs}
		}
	})
	unknown = slices.DeleteFunc(unknown, func(f *dataFile) bool { return f.fault != nil || f.passed != nil })
	if err != nil || len(unknown) == 0 {
		return err
	}
	var progress func(int64)
	if query.Reading != nil {
		var bytes int64
		for _, f := range unknown {
			bytes += f.Bytes
		}
		var stop func()
		progress, stop = query.Reading(bytes)
		defer stop()
	}
	return eachDecoder(ctx, unknown, query.Workers, progress, func(f *dataFile, d *decoder) {
		measuring := ahead.begin(ctx, f, &d.meta, len(unknown))
		index, err := scan(d, f, measuring)
		measuring.end(err)
		if err != nil {
			f.fault = err
			return
		}
		if index.NeedsSymbology {
			index.Symbology = f.symbologyDigest(ctx)
		}
		f.index = index
		cache.Store(ctx, f.File, index)
	})
}

// eachDecoder visits the files that open as Databento's, and gives the others their fault.
func eachDecoder(
	ctx context.Context, files []*dataFile, workers int, progress func(int64), visit func(*dataFile, *decoder),
) error {
	groups := make([][]source.File, len(files))
	for n, f := range files {
		groups[n] = []source.File{f.File}
	}
	return source.Each(ctx, groups, workers, progress, func(n int, readers []io.Reader, err error) error {
		f := files[n]
		var d *decoder
		if err == nil {
			d, err = openDecoder(f.File, readers[0])
		}
		if err != nil {
			f.fault = f.blame(err)
			return nil
		}
		defer d.close()
		visit(f, d)
		return nil
	})
}

// blame returns why a file did not open. A file that could not be read at all is Databento's only by its name.
func (f *dataFile) blame(err error) error {
	_, recognised := errors.AsType[*headError](err)
	named := strings.Contains(strings.ToLower(f.Base()), ".dbn") || namesASchema(f.Base())
	if recognised || named && !errors.Is(err, errNotDatabento) {
		return err
	}
	return errNotDatabento
}

func namesASchema(name string) bool {
	return strings.Contains(strings.ToLower(name), ".mbo") || strings.Contains(strings.ToLower(name), "mbp-1")
}

// dates returns the first and the last day of the request, in UTC, if it has both.
func (m *metadata) dates() (first, last book.Date, known bool) {
	known = 0 < m.startNs && m.startNs < m.endNs && m.endNs <= maxTimeNs
	return book.Date(m.startNs / nsPerDay), book.Date((m.endNs - 1) / nsPerDay), known
}

// mayServe reports whether the file may hold a day that the query wants.
func (m *metadata) mayServe(query event.Query) bool {
	first, last, known := m.dates()
	if !known || query.Keep == nil {
		return true
	}
	// The zone can move a record by a day either way, and a window that starts the evening before by one more.
	for date := first - 1; date <= last+2; date++ {
		if query.Keep(date) {
			return true
		}
	}
	return false
}

// noneKept explains a search in which every file was passed over.
func noneKept(passed []*dataFile) error {
	earliest, latest, _ := passed[0].passed.dates()
	for _, f := range passed {
		first, last, _ := f.passed.dates()
		earliest = min(earliest, first)
		latest = max(latest, last)
	}
	return fmt.Errorf("no Databento file holds any of --days: the data runs from %s to %s", earliest, latest)
}
