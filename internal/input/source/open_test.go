package source

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"passiveimpact/internal/input/source/packtest"
)

func rows(seed uint64, n int) []byte {
	random := rand.New(rand.NewPCG(seed, 0))
	var content []byte
	for i := range n {
		content = fmt.Appendf(content, "%d,%d,2239500,100\n", i, random.IntN(1000))
	}
	return content
}

// bzipped is TestOpen's content after bzip2, for which Go has no writer.
var bzipped, _ = hex.DecodeString("425a68393141592653590217b35f00000a58001010000460a02000310c0094f54d1faa682e156a3949f1772453850900217b35f0")

func packings(content []byte) []m {
	member := packed("in/a.csv", content)
	return []m{
		packed("a.csv.GZ", packtest.Gzip(content)),
		packed("a.csv.zst", packtest.Zstd(content)),
		packed("a.csv.xz", packtest.XZ(content)),
		packed("a.csv.lz4", packtest.LZ4(content)),
		packed("a.zip", packtest.Zip(member)),
		packed("a.7z", packtest.SevenZip([]m{member})),
		packed("a.tar.gz", packtest.Gzip(packtest.Tar(member))),
	}
}

func TestOpen(t *testing.T) {
	content := []byte("1000100,700,1000000,900\n")
	for i, member := range append(packings(content),
		packed("a.csv.bz2", bzipped),
		packed("a.tar", packtest.Tar(packed("./a.csv", content))),
		packed("a.csv.gz", slices.Concat(packtest.Gzip(content[:1]), packtest.Gzip(content[1:]))),
		packed("a.csv", packtest.Gzip(content)),
		packed("gzip inside.zip", packtest.Zip(packed(`windows\a.csv.gz`, packtest.Gzip(content)))),
		packed("a.csv.gz", content),
		packed("a.csv.gz", packtest.Gzip(packtest.Gzip(content))),
		packed("a.csv", content),
	) {
		f := find(t, packtest.Folder(t, member))[0]
		if got, err := readAll(f); err != nil || !bytes.Equal(got, content) || f.Base() != "a.csv" {
			t.Errorf("%d, %s: %q holds %q, error %v", i, member.Name, f.Base(), got, err)
		}
		if _, plain := f.Plain(); plain != bytes.Equal(member.Content, content) {
			t.Errorf("%d, %s: Plain says %v", i, member.Name, plain)
		}
	}
}

func TestArchivesOfOtherPrograms(t *testing.T) {
	members := []m{packed("a.csv", rows(1, 20_000)), file("empty.csv", ""), packed("é b/c.csv", rows(2, 20_000))}
	for _, command := range []string{
		"7z a x.7z", "7z a -ms=off x.7z", "7z a -mx1 -md64k x.7z", "7z a -m0=lzma2:d64k:c128k:lc1:lp2 x.7z", "7z a -m0=lzma x.7z", "7z a -mhc=off x.7z", "7z a -mf=bcj2 x.7z", "7z a -m0=delta:4 -m1=lzma2 x.7z", "7z a -mx0 x.7z",
		"7z a -v20k x.7z", "7z a -v20k -m0=ppmd x.7z",
		"7z a -mm=bzip2 x.zip", "zip -r x.zip", "zip -r -0 -fz x.zip", "tar czf x.tgz",
	} {
		t.Run(command, func(t *testing.T) {
			files := slices.DeleteFunc(find(t, pack(t, command, members)), func(f File) bool { return f.member == nil })
			if len(files) != len(members) {
				t.Fatalf("found %v", files)
			}
			got, err := readGroups(t, [][]File{files})
			for i, f := range files {
				want := members[slices.IndexFunc(members, func(member m) bool { return strings.HasSuffix(member.Name, f.Base()) })]
				if err[0] != nil || !bytes.Equal(got[0][i], want.Content) {
					t.Fatalf("%s differs; error %v", f, err[0])
				}
			}
		})
	}
}

// pack runs a command whose last word is the archive, and returns the folder that holds it.
func pack(t *testing.T, command string, members []m) string {
	words := strings.Fields(command)
	if _, err := exec.LookPath(words[0]); err != nil {
		t.Skip(words[0], "is not installed")
	}
	out := t.TempDir()
	words[len(words)-1] = filepath.Join(out, words[len(words)-1])
	cmd := exec.Command(words[0], append(words[1:], ".")...)
	cmd.Dir = packtest.Folder(t, members...)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return out
}

func TestEncryptedArchives(t *testing.T) {
	for _, command := range []string{"7z a -psecret x.7z", "7z a -psecret -mhe x.7z", "zip -r -P secret x.zip"} {
		_, err := readOnly(pack(t, command, []m{packed("a.csv", rows(1, 100))}))
		wantError(t, err, "x.", "it is encrypted")
	}
}

