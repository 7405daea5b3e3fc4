//go:build !amd64 || purego

package lobster

import "unsafe"

func (*messageReader) fillVector(_ *columns, row, _ int, _ unsafe.Pointer, at, _ int) (nextRow, nextAt int) {
	return row, at
}
