package source

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"passiveimpact/internal/input/source/packtest"
)

type m = packtest.Member

func file(name, content string) m { return m{Name: name, Content: []byte(content)} }

func packed(name string, content []byte) m { return m{Name: name, Content: content} }

func find(t testing.TB, paths ...string) []File {
	t.Helper()
	files, err := Find(paths)
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func wantNames(t *testing.T, dir string, files []File, want ...string) {
	t.Helper()
	var got []string
	for _, f := range files {
		got = append(got, filepath.ToSlash(strings.TrimPrefix(f.String(), dir+string(filepath.Separator))))
	}
	if !slices.Equal(got, want) {
		t.Errorf("found %q, want %q", got, want)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("error %v, want one with %q", err, part)
		}
	}
}

func link(t *testing.T, target, dir, name string) {
	t.Helper()
	if err := os.Symlink(target, filepath.Join(dir, name)); err != nil {
		t.Skip("no symbolic links here:", err)
	}
}

func readAll(f File) ([]byte, error) {
	r, err := Open(f)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return io.ReadAll(r)
}

func TestFindPassesOverLitter(t *testing.T) {
	members := []m{
		file("données 2016/b/a.csv", "1"), file("__MACOSX/b/._a.csv", "1"), file("._a.csv", "1"), file(".git/a.csv", "1"), file("~$a.csv", "1"),
	}
	dir := packtest.Folder(t, append(members, file("cache/CACHEDIR.TAG", "1"), file("cache/a.csv", "1"), packed("z.zip", packtest.Zip(members...)))...)
	wantNames(t, dir, find(t, dir), "données 2016/b/a.csv", "z.zip[données 2016/b/a.csv]")
}

func TestFindListsAFileOnce(t *testing.T) {
	dir := packtest.Folder(t, file("a/x.csv", "1"), packed("a/z.zip", packtest.Zip(file("y.csv", "2"))))
	link(t, "..", dir, "a/up")
	link(t, "a", dir, "again")
	link(t, "a/x.csv", dir, "x.csv")
	link(t, "a/x.csv", dir, "y.csv")
	link(t, "a/z.zip", dir, "z2.zip")
	files := find(t, dir, filepath.Join(dir, "a"), filepath.Join(dir, "a", "x.csv"))
	wantNames(t, dir, files, "a/x.csv", "a/z.zip[y.csv]", "y.csv")
	wantNames(t, dir, Distinct(files), "a/x.csv", "a/z.zip[y.csv]")
	if !files[0].Same(files[2]) || files[0].Same(files[1]) {
		t.Error("Same does not follow the links")
	}
}

func TestBrokenLinks(t *testing.T) {
	dir := t.TempDir()
	link(t, "gone.csv", dir, "a.csv")
	_, err := readAll(find(t, dir)[0])
	wantError(t, err, "a.csv: the link leads nowhere")

	link(t, "/unmounted", dir, "2016")
	_, err = Find([]string{dir})
	wantError(t, err, "2016: the link leads nowhere")
}

func TestFindRefuses(t *testing.T) {
	for want, member := range map[string]m{
		"a.rar: archives of this type are not read":   file("a.rar", "Rar!"),
		"a.7z.crdownload: this download is not":       file("a.7z.crdownload", "7z"),
		"a.zip[b.7z]: an archive inside an archive":   packed("a.zip", packtest.Zip(file("b.7z", "7z"))),
		"a.zip: a member's name is longer than":       packed("a.zip", packtest.Zip(file(strings.Repeat("n", MaxNameBytes+1), "1"))),
		"d: folders are nested deeper than the limit": file(strings.Repeat("d/", MaxDepth+1)+"a.csv", "1"),
	} {
		_, err := Find([]string{packtest.Folder(t, member)})
		wantError(t, err, want)
	}
	_, err := Find([]string{"no-such-folder"})
	wantError(t, err, "no-such-folder: ")

	full := search{ctx: t.Context(), seen: visited{}, looked: MaxFiles}
	wantError(t, full.addFolder(packtest.Folder(t, file("a.csv", "1")), 0), "limit of 2000000 files")
}

func TestIdentityOfAFile(t *testing.T) {
	dir := packtest.Folder(t, file("a.csv", "100"))
	before := find(t, dir)[0]
	if find(t, dir)[0].Identity() != before.Identity() {
		t.Error("the identity changed by itself")
	}
	// As rsync does it: a new file with the old date takes the old one's place.
	next := filepath.Join(dir, "next")
	os.WriteFile(next, []byte("200"), 0o666)
	os.Chtimes(next, time.Time{}, before.info.ModTime())
	os.Rename(next, before.path)
	if systemStamp(before.info) != "" && find(t, dir)[0].Identity() == before.Identity() {
		t.Error("other content of the same size and date has the same identity")
	}
}

func TestIdentityOfAMember(t *testing.T) {
	a, changed, b := file("a.csv", "100"), file("a.csv", "200"), file("b.csv", "3")
	files := find(t, packtest.Folder(t,
		packed("1.7z", packtest.SevenZip([]m{a})), packed("2.7z", packtest.SevenZip([]m{b, a})), packed("3.7z", packtest.SevenZip([]m{changed}))))
	if files[0].Identity() != files[2].Identity() || files[0].Identity() == files[3].Identity() {
		t.Errorf("identities %q, %q and %q: want only the first two the same", files[0].Identity(), files[2].Identity(), files[3].Identity())
	}
}
