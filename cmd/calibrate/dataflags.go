package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/spf13/pflag"

	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/store/atomicfile"
	"passiveimpact/pipeline"
)

const (
	dataVariable = "CALIBRATE_DATA"
	noDataRemedy = "Point --data or $" + dataVariable + " at your files, or try 'calibrate demo', which needs none"
)

// dataFlags say which files and days to read, and how, whatever the vendor.
type dataFlags struct {
	data    []string
	days    string
	workers int

	cacheFlags
	noCache, cachedOnly, skipBadDays bool
}

// bindFiles adds the flags of any command that reads market data.
func (f *dataFlags) bindFiles(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.data, "data", nil,
		"the `PATH` of a folder, archive or file; repeatable (default $"+dataVariable+", else ./data)")
	flags.StringVar(&f.days, "days", "",
		"the `days` to use: 2016, 2016-03, 2016-03-04, A..B, last:20 or a comma list (default all)")
	flags.IntVar(&f.workers, "workers", 0, "use `N` cores (default all)")
}

// bind also adds those of the cache and of bad days.
func (f *dataFlags) bind(flags *pflag.FlagSet) {
	f.bindFiles(flags)
	f.cacheFlags.bind(flags)
	flags.BoolVar(&f.noCache, "no-cache", false, "read every day afresh, and keep no records")
	flags.BoolVar(&f.skipBadDays, "skip-bad-days", false,
		"leave out days and files that cannot be read, list them, and exit with status 3")
}

func (f *dataFlags) bindCachedOnly(flags *pflag.FlagSet) {
	flags.BoolVar(&f.cachedOnly, "cached-only", false, "fit from the cache alone, and fail if a record is missing")
}

// request checks the flags, and returns the part of a request that they give.
func (f *dataFlags) request(a *app) (request pipeline.Request, err error) {
	switch {
	case f.out == "" && !f.noCache:
		return request, errNoOut
	case f.noCache && f.cachedOnly:
		return request, usageErrorf("--cached-only needs the cache: drop --no-cache")
	}
	if f.workers > 0 && f.workers < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(f.workers)
	}
	request = pipeline.Request{
		Workers: f.workers, CachedOnly: f.cachedOnly, SkipBadDays: f.skipBadDays, Log: runLog{a.log},
	}
	if !f.noCache {
		request.Cache = f.cacheDir()
	}
	request.Days, err = pipeline.ParseDays(f.days)
	if err != nil {
		return request, usageError(err)
	}
	request.Paths, err = f.paths(a)
	return request, err
}

func (f *dataFlags) paths(a *app) ([]string, error) {
	paths := slices.Clone(f.data)
	if len(paths) == 0 {
		paths = []string{cmp.Or(os.Getenv(dataVariable), "data")}
	}
	for n, path := range paths {
		info, err := os.Stat(path)
		switch {
		case path == "-" || err == nil && info.Mode()&fs.ModeNamedPipe != 0:
			paths[n], err = a.drainPipe(path)
			if err != nil {
				return nil, fmt.Errorf("--data %s: %w", path, err)
			}
		case errors.Is(err, fs.ErrNotExist):
			return nil, fmt.Errorf("no data: %s does not exist. %s", path, noDataRemedy)
		}
	}
	return paths, nil
}

// drainPipe copies a pipe, or for - the standard input, to a file that lasts as long as the command.
// A reader must be able to look at a file's head before it reads it through.
func (a *app) drainPipe(path string) (copied string, err error) {
	pipe := a.stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return "", err
		}
		defer file.Close()
		pipe = file
	}
	dir, err := os.MkdirTemp("", "calibrate-pipe-")
	if err != nil {
		return "", err
	}
	a.scratch = append(a.scratch, dir)
	copied = filepath.Join(dir, "data")
	return copied, atomicfile.WriteDisposable(copied, func(w io.Writer) error {
		_, err := io.Copy(w, pipe)
		return err
	})
}

var errNoOut = usageErrorf("--out is empty: name a folder")

// cacheFlags say where results and day records are kept.
type cacheFlags struct {
	out, cache string
}

func (f *cacheFlags) bind(flags *pflag.FlagSet) {
	flags.StringVar(&f.out, "out", "calibration", "the `DIR` for results")
	flags.StringVar(&f.cache, "cache", "", "the `DIR` for day records (default cache under --out)")
}

func (f *cacheFlags) cacheDir() string { return cmp.Or(f.cache, filepath.Join(f.out, "cache")) }

// runLog is the console as a pipeline.Log.
type runLog struct{ *console.Console }

func (l runLog) Progress(label string, totalBytes int64) (add func(int64), stop func()) {
	progress := l.Console.Progress(label, totalBytes)
	return progress.Add, progress.Stop
}
