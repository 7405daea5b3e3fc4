package report

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"passiveimpact/internal/store/atomicfile"
)

// saveOrderFiles writes all of the files or none, unless dir holds estimates of the other origin.
func saveOrderFiles(dir string, generated bool, files ...File) (paths []string, err error) {
	err = Check(dir, generated)
	if err != nil {
		return nil, err
	}
	return writeAtOnce(files...)
}

func writeAtOnce(files ...File) (paths []string, err error) {
	var staged []atomicfile.File
	for _, file := range files {
		paths = append(paths, file.Path)
		staged = append(staged, atomicfile.File(file))
	}
	return paths, atomicfile.WriteAllAtOnce(staged...)
}

func writeIndented[T any](w io.Writer, document T) error {
	out := bufio.NewWriter(w)
	err := writeValue(out, document, 0)
	if err != nil {
		return err
	}
	out.WriteByte('\n')
	return out.Flush()
}

// loadStored reads the files in dir that are named prefix-*.json. pathOf gives the path, without its extension,
// that a document is stored under, so that a user's own copy is passed over.
func loadStored[T any](
	dir, prefix string, load func(path string) (T, error), pathOf func(string, T) string,
) (loaded []T, unread []error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, []error{err}
	}
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasPrefix(name, prefix+"-") || !strings.HasSuffix(name, ".json") {
			continue
		}
		path := filepath.Join(dir, name)
		document, err := load(path)
		if err != nil {
			unread = append(unread, errors.New(strings.ReplaceAll(err.Error(), path, name)))
		} else if pathOf(dir, document)+".json" == path {
			loaded = append(loaded, document)
		}
	}
	return loaded, unread
}
