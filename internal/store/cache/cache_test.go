package cache

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/dev/sample"
)

// smallDay is the record in testdata/v1.parquet.
func smallDay() (Key, *book.Day) {
	day := &book.Day{
		Market: book.FX, Symbol: "../A=B", Date: 20458, Generated: true, Depth: 3, Levels: 2, SizeScale: 1e-6, ReachTicks: 50,
		Settings: book.Settings{Window: book.Window{Start: 6 * time.Hour, End: 7 * time.Hour}, Bucket: time.Second, Tick: 5e-5, Levels: 2},
		Blocks: []book.Block{
			{Start: 6 * time.Hour, Gaps: []book.Gap{{}}},
			{Start: 390 * time.Minute, BookNs: 7e9, SpreadTickNs: 1.4e10, Gaps: []book.Gap{{TickNs: 2e10, OccupiedNs: 13e9}}, Bins: []book.Bin{
				{Side: book.Buy, HalfTicks: 2, Fills: 1, Quotes: 2, Volume: 0.1, ExposureSeconds: 1.0 / 3},
				{Side: book.Sell, HalfTicks: 5, Quotes: 2, ExposureSeconds: 2},
			}},
		},
		Buckets: book.Buckets{Index: []int32{1800, 1802}, MidChangeHalfTicks: []int64{-1, 4}, Flows: []int64{1, -2, 3e15, -4e15, 5, 6, 0, 8}},
		Quality: book.Quality{Rows: 12, FirstRow: 389 * time.Minute, LastRow: 391 * time.Minute, Close: 7 * time.Hour, Trades: 3},
	}
	return Key{Market: day.Market, Symbol: day.Symbol, Date: day.Date, Settings: "settings", Content: DigestOf("files")}, day
}

// probedDay is the record in testdata/v2.parquet.
func probedDay() *book.Day {
	_, day := smallDay()
	day.Traits = book.TraitsOf(book.FX, book.Traits{})
	day.Findings = finding.List{finding.New("odd", finding.Caution, "a doubt").MendedBy("--tick=1")}
	day.Blocks[1].MidTickNs = 1.0 / 7
	day.Probes = &book.Probes{
		Settings: book.ProbeSettings{UnitSize: 2, Requote: time.Second}, Blocks: make([]book.ProbeBlock, 2),
	}
	day.Probes.Blocks[1].Steps = 14
	day.Probes.Blocks[1].Quotes[book.TouchProbe].KeptTicks[2] = -1.0 / 3
	return day
}

func stored(t testing.TB, key Key, day *book.Day) Dir {
	dir := Dir(t.TempDir())
	if err := dir.Store(key, day); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestRecordsComeBackExactly(t *testing.T) {
	key, small := smallDay()
	_, bare := smallDay()
	bare.Buckets, bare.Blocks = book.Buckets{}, bare.Blocks[:1]
	taped := probedDay()
	taped.Tape = []byte{1, 0, 255}
	taped.Flow = book.Flow{
		Signed: []float64{-0.5, 2}, Volume: []float64{0.5, 4}, MoveHalfTicks: []int64{book.NoMove, -3},
		Trades: 3, PrintMinutes: []int64{1}, PrintSizes: []float64{3},
	}
	for _, day := range []*book.Day{small, bare, probedDay(), taped, sample.Pair().Days(1, 1)[0]} {
		dir := stored(t, key, day)
		if got, err := dir.Load(key); err != nil || !reflect.DeepEqual(got, day) {
			t.Errorf("%s did not come back (%v)", day.Symbol, err)
		}
		rows, err := parquet.ReadFile[columns](dir.path(key, recordSuffix))
		if err != nil || len(rows) != 1 || !slices.Equal(rows[0].BucketFlows, day.Buckets.Flows) {
			t.Errorf("an ordinary Parquet reader does not see the flows of %s (%v)", day.Symbol, err)
		}
		if filepath.Dir(filepath.Dir(dir.path(key, recordSuffix))) != string(dir) {
			t.Errorf("the symbol has led %s out of the cache", dir.path(key, recordSuffix))
		}
	}
}

func TestALoadLeavesEarlierRecordsAlone(t *testing.T) {
	key, _ := smallDay()
	want := append(sample.Pair().Days(1, 2), probedDay())
	var got []*book.Day
	for _, day := range want {
		loaded, err := stored(t, key, day).Load(key)
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, loaded)
	}
	if !reflect.DeepEqual(got, want) {
		t.Error("records share memory")
	}
}

