package text

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
)

// ReadFile returns a small file as UTF-8 with '\n' line endings, however a Scanner would accept it.
// The path may be a pipe. A file of over limitBytes is an error.
func ReadFile(path string, limitBytes int) ([]byte, error) {
	content, err := readFile(path, limitBytes+1)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	switch {
	case err != nil:
		return nil, Errorf(path, 0, "%w", err)
	case len(content) > limitBytes:
		return nil, Errorf(path, 0, "the file is larger than the limit of %d MiB: check that it is the right one",
			limitBytes>>20)
	}
	return content, nil
}

func readFile(path string, n int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	r, err := decoded(file)
	if err != nil {
		return nil, err
	}
	var content bytes.Buffer
	if info, err := file.Stat(); err == nil {
		content.Grow(int(min(info.Size(), int64(n))) + bytes.MinRead)
	}
	_, err = content.ReadFrom(io.LimitReader(r, int64(n)))
	return content.Bytes(), err
}
