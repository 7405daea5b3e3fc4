package source

import (
	"archive/tar"
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"path"
	"slices"

	"passiveimpact/internal/input/format"
)

const (
	packedBufferBytes = 64 << 10
	// maxLayers allows for a compressed file that a web server compressed again.
	maxLayers = 2
)

var errNotAsNamed = errors.New("it does not begin as its name says it should")

// content decompresses a file if it needs that, and keeps it within the limits.
type content struct {
	ctx      context.Context
	file     File
	raw      meter
	reader   io.Reader // nil until the first Read
	decoders []io.Closer
	wantsTar bool // the caller walks a tar file itself
	unpacked int64
	err      error
}

func newContent(ctx context.Context, f File, raw io.ReadCloser, progress func(int64)) *content {
	metered := meter{ReadCloser: f.hashed(ctx, raw), unreported: f.Bytes, progress: progress}
	return &content{ctx: ctx, file: f, raw: metered}
}

func (c *content) Read(p []byte) (int, error) {
	if c.err != nil {
		return 0, c.err
	}
	n, err := c.read(p)
	if err != nil && c.raw.failure != nil {
		err = c.raw.failure // which a decoder may have taken for damage, or for the end
	}
	if err != nil && err != io.EOF {
		err = damage(c.file.String(), err)
	}
	c.err = err
	return n, err
}

func (c *content) read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	if c.reader == nil {
		if err := c.start(); err != nil {
			return 0, err
		}
	}
	n, err := c.reader.Read(p)
	c.unpacked += int64(n)
	if err == nil && c.decoders != nil {
		err = checkExpansion(c.raw.read, c.unpacked)
	}
	return n, err
}

// start puts a decoder in front of the file for each layer of compression, and checks what is under them.
func (c *content) start() error {
	c.reader = &c.raw
	for {
		head, err := io.ReadAll(io.LimitReader(c.reader, headBytes))
		if err != nil {
			return err
		}
		if len(head) < headBytes {
			c.reader = bytes.NewReader(head) // not every decoder can be asked again after its end
		} else {
			c.reader = io.MultiReader(bytes.NewReader(head), c.reader)
		}
		if isTar(head) && c.wantsTar {
			return nil
		}
		if isTar(head) && c.decoders != nil && c.file.namedAsDay() {
			return c.unwrapTar()
		}
		codec := codecOfContent(head)
		if codec == nil || len(c.decoders) == maxLayers || isTar(head) {
			return c.checkHead(head)
		}
		decoder, err := codec.open(bufio.NewReaderSize(c.reader, packedBufferBytes))
		if err != nil {
			return unexpectedEnd(err)
		}
		c.reader = decoder
		c.decoders = append(c.decoders, decoder)
	}
}

// checkHead says why a file is not what its name promises, so that no vendor has to.
func (c *content) checkHead(head []byte) error {
	notDecoded := codecOfName(c.file.fullBase()) != nil && c.decoders == nil
	if !notDecoded && !c.file.namedAsData() || c.file.Litter() {
		return nil
	}
	if err := cmp.Or(standIn(head), unreadPacking(head), misnamedArchive(head)); err != nil {
		return err
	}
	switch {
	case notDecoded && len(head) == 0:
		return errEmpty
	case notDecoded && !isUnpacked(head):
		return errNotAsNamed
	}
	return nil
}

const errMisnamedTar refusal = "this is a tar archive under another name: give it the ending .tar, or unpack it"

// unwrapTar reads what 'tar czf day.csv.gz day.csv' makes: a tar file whose one member has the file's own name.
func (c *content) unwrapTar() error {
	member := soleMember{entries: tar.NewReader(c.reader), rest: c.reader}
	name, err := member.next()
	if err != nil && err != io.EOF {
		return err
	}
	if name != c.file.Base() {
		return errMisnamedTar
	}
	c.reader = &member
	return nil
}

// soleMember reads the current member of a tar file, and fails at its end if anything else follows.
type soleMember struct {
	entries *tar.Reader
	rest    io.Reader // what entries reads from
}

// next moves to the next member that is neither a folder nor the system's litter, and returns its base name.
func (m *soleMember) next() (string, error) {
	for {
		header, err := m.entries.Next()
		if err != nil {
			return "", err
		}
		name := path.Base(header.Name)
		if header.Typeflag != tar.TypeDir && !isSystemLitter(name) {
			return name, nil
		}
	}
}

func (m *soleMember) Read(p []byte) (int, error) {
	n, err := m.entries.Read(p)
	if err != io.EOF {
		return n, err
	}
	_, err = m.next()
	if err == io.EOF {
		err = skipZeros(bufio.NewReader(m.rest))
	}
	if err == nil {
		err = errMisnamedTar
	}
	return n, err
}

// misnamedArchive refuses an archive that was not listed, because its name said that it was data.
func misnamedArchive(head []byte) error {
	switch {
	case isTar(head):
		return errMisnamedTar
	case startsWith(head, sevenZipSignature):
		return refusal("this is a 7z archive under another name: give it the ending .7z, or unpack it")
	case !startsWith(head, zipSignatures...):
		return nil
	case bytes.Contains(head, []byte("[Content_Types].xml")):
		return refusal("this is not a text file, but a workbook: save it as CSV")
	}
	return refusal("this is not a text file, but a zip archive or a workbook: " +
		"give it the ending .zip, or save it as CSV")
}

// isUnpacked tells a file that has been unpacked under its old name from one whose first bytes are damaged.
func isUnpacked(head []byte) bool {
	if startsWith(head, "\xff\xfe", "\xfe\xff", parquetMagic) || format.OfBinary(head) != nil {
		return true
	}
	const enough = 16
	isControl := func(c byte) bool { return c < '\t' || c > '\r' && c < ' ' }
	return len(head) >= enough && !slices.ContainsFunc(head[:enough], isControl)
}

func (c *content) Close() error {
	for _, decoder := range c.decoders {
		decoder.Close()
	}
	c.raw.report(c.raw.unreported)
	return c.raw.Close()
}

// meter reports progress, which in all comes to the size that the file had when it was found.
type meter struct {
	io.ReadCloser
	read, unreported int64
	progress         func(int64)
	failure          error // a system error from the file
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.ReadCloser.Read(p)
	m.read += int64(n)
	m.report(int64(n))
	if err != nil && IsSystemError(err) {
		m.failure = err
	}
	return n, err
}

func (m *meter) report(n int64) {
	n = min(n, m.unreported)
	if n > 0 && m.progress != nil {
		m.unreported -= n
		m.progress(n)
	}
}
