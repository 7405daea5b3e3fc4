package cache

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

const day24 = 24 * time.Hour

// age moves the last use of every file back.
func age(t *testing.T, dir Dir, by time.Duration) {
	for _, name := range namesIn(t, dir) {
		path := filepath.Join(string(dir), name)
		info, _ := os.Stat(path)
		err := os.Chtimes(path, time.Time{}, info.ModTime().Add(-by))
		if err != nil {
			t.Fatal(err)
		}
	}
}

func namesIn(t *testing.T, dir Dir) (names []string) {
	err := fs.WalkDir(os.DirFS(string(dir)), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return names
}

func TestPruningGoesByLastUse(t *testing.T) {
	used, record := smallDay()
	otherSettings, otherDay := used, used
	otherSettings.Settings = "other"
	otherDay.Date++
	dir := stored(t, used, record)
	dir.Store(otherSettings, record)
	dir.Store(otherDay, record)
	dir.Stamp(used, "inode")
	dir.Stamp(otherDay, "inode")
	foreign := []string{"notes.txt", "fx_A/2016-01-04_trades.parquet", "fx-index/mine.json"}
	own := []string{"fx-index/0123456789abcdef0123456789abcdef.json", "slurm/job-17/42_0.log"}
	for _, name := range slices.Concat(foreign, own) {
		path := filepath.Join(string(dir), name)
		os.MkdirAll(filepath.Dir(path), 0o777)
		os.WriteFile(path, []byte("text"), 0o666)
	}
	age(t, dir, 40*day24)
	dir.Use(used)
	all := namesIn(t, dir)

	for _, prune := range []bool{false, true} {
		if !slices.Equal(namesIn(t, dir), all) {
			t.Fatal("a dry run deleted files")
		}
		sets, err := dir.Survey(t.Context(), time.Now().Add(-30*day24), prune)
		if err != nil || len(sets) != 3 {
			t.Fatalf("got %+v (%v)", sets, err)
		}
		for n, want := range []struct{ held, unused int }{{2, 1}, {1, 1}, {4, 3}} {
			if sets[n].Held.Files != want.held || sets[n].Unused.Files != want.unused {
				t.Errorf("set %d is %+v, want %+v", n, sets[n], want)
			}
		}
		if sets[0].Settings != "settings" || sets[0].Symbols != 1 || sets[0].Format != formatVersion || sets[1].Settings != "other" {
			t.Errorf("the sets are labelled %+v", sets)
		}
	}
	held := dir.List(used.Market, used.Symbol)
	left := namesIn(t, dir)
	if len(left) != 2+len(foreign) || !held.Has(used) || held.Stamped(used, "inode") == "" {
		t.Errorf("left %v, want the used record, its stamp and the files that are not ours", left)
	}
}

func TestARecordUsedDuringAPruneStays(t *testing.T) {
	key, record := smallDay()
	dir := stored(t, key, record)
	age(t, dir, 40*day24)
	files, _ := dir.files(t.Context())
	dir.Use(key)
	removed, err := dir.removeUnused(files[0], time.Now().Add(-day24))
	if removed || err != nil || len(namesIn(t, dir)) != 1 {
		t.Errorf("removed: %v (%v)", removed, err)
	}
}
