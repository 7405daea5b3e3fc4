package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func saying(content string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
}

func TestAFailingWriterChangesNothing(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a.csv")
	if err := WriteDisposable(path, saying("old")); err != nil {
		t.Fatal(err)
	}
	full := errors.New("the disk is full")
	err := WriteAll(File{path, saying("new")}, File{filepath.Join(dir, "b.csv"), func(io.Writer) error { return full }})
	content, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(dir)
	if !errors.Is(err, full) || string(content) != "old" || len(entries) != 1 {
		t.Errorf("error %v left %q, among %v", err, content, entries)
	}
}

func TestSweepRemovesOnlyStagedFiles(t *testing.T) {
	dir := t.TempDir()
	_, stageErr := stage(File{filepath.Join(dir, "a.csv"), saying("killed")})
	if err := errors.Join(stageErr, Write(filepath.Join(dir, ".mine.tmp"), saying("kept"))); err != nil {
		t.Fatal(err)
	}
	Sweep(dir)
	if entries, _ := os.ReadDir(dir); len(entries) != 1 || entries[0].Name() != ".mine.tmp" {
		t.Errorf("%v remain", entries)
	}
}

func TestEveryChangedFolderIsSyncedOnce(t *testing.T) {
	dir := t.TempDir()
	out, charts := filepath.Join(dir, "out"), filepath.Join(dir, "out", "charts")
	files := []File{{filepath.Join(charts, "a.svg"), saying("a")}, {filepath.Join(charts, "b.svg"), saying("b")}}
	if got, want := foldersToChange(files), []string{charts, out, dir}; !slices.Equal(got, want) {
		t.Errorf("at first %q, want %q", got, want)
	}
	if err := WriteAll(files...); err != nil {
		t.Fatal(err)
	}
	if got, want := foldersToChange(files), []string{charts}; !slices.Equal(got, want) {
		t.Errorf("later %q, want %q", got, want)
	}
}
