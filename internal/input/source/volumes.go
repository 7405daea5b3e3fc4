package source

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
)

const firstVolume = ".001"

// volumes reads a 7z archive as one file, whether it is one or has been cut into NAME.001, NAME.002 and so on.
type volumes struct {
	files []*os.File
	sizes []int64
	size  int64  // in all
	next  string // the name that one more volume would have, if the archive has volumes
}

func openVolumes(path string) (*volumes, error) {
	v := new(volumes)
	if err := v.add(path); err != nil {
		return nil, err
	}
	stem, numbered := strings.CutSuffix(path, firstVolume)
	for numbered {
		v.next = fmt.Sprintf("%s.%03d", stem, len(v.files)+1)
		err := v.add(v.next)
		if errors.Is(err, fs.ErrNotExist) {
			break
		}
		if err != nil {
			v.Close()
			return nil, fault(v.next, err)
		}
	}
	return v, nil
}

func (v *volumes) add(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	info, err := file.Stat()
	if err != nil {
		file.Close()
		return err
	}
	v.files = append(v.files, file)
	v.sizes = append(v.sizes, info.Size())
	v.size += info.Size()
	return nil
}

func (v *volumes) ReadAt(p []byte, offset int64) (int, error) {
	read := 0
	for i, file := range v.files {
		if offset >= v.sizes[i] {
			offset -= v.sizes[i]
			continue
		}
		wanted := min(int64(len(p)-read), v.sizes[i]-offset)
		n, err := file.ReadAt(p[read:][:wanted], offset)
		read += n
		if err != nil || read == len(p) {
			return read, err
		}
		offset = 0
	}
	return read, io.EOF
}

func (v *volumes) Close() error {
	var errs []error
	for _, file := range v.files {
		errs = append(errs, file.Close())
	}
	return errors.Join(errs...)
}
