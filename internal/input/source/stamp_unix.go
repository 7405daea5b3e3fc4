//go:build linux || darwin

package source

import (
	"fmt"
	"io/fs"
	"syscall"
)

// systemStamp holds the inode and its change time, which give away a rewrite that kept the size and the date.
func systemStamp(info fs.FileInfo) string {
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return ""
	}
	return fmt.Sprintf("%d %d", stat.Ino, changeTime(stat))
}

// changedAt returns the inode's change time in nanoseconds, or 0.
func changedAt(info fs.FileInfo) int64 {
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return 0
	}
	return changeTime(stat)
}
