package cache

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
)

// maxStamps bounds the stamps of one day. Machines may each see another inode, and a backup by hard links changes
// every file's identity each night.
const maxStamps = 4

// Listing is what one symbol's folder held at one time.
//
// Files are looked for in a listing, never by name: NFS remembers for up to a minute that a name was absent,
// but checks a folder afresh when it is opened.
type Listing struct {
	folder string
	bySlot map[string][]string // the files' names
}

// List reads a symbol's folder. One that cannot be read is empty.
func (d Dir) List(market book.Market, symbol string) Listing {
	l := Listing{folder: d.folder(market, symbol), bySlot: map[string][]string{}}
	entries, _ := os.ReadDir(l.folder)
	for _, entry := range entries {
		if !entry.IsDir() {
			slot := slotOf(entry.Name())
			l.bySlot[slot] = append(l.bySlot[slot], entry.Name())
		}
	}
	return l
}

// slotOf returns the slot of a file, or of the file that a temporary one was to become.
func slotOf(name string) string {
	name = strings.TrimPrefix(name, ".")
	return name[:strings.LastIndexByte(name, '_')+1]
}

// Has reports whether there is a record for k, without checking it.
func (l Listing) Has(k Key) bool { return slices.Contains(l.bySlot[k.slot()], k.name()+recordSuffix) }

// HasFault reports whether a fault is noted for k.
func (l Listing) HasFault(k Key) bool {
	return slices.Contains(l.bySlot[k.slot()], k.name()+faultSuffix)
}

// HasAnyContent reports whether k's day and settings have a record or a fault, whatever the files.
func (l Listing) HasAnyContent(k Key) bool {
	return slices.ContainsFunc(l.bySlot[k.slot()], func(name string) bool { return !strings.HasPrefix(name, ".") })
}

// Stamped returns the content that k's day was seen to have when its files had this identity, or "".
func (l Listing) Stamped(k Key, identity string) Digest {
	prefix := stampPrefix(k, identity)
	for _, name := range l.bySlot[stampSlot(k)] {
		rest, ok := strings.CutPrefix(name, prefix)
		if ok {
			return Digest(strings.TrimSuffix(rest, stampSuffix))
		}
	}
	return ""
}

// Tidy deletes what the record for k has made useless: the records and stamps of the day's earlier files,
// its faults, and the temporary files of killed runs.
func (l Listing) Tidy(k Key) {
	if !l.Has(k) {
		return
	}
	for _, name := range l.bySlot[k.slot()] {
		if name != k.name()+recordSuffix {
			l.remove(name)
		}
	}
	var stamps []string
	for _, name := range l.bySlot[stampSlot(k)] {
		if strings.HasSuffix(name, string(k.Content)+stampSuffix) {
			stamps = append(stamps, name)
		} else {
			l.remove(name)
		}
	}
	if len(stamps) <= maxStamps {
		return
	}
	slices.SortFunc(stamps, func(a, b string) int { return l.modified(b).Compare(l.modified(a)) })
	for _, name := range stamps[maxStamps:] {
		l.remove(name)
	}
}

func (l Listing) remove(name string) { os.Remove(filepath.Join(l.folder, name)) }

func (l Listing) modified(name string) time.Time {
	info, err := os.Stat(filepath.Join(l.folder, name))
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}
