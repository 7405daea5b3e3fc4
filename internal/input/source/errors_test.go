package source

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"syscall"
	"testing"
	"testing/iotest"

	"passiveimpact/internal/input/lzma2"
	"passiveimpact/internal/input/source/packtest"
	"passiveimpact/internal/input/text"
)

// failAfter reads n bytes of content, and then fails as a file on a lost NFS server does.
func failAfter(content []byte, n int) io.Reader {
	stale := &fs.PathError{Op: "read", Path: "a", Err: syscall.ESTALE}
	return io.MultiReader(bytes.NewReader(content[:n]), iotest.ErrReader(stale))
}

func TestSystemErrorsSurviveDecodersAndScanners(t *testing.T) {
	content := rows(1, 200)
	for _, member := range []m{
		packed("a.csv", content), packed("a.csv.gz", packtest.Gzip(content)), packed("a.csv.zst", packtest.Zstd(content)),
		packed("a.csv.xz", packtest.XZ(content)), packed("a.csv.lz4", packtest.LZ4(content)), packed("a.csv.bz2", bzipped),
	} {
		for n := len(member.Content); n >= 0; n -= 7 {
			opened := newContent(t.Context(), File{path: member.Name}, io.NopCloser(failAfter(member.Content, n)), nil)
			lines := text.NewScanner(member.Name, opened)
			for lines.Next() {
			}
			err := lines.Err()
			if !errors.Is(err, syscall.ESTALE) || !IsSystemError(err) || strings.Contains(err.Error(), "corrupt") {
				t.Fatalf("%s, failing after %d bytes: %v", member.Name, n, err)
			}
			lines.Close()
			opened.Close()
		}
	}
	block := packtest.SevenZip([]m{packed("a.csv", content)})[startBytes:]
	_, err := io.ReadAll(lzma2.NewReader(failAfter(block, 100), 1<<16))
	if err = damage("a.7z", err); !errors.Is(err, syscall.ESTALE) || strings.Contains(err.Error(), "corrupt") {
		t.Errorf("a 7z block: %v", err)
	}
}

func TestFaultsInTheDataAreNotSystemErrors(t *testing.T) {
	for _, form := range packings(rows(1, 200)) {
		_, err := readOnly(packtest.Folder(t, packed(form.Name, form.Content[:len(form.Content)/2])))
		if err == nil || IsSystemError(err) {
			t.Errorf("half of %s: %v", form.Name, err)
		}

		dir := packtest.Folder(t, form)
		files := find(t, dir)
		os.RemoveAll(dir)
		if _, err := readAll(files[0]); !IsSystemError(err) {
			t.Errorf("%s, gone since it was listed: %v", form.Name, err)
		}
	}
	dir := t.TempDir()
	link(t, "gone.csv", dir, "a.csv")
	if _, err := readOnly(dir); err == nil || IsSystemError(err) {
		t.Errorf("a broken link: %v", err)
	}
}
