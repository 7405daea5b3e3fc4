package pipeline

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/dev/sample"
	"passiveimpact/internal/store/cache"
	"passiveimpact/measure"
)

func TestOnlyChangedAndDamagedDaysAreRead(t *testing.T) {
	s := newSite(t)
	s.calibrate(s.request())
	s.deliver("A", 2, monday+1)
	os.WriteFile(s.cached("lobster_B/2016-01-06*.parquet")[0], []byte("PAR1"), 0o644)

	got := s.calibrate(s.request())
	s.mustHaveRead("A 01-05", "B 01-06")
	if !strings.Contains(s.log.String(), "must be rebuilt") || len(s.cached("*/*")) != 12 {
		t.Errorf("want a line on the damaged record, and a record and a stamp for each day; got %v\n%s",
			s.cached("*/*"), &s.log)
	}
	afresh := s.request()
	afresh.Cache = ""
	if !reflect.DeepEqual(got.Document, s.calibrate(afresh).Document) || s.hashed != 0 {
		t.Errorf("the results differ without the cache, or %d days were hashed for nothing", s.hashed)
	}
}

func TestTheSameContentIsMeasuredOnceAndHashedOnceOnEachMachine(t *testing.T) {
	s := newSite(t)
	s.calibrate(s.request())
	for n, step := range []struct {
		machine string
		hashed  int
	}{{"", 0}, {"other", 6}, {"other", 0}, {"", 0}} {
		s.machine = step.machine
		s.calibrate(s.request())
		s.mustHaveRead()
		if s.hashed != step.hashed {
			t.Errorf("run %d hashed %d days, want %d", n, s.hashed, step.hashed)
		}
	}
}

func TestRecordsOfFormat1(t *testing.T) {
	s := newSite(t)
	request := s.request()
	request.Cache = ""
	request.Symbols = []string{"a"}
	run := s.open(request)
	records, err := run.Records(t.Context(), "A")
	if err != nil {
		t.Fatal(err)
	}
	for n, record := range records {
		record.Probes = nil
		key, _ := cache.Format1Key(book.LOBSTER, run.Catalog().Days[n], request.Measure("A"))
		cache.Dir(s.request().Cache).Store(key, record)
	}

	request = s.request()
	request.Symbols = []string{"A"}
	request.CachedOnly = true
	old := s.calibrate(request).Instruments[0]
	s.mustHaveRead()
	request.CachedOnly = false
	now := s.calibrate(request).Instruments[0]
	s.mustHaveRead("A 01-04", "A 01-05", "A 01-06")
	if *old.K != *now.K || !old.Findings.Has(OldRecords) || now.Findings.Has(OldRecords) {
		t.Errorf("k is %g and then %g, with findings %v and %v", *old.K, *now.K, old.Findings, now.Findings)
	}
	if !strings.Contains(s.log.String(), "lack the tapes") {
		t.Errorf("the run does not say why it reads the days:\n%s", &s.log)
	}
}

