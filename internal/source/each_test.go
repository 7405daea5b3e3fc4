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

	"github.com/bodgit/sevenzip"
	"pgregory.net/rapid"

	"passiveimpact/internal/source/packtest"
)

type tester interface {
	Errorf(format string, args ...any)
	Fatal(args ...any)
}

// readGroups reads each group's last file first, which only works if they are open together.
func readGroups(t tester, groups [][]File) (contents [][][]byte, errs []error) {
	contents, errs = make([][][]byte, len(groups)), make([]error, len(groups))
	var reported, visits atomic.Int64
	err := Each(context.Background(), groups, 3, func(n int64) { reported.Add(n) }, func(i int, readers []io.Reader, err error) error {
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

func countDecoders(t *testing.T) *atomic.Int64 {
	started := new(atomic.Int64)
	sevenzip.RegisterDecompressor([]byte{0x21}, func(properties []byte, size uint64, inputs []io.ReadCloser) (io.ReadCloser, error) {
		started.Add(1)
		return openLZMA2(properties, size, inputs)
	})
	t.Cleanup(func() { sevenzip.RegisterDecompressor([]byte{0x21}, openLZMA2) })
	return started
}

func numbered(n, rowsEach int) (members []m) {
	for i := range n {
		members = append(members, packed(fmt.Sprintf("%02d.csv", i), rows(uint64(i), rowsEach)))
	}
	return members
}

func TestEachDecodesABlockOnceForAnyGroups(t *testing.T) {
	all := numbered(14, 50)
	dir := packtest.Folder(t, packed("a.7z", packtest.SevenZip(all[:5], all[5:8])), packed("b.7z", packtest.SevenZip(all[8:10])),
		packed("c.tar", packtest.Tar(all[10:12]...)), packed("d.zip", packtest.Zip(all[12])), packed("e/13.csv", all[13].Content))
	files, started := find(t, dir), countDecoders(t)
	rapid.Check(t, func(t *rapid.T) {
		picks := rapid.SliceOfN(rapid.SliceOfN(rapid.IntRange(0, len(all)-1), 0, 3), 0, 10).Draw(t, "groups")
		groups, blocks := make([][]File, len(picks)), map[string]bool{}
		for i, pick := range picks {
			for _, at := range pick {
				if groups[i] = append(groups[i], files[at]); at < 10 {
					blocks[files[at].Container()] = true
				}
			}
		}
		started.Store(0)
		got, errs := readGroups(t, groups)
		for i, pick := range picks {
			for j, at := range pick {
				if errs[i] != nil || !bytes.Equal(got[i][j], all[at].Content) {
					t.Fatalf("file %d of group %d differs; error %v", j, i, errs[i])
				}
			}
		}
		if int(started.Load()) != len(blocks) {
			t.Fatalf("%d decoders for %d blocks", started.Load(), len(blocks))
		}
	})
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

func TestDamageSparesOtherBlocksAndIsMetOnce(t *testing.T) {
	all := numbered(8, 2000)
	archive := packtest.SevenZip(all[:6], all[6:])
	archive[100] ^= 1
	files, started := find(t, packtest.Folder(t, packed("a.7z", archive))), countDecoders(t)
	_, errs := readGroups(t, slices.Collect(slices.Chunk(files, 2)))
	for _, err := range errs[:3] {
		wantError(t, err, "a.7z[", "cut off or corrupt")
	}
	if errs[3] != nil || started.Load() != 2 {
		t.Errorf("the other block gave %v, and %d decoders started", errs[3], started.Load())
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
