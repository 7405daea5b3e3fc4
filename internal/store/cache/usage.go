package cache

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/measure"
)

// Jobs returns the folder in which each run on a cluster makes its own, for shares and logs.
func (d Dir) Jobs() string { return filepath.Join(string(d), "slurm") }

// Set is the records of one market, format and settings, or with no Market, the cache's other files.
type Set struct {
	Market   book.Market `json:"market"`
	Format   int         `json:"format"`
	Settings string      `json:"settings"`
	Symbols  int         `json:"symbols"`
	Held     Amount      `json:"held"`
	Unused   Amount      `json:"unused"` // the part of Held that was last used before the cutoff
	LastUse  time.Time   `json:"last_use"`
}

// Amount is a number of files and their size.
type Amount struct {
	Files int   `json:"files"`
	Bytes int64 `json:"bytes"`
}

func (a *Amount) add(info fs.FileInfo) {
	a.Files++
	a.Bytes += info.Size()
}

// Only files with these paths are the cache's own. Any other is neither counted nor pruned,
// so that a mistyped folder loses nothing.
var (
	dayPath = regexp.MustCompile(`^([^/]+_\w+)/(\.?)(\d{4}-\d\d-\d\d)_([0-9a-f]{12})_(?:[0-9a-f]{20}\.)?([0-9a-f]{20})` +
		`(\.parquet|\.fault|\.stamp)(?:\.\w+\.tmp)?$`)
	otherPath = regexp.MustCompile(`^(\w+-index/\.?[0-9a-f]{16,}[^/]*|slurm/job-\d+/(\.?shares-[^/]+|\d+_\d+\.log))$`)
)

// file is one of the cache's own.
type file struct {
	path string
	info fs.FileInfo

	record, stamp bool
	series        string // of a record: shared by one symbol's days of one settings
	content       string // shared by the records and stamps of the same files
}

// Survey sums up the cache, the largest set first. With prune it also deletes what was last used before the cutoff.
//
// That is safe beside a run. A run marks the records that it needs before it does anything else, and reads a day
// again if its record goes all the same. Symbols' folders stay, since a run may be about to write in one.
func (d Dir) Survey(ctx context.Context, cutoff time.Time, prune bool) ([]Set, error) {
	files, err := d.files(ctx)
	if err != nil {
		return nil, err
	}
	inUse := map[string]bool{} // by content
	for _, f := range files {
		if f.record && !f.info.ModTime().Before(cutoff) {
			inUse[f.content] = true
		}
	}
	sets := setIndex{byLabel: map[Set]*Set{}, bySeries: map[string]*Set{}}
	var failures []error
	for _, f := range files {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		set := sets.of(f)
		set.Held.add(f.info)
		if f.info.ModTime().After(set.LastUse) {
			set.LastUse = f.info.ModTime()
		}
		unused := f.info.ModTime().Before(cutoff) && !(f.stamp && inUse[f.content])
		if unused && prune {
			unused, err = d.removeUnused(f, cutoff)
			failures = append(failures, err)
		}
		if unused {
			set.Unused.add(f.info)
		}
	}
	return sets.sorted(), cmp.Or(failures...)
}

func (d Dir) files(ctx context.Context) (files []file, err error) {
	err = fs.WalkDir(os.DirFS(string(d)), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case errors.Is(err, fs.ErrNotExist) && name != ".": // a run has just removed it
			return nil
		case errors.Is(err, fs.ErrPermission) && name != ".": // a colleague's job
			return nil
		case err != nil:
			return err
		case entry.IsDir() && strings.Count(name, "/") > 1:
			return fs.SkipDir
		case !entry.Type().IsRegular():
			return ctx.Err()
		}
		f, own := fileNamed(name)
		if !own {
			return nil
		}
		f.path = filepath.Join(string(d), filepath.FromSlash(name))
		f.info, err = entry.Info()
		if err == nil {
			files = append(files, f)
		}
		return nil
	})
	return files, err
}

// fileNamed says what a path within the cache stands for.
func fileNamed(name string) (f file, own bool) {
	parts := dayPath.FindStringSubmatch(name)
	if parts == nil {
		return file{}, otherPath.MatchString(name)
	}
	folder, temporary, date, settings, content, suffix := parts[1], parts[2] != "", parts[3], parts[4], parts[5], parts[6]
	return file{
		record:  suffix == recordSuffix && !temporary,
		stamp:   suffix == stampSuffix,
		series:  folder + "/" + settings,
		content: folder + "/" + date + "/" + content,
	}, true
}

// removeUnused deletes a file, unless a run has used or removed it since it was listed.
func (d Dir) removeUnused(f file, cutoff time.Time) (removed bool, err error) {
	info, err := os.Stat(f.path)
	if err != nil || !info.ModTime().Before(cutoff) {
		return false, nil
	}
	err = os.Remove(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	folder := filepath.Dir(f.path)
	if filepath.Dir(folder) == d.Jobs() {
		os.Remove(folder) // once it is empty
	}
	return err == nil, err
}

// setIndex finds the set of each file, and opens only one record of a series to do so.
type setIndex struct {
	byLabel  map[Set]*Set
	bySeries map[string]*Set
}

func (x setIndex) of(f file) *Set {
	if f.record && x.bySeries[f.series] != nil {
		return x.bySeries[f.series]
	}
	label := Set{Settings: "stamps, indexes, faults and logs"}
	if f.record {
		label = labelOf(f.path)
	}
	if x.byLabel[label] == nil {
		x.byLabel[label] = new(label)
	}
	set := x.byLabel[label]
	if label.Market != "" {
		x.bySeries[f.series] = set
		set.Symbols++
	}
	return set
}

func (x setIndex) sorted() []Set {
	sets := []Set{}
	for set := range maps.Values(x.byLabel) {
		sets = append(sets, *set)
	}
	slices.SortFunc(sets, func(a, b Set) int {
		return cmp.Or(cmp.Compare(b.Held.Bytes, a.Held.Bytes),
			cmp.Compare(a.Market, b.Market), cmp.Compare(a.Format, b.Format), cmp.Compare(a.Settings, b.Settings))
	})
	return sets
}

// labelOf returns an empty set of the record's market, format and settings.
func labelOf(path string) Set {
	unreadable := Set{Settings: "records that are damaged, or of a later release"}
	data, err := os.ReadFile(path)
	if err != nil {
		return unreadable
	}
	record, version, err := open(data)
	if err != nil {
		return unreadable
	}
	day, err := headerOf(record)
	if err != nil {
		return unreadable
	}
	settings, ok := record.Lookup(settingsKey)
	if !ok {
		settings = SettingsText(measure.Settings{Settings: day.Settings})
	}
	return Set{Market: day.Market, Format: version, Settings: settings}
}
