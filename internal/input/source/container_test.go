package source

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"passiveimpact/internal/input/source/packtest"
)

var (
	firstMember  = packed("a.csv", rows(1, 2000))
	secondMember = packed("b.csv", rows(2, 2000))
	bothMembers  = slices.Concat(firstMember.Content, secondMember.Content)
)

func wantContent(t *testing.T, dir string, want []byte) {
	t.Helper()
	got, err := readOnly(dir)
	if err != nil || !bytes.Equal(got, want) {
		t.Errorf("read %d bytes, want %d; error %v", len(got), len(want), err)
	}
}

// wantRefusal checks for an error that does not call a sound file corrupt.
func wantRefusal(t *testing.T, dir string, parts ...string) {
	t.Helper()
	_, err := readOnly(dir)
	wantError(t, err, parts...)
	if err != nil && strings.Contains(err.Error(), "corrupt") {
		t.Errorf("the error calls it corrupt: %v", err)
	}
}

func TestContentTellsTheContainer(t *testing.T) {
	tar := packtest.Tar(firstMember, secondMember)
	containers := map[string][]byte{
		"zip": packtest.Zip(firstMember, secondMember), "7z": packtest.SevenZip([]m{firstMember, secondMember}),
		"tar": tar, "tgz": packtest.Gzip(tar), "tzst": packtest.Zstd(tar), "txz": packtest.XZ(tar), "lz4": packtest.LZ4(tar),
	}
	for kind, content := range containers {
		for _, name := range []string{
			"download", "day.gz", "get.php", "x.txt", "x.zip", "x.7z", "x.tar", "x.zip.1", "x.csv", "x.csv.gz", "x.out",
		} {
			t.Run(kind+" as "+name, func(t *testing.T) {
				wantContent(t, packtest.Folder(t, packed(name, content)), bothMembers)
			})
		}
		// The name of a day's file is believed until the file is opened.
		for _, name := range []string{"2016-01-04.csv", "2016-01-04.csv.gz"} {
			wantRefusal(t, packtest.Folder(t, packed(name, content)), name+": this is", "give it the ending")
		}
	}
}

func TestAppendedAndPaddedArchives(t *testing.T) {
	first, second := packtest.Tar(firstMember), packtest.Tar(secondMember)
	whole := packtest.Tar(firstMember, secondMember)
	padding := make([]byte, 10240)
	for name, parts := range map[string][][]byte{
		"joined.tar":        {first, second},
		"records.tar":       {first, padding, second, padding[:100]},
		"joined.tgz":        {packtest.Gzip(first), packtest.Gzip(second)},
		"joined-padded.tgz": {packtest.Gzip(first), padding[:777], packtest.Gzip(second), padding[:1]},
		"joined.tar.zst":    {packtest.Zstd(first), packtest.Zstd(second)},
		"padded.tar.gz":     {packtest.Gzip(whole), padding},
		"padded.tar.zst":    {packtest.Zstd(whole), padding},
		"padded.tar.xz":     {packtest.XZ(whole), padding},
		"padded.tar.lz4":    {packtest.LZ4(whole), padding},
		"padded.csv.gz":     {packtest.Gzip(bothMembers), padding},
	} {
		t.Run(name, func(t *testing.T) {
			wantContent(t, packtest.Folder(t, packed(name, slices.Concat(parts...))), bothMembers)
		})
	}
	wantContent(t, packtest.Folder(t, packed("a.csv.bz2", slices.Concat(bzipped, padding))), []byte("1000100,700,1000000,900\n"))

	for name, content := range map[string][]byte{
		"junk.tar":        slices.Concat(first, secondMember.Content),
		"junk.csv.gz":     slices.Concat(packtest.Gzip(bothMembers), padding, secondMember.Content),
		"junk.csv.zst":    slices.Concat(packtest.Zstd(bothMembers), padding, secondMember.Content),
		"no-end-mark.tar": first[:len(first)-2*tarBlockBytes],
	} {
		_, err := readOnly(packtest.Folder(t, packed(name, content)))
		wantError(t, err, name+": cut off or corrupt")
	}
}

