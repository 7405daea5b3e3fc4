//go:build !amd64 || purego

package lobster

import "passiveimpact/event"

func (*messageReader) fillVector(_ *event.Batch, row int, _ []byte, at int) (nextRow, nextAt int) {
	return row, at
}
