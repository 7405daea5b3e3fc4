//go:build !linux && !darwin

package source

import "io/fs"

func systemStamp(fs.FileInfo) string { return "" }