func TestEmptiedArchives(t *testing.T) {
	sevenZip := seal(slices.Concat([]byte(sevenZipSignature+"\x00\x04"), make([]byte, 24)))
	dir := packtest.Folder(t, packed("e.7z", sevenZip), packed("e.zip", packtest.Zip()), packed("e.tar", packtest.Tar()), firstMember)
	wantContent(t, dir, firstMember.Content)
}

func TestVolumes(t *testing.T) {
	archive := packtest.SevenZip([]m{firstMember, secondMember})
	cut := func(stem string) (volumes []m) {
		for part := range slices.Chunk(archive, len(archive)/3+1) {
			volumes = append(volumes, packed(fmt.Sprintf("%s.%03d", stem, len(volumes)+1), part))
		}
		return volumes
	}
	volumes := cut("a.7z")
	dir := packtest.Folder(t, volumes...)
	wantContent(t, dir, bothMembers)
	wantNames(t, dir, find(t, dir), "a.7z.001[a.csv]", "a.7z.001[b.csv]")
	wantContent(t, packtest.Folder(t, cut("download")...), bothMembers)

	wantRefusal(t, packtest.Folder(t, volumes[1:]...), "a.7z.002: ", "first volume")
	wantRefusal(t, packtest.Folder(t, volumes[0], volumes[2]), "a.7z.001: ", "a.7z.002 is missing")
	wantRefusal(t, packtest.Folder(t, volumes[:2]...), "a.7z.001: ", "a.7z.003 is missing")
}

func TestPiecesOfSplitArchivesAreNamed(t *testing.T) {
	// The last piece of a tar file can look like a whole one.
	last := packtest.Tar(secondMember)
	for _, name := range []string{"a.tar.ab", "a.tar.gz.part-ab", "a.tgz.01", "a.tarab", "a.tar.part2", "a.zip.001", "a.7z.aa"} {
		wantRefusal(t, packtest.Folder(t, packed(name, last)), name+": this is a piece of a split archive")
	}
	dir := packtest.Folder(t, file("a.tar.asc", "signed"), file("a.tar.gz.md5", "0"), file("a.zip.sha256", "0"))
	wantNames(t, dir, find(t, dir), "a.tar.asc", "a.tar.gz.md5", "a.zip.sha256")

	// Under split's own names, the pieces are known by their company.
	tgz := packtest.Gzip(packtest.Tar(firstMember, secondMember))
	for _, names := range [][]string{{"xaa", "xab"}, {"part_00", "part_01"}} {
		dir = packtest.Folder(t, packed(names[0], tgz[:len(tgz)/2]), packed(names[1], tgz[len(tgz)/2:]))
		for _, name := range names {
			wantRefusal(t, filepath.Join(dir, name), name+": this is a piece of a split archive")
		}
	}
	wholes := packtest.Folder(t, packed("xaa", packtest.Zip(firstMember)), packed("xab", packtest.Zip(secondMember)))
	wantContent(t, wholes, bothMembers)
}

func TestJoinedZipsLoseNothing(t *testing.T) {
	for _, second := range []m{secondMember, packed("b.csv", firstMember.Content)} {
		joined := slices.Concat(packtest.Zip(firstMember), packtest.Zip(second))
		wantRefusal(t, packtest.Folder(t, packed("a.zip", joined)), "a.zip: this is several zip archives")
	}
}

