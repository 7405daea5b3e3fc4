//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestModesFollowTheUmask(t *testing.T) {
	for _, umask := range []fs.FileMode{0o077, 0o022, 0o002} {
		path := filepath.Join(t.TempDir(), "out", "params.json")
		before := syscall.Umask(int(umask))
		err := Write(path, saying("{}"))
		syscall.Umask(before)
		if err != nil {
			t.Fatal(err)
		}
		for name, widest := range map[string]fs.FileMode{path: 0o666, filepath.Dir(path): 0o777} {
			info, err := os.Stat(name)
			if err != nil {
				t.Fatal(err)
			}
			if got, want := info.Mode().Perm(), widest&^umask; got != want {
				t.Errorf("under umask %03o, %s has the mode %v, want %v", umask, name, got, want)
			}
		}
	}
}
