package nightly

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"passiveimpact/book"
	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/days"
	"passiveimpact/internal/dev/sample"
	"passiveimpact/internal/store/cache"
	"passiveimpact/params"
)

// fakeMarket has five days of A and of B. It lists the days that it is asked to read, and its fit counts days.
type fakeMarket struct {
	Market
	read []string
	bad  string
}

func newFakeMarket() *fakeMarket {
	m := new(fakeMarket)
	var records []*book.Day
	for _, symbol := range []string{"A", "B"} {
		for _, day := range sample.Stock().Days(1, 5) {
			records = append(records, day)
			m.Found = append(m.Found, book.Source{Symbol: symbol, Date: day.Date, Bytes: 100, Identity: "first"})
		}
	}
	m.Name, m.Settings = book.LOBSTER, func(string) string { return "" }
	m.Measure = func(_ context.Context, indexes []int, job book.Job) error {
		for n, index := range indexes {
			label := fmt.Sprint(m.Found[index].Symbol, index%5)
			day, fault := records[index], error(nil)
			if m.read = append(m.read, label); label == m.bad {
				day, fault = nil, errors.New("file.csv:7: bad cell")
			}
			if err := job.Emit(n, day, fault); err != nil {
				return err
			}
		}
		return nil
	}
	m.Fit = func(symbol string, days []*book.Day) (params.Instrument, error) {
		return params.Instrument{Symbol: symbol, Days: len(days)}, nil
	}
	return m
}

func (m *fakeMarket) run(t *testing.T, dir string) (*Run, *bytes.Buffer) {
	t.Helper()
	plan, err := NewPlan(m.Market, days.Selection{})
	if err != nil {
		t.Fatal(err)
	}
	m.read = nil
	log := new(bytes.Buffer)
	return &Run{Plan: plan, Cache: cache.Dir(dir), Log: console.New(log)}, log
}

func TestOnlyChangedAndDamagedDaysAreRead(t *testing.T) {
	m, dir := newFakeMarket(), t.TempDir()
	first, _ := m.run(t, dir)
	want, err := first.Calibrate(t.Context())
	if err != nil || len(m.read) != 10 {
		t.Fatalf("read %v (%v)", m.read, err)
	}
	m.Found[1].Identity = "second"
	os.WriteFile(first.Cache.Path(first.keys[8]), []byte("PAR1"), 0o644)
	second, log := m.run(t, dir)
	got, err := second.Calibrate(t.Context())
	if err != nil || !slices.Equal(m.read, []string{"A1", "B3"}) || !reflect.DeepEqual(got, want) {
		t.Errorf("read %v (%v)", m.read, err)
	}
	if !strings.Contains(log.String(), "must be rebuilt") || first.Cache.Has(first.keys[1]) {
		t.Errorf("want a line on the damaged record, and the superseded one gone; got\n%s", log)
	}
}

func TestFinalFitNeedsEveryShard(t *testing.T) {
	m, dir := newFakeMarket(), t.TempDir()
	m.bad = "B2"
	for _, text := range []string{"1/3", "2/3", "3/3"} {
		final, _ := m.run(t, dir)
		final.CachedOnly, final.SkipBadDays = true, true
		if _, err := final.Calibrate(t.Context()); err == nil || !strings.Contains(err.Error(), "lacks") || m.read != nil {
			t.Fatalf("before shard %s the fit read %v and gave %v", text, m.read, err)
		}
		r, _ := m.run(t, dir)
		r.SkipBadDays = true
		shard, _ := ParseShard(text)
		share, _ := r.Share(shard, "")
		if _, err := r.Build(t.Context(), share); err != nil {
			t.Fatal(err)
		}
	}
	final, _ := m.run(t, dir)
	local, _ := m.run(t, "")
	final.CachedOnly, final.SkipBadDays, local.SkipBadDays = true, true, true
	got, err := final.Calibrate(t.Context())
	want, _ := local.Calibrate(t.Context())
	if err != nil || !reflect.DeepEqual(got, want) || len(got.Provenance[1].Skipped) != 1 {
		t.Errorf("got %+v (%v), want %+v", got, err, want)
	}
}

func TestSplitIsBalancedAndWhole(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p, largest := &Plan{}, int64(0)
		var all []int
		for n := range rng.IntN(60) {
			p.Found = append(p.Found, book.Source{Bytes: int64(rng.ExpFloat64() * 1e8)})
			all, largest = append(all, n), max(largest, p.Found[n].Bytes)
		}
		shares := p.Split(all, 1+rng.IntN(9))
		var loads []int64
		for _, share := range shares {
			loads = append(loads, p.Bytes(share))
		}
		dealt := slices.Sorted(slices.Values(slices.Concat(shares...)))
		if !slices.Equal(dealt, all) || slices.Max(loads)-slices.Min(loads) > largest {
			t.Fatalf("seed %d: shares %v with loads %v", seed, shares, loads)
		}
	}
}

func TestSplitKeepsArchivesTogether(t *testing.T) {
	p := &Plan{}
	for n := range 8 {
		p.Found = append(p.Found, book.Source{Bytes: 10, Container: fmt.Sprint(n / 4)})
	}
	all := []int{0, 1, 2, 3, 4, 5, 6, 7}
	if got, want := fmt.Sprint(p.Split(all, 2), p.Split(all, 4)), "[[0 1 2 3] [4 5 6 7]] [[0 1] [2 3] [4 5] [6 7]]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestScratchSpillsToDisk(t *testing.T) {
	records := sample.Stock().Days(1, 3)
	s := newScratch(recordBytes(records[0]))
	for _, day := range records {
		if err := s.Store(cache.Key{Date: day.Date}, day); err != nil {
			t.Fatal(err)
		}
	}
	for _, want := range records {
		if got, err := s.Load(cache.Key{Date: want.Date}); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s did not come back (%v)", want.Date, err)
		}
	}
	s.discard()
	if _, err := os.Stat(string(s.spill)); len(s.held) != 1 || err == nil {
		t.Errorf("%d records held, and the folder %q is left", len(s.held), s.spill)
	}
}
