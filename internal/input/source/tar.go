package source

import (
	"archive/tar"
	"context"
	"errors"
	"io"
	"os"
)

// tarCursor walks a tar file, which may be compressed. It has no table of contents, so listing it reads it all.
type tarCursor struct {
	io.ReadCloser
	path    string
	entries *tar.Reader
	next    int
}

func openTar(ctx context.Context, path string) (*tarCursor, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	var r io.ReadCloser = file // which lets the tar reader seek past members
	if head, _ := readHead(path); len(head) == 0 {
		file.Close()
		return nil, io.ErrUnexpectedEOF
	} else if codecOfContent(head) != nil {
		r = newContent(ctx, File{path: path}, file, nil)
	}
	return &tarCursor{ReadCloser: r, path: path, entries: tar.NewReader(r)}, nil
}

func openTarCursor(ctx context.Context, path string) (cursor, error) {
	c, err := openTar(ctx, path)
	if err != nil {
		return nil, err
	}
	return c, nil
}

func (c *tarCursor) step() (*tar.Header, error) {
	c.next++
	header, err := c.entries.Next()
	if errors.Is(err, tar.ErrInsecurePath) { // names are never used as paths
		err = nil
	}
	return header, err
}

func (c *tarCursor) advance(f File) (io.Reader, error) {
	for {
		header, err := c.step()
		switch {
		case err != nil && err != io.EOF:
			return nil, err
		case err == nil && c.next <= f.member.index:
		case err == nil && header.Size == f.Bytes:
			return c.entries, nil
		default:
			return nil, fault(c.path, errChanged)
		}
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
			_, err = io.Copy(io.Discard, c) // a compressor's checksum comes last
			return err
		} else if err != nil {
			return err
		}
		f := File{Bytes: header.Size, member: &member{name: header.Name, index: c.next - 1}, problem: checkSize(header.Size)}
		switch header.Typeflag {
		case tar.TypeReg:
		case tar.TypeLink, tar.TypeSymlink:
			f.problem = errLinkMember
		default:
			continue
		}
		if err := add(f); err != nil {
			return err
		}
	}
}
