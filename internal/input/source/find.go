package source

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"passiveimpact/internal/input/text"
)

const (
	// MaxFiles is the most files, folders and archive members that one search looks at.
	MaxFiles = 2_000_000
	// MaxDepth is the deepest nesting of folders that is searched.
	MaxDepth = 100
)

// Find lists the files under paths, each a folder, an archive or a file, in a fixed order. It follows links,
// lists the members of archives in their place, and passes over hidden files and system litter. A file that
// is reached twice under one name is listed once; see Distinct for two names.
//
// A folder or an archive that cannot be listed is an error. A file that cannot be read is listed, and fails to open.
func Find(paths []string) ([]File, error) { return FindContext(context.Background(), paths, nil) }

// FindContext is Find, but ends with ctx. If unread is set, it is told of each archive that cannot be listed,
// and the search goes on without that archive.
func FindContext(ctx context.Context, paths []string, unread func(error)) ([]File, error) {
	s := search{ctx: ctx, seen: visited{}, unread: unread}
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, fault(path, err)
		}
		if !info.IsDir() && !info.Mode().IsRegular() {
			return nil, fault(path, errIrregular)
		}
		if err := s.add(path, info, 0); err != nil {
			return nil, err
		}
	}
	return s.files, nil
}

// Distinct drops each file that is an earlier one under another name.
func Distinct(files []File) []File {
	seen := visited{}
	return slices.DeleteFunc(slices.Clone(files), func(f File) bool {
		return f.info != nil && f.member == nil && !seen.first("", f.info)
	})
}

var errIrregular = errors.New("this is a pipe or a device: save its content in a file")

type search struct {
	ctx    context.Context
	files  []File
	seen   visited
	looked int
	unread func(error)
}

// visited remembers files, under a key that leaves few to compare.
type visited map[string][]fs.FileInfo

func (v visited) first(name string, info fs.FileInfo) bool {
	key := name + "/" + stamp(info)
	if slices.ContainsFunc(v[key], func(other fs.FileInfo) bool { return os.SameFile(info, other) }) {
		return false
	}
	v[key] = append(v[key], info)
	return true
}

func (s *search) count(path string, n int) error {
	if err := s.ctx.Err(); err != nil {
		return err
	}
	s.looked += n
	if s.looked > MaxFiles {
		return text.Errorf(path, 0, "the search has passed the limit of %d files: give --data a smaller folder",
			MaxFiles)
	}
	return nil
}

func (s *search) add(path string, info fs.FileInfo, depth int) error {
	if info.IsDir() {
		if !s.seen.first("", info) {
			return nil
		}
		return s.addFolder(path, depth)
	}
	file := File{Bytes: info.Size(), path: path, info: info, hash: new(knownHash)}
	if !info.Mode().IsRegular() {
		file.problem = errIrregular
		s.files = append(s.files, file)
		return nil
	}
	if isLaterVolume(path) {
		return nil
	}
	kind, err := archiveOf(s.ctx, file)
	if kind == nil && err == nil {
		s.addFile(file)
		return nil
	}
	if !s.seen.first("", info) {
		return nil
	}
	if err == nil {
		err = s.addMembers(file, kind)
	}
	if err != nil {
		return s.giveUp(damage(path, err))
	}
	return nil
}

func (s *search) addFile(file File) {
	if unfinishedName.MatchString(file.path) {
		file.problem = errDownload
	}
	if s.seen.first(file.fullBase(), file.info) {
		s.files = append(s.files, file)
	}
}

// giveUp goes on without an archive if the caller allows that. If not, it returns the archive's error.
func (s *search) giveUp(err error) error {
	if s.unread == nil || s.looked > MaxFiles || isInterruption(err) {
		return err
	}
	s.unread(err)
	return nil
}

func (s *search) addFolder(dir string, depth int) error {
	if depth > MaxDepth {
		return text.Errorf(dir, 0, "folders are nested deeper than the limit of %d: "+
			"give --data a folder nearer the files", MaxDepth)
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return fault(dir, err)
	}
	isCache := slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == "CACHEDIR.TAG" })
	if isCache && depth > 0 {
		return nil
	}
	if err := s.count(dir, len(entries)); err != nil {
		return err
	}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if isEvicted(entry.Name()) {
			if err := s.giveUp(fault(path, errEvicted)); err != nil {
				return err
			}
		}
		if isSystemLitter(entry.Name()) {
			continue
		}
		info, err := os.Stat(path)
		if err == nil {
			err = s.add(path, info, depth+1)
		} else {
			err = s.addUnreachable(path, entry, err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addUnreachable deals with a broken link. One that may stand for a folder or an archive could hide any day.
func (s *search) addUnreachable(path string, entry fs.DirEntry, err error) error {
	if entry.Type()&fs.ModeSymlink != 0 {
		cause := errors.Unwrap(err)
		if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ELOOP) {
			cause = errors.New(cause.Error()) // a fault of the delivery, and no system error: it will not pass
		}
		err = fmt.Errorf("the link leads nowhere (%w): repair or remove it", cause)
	} else if errors.Is(err, fs.ErrNotExist) {
		return nil // removed since the folder was listed
	}
	if filepath.Ext(path) == "" || namedAsArchive(path) {
		return fault(path, err)
	}
	s.files = append(s.files, File{path: path, problem: err})
	return nil
}
