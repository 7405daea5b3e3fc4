package source

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"io"
	"os"
)

const tarBlockBytes = 512

var errNoEndMark = errors.New("it stops before its end mark, as the first piece of a split archive does")

// isTar looks for the word that every tar format since 1988 has in a header.
func isTar(head []byte) bool {
	const magicAt = 257
	return len(head) >= tarBlockBytes && startsWith(head[magicAt:], "ustar\x00", "ustar ")
}

// tarStream is the unpacked bytes of a tar file. It lets the cursor see how an archive ends, and look beyond that.
type tarStream struct {
	io.ReadCloser
	ahead []byte // read, and put back
	zeros int    // how many of the last bytes read were 0
}

func (s *tarStream) Read(p []byte) (int, error) {
	if len(s.ahead) > 0 {
		n := copy(p, s.ahead)
		s.ahead = s.ahead[n:]
		s.zeros = 0
		return n, nil
	}
	n, err := s.ReadCloser.Read(p)
	nonZero := len(bytes.TrimRight(p[:n], "\x00"))
	if nonZero > 0 {
		s.zeros = 0
	}
	s.zeros += n - nonZero
	return n, err
}

// Seek lets the tar reader pass over the members of an uncompressed file. It reads on if this fails.
func (s *tarStream) Seek(offset int64, whence int) (int64, error) {
	file, plain := s.ReadCloser.(*os.File)
	if !plain {
		return -1, errors.ErrUnsupported
	}
	return file.Seek(offset, whence)
}

// skipPadding reads up to the next block that is not all zeros. It returns io.EOF if there is none,
// by when a compressor's checksum has been checked.
func (s *tarStream) skipPadding() error {
	for {
		block, err := io.ReadAll(io.LimitReader(s, tarBlockBytes))
		switch {
		case err != nil:
			return err
		case len(block) == 0:
			return io.EOF
		case s.zeros < len(block):
			s.ahead = block
			return nil
		}
	}
}

// tarCursor walks a tar file, which may be compressed. It has no table of contents, so listing it reads it all.
type tarCursor struct {
	ctx        context.Context
	path       string
	compressed bool
	stream     *tarStream
	entries    *tar.Reader
	index      int // of the current entry
}

func openTar(ctx context.Context, path string) (*tarCursor, error) {
	head, err := readHead(path)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	c := &tarCursor{ctx: ctx, path: path, stream: &tarStream{ReadCloser: file}, index: -1}
	if !isTar(head) && codecOfContent(head) != nil {
		c.compressed = true
		unpacked := newContent(ctx, File{path: path}, file, nil)
		unpacked.wantsTar = true
		c.stream.ReadCloser = unpacked
	}
	c.entries = tar.NewReader(c.stream)
	return c, nil
}

func openTarCursor(ctx context.Context, path string) (cursor, error) {
	c, err := openTar(ctx, path)
	if err != nil {
		return nil, err
	}
	return c, nil
}

func (c *tarCursor) Close() error { return c.stream.Close() }

// step moves to the next entry. It goes on past an end mark, since cat joins archives with their marks.
func (c *tarCursor) step() (*tar.Header, error) {
	c.index++
	for {
		if err := c.ctx.Err(); err != nil {
			return nil, err
		}
		header, err := c.entries.Next()
		if errors.Is(err, tar.ErrInsecurePath) { // names are never used as paths
			return header, nil
		}
		if err != io.EOF {
			return header, err
		}
		if c.stream.zeros < tarBlockBytes {
			return nil, errNoEndMark
		}
		if err := c.stream.skipPadding(); err != nil {
			return nil, err
		}
		c.entries = tar.NewReader(c.stream)
	}
}

func (c *tarCursor) advance(f File) (io.Reader, error) {
	for {
		header, err := c.step()
		if err != nil && err != io.EOF {
			return nil, err
		}
		if err == nil && c.index < f.member.index {
			continue
		}
		if err == io.EOF || header.Size != f.Bytes {
			return nil, fault(c.path, ErrChanged)
		}
		return c.entries, nil
	}
}

func listTar(ctx context.Context, outer File, add func(File) error) error {
	c, err := openTar(ctx, outer.path)
	if err != nil {
		return err
	}
	defer c.Close()
	for {
		header, err := c.step()
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		f := newMember(header.Name, c.index, header.Size)
		switch header.Typeflag {
		case tar.TypeReg, tar.TypeCont, tar.TypeGNUSparse:
			f.problem = checkSize(header.Size)
		case tar.TypeLink, tar.TypeSymlink:
			f.problem = errLinkMember
		default:
			continue
		}
		// The member is being unpacked anyway. To hash it later would mean unpacking all before it again.
		if c.compressed && wantsDigests(ctx) && f.problem == nil {
			if err := f.hashAll(c.entries); err != nil {
				return err
			}
		}
		if err := add(f); err != nil {
			return err
		}
	}
}
