package main

import (
	"bytes"
	"errors"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// process is a run of the real command.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func startIn(t *testing.T, dir, program string, args ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), program, args...)}
	p.Dir, p.Stdout, p.Stderr = dir, &p.stdout, &p.stderr
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

// expect waits for the process, and requires an exit status and some text on standard error.
func (p *process) expect(t *testing.T, status int, stderr string) *process {
	t.Helper()
	p.Wait()
	if got := p.ProcessState.ExitCode(); got != status || !strings.Contains(p.stderr.String(), stderr) {
		t.Fatalf("%v: exit status %d, want %d and %q in:\n%s", p.Args, got, status, stderr, &p.stderr)
	}
	return p
}

func mustRunIn(t *testing.T, dir string, args ...string) *process {
	t.Helper()
	return startIn(t, dir, "calibrate", args...).expect(t, exitDone, "")
}

// tree is the content of every file under a folder, by relative path.
type tree map[string]string

func readTree(t *testing.T, dir string) tree {
	t.Helper()
	files, root := tree{}, os.DirFS(dir)
	err := fs.WalkDir(root, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(root, path)
		files[path] = string(content)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// results leaves out the cache.
func (files tree) results() tree {
	kept := maps.Clone(files)
	maps.DeleteFunc(kept, func(path, _ string) bool { return strings.HasPrefix(path, "cache/") })
	return kept
}

func (files tree) mustEqual(t *testing.T, want tree) {
	t.Helper()
	for _, path := range slices.Concat(slices.Collect(maps.Keys(files)), slices.Collect(maps.Keys(want))) {
		got, have := files[path]
		if wanted, ok := want[path]; have != ok || got != wanted {
			t.Fatalf("%s differs from an undisturbed run's (present: %v, expected: %v)", path, have, ok)
		}
	}
}

func copyTree(t *testing.T, from, to string) {
	t.Helper()
	if err := errors.Join(os.RemoveAll(to), os.CopyFS(to, os.DirFS(from))); err != nil {
		t.Fatal(err)
	}
}

func countRecords(out string) int {
	records, _ := filepath.Glob(filepath.Join(out, "cache", "*", "[0-9]*.parquet"))
	return len(records)
}

// await polls until something has happened.
func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for giveUp := time.Now().Add(2 * time.Minute); !happened(); time.Sleep(time.Millisecond) {
		if time.Now().After(giveUp) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}
