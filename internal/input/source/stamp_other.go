//go:build !linux && !darwin

package source

import "io/fs"

func systemStamp(fs.FileInfo) string { return "" }

func changedAt(fs.FileInfo) int64 { return 0 }
