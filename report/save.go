package report

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"passiveimpact/book"
	"passiveimpact/internal/store/atomicfile"
	"passiveimpact/params"
)

const paramsFile = "params.json"

// File is a further file for Save to write, with its full path.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// writeFiles writes every file in full, and only then puts them in place, in order.
func writeFiles(files ...File) error {
	staged := make([]atomicfile.File, len(files))
	for n, file := range files {
		staged[n] = atomicfile.File(file)
	}
	return atomicfile.WriteAll(staged...)
}

// Load returns the estimates that dir holds, or an empty document if it has no params.json.
func Load(dir string) (*params.Document, error) {
	doc, err := params.Load(filepath.Join(dir, paramsFile))
	if errors.Is(err, fs.ErrNotExist) {
		return params.New(nil, nil), nil
	}
	return doc, err
}

// Folder is a folder of results as it stood when it was opened.
type Folder struct {
	Held *params.Document
	dir  string
}

// OpenFolder reads what dir holds, if it can take more.
func OpenFolder(dir string) (*Folder, error) {
	if err := checkWritable(dir); err != nil {
		return nil, err
	}
	held, err := Load(dir)
	if err != nil {
		return nil, fmt.Errorf("%w\nThat file is never overwritten, since it may hold other instruments: "+
			"move it away, or choose another --out", err)
	}
	return &Folder{Held: held, dir: dir}, nil
}

// Check reports what would make Save refuse estimates from generated or from real data in dir.
// It changes nothing, and is meant to be called before a long run.
func Check(dir string, generated bool) error {
	folder, err := OpenFolder(dir)
	if err != nil {
		return err
	}
	return folder.Check(generated)
}

// Check reports whether the folder holds estimates of the other origin, which would make Save refuse.
func (f *Folder) Check(generated bool) error {
	for _, in := range f.Held.Instruments {
		if in.Generated != generated {
			origin := map[bool]string{true: "generated", false: "real"}
			return fmt.Errorf("%s holds estimates from %s data, and this run's data is %s: "+
				"the two never share a params.json, so choose another --out",
				filepath.Join(f.dir, paramsFile), origin[in.Generated], origin[generated])
		}
	}
	return nil
}

// Save puts doc's instruments into dir in place of their earlier estimates, and keeps the others.
// No file changes until all, the extra ones included, are written in full, and the extra ones change last,
// so that a kill never leaves them newer than params.json.
// Callers that may run at the same time must hold a lock on dir.
func Save(dir string, doc *params.Document, extra ...File) error {
	folder, err := OpenFolder(dir)
	if err != nil {
		return err
	}
	return folder.Save(doc, extra...)
}

// Save is the function Save, without another reading of params.json. The Folder is out of date afterwards.
func (f *Folder) Save(doc *params.Document, extra ...File) error {
	if len(doc.Instruments) > 0 {
		generated := anyGenerated(doc.Instruments)
		if slices.ContainsFunc(doc.Instruments, func(in params.Instrument) bool { return in.Generated != generated }) {
			return errors.New("generated and real estimates never share a params.json: " +
				"calibrate them in separate runs, each with its own --out")
		}
		if err := f.Check(generated); err != nil {
			return err
		}
	}
	return writeFiles(append(resultFiles(f.dir, merge(f.Held, doc)), extra...)...)
}

// Drop takes instruments of one market out of dir's estimates and tables, and ignores a symbol that is not there.
// Their history and stored orders stay. Callers that may run at the same time must hold a lock on dir.
func Drop(dir string, market book.Market, symbols []string) error {
	folder, err := OpenFolder(dir)
	if err != nil {
		return err
	}
	held := folder.Held
	before := len(held.Instruments) + len(held.Provenance)
	instruments := slices.DeleteFunc(held.Instruments, func(in params.Instrument) bool {
		return in.Market == market && slices.Contains(symbols, in.Symbol)
	})
	provenance := slices.DeleteFunc(held.Provenance, func(p params.Provenance) bool {
		return p.Market == market && slices.Contains(symbols, p.Symbol)
	})
	if len(instruments)+len(provenance) == before {
		return nil
	}
	return writeFiles(resultFiles(dir, params.New(instruments, provenance))...)
}

// resultFiles ends with params.json: the others are derived from it, so its renaming completes a save.
func resultFiles(dir string, doc *params.Document) []File {
	file := func(name string, write func(io.Writer) error) File {
		return File{Path: filepath.Join(dir, name), Write: write}
	}
	return []File{
		file("fill_bins.parquet", func(w io.Writer) error { return writeParquet(w, binRows(doc)) }),
		file("impact_levels.parquet", func(w io.Writer) error { return writeParquet(w, levelRows(doc)) }),
		file("probes.parquet", func(w io.Writer) error { return writeParquet(w, probeRows(doc)) }),
		file("params.parquet", func(w io.Writer) error { return writeParquet(w, paramRows(doc)) }),
		file("params.csv", func(w io.Writer) error { return writeCSV(w, paramRows(doc)) }),
		file(paramsFile, func(w io.Writer) error { return writeDocument(w, doc) }),
	}
}

// checkWritable makes and removes a file in dir, or in its nearest ancestor if dir is yet to be made.
func checkWritable(dir string) error {
	nearest := filepath.Clean(dir)
	info, err := os.Stat(nearest)
	for (errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)) && filepath.Dir(nearest) != nearest {
		nearest = filepath.Dir(nearest)
		info, err = os.Stat(nearest)
	}
	if err == nil && !info.IsDir() {
		return fmt.Errorf("--out %s: %s is a file, not a folder: choose another --out", dir, nearest)
	}
	probe, err := os.CreateTemp(nearest, ".calibrate.*.tmp")
	if err != nil {
		return fmt.Errorf("--out %s: cannot write in %s: %w; choose another --out", dir, nearest, errors.Unwrap(err))
	}
	for _, file := range resultFiles(dir, nil) {
		if info, statErr := os.Stat(file.Path); statErr == nil && info.IsDir() {
			err = fmt.Errorf("--out %s: %s is a folder, where a result goes: "+
				"move it away, or choose another --out", dir, file.Path)
		}
	}
	return errors.Join(err, probe.Close(), os.Remove(probe.Name()))
}

// instrumentID tells instruments apart: two markets may share a symbol.
type instrumentID struct {
	market book.Market
	symbol string
}

// merge lays a run's results over those held. An instrument that the run could not fit keeps its
// estimates and the record of what produced them, and gains the run's error.
func merge(held, run *params.Document) *params.Document {
	instruments := slices.Clone(run.Instruments)
	fitted := map[instrumentID]bool{}
	kept := map[instrumentID]bool{}
	for _, in := range run.Instruments {
		fitted[instrumentID{in.Market, in.Symbol}] = true
	}
	for _, in := range held.Instruments {
		if id := (instrumentID{in.Market, in.Symbol}); !fitted[id] {
			instruments = append(instruments, in)
			kept[id] = true
		}
	}
	records := map[instrumentID]params.Provenance{}
	for _, p := range held.Provenance {
		if id := (instrumentID{p.Market, p.Symbol}); !fitted[id] {
			records[id] = p
		}
	}
	for _, p := range run.Provenance {
		id := instrumentID{p.Market, p.Symbol}
		if earlier, ok := records[id]; ok && kept[id] {
			earlier.Error = p.Error
			p = earlier
		}
		records[id] = p
	}
	return params.New(instruments, slices.Collect(maps.Values(records)))
}