func TestProbesAreStoredOnce(t *testing.T) {
	key, _ := smallDay()
	day := probedDay()
	probes, _ := day.Probes.MarshalBinary()
	with, _ := encode(formatVersion, key, day)
	day.Probes = nil
	without, _ := encode(formatVersion, key, day)
	if grown := len(with) - len(without); grown > len(probes)+100 {
		t.Errorf("%d bytes of probes take %d", len(probes), grown)
	}
}

func TestReleasedFormatsOpen(t *testing.T) {
	key, small := smallDay()
	key.Earlier = true
	for path, want := range map[string]*book.Day{"testdata/v1.parquet": small, "testdata/v2.parquet": probedDay()} {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		got, err := decode(data, key.name())
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gave %+v (%v)", path, got, err)
		}
	}
}

func TestEveryDamageIsNoticed(t *testing.T) {
	key, day := smallDay()
	data, _ := encode(formatVersion, key, day)
	for n := range data {
		flipped := bytes.Clone(data)
		flipped[n] ^= 1 << (n % 8)
		for _, damaged := range [][]byte{flipped, bytes.Clone(data[:n])} {
			if _, err := decode(damaged, key.name()); !errors.Is(err, errDamaged) {
				t.Fatalf("damage at byte %d gave %v", n, err)
			}
		}
	}
	if _, err := decode(data, "another key"); err == nil {
		t.Error("a record was taken for that of other files")
	}
	later, _ := encode(formatVersion+1, key, day)
	if _, err := decode(later, key.name()); err == nil || !strings.Contains(err.Error(), "record version 4") {
		t.Errorf("a later release's record gave %v", err)
	}
}

func TestTidyRemovesOnlyWhatIsSuperseded(t *testing.T) {
	current, day := smallDay()
	stale, otherSettings, otherDay := current, current, current
	stale.Content = DigestOf("earlier files")
	otherSettings.Settings = "other settings"
	otherDay.Date++
	dir := stored(t, current, day)
	for _, key := range []Key{stale, otherSettings, otherDay} {
		dir.Store(key, day)
	}
	dir.StoreFault(stale, errors.New("bad"))
	dir.Stamp(stale, "earlier")
	for n := range 2 * maxStamps {
		dir.Stamp(current, fmt.Sprint("inode ", n))
		age(t, dir, time.Minute)
	}
	folder := dir.folder(current.Market, current.Symbol)
	os.WriteFile(filepath.Join(folder, "."+current.name()+".parquet.123.tmp"), nil, 0o644)

	dir.List(current.Market, current.Symbol).Tidy(current)
	held := dir.List(current.Market, current.Symbol)
	left, _ := os.ReadDir(folder)
	if len(left) != 3+maxStamps || !held.Has(current) || !held.Has(otherSettings) || !held.Has(otherDay) {
		t.Errorf("left %v", left)
	}
	if held.Stamped(otherSettings, "inode 7") != current.Content || held.Stamped(current, "inode 0") != "" {
		t.Error("want the newest stamps kept, and good for any settings")
	}
}

func BenchmarkLoad(b *testing.B) {
	key, _ := smallDay()
	dir := stored(b, key, sample.Stock().Days(1, 1)[0])
	b.ReportAllocs()
	for b.Loop() {
		if _, err := dir.Load(key); err != nil {
			b.Fatal(err)
		}
	}
}