// readOnly reads every file under dir, joined.
func readOnly(dir string) (all []byte, err error) {
	files, err := Find([]string{dir})
	for _, f := range files {
		content, err := readAll(f)
		if err != nil {
			return nil, err
		}
		all = append(all, content...)
	}
	return all, err
}

func TestDamageIsNamedAndNeverMisread(t *testing.T) {
	content := rows(3, 20)
	archives := packings(content)
	if _, err := exec.LookPath("7z"); err == nil { // which compresses the table of contents too
		made, _ := os.ReadFile(filepath.Join(pack(t, "7z a b.7z", []m{packed("a.csv", content[:100]), packed("b.csv", content[100:])}), "b.7z"))
		archives = append(archives, packed("b.7z", made))
	}
	for _, archive := range archives {
		dir := t.TempDir()
		try := func(what string, damaged []byte, harmless bool) {
			os.WriteFile(filepath.Join(dir, archive.Name), damaged, 0o666)
			got, err := readOnly(dir)
			if err == nil && !(harmless && bytes.Equal(got, content)) || err != nil && !strings.Contains(err.Error(), archive.Name) {
				t.Errorf("%s, %s: got %d bytes, error %v", archive.Name, what, len(got), err)
			}
		}
		for i := range archive.Content {
			try(fmt.Sprint("cut at ", i), archive.Content[:i], false)
			flipped := bytes.Clone(archive.Content)
			flipped[i] ^= 0x04
			try(fmt.Sprint("changed at ", i), flipped, true)
		}
	}
}

func TestBombs(t *testing.T) {
	if testing.Short() {
		t.Skip("it packs very large files")
	}
	var declared bytes.Buffer
	w := zip.NewWriter(&declared)
	w.CreateRaw(&zip.FileHeader{Name: "a.csv", Method: zip.Deflate, UncompressedSize64: 1 << 62})
	w.Close()
	_, err := readOnly(packtest.Folder(t, packed("a.zip", declared.Bytes())))
	wantError(t, err, "a.zip[a.csv]", "limit of 1024 GiB")

	// Each four bytes of this zstd frame stand for 128 KiB of ones, and it holds 128 GiB.
	frame := slices.Concat([]byte("\x28\xb5\x2f\xfd\x00\x38"), bytes.Repeat([]byte("\x02\x00\x101"), 1<<20))
	r, _ := Open(find(t, packtest.Folder(t, packed("a.csv.zst", frame)))[0])
	defer r.Close()
	n, err := io.Copy(io.Discard, r)
	if wantError(t, err, "a.csv.zst: it unpacks to over 10000 times"); n > 1<<30 {
		t.Errorf("%d bytes came first", n)
	}

	// Each edit swaps the last mention of a number in a 7z header, which is then sealed with good checksums.
	sound := packtest.SevenZip([]m{file("a.csv", "1234567")})
	edit := func(archive []byte, before string, value uint64) []byte {
		archive = bytes.Clone(archive)
		binary.LittleEndian.PutUint64(archive[bytes.LastIndex(archive, []byte(before+"\xff"))+len(before)+1:], value)
		return seal(archive)
	}
	for want, archive := range map[string][]byte{
		"table of contents":           edit(sound, "\x05", 4e9),
		"over 10000 times":            edit(sound, "\x0c", 1<<35),
		"dictionary of over 1024 MiB": edit(bytes.Replace(sound, []byte("\x21\x21\x01\x08"), []byte("\x21\x21\x01\x28"), 1), "\x0c", 1<<32),
	} {
		_, err := readOnly(packtest.Folder(t, packed("a.7z", archive)))
		wantError(t, err, "a.7z: ", want)
	}
}

// seal repairs the checksums of a 7z archive whose header comes last.
func seal(archive []byte) []byte {
	if len(archive) < startBytes || binary.LittleEndian.Uint64(archive[12:]) > uint64(len(archive)-startBytes) {
		return archive
	}
	header := archive[startBytes+binary.LittleEndian.Uint64(archive[12:]):]
	binary.LittleEndian.PutUint64(archive[20:], uint64(len(header)))
	binary.LittleEndian.PutUint32(archive[28:], crc32.ChecksumIEEE(header))
	binary.LittleEndian.PutUint32(archive[8:], crc32.ChecksumIEEE(archive[12:startBytes]))
	return archive
}

// FuzzArchive checks that no archive brings a panic or an error without its name.
func FuzzArchive(f *testing.F) {
	seeds := packings(rows(1, 3))
	for i, seed := range seeds {
		f.Add(uint8(i), seed.Content)
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, kind uint8, content []byte) {
		path := filepath.Join(dir, seeds[int(kind)%len(seeds)].Name)
		if filepath.Ext(path) == ".7z" { // or no change would get past the checksums
			content = seal(bytes.Clone(content))
		}
		os.WriteFile(path, content, 0o666)
		if _, err := readOnly(path); err != nil && !strings.Contains(err.Error(), path) {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
