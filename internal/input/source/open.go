package source

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
)

const (
	// MaxUnpackedBytes is the most that one compressed file or member may hold.
	MaxUnpackedBytes = 1 << 40
	// MaxExpansion is the most that a file may grow on unpacking, once it has passed expansionGrace.
	// Order books grow some tens or hundreds of times.
	MaxExpansion   = 10_000
	expansionGrace = 256 << 20
)

// Open returns the file's content, decompressed. Its errors name the file. Opening a member of a solid
// archive decodes all that comes before it, so use Each for more than one.
func Open(f File) (io.ReadCloser, error) {
	ctx := context.Background()
	raw, err := f.openRaw(ctx)
	if err != nil {
		return nil, err
	}
	return newContent(ctx, f, raw, nil), nil
}

// openRaw returns the Bytes bytes of the file, which may yet be compressed.
func (f File) openRaw(ctx context.Context) (io.ReadCloser, error) {
	if f.problem != nil {
		return nil, fault(f.String(), f.problem)
	}
	if f.member != nil {
		raw, err := f.openMember(ctx)
		if err != nil {
			return nil, damage(f.String(), err)
		}
		return raw, nil
	}
	file, err := os.Open(f.path)
	if err != nil {
		return nil, fault(f.String(), err)
	}
	return file, nil
}

func checkExpansion(packed, unpacked int64) error {
	return cmp.Or(checkSize(unpacked), checkRatio(packed, unpacked))
}

func checkSize(unpacked int64) error {
	if unpacked > MaxUnpackedBytes {
		return refusal(fmt.Sprintf("it unpacks to more than the limit of %d GiB: split it", MaxUnpackedBytes>>30))
	}
	return nil
}

func checkRatio(packed, unpacked int64) error {
	if unpacked > expansionGrace && unpacked/MaxExpansion > packed {
		return refusal(fmt.Sprintf("it unpacks to over %d times its size, which is the limit: "+
			"if it really is market data, unpack it first", MaxExpansion))
	}
	return nil
}
