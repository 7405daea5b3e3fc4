// Package atomicfile replaces files so that a reader, or a crash, finds the old content or the new and never a part.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
)

// File is one file to write.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// Write replaces one file.
func Write(path string, write func(io.Writer) error) error {
	return WriteAll(File{path, write})
}

// WriteAll writes every file under a temporary name and only then renames them, in order,
// so that a full disk or a failing writer changes none of them.
func WriteAll(files ...File) error {
	var staged []string
	defer func() {
		for _, name := range staged {
			os.Remove(name)
		}
	}()
	for _, file := range files {
		name, err := stage(file)
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", file.Path, err)
		}
		staged = append(staged, name)
	}
	for _, file := range files {
		if err := os.Rename(staged[0], file.Path); err != nil {
			return fmt.Errorf("cannot replace %s: %w", file.Path, err)
		}
		staged = staged[1:]
	}
	return nil
}

func stage(file File) (string, error) {
	dir := filepath.Dir(file.Path)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", err
	}
	f, err := os.CreateTemp(dir, "."+filepath.Base(file.Path)+".*.tmp")
	if err != nil {
		return "", err
	}
	buffered := bufio.NewWriterSize(f, 1<<16)
	if err = file.Write(buffered); err == nil {
		err = errors.Join(buffered.Flush(), f.Chmod(0o644), f.Sync())
	}
	if err = errors.Join(err, f.Close()); err != nil {
		os.Remove(f.Name())
		return "", err
	}
	return f.Name(), nil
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
