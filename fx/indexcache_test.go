package fx

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"passiveimpact/internal/input/source"
)

// cachedFinder finds GBPUSD with a cache, and notes what that took.
type cachedFinder struct {
	cacheDir  string
	mu        sync.Mutex
	readBytes int64
	warnings  []string
}

func (c *cachedFinder) find(t *testing.T, dir string) []PairDay {
	t.Helper()
	c.readBytes = 0
	c.warnings = nil
	o := options(DefaultSettings(), "GBPUSD")
	o.CacheDir = c.cacheDir
	o.Reading = func(total int64) (func(int64), func()) {
		c.readBytes = total
		return nil, func() {}
	}
	o.Warn = func(err error) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.warnings = append(c.warnings, err.Error())
	}
	days, err := Find(t.Context(), []string{dir}, o)
	must(t, err)
	return days
}

func (c *cachedFinder) want(t *testing.T, readBytes int, warning string) {
	t.Helper()
	warnings := strings.Join(c.warnings, "\n")
	if c.readBytes != int64(readBytes) || !strings.Contains(warnings, warning) || warning == "" && warnings != "" {
		t.Fatalf("Find read %d bytes and warned %q; want %d and %q", c.readBytes, warnings, readBytes, warning)
	}
}

func contentOf(t *testing.T, day PairDay) string {
	content, err := day.Content(t.Context())
	must(t, err)
	return content
}

func TestAnIndexFollowsTheContent(t *testing.T) {
	depth, trades := generate(t, 2, shortPair("GBPUSD", 300))
	f := files{"d.gz": gzipped(depth), "t": trades}
	dir := f.write(t)
	finder := cachedFinder{cacheDir: t.TempDir()}
	first := finder.find(t, dir)
	want, _ := outcomes(t, first, 2)
	content := contentOf(t, first[0])

	must(t, os.Chmod(filepath.Join(dir, "t"), 0o600))
	for _, same := range []string{dir, f.write(t), dir} {
		days := finder.find(t, same)
		finder.want(t, 0, "")
		got, _ := outcomes(t, days, 2)
		sameRecords(t, got, want)
		if contentOf(t, days[0]) != content {
			t.Fatal("the same files have another digest")
		}
	}

	path := filepath.Join(dir, "t")
	before, err := os.Stat(path)
	must(t, err)
	files{"t": strings.ReplaceAll(trades, "01-06T", "01-07T")}.writeInto(t, dir)
	must(t, os.Chtimes(path, before.ModTime(), before.ModTime()))
	days := finder.find(t, dir)
	finder.want(t, len(trades), "")
	if len(days) != 3 || contentOf(t, days[0]) == content {
		t.Errorf("an edit that keeps the size and the time gives %d days, or the same digest", len(days))
	}
}

func TestABadIndexIsRebuilt(t *testing.T) {
	depth, trades := generate(t, 1, shortPair("GBPUSD", 100))
	dir := files{"d": depth, "t": trades}.write(t)
	finder := cachedFinder{cacheDir: t.TempDir()}
	finder.find(t, dir)
	for warning, damage := range map[string]*strings.Replacer{
		"damaged":   strings.NewReplacer(`"Rows":`, `"Rows":1`),
		"version 3": strings.NewReplacer(`"version":2`, `"version":3`),
	} {
		paths, _ := filepath.Glob(filepath.Join(finder.cacheDir, "*", "*.json"))
		for _, path := range paths {
			stored, _ := os.ReadFile(path)
			must(t, os.WriteFile(path, []byte(damage.Replace(string(stored))), 0o666))
		}
		finder.find(t, dir)
		finder.want(t, len(depth)+len(trades), warning)
	}
}

func TestAnIndexThatCannotBeWrittenIsOnlyAWarning(t *testing.T) {
	depth, trades := generate(t, 1, shortPair("GBPUSD", 100))
	finder := cachedFinder{cacheDir: files{"fx-index": "a file where the folder should be"}.write(t)}
	days := finder.find(t, files{"d": depth, "t": trades}.write(t))
	finder.want(t, len(depth)+len(trades), "not cached")
	_, errs := outcomes(t, days, 1)
	must(t, errs[0])
}

// version1Index is what the first release stored for sales("GBP=", "Price", "12,1.27").
const version1Index = `{"Report":"trades","Header":{"Line":"#RIC,Date-Time,Price","Format":{"Delimiter":44,"DecimalMark":46}},` +
	`"Depth":0,"Seekable":true,"Pieces":[{"RIC":"GBP=","Date":"2026-01-05","Rows":1,"Bytes":31,"From":21,"To":52,` +
	`"FirstLine":2,"LastLine":2,"FirstNs":25212000000000,"LastNs":25212000000000,"Generated":false}]}`

func TestIndexesOfVersion1(t *testing.T) {
	depth, trades := booksOfSize("GBP=", "5"), sales("GBP=", "Price", "12,1.27")
	dir := files{"d": depth, "t": trades}.write(t)
	want := mustMeasure(t, files{"d": depth, "t": trades}, options(DefaultSettings(), "GBPUSD"))
	found, err := source.Find([]string{filepath.Join(dir, "t")})
	must(t, err)
	for index, readAgain := range map[string]string{
		version1Index: "",
		`{"Header":{"Line":"","Format":{"Delimiter":0,"DecimalMark":0}},"Pieces":null}`: trades, // taken for foreign
		strings.Replace(version1Index, `"FirstLine":2`, `"FirstLine":1`, 1):             trades, // of Parquet
	} {
		identity, _ := json.Marshal(found[0].Identity())
		name := sha256.Sum256([]byte(found[0].String()))
		finder := cachedFinder{cacheDir: files{
			fmt.Sprintf("fx-index/%x.json", name[:16]): fmt.Sprintf(`{"version":1,"identity":%s,"checksum":%d,"index":%s}`,
				identity, crc32.ChecksumIEEE([]byte(index)), index),
		}.write(t)}
		got, _ := outcomes(t, finder.find(t, dir), 1)
		finder.want(t, len(depth)+len(readAgain), "")
		sameRecords(t, got, want)
	}
}
