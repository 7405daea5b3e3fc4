// Package atomicfile replaces files so that a reader, or a crash, finds the old content or the new and never a part.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"syscall"

	"golang.org/x/sync/errgroup"
)

// File is one file to write.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// Write replaces one file. Once it returns, the new content survives a loss of power.
// The file gets the mode that the umask allows, as do any folders that it needs.
func Write(path string, write func(io.Writer) error) error {
	return WriteAll(File{path, write})
}

// WriteDisposable is Write for a file that can be made again, such as a cache's. It saves syncing the folder,
// so a loss of power may bring back the old file, or none, but still never a part.
func WriteDisposable(path string, write func(io.Writer) error) error {
	return replace([]File{{path, write}}, 1)
}

// WriteAll writes every file under a temporary name and only then renames them, in order,
// so that a full disk or a failing writer changes none of them.
func WriteAll(files ...File) error { return writeAll(files, 1) }

// WriteAllAtOnce is WriteAll for long files whose writers may run at the same time.
func WriteAllAtOnce(files ...File) error { return writeAll(files, runtime.GOMAXPROCS(0)) }

func writeAll(files []File, workers int) error {
	folders := foldersToChange(files)
	if err := replace(files, workers); err != nil {
		return err
	}
	for _, dir := range folders {
		if err := syncFolder(dir); err != nil {
			return fmt.Errorf("cannot be sure that %s is on the disk: %w", dir, err)
		}
	}
	return nil
}

func replace(files []File, workers int) error {
	staged := make([]string, len(files))
	defer func() {
		for _, name := range staged {
			os.Remove(name)
		}
	}()
	faults := make([]error, len(files))
	var writers errgroup.Group
	writers.SetLimit(workers)
	for n, file := range files {
		writers.Go(func() error {
			staged[n], faults[n] = stage(file)
			return nil
		})
	}
	writers.Wait()
	for n, err := range faults {
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", files[n].Path, err)
		}
	}
	for _, file := range files {
		if err := os.Rename(staged[0], file.Path); err != nil {
			return fmt.Errorf("cannot replace %s: %w", file.Path, err)
		}
		staged = staged[1:]
	}
	return nil
}

// stage writes a file under a temporary name beside its own, and returns that name.
func stage(file File) (string, error) {
	// Its rename would fail, after those of the files before it.
	if info, err := os.Lstat(file.Path); err == nil && info.IsDir() {
		return "", errors.New("a folder has its name: move that away")
	}
	dir, base := filepath.Split(file.Path)
	if err := os.MkdirAll(filepath.Clean(dir), 0o777); err != nil {
		return "", err
	}
	// os.CreateTemp would force a mode of its own. Among 2^64 names, two writers do not meet.
	name := filepath.Join(dir, fmt.Sprintf(".%s.%d.tmp", base, rand.Uint64()))
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return "", err
	}
	err = fill(f, file.Write)
	if err := errors.Join(err, f.Close()); err != nil {
		os.Remove(name)
		return "", err
	}
	return name, nil
}

func fill(f *os.File, write func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(f, 1<<16)
	if err := write(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return f.Sync()
}

// foldersToChange returns the folders that will gain an entry: those of the files,
// and the parent of each folder that has yet to be made.
func foldersToChange(files []File) []string {
	var folders []string
	for _, file := range files {
		for dir := filepath.Dir(file.Path); !slices.Contains(folders, dir); dir = filepath.Dir(dir) {
			folders = append(folders, dir)
			if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
				break
			}
		}
	}
	return folders
}

// syncFolder makes the renames in a folder last. Windows and some network file systems cannot, which is no error.
func syncFolder(dir string) error {
	f, err := os.Open(dir)
	if err == nil {
		err = errors.Join(f.Sync(), f.Close())
	}
	for _, cannot := range []error{errors.ErrUnsupported, fs.ErrPermission, syscall.EINVAL, syscall.EBADF} {
		if errors.Is(err, cannot) {
			return nil
		}
	}
	return err
}

// Sweep removes the temporary files that killed writers left in dir. Nothing else may be writing there.
func Sweep(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if stagedName.MatchString(entry.Name()) {
			os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

var stagedName = regexp.MustCompile(`^\..+\.\w+\.\d+\.tmp$`)
