package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/measure"
	"passiveimpact/params"
)

// This file is a whole vendor: nothing else in the program knows of it. Its files are named DATE.SYMBOL.toy,
// and each line has a second of the day, a bid, an ask, their sizes, and the price of a trade or 0.

func init() {
	event.RegisterFormat(event.Format{Vendor: "Toy Exchange", Name: regexp.MustCompile(`\.toy$`)})
	registerVendor(&vendor{
		name: "toy", short: "Calibrate oil from toy files", example: "  calibrate toy --data ./data",
		instruments: "oil", sample: "--symbols OIL", files: "its files end in .toy",
		traits: toyTraits,
		settings: measure.Settings{
			Settings: book.Settings{Window: book.Window{End: 3 * time.Hour}, Bucket: 10 * time.Second, Levels: 1},
			MaxGap:   time.Minute, QuoteSize: 1, ReachTicks: 50,
		},
		bind: func(flags *pflag.FlagSet) opener {
			doubt := flags.String("toy-doubt", "", "a `message` to attach to each day")
			return func(choice) (event.Vendor, error) { return toyVendor{*doubt}, nil }
		},
	})
}

var toyTraits = book.Traits{
	Vendor: "Toy Exchange", Feed: book.LevelFeed, Clock: "rig time", SizeUnit: "barrels", UnitSize: 1, Multiplier: 1,
}

// toyStaleVariable makes every read fail as one on a stale NFS mount does.
const toyStaleVariable = "TOY_STALE"

type toyVendor struct{ doubt string }

func (v toyVendor) Find(_ context.Context, query event.Query) (*event.Catalog, error) {
	catalog := &event.Catalog{Market: "toy"}
	paths, _ := filepath.Glob(filepath.Join(query.Paths[0], "*.OIL.toy"))
	for _, path := range paths {
		parts := strings.Split(filepath.Base(path), ".")
		date, err := book.ParseDate(parts[0])
		if err != nil {
			return nil, err
		}
		info, err := os.Stat(path)
		if err != nil {
			return nil, err
		}
		catalog.Days = append(catalog.Days, book.Source{
			Symbol: parts[1], Date: date, Files: []book.SourceFile{{Name: path, Bytes: info.Size()}},
			Identity: fmt.Sprint(info.Size(), info.ModTime().UnixNano(), v.doubt),
		})
	}
	catalog.Read = func(_ context.Context, indexes []int, job event.Job) error {
		for position, index := range indexes {
			sink, fault := v.read(catalog.Days[index], job)
			err := job.Done(position, sink, fault)
			if err != nil {
				return err
			}
		}
		return nil
	}
	return catalog, nil
}

func (v toyVendor) read(day book.Source, job event.Job) (event.Sink, error) {
	path := day.Files[0].Name
	content, err := os.ReadFile(path)
	if os.Getenv(toyStaleVariable) != "" {
		err = &os.PathError{Op: "read", Path: path, Err: syscall.ESTALE}
	}
	if err != nil {
		return nil, err
	}
	var batch event.Batch
	for n, line := range strings.Split(strings.TrimSpace(string(content)), "\n") {
		var second, trade int64
		var bid, ask book.Level
		_, err := fmt.Sscan(line, &second, &bid.PriceTicks, &ask.PriceTicks, &bid.Size, &ask.Size, &trade)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, n+1, err)
		}
		timeNs := second * int64(time.Second)
		if trade != 0 {
			side := book.Sell
			if trade <= bid.PriceTicks {
				side = book.Buy
			}
			batch.Append(event.Row{TimeNs: timeNs, Kind: event.Trade, Side: side, Price: trade, Size: 1})
		}
		batch.Append(event.Row{
			TimeNs: timeNs, Kind: event.Book, Change: event.Rewritten, Bids: []book.Level{bid}, Asks: []book.Level{ask},
		})
	}
	sink, err := job.Open(event.Header{
		Market: "toy", Traits: toyTraits, Symbol: day.Symbol, Date: day.Date, Generated: true, File: path,
		Depth: 1, Tick: 0.25, StepsPerTick: 1, SizeScale: 1,
	})
	if err != nil {
		return nil, err
	}
	err = sink.Add(&batch)
	if err != nil {
		return nil, err
	}
	var notes event.Notes
	if v.doubt != "" {
		notes.Findings = finding.List{finding.New("toy-doubt", finding.Caution, "%s", v.doubt)}
	}
	return sink, sink.Finish(notes)
}