func TestADayTarredUnderItsOwnName(t *testing.T) {
	day := packed("in/2016-01-04.csv", firstMember.Content)
	folder := func(tars ...[]byte) string {
		return packtest.Folder(t, packed("2016-01-04.csv.gz", packtest.Gzip(slices.Concat(tars...))))
	}
	wantContent(t, folder(packtest.Tar(file("in/._2016-01-04.csv", "litter"), day)), day.Content)
	wantRefusal(t, folder(packtest.Tar(day, secondMember)), "give it the ending .tar")
	wantRefusal(t, folder(packtest.Tar(day), packtest.Tar(secondMember)), "give it the ending .tar")
}

func TestSoundArchivesAreNotCalledCorrupt(t *testing.T) {
	members := []m{packed("a.csv", rows(1, 40_000))}
	for command, want := range map[string]string{
		"7z a -mm=deflate64 x.zip": "packed by Deflate64",
		"7z a -mm=lzma x.zip":      "packed by LZMA",
		"7z a -m0=deflate64 x.7z":  "a method that is not read",
		"zip -r -s 64k x.zip":      "split zip",
		"7z a -v64k x.zip":         "piece of a split archive",
	} {
		t.Run(command, func(t *testing.T) {
			dir := pack(t, command, members)
			parts, _ := filepath.Glob(filepath.Join(dir, "*"))
			for _, part := range parts {
				wantRefusal(t, part, filepath.Base(part), want)
			}
		})
	}
	for command, want := range map[string]string{
		"zstd --long=31":            "over 1024 MiB, which is the limit",
		"xz --delta=dist=4 --lzma2": "an xz filter",
		"lz4 -l":                    "legacy format",
		"xz --format=lzma":          "packed by LZMA",
	} {
		t.Run(command, func(t *testing.T) {
			words := strings.Fields(command)
			if _, err := exec.LookPath(words[0]); err != nil {
				t.Skip(words[0], "is not installed")
			}
			packer := exec.Command(words[0], words[1:]...)
			packer.Stdin = bytes.NewReader(members[0].Content)
			content, err := packer.Output()
			if err != nil {
				t.Fatal(err)
			}
			wantRefusal(t, packtest.Folder(t, packed("a.csv", content)), "a.csv: ", want)
		})
	}
}

const lfsPointer = "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n"

func TestStandInsAreNamed(t *testing.T) {
	const page = "\n<!DOCTYPE html>\n<html>Please log in</html>"
	for _, name := range []string{"a.7z", "a.zip", "a.tar.gz", "a.csv.gz", "a.csv", "a.dbn.zst"} {
		wantRefusal(t, packtest.Folder(t, file(name, lfsPointer)), name+": this is a Git LFS pointer")
		wantRefusal(t, packtest.Folder(t, file(name, page)), name+": this is an HTML")
		if name != "a.csv" {
			wantRefusal(t, packtest.Folder(t, file(name, "")), name+": the file is empty")
		}
	}
	wantRefusal(t, packtest.Folder(t, packed("a.csv.gz", packtest.Gzip([]byte(page)))), "this is an HTML")
	wantRefusal(t, packtest.Folder(t, file("a.csv.crdownload", "1,2\n")), "download is not finished")
	wantContent(t, packtest.Folder(t, file("report.html", page)), []byte(page))
}

// countdown is a context that ends after it has been asked a number of times.
type countdown struct {
	context.Context
	left *int
}

func (c countdown) Err() error {
	*c.left--
	if *c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestListingATarCanBeInterrupted(t *testing.T) {
	for name, content := range map[string][]byte{
		"one large member.tgz": packtest.Gzip(packtest.Tar(packed("a.csv", rows(1, 100_000)))),
		"many members.tar":     packtest.Tar(numbered(100, 1)...),
	} {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, content, 0o666); err != nil {
			t.Fatal(err)
		}
		ctx := countdown{t.Context(), new(20)}
		_, err := FindContext(ctx, []string{path}, func(err error) { t.Errorf("%s was called unread: %v", name, err) })
		if !errors.Is(err, context.Canceled) || *ctx.left < -2 {
			t.Errorf("%s: error %v, after %d steps too many", name, err, -*ctx.left)
		}
	}
}
