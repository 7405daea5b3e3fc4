// Package source finds and opens input files, wherever they are kept: in folders, compressed, or in archives.
// Nothing is ever unpacked under its own name.
package source

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// File is a plain file, a compressed file, or a member of an archive.
type File struct {
	// Bytes is what reading the whole file reports as progress: its size on disk, or a member's unpacked size.
	Bytes int64

	path    string // of the file or its archive, as the user reached it
	info    fs.FileInfo
	member  *member
	hash    *knownHash
	problem error // why it cannot be opened, which matters only if it is wanted
}

// String names the file for messages. A member is written archive[member].
func (f File) String() string {
	if f.member != nil {
		return f.path + "[" + f.member.name + "]"
	}
	return f.path
}

// Base returns the last element of the file's name, without a compression suffix.
func (f File) Base() string {
	name := f.fullBase()
	if codecOfName(name) != nil {
		return strings.TrimSuffix(name, path.Ext(name))
	}
	return name
}

func (f File) fullBase() string {
	if f.member != nil {
		return path.Base(f.member.name)
	}
	return filepath.Base(f.path)
}

// Dir names the folder that holds the file, which may be inside an archive. It is not a path to open.
func (f File) Dir() string {
	if f.member != nil {
		return path.Join(filepath.ToSlash(f.path), path.Dir(f.member.name))
	}
	return filepath.ToSlash(filepath.Dir(f.path))
}

// Identity changes whenever the file's content may have. A member is known by its checksum,
// so it keeps its identity when its archive is moved or gains other members.
func (f File) Identity() string {
	switch {
	case f.info == nil:
		return f.path
	case f.member == nil:
		return fmt.Sprintf("%q %s", f.fullBase(), stamp(f.info))
	case f.member.checksum != 0:
		return fmt.Sprintf("%q %d crc %08x", f.fullBase(), f.Bytes, f.member.checksum)
	}
	return fmt.Sprintf("%q %d in %s", f.member.name, f.member.index, stamp(f.info))
}

func stamp(info fs.FileInfo) string {
	return fmt.Sprintf("%d %d %s", info.Size(), info.ModTime().UnixNano(), systemStamp(info))
}

// Plain returns the path of a file that lies uncompressed on disk, and so can be read at any offset.
func (f File) Plain() (path string, ok bool) {
	if f.member != nil || f.problem != nil {
		return "", false
	}
	head, err := readHead(f.path)
	return f.path, err == nil && codecOfContent(head) == nil && (codecOfName(f.path) == nil || isUnpacked(head))
}

// Container names the solid block that holds the file, or is empty.
// Files of one block are best read in one call of Each.
func (f File) Container() string {
	if !f.sequential() {
		return ""
	}
	return fmt.Sprintf("%s#%d", f.path, f.member.block)
}

// Same reports whether f and other are one file reached by two names, as links make possible.
func (f File) Same(other File) bool {
	if f.info == nil || other.info == nil || (f.member == nil) != (other.member == nil) {
		return false
	}
	return os.SameFile(f.info, other.info) && (f.member == nil || f.member.index == other.member.index)
}
