package source

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"passiveimpact/internal/input/source/packtest"
)

func digestOf(t *testing.T, files ...File) string {
	t.Helper()
	digest, err := ContentOf(files...)(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return digest
}

// readWithDigests finds the files in dir and reads limit bytes of each.
func readWithDigests(t *testing.T, dir string, limit int64) []File {
	t.Helper()
	ctx := WithDigests(t.Context())
	files, err := FindContext(ctx, []string{dir}, nil)
	if err == nil {
		err = Each(ctx, [][]File{files}, 1, nil, func(_ int, readers []io.Reader, err error) error {
			for i := 0; err == nil && i < len(readers); i++ {
				_, err = io.Copy(io.Discard, io.LimitReader(readers[i], limit))
			}
			return err
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestDigestFollowsContentAlone(t *testing.T) {
	content := rows(1, 20_000)
	edited := bytes.Clone(content)
	edited[len(edited)-2]++
	forms := func(content []byte) []m {
		return append(packings(content), packed("a.csv", content), packed("a.tar", packtest.Tar(packed("a.csv", content))))
	}
	others := forms(edited)
	for i, form := range forms(content) {
		want := digestOf(t, find(t, packtest.Folder(t, form))...)
		elsewhere := packtest.Folder(t, packed("copy/of "+form.Name, form.Content))
		for how, files := range map[string][]File{
			"unread":      find(t, elsewhere),
			"partly read": readWithDigests(t, elsewhere, 10),
			"read":        readWithDigests(t, elsewhere, 1<<30),
		} {
			if got := digestOf(t, files...); got != want {
				t.Errorf("%s, %s: a copy has the digest %s, want %s", form.Name, how, got, want)
			}
		}
		if digestOf(t, find(t, packtest.Folder(t, others[i]))...) == want {
			t.Errorf("%s: an edit keeps the digest", form.Name)
		}
	}
}

// Caches hold digests, so they must not change between releases or machines.
func TestDigestIsStable(t *testing.T) {
	files := find(t, packtest.Folder(t, file("a.csv", "1,2\n"), file("b.csv", "3,4\n")))
	if got, want := digestOf(t, files...), "1:6b8b2e2d4359ed012822b0f877b6e9aa"; got != want {
		t.Errorf("the digest is %s, want %s", got, want)
	}
	if digestOf(t, files[1], files[0]) == digestOf(t, files...) {
		t.Error("the order of the files does not count")
	}
}

func TestHashIsTakenOnlyWhenWanted(t *testing.T) {
	dir := packtest.Folder(t, firstMember, packed("b.csv.gz", packtest.Gzip(secondMember.Content)),
		packed("c.tar", packtest.Tar(firstMember)), packed("d.tgz", packtest.Gzip(packtest.Tar(firstMember))))
	for _, f := range readWithDigests(t, dir, 1<<30) {
		if f.hash.Load() == nil {
			t.Errorf("%s would have to be read again", f)
		}
	}
	files := find(t, dir)
	readGroups(t, [][]File{files})
	for _, f := range files {
		if f.hash.Load() != nil {
			t.Errorf("%s was hashed for nothing", f)
		}
	}
}

func TestAChangedFileHasNoDigest(t *testing.T) {
	dir := packtest.Folder(t, file("a.csv", "100"))
	files := readWithDigests(t, dir, 1<<30)
	path := filepath.Join(dir, "a.csv")
	os.WriteFile(path, []byte("200"), 0o666)
	os.Chtimes(path, time.Time{}, time.Now().Add(time.Minute))
	_, err := ContentOf(files...)(context.Background())
	if wantError(t, err, "a.csv: it has changed"); !IsSystemError(err) {
		t.Error("the change counts as a fault in the data")
	}
}
