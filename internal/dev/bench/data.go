//go:build unix

package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/fixtures"
	"passiveimpact/internal/dev/harness"
)

// A dataSet is a folder of files, made on first use.
type dataSet struct {
	name string
	make func(b *bench, dir string) error
}

// A liquid day has about 600,000 rows, as real ones do.
var (
	liquidDays        = generated("liquid", "lobster --kind small --activity 8 --days 8")
	largeTickDays     = generated("large-tick", "lobster --kind large --activity 4 --days 8")
	gzipDays          = generated("gzip", "lobster --kind small --activity 8 --days 8 --gzip")
	longDay           = generated("long", "lobster --kind small --activity 100 --days 1")
	deepDays          = generated("deep", "lobster --kind small --days 4 --levels 50")
	unequalDays       = generated("unequal", "lobster --kind small --days 4", "lobster --kind small --activity 100 --days 1 --start 2016-01-06")
	pairDays          = generated("fx", "fx --days 100")
	pairDaysInOneFile = generated("fx-one-file", "fx --days 100 --one-file")
	gzipPairDays      = generated("fx-gzip", "fx --days 20 --one-file --gzip")
	tickDays          = generated("ticks", "ticks --days 8 --activity 30")
	tickYear          = generated("ticks-year", "ticks --days 252 --activity 4")
	longPairDay       = generated("fx-long", "fx --days 1 --rows 5000000")
)

func generated(name string, commands ...string) dataSet {
	return dataSet{name, func(b *bench, dir string) error {
		for _, command := range commands {
			if _, err := harness.Run(exec.Command(b.binary, append(strings.Fields("synth "+command), "--out", dir)...)); err != nil {
				return err
			}
		}
		return nil
	}}
}

func solidArchive(days int) dataSet {
	return dataSet{fmt.Sprint("solid-", days), func(b *bench, dir string) error {
		loose := filepath.Join(dir, "loose")
		if err := generated("", fmt.Sprint("lobster --kind small --session 10:00-12:00 --days ", days)).make(b, loose); err != nil {
			return err
		}
		// The faster level packs in a tenth of the time, and is no easier to unpack.
		_, err := harness.Run(exec.Command("7z", append([]string{"a", "-ms=on", "-mx=3", filepath.Join(dir, "order.7z")}, dataFiles(loose)...)...))
		return cmp.Or(err, os.RemoveAll(loose))
	}}
}

// store has full days of six symbols. They are quiet, and links to twenty files, since a night rereads none of them.
func store(days int) dataSet {
	return dataSet{fmt.Sprint("store-", days), func(b *bench, dir string) error {
		originals, err := b.prepare(generated("quiet", "lobster --kind large --activity 0.1 --days 20"))
		if err != nil {
			return err
		}
		files := dataFiles(originals)
		start, _ := book.ParseDate("2016-01-04")
		for s, symbol := range []string{"AAA", "BBB", "CCC", "DDD", "EEE", "FFF"} {
			for d, date := range fixtures.Weekdays(start, days) {
				for h, half := range []string{"message", "orderbook"} {
					name := fmt.Sprintf("%s_%s_%s_10.csv", symbol, date, half)
					if err := os.Link(files[(2*(s+d)+h)%len(files)], filepath.Join(dir, name)); err != nil {
						return err
					}
				}
			}
		}
		return nil
	}}
}

// prepare returns a data set's folder, which it makes unless an earlier run did.
func (b *bench) prepare(set dataSet) (string, error) {
	dir := filepath.Join(b.dir, set.name)
	return dir, harness.Prepare(dir, func(dir string) error { return set.make(b, dir) })
}

func dataFiles(dir string) []string {
	files, _ := filepath.Glob(filepath.Join(dir, "*"))
	return slices.DeleteFunc(files, func(path string) bool { return filepath.Ext(path) == ".txt" })
}
