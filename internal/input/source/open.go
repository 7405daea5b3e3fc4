package source

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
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

	packedBufferBytes = 64 << 10
)

// Open returns the file's content, decompressed. Its errors name the file. Opening a member of a solid
// archive decodes all that comes before it, so use Each for more than one.
func Open(f File) (io.ReadCloser, error) {
	raw, err := f.openRaw(context.Background())
	if err != nil {
		return nil, err
	}
	return newContent(context.Background(), f, raw, nil), nil
}

// openRaw returns the Bytes bytes of the file, which may yet be compressed.
func (f File) openRaw(ctx context.Context) (raw io.ReadCloser, err error) {
	switch {
	case f.problem != nil:
		err = f.problem
	case f.member != nil:
		if raw, err = f.openMember(ctx); err != nil {
			err = damage(f.String(), err)
		}
	default:
		raw, err = os.Open(f.path)
	}
	if err != nil {
		return nil, fault(f.String(), err)
	}
	return raw, nil
}

// content decompresses a file if it needs that, and keeps it within the limits.
type content struct {
	ctx         context.Context
	name        string
	promised    bool // the name says that it is compressed
	meantAsData bool
	raw         meter
	reader      io.Reader
	decoder     io.ReadCloser
	unpacked    int64
	err         error
}

func newContent(ctx context.Context, f File, raw io.ReadCloser, progress func(int64)) *content {
	return &content{ctx: ctx, name: f.String(), promised: codecOfName(f.fullBase()) != nil, meantAsData: f.namedAsData() && !f.Litter(), raw: meter{ReadCloser: f.hashed(ctx, raw), unreported: f.Bytes, progress: progress}}
}

func (c *content) Read(p []byte) (n int, err error) {
	if c.err == nil {
		c.err = c.ctx.Err()
	}
	if c.err != nil {
		return 0, c.err
	}
	if c.reader == nil {
		err = c.start()
	}
	if err == nil {
		n, err = c.reader.Read(p)
		c.unpacked += int64(n)
	}
	if err == nil && c.decoder != nil {
		if err = checkExpansion(c.raw.read, c.unpacked); err != nil {
			err = fault(c.name, err)
		}
	}
	if c.err = err; err != nil && err != io.EOF {
		c.err = damage(c.name, err)
	}
	return n, c.err
}

func (c *content) start() error {
	head, err := io.ReadAll(io.LimitReader(&c.raw, headBytes))
	if err != nil {
		return err
	}
	c.reader = io.MultiReader(bytes.NewReader(head), &c.raw)
	codec := codecOfContent(head)
	if err := standIn(head); err != nil && c.meantAsData {
		return err
	}
	if codec == nil && c.promised && !isUnpacked(head) {
		return errors.New("it does not begin as its name says it should")
	} else if codec == nil {
		return nil
	}
	decoder, err := codec.open(bufio.NewReaderSize(c.reader, packedBufferBytes))
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	} else if err == nil {
		c.reader, c.decoder = decoder, decoder
	}
	return err
}

func (c *content) Close() error {
	if c.decoder != nil {
		c.decoder.Close()
	}
	c.raw.report(c.raw.unreported)
	return c.raw.Close()
}

func checkExpansion(packed, unpacked int64) error {
	return cmp.Or(checkSize(unpacked), checkRatio(packed, unpacked))
}

func checkSize(unpacked int64) error {
	if unpacked > MaxUnpackedBytes {
		return fmt.Errorf("it unpacks to more than the limit of %d GiB: split it", MaxUnpackedBytes>>30)
	}
	return nil
}

func checkRatio(packed, unpacked int64) error {
	if unpacked > expansionGrace && unpacked/MaxExpansion > packed {
		return fmt.Errorf("it unpacks to over %d times its size, which is the limit: if it really is market data, unpack it first", MaxExpansion)
	}
	return nil
}

// meter reports progress, which in all comes to the size that the file had when it was found.
type meter struct {
	io.ReadCloser
	read, unreported int64
	progress         func(int64)
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.ReadCloser.Read(p)
	m.read += int64(n)
	m.report(int64(n))
	return n, err
}

func (m *meter) report(n int64) {
	if n = min(n, m.unreported); n > 0 && m.progress != nil {
		m.unreported -= n
		m.progress(n)
	}
}
