package source

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"passiveimpact/internal/input/source/packtest"
)

type tester interface {
	Errorf(format string, args ...any)
	Fatal(args ...any)
}

func readGroups(t tester, groups [][]File) ([][][]byte, []error) { return readGroupsWith(t, groups, 3) }

// readGroupsWith reads each group's last file first, which only works if they are open together.
func readGroupsWith(t tester, groups [][]File, workers int) (contents [][][]byte, errs []error) {
	contents, errs = make([][][]byte, len(groups)), make([]error, len(groups))
	var reported, visits atomic.Int64
	err := Each(context.Background(), groups, workers, func(n int64) { reported.Add(n) }, func(i int, readers []io.Reader, err error) error {
		visits.Add(1)
		contents[i] = make([][]byte, len(readers))
		for j := len(readers) - 1; j >= 0 && err == nil; j-- {
			contents[i][j], err = io.ReadAll(readers[j])
		}
		errs[i] = err
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range slices.Concat(groups...) {
		reported.Add(-f.Bytes)
	}
	if reported.Load() != 0 || int(visits.Load()) != len(groups) {
		t.Errorf("progress is off by %d, after %d visits to %d groups", reported.Load(), visits.Load(), len(groups))
	}
	return contents, errs
}

func numbered(n, rowsEach int) (members []m) {
	for i := range n {
		members = append(members, packed(fmt.Sprintf("%02d.csv", i), rows(uint64(i), rowsEach)))
	}
	return members
}

// watched counts the members that a cursor is asked for, and insists that it never has to go back.
type watched struct {
	cursor
	last     int
	advances *atomic.Int64
}

func (w *watched) advance(f File) (io.Reader, error) {
	if w.advances.Add(1); f.member.index <= w.last {
		return nil, errors.New("the cursor was sent back")
	}
	w.last = f.member.index
	return w.cursor.advance(f)
}

func watchCursors(files []File) (opened, advances *atomic.Int64) {
	opened, advances = new(atomic.Int64), new(atomic.Int64)
	for _, f := range files {
		if !f.sequential() || f.member.index > 0 {
			continue
		}
		open := f.member.archive.kind.cursor
		f.member.archive.kind = &archiveKind{cursor: func(ctx context.Context, path string) (cursor, error) {
			opened.Add(1)
			c, err := open(ctx, path)
			return &watched{c, -1, advances}, err
		}}
	}
	return opened, advances
}

func TestEachServesAnyGroupsInOnePass(t *testing.T) {
	all := numbered(16, 1000)
	dir := packtest.Folder(t, packed("a.7z", packtest.SevenZip(all[:8], all[8:10])), packed("b.7z.001", packtest.SevenZip(all[10:12])),
		packed("c.tar", packtest.Tar(all[12:14]...)), packed("d.zip", packtest.Zip(all[14])), packed("e/15.csv", all[15].Content))
	files := find(t, dir)
	opened, advances := watchCursors(files)
	rapid.Check(t, func(t *rapid.T) {
		last := rapid.SampledFrom([]int{7, len(all) - 1}).Draw(t, "last")
		picks := rapid.SliceOfN(rapid.SliceOfN(rapid.IntRange(0, last), 0, 3), 0, 8).Draw(t, "groups")
		workers := rapid.IntRange(1, 3).Draw(t, "workers")
		groups, blocks, members := make([][]File, len(picks)), map[string]bool{}, map[int]bool{}
		for i, pick := range picks {
			for _, at := range pick {
				if groups[i] = append(groups[i], files[at]); at < 14 {
					blocks[files[at].Container()], members[at] = true, true
				}
			}
		}
		opened.Store(0)
		advances.Store(0)
		got, errs := readGroupsWith(t, groups, workers)
		for i, pick := range picks {
			for j, at := range pick {
				if errs[i] != nil || !bytes.Equal(got[i][j], all[at].Content) {
					t.Fatalf("file %d of group %d differs; error %v", j, i, errs[i])
				}
			}
		}
		if workers == 1 && (int(opened.Load()) > len(blocks) || int(advances.Load()) != len(members)) {
			t.Fatalf("%d passes through %d blocks read %d members, not %d", opened.Load(), len(blocks), advances.Load(), len(members))
		}
	})
}

func TestWorkersShareASolidBlock(t *testing.T) {
	files := find(t, packtest.Folder(t, packed("a.7z", packtest.SevenZip(numbered(40, 1000)))))
	adjacent := slices.Collect(slices.Chunk(files, 2))
	var apart, mirrored [][]File
	for i := range 20 {
		apart, mirrored = append(apart, []File{files[i], files[20+i]}), append(mirrored, []File{files[i], files[39-i]})
	}
	opened, _ := watchCursors(files)
	for _, groups := range [][][]File{adjacent, apart, mirrored} {
		for _, workers := range []int{2, 64} {
			opened.Store(0)
			readGroupsWith(t, groups, workers)
			j := job{groups: groups}
			var decoded int64
			for _, c := range j.share(chainsOf(groups), workers) {
				decoded += j.work(c.groups)
			}
			if whole := files[39].member.offset + files[39].Bytes; opened.Load() < 2 || decoded > whole+whole/2 {
				t.Errorf("%d workers: %d passes decode %d bytes of a block of %d", workers, opened.Load(), decoded, whole)
			}
		}
	}
}

func TestMembersFarApartWaitOnDisk(t *testing.T) {
	temp := t.TempDir()
	// Three large files come first, and the second alone overflows the spool's memory.
	all := slices.Concat(numbered(3, 10), numbered(3, 20))
	all[0].Content = bytes.Repeat(rows(8, 999), 100)
	all[1].Content = bytes.Repeat(rows(9, 1000), spoolMemoryBytes/len(rows(9, 1000)))
	f := find(t, packtest.Folder(t, packed("a.tar", packtest.Tar(all...))))
	groups := [][]File{{f[0], f[5]}, {f[1], f[4]}, {f[2], f[3]}}

	t.Setenv("TMPDIR", temp)
	t.Setenv("TMP", temp)
	got, errs := readGroups(t, groups)
	for i := range groups {
		if errs[i] != nil || !bytes.Equal(got[i][0], all[i].Content) || !bytes.Equal(got[i][1], all[5-i].Content) {
			t.Errorf("group %d differs; error %v", i, errs[i])
		}
	}
	if err := os.Remove(temp); err != nil {
		t.Fatal("the temporary folder is not empty:", err)
	}
	err := Each(context.Background(), groups, 1, nil, func(int, []io.Reader, error) error { return nil })
	wantError(t, err, "a.tar[01.csv]", "set TMPDIR")
}

func TestMemberNamesAreNeverPaths(t *testing.T) {
	outside := filepath.Join(t.TempDir(), "escaped.csv")
	members := []m{file(outside, "1"), file("../../up.csv", "2"), file("same.csv", "3"), file("same.csv", "4"), file("\x1b[2J.csv", "5")}
	dir := packtest.Folder(t, packed("in/in/a.7z", packtest.SevenZip(members)), packed("in/in/a.zip", packtest.Zip(members...)), packed("in/in/a.tar", packtest.Tar(members...)))
	files := find(t, dir)
	got, errs := readGroups(t, [][]File{files})
	if joined := string(bytes.Join(got[0], nil)); joined != "123451234512345" || files[4].Base() != "\ufffd[2J.csv" {
		t.Errorf("read %q from %q, error %v", joined, files, errs[0])
	}
	for _, path := range []string{outside, filepath.Join(dir, "up.csv")} {
		if _, err := os.Stat(path); err == nil {
			t.Errorf("%s was written", path)
		}
	}
}

func TestDamageSparesWhatDoesNotDependOnIt(t *testing.T) {
	all := numbered(10, 1000) // of 20 KB each, so that the encoder starts afresh in the third
	archive := packtest.SevenZip(all[:8], all[8:])
	archive[100] ^= 1
	for name, spoiled := range map[string]int{"direct.7z": 2, "library.7z": 4} {
		files := find(t, packtest.Folder(t, packed(name, archive)))
		if name == "library.7z" { // which cannot enter a block part of the way through
			for _, f := range files {
				f.member.direct = nil
			}
		}
		for workers := 1; workers <= 4; workers++ {
			_, errs := readGroupsWith(t, slices.Collect(slices.Chunk(files, 2)), workers)
			for _, err := range errs[:spoiled] {
				wantError(t, err, name+"[", "cut off or corrupt")
			}
			if err := errors.Join(errs[spoiled:]...); err != nil {
				t.Errorf("%s, %d workers: the later members gave %v", name, workers, err)
			}
		}
	}
}

func TestEachTakesTheLargestFirst(t *testing.T) {
	files := find(t, packtest.Folder(t, file("a", "1"), file("b", "333"), file("c", "22")))
	var order []int
	Each(context.Background(), slices.Collect(slices.Chunk(files, 1)), 1, nil, func(i int, _ []io.Reader, _ error) error {
		order = append(order, i)
		return nil
	})
	if !slices.Equal(order, []int{1, 2, 0}) {
		t.Errorf("visited %v", order)
	}
}

func TestEachStops(t *testing.T) {
	files := find(t, packtest.Folder(t, packed("a.7z", packtest.SevenZip(numbered(3*piecesAhead, 5)))))
	failure := errors.New("failure")
	for _, want := range []error{failure, context.Canceled} {
		ctx, cancel := context.WithCancel(context.Background())
		visits := 0
		err := Each(ctx, slices.Collect(slices.Chunk(files, 2)), 1, nil, func(int, []io.Reader, error) error {
			if visits++; want == failure {
				return failure
			}
			cancel()
			return nil
		})
		if cancel(); err != want || visits != 1 {
			t.Errorf("error %v after %d visits, want %v after one", err, visits, want)
		}
	}
}