const toyK = 0.4

// writeToyDays writes three days, in which trades reach d ticks from the mid at a rate that falls as exp(-toyK*d).
// The last has a hole of an hour.
func writeToyDays(t *testing.T) (dir string) {
	dir = t.TempDir()
	os.Mkdir(filepath.Join(dir, "data"), 0o777)
	rng := rand.New(rand.NewPCG(1, 2))
	for n, date := range []string{"2024-03-04", "2024-03-05", "2024-03-06"} {
		var rows bytes.Buffer
		mid := 400
		for second := range 3*3600 + 1 {
			trade := 0
			if rng.Float64() < 0.05 {
				ticks := 1 + int(rng.ExpFloat64()/toyK)
				trade = mid + ticks*(2*rng.IntN(2)-1)
			} else if rng.Float64() < 0.01 {
				mid += 2*rng.IntN(2) - 1
			}
			if n < 2 || second < 3600 || second > 7200 {
				fmt.Fprintln(&rows, second, mid-1, mid+1, 1+rng.IntN(9), 1+rng.IntN(9), trade)
			}
		}
		err := os.WriteFile(filepath.Join(dir, "data", date+".OIL.toy"), rows.Bytes(), 0o666)
		if err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestAVendorIsOneFile(t *testing.T) {
	t.Parallel()
	dir := writeToyDays(t)
	mustPrint := func(p *process, words ...string) {
		t.Helper()
		for _, word := range words {
			if !strings.Contains(p.stdout.String(), word) {
				t.Errorf("%v does not print %q:\n%s", p.Args, word, &p.stdout)
			}
		}
	}
	calibration := []string{"toy", "--toy-doubt", "a leak", "--fit", "poisson"}
	first := startIn(t, dir, "calibrate", calibration...).expect(t, exitDone, "a leak")
	mustPrint(first, "Toy Exchange", "barrels/s")

	startIn(t, dir, "calibrate", calibration...).expect(t, exitDone, "3 of 3 symbol-days in the cache")
	out := readTree(t, filepath.Join(dir, "calibration"))
	var doc params.Document
	err := json.Unmarshal([]byte(out["params.json"]), &doc)
	if err != nil {
		t.Fatal(err)
	}
	oil := doc.Instruments[0]
	if math.Abs(*oil.K/toyK-1) > 0.15 || oil.Traits != toyTraits || len(oil.Probes) == 0 || !oil.Findings.Has("toy-doubt") {
		t.Errorf("k is %g, want %g; traits %+v, %d probes, findings %v", *oil.K, toyK, oil.Traits, len(oil.Probes), oil.Findings)
	}
	if !oil.Findings.Has("hole") {
		t.Errorf("the last day's hole is not among %v", oil.Findings)
	}
	if page := out["report.html"]; !strings.Contains(page, "barrels") || strings.Contains(page, "LOBSTER") {
		t.Error("the page does not speak of the toy market")
	}
	mustPrint(mustRunIn(t, dir, "cache"), "toy", "window=00:00-03:00")
	mustPrint(mustRunIn(t, dir, "validate", "toy", "--train-days", "2"), "OIL")

	// The other vendors pass over the toy's files.
	mustRunIn(t, dir, "synth", "lobster", "--out", "data", "--days", "1", "--kind", "small", "--session", "10:00-10:30")
	mustRunIn(t, dir, "lobster", "--window", "10:00-10:30", "--no-report")
	mustPrint(mustRunIn(t, dir, "inspect", "--format", "json"), `"OIL"`, `"barrels"`, `"SMALL"`, "\n  \"problems\": []")
}
