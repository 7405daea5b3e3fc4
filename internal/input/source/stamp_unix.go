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