func TestANightSurvivesPruning(t *testing.T) {
	s := newSite(t)
	want := s.calibrate(s.request())
	for _, path := range s.cached("*/*") {
		os.Chtimes(path, time.Time{}, time.Now().AddDate(-1, 0, 0))
	}
	run := s.open(s.request())
	err := run.Measure(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	run.cache.Survey(t.Context(), time.Now().AddDate(0, 0, -1), true)
	if len(s.cached("*/*")) != 12 {
		t.Fatalf("pruning left only %v of what the night had counted on", s.cached("*/*"))
	}
	run.cache.Survey(t.Context(), time.Now().Add(time.Hour), true)
	got, err := run.Fit(t.Context())
	if err != nil || len(s.read) != 6 || !reflect.DeepEqual(got.Document, want.Document) {
		t.Errorf("with every record gone the night read %v (%v)", s.read, err)
	}
}

func TestFinalFitNeedsEveryShard(t *testing.T) {
	s := newSite(t)
	bad := errors.New("file.csv:7: bad cell")
	s.faults["B 01-05"] = []error{bad, bad}
	skipping := func() Request {
		request := s.request()
		request.SkipBadDays = true
		return request
	}
	final := skipping()
	final.CachedOnly = true
	for _, text := range []string{"1/3", "2/3", "3/3"} {
		s.machine = "submitter"
		_, err := Calibrate(t.Context(), final)
		mustMention(t, err, "lacks")
		s.machine = text
		shard, _ := ParseShard(text)
		_, err = s.open(skipping()).BuildShard(t.Context(), shard)
		if err != nil {
			t.Fatal(err)
		}
	}
	s.machine = "submitter"
	local := skipping()
	got := s.calibrate(final)
	s.mustHaveRead()
	local.Cache = ""
	if !reflect.DeepEqual(got.Document, s.calibrate(local).Document) || len(got.Provenance[1].Skipped) != 1 {
		t.Errorf("the shards give %+v", got.Provenance)
	}
}

func TestShareFilesHoldWhereInodesDiffer(t *testing.T) {
	s := newSite(t)
	submitter := s.open(s.request())
	path := filepath.Join(s.home, "shares.json")
	writeShares(path, [][]*day{submitter.days[:1], submitter.days[4:]})
	s.machine = "node"
	_, err := s.open(s.request()).BuildShard(t.Context(), Shard{Index: 1, Count: 2, File: path})
	s.mustHaveRead("B 01-05", "B 01-06")
	missing, _, _ := submitter.locate(t.Context(), submitter.days, silence{})
	if err != nil || len(missing) != 4 {
		t.Errorf("the submitter lacks %v (%v)", missing, err)
	}

	other := s.request()
	settings := other.Measure("B")
	settings.Levels++
	other.Measure = func(string) measure.Settings { return settings }
	_, err = s.open(other).BuildShard(t.Context(), Shard{Index: 1, Count: 2, File: path})
	mustMention(t, err, "does not find B 2016-01-05 with the submitter's settings")
}

func TestOnlyFaultsOfTheDataMakeADayBad(t *testing.T) {
	stale := &fs.PathError{Op: "read", Path: "file.csv", Err: syscall.ESTALE}
	denied := &fs.PathError{Op: "open", Path: "file.csv", Err: syscall.EACCES}
	begin := func(t *testing.T, faults ...error) (*site, Request) {
		t.Parallel()
		s := newSite(t)
		s.faults["A 01-05"] = faults
		request := s.request()
		request.SkipBadDays = true
		return s, request
	}
	t.Run("one that passes", func(t *testing.T) {
		s, request := begin(t, stale)
		if result := s.calibrate(request); result.LeftOut() != nil || result.Instruments[0].Days != 3 {
			t.Errorf("%v", result.LeftOut())
		}
	})
	t.Run("one that stays", func(t *testing.T) {
		_, request := begin(t, stale, stale, stale)
		_, err := Calibrate(t.Context(), request)
		mustMention(t, err, "A 2016-01-05 is not left out")
	})
	t.Run("in a listing", func(t *testing.T) {
		s, request := begin(t)
		s.faults[listing] = []error{stale, stale, stale, stale}
		_, err := Calibrate(t.Context(), request)
		mustMention(t, err, "the file is not left out")
		if err := s.calibrate(request).LeftOut(); err != nil {
			t.Error(err)
		}
	})
	t.Run("on a node", func(t *testing.T) {
		s, request := begin(t, denied)
		_, err := s.open(request).BuildShard(t.Context(), Shard{Count: 1})
		mustMention(t, err, "fault of the system")
		if len(s.cached("*/*.fault")) != 0 || len(s.cached("*/*.parquet")) != 5 {
			t.Errorf("want the other days' records and no fault; got %v", s.cached("*/*"))
		}
	})
}

func TestSplitIsBalancedAndWhole(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var all []*day
		var largest int64
		for n := range rng.IntN(60) {
			all = append(all, &day{index: n, Source: book.Source{Bytes: int64(rng.ExpFloat64() * 1e8)}})
			largest = max(largest, all[n].Bytes)
		}
		shares := split(all, 1+rng.IntN(9))
		var loads []int64
		for _, share := range shares {
			loads = append(loads, bytesOf(share))
		}
		dealt := slices.SortedFunc(slices.Values(slices.Concat(shares...)), inCatalogOrder)
		if !slices.Equal(dealt, all) || slices.Max(loads)-slices.Min(loads) > largest {
			t.Fatalf("seed %d: shares %v with loads %v", seed, shares, loads)
		}
	}
}

func TestSplitKeepsArchivesTogether(t *testing.T) {
	var all []*day
	for n := range 8 {
		all = append(all, &day{index: n, Source: book.Source{Bytes: 10, Container: fmt.Sprint(n / 4)}})
	}
	for _, count := range []int{2, 4} {
		want := slices.Collect(slices.Chunk(all, len(all)/count))
		if got := split(all, count); !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%d shares do not keep neighbours together", count)
		}
	}
}

func TestScratchSpillsToDisk(t *testing.T) {
	records := sample.Stock().Days(1, 3)
	s := newScratch(recordBytes(records[0]))
	for _, day := range records {
		err := s.Store(cache.Key{Date: day.Date}, day)
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, want := range records {
		got, err := s.Load(cache.Key{Date: want.Date})
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s did not come back (%v)", want.Date, err)
		}
	}
	s.discard()
	_, err := os.Stat(string(s.spill))
	if len(s.held) != 1 || err == nil {
		t.Errorf("%d records held, and the folder %q is left", len(s.held), s.spill)
	}
}

func TestATapeCountsTowardsWhatARunHolds(t *testing.T) {
	s := newScratch(1000)
	defer s.discard()
	spill, err := s.hold(cache.Key{}, &book.Day{Tape: make([]byte, 2000)})
	if err != nil || spill == "" {
		t.Errorf("a record of twice the room stays in memory: %v", err)
	}
}
