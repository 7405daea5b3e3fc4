package fileindex

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"passiveimpact/internal/input/source"
)

func saved(t *testing.T, path, content string, at time.Time) source.File {
	t.Helper()
	err := os.WriteFile(path, []byte(content), 0o644)
	if err == nil {
		err = os.Chtimes(path, at, at)
	}
	if err != nil {
		t.Fatal(err)
	}
	files, err := source.Find([]string{path})
	if err != nil {
		t.Fatal(err)
	}
	return files[0]
}

func TestAnIndexFollowsTheContent(t *testing.T) {
	path := filepath.Join(t.TempDir(), "day.csv")
	cache := Cache[int]{Dir: t.TempDir(), Vendor: "test", Version: 1, Warn: func(err error) { t.Error(err) }}
	file := saved(t, path, "first", time.Unix(1e9, 0))
	if cache.Load(t.Context(), file) != nil {
		t.Fatal("an empty cache has an index")
	}
	cache.Store(t.Context(), file, new(7))
	for _, same := range []func() source.File{
		func() source.File { return file },
		func() source.File { return saved(t, path, "first", time.Unix(1.1e9, 0)) },
	} {
		index := cache.Load(t.Context(), same())
		if index == nil || *index != 7 {
			t.Errorf("the same content has the index %v", index)
		}
	}
	if cache.Load(t.Context(), saved(t, path, "other", time.Unix(1.2e9, 0))) != nil {
		t.Error("other content of the same length has the index")
	}
}

func TestAnUnusableIndexIsOnlyAWarning(t *testing.T) {
	var warnings []string
	cache := Cache[int]{Dir: t.TempDir(), Vendor: "test", Version: 1}
	cache.Warn = func(err error) { warnings = append(warnings, err.Error()) }
	file := saved(t, filepath.Join(t.TempDir(), "day.csv"), "first", time.Unix(1e9, 0))
	cache.Store(t.Context(), file, new(7))

	newer := cache
	newer.Version = 2
	if newer.Load(t.Context(), file) != nil {
		t.Error("an index of another version is used")
	}
	data, _ := os.ReadFile(cache.path(file))
	os.WriteFile(cache.path(file), []byte(strings.Replace(string(data), `"index":7`, `"index":8`, 1)), 0o644)
	if cache.Load(t.Context(), file) != nil {
		t.Error("a damaged index is used")
	}
	if len(warnings) != 2 || !strings.Contains(warnings[0], "version 1") || !strings.Contains(warnings[1], "damaged") {
		t.Errorf("the warnings are %q", warnings)
	}
}
