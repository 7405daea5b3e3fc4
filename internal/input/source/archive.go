package source

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"unicode"
)

// MaxNameBytes is the longest name of a member.
const MaxNameBytes = 4096

// member is a file's place in its archive. Its name is only ever shown, never opened.
type member struct {
	archive  *archive
	name     string
	index    int    // among all the archive's entries
	block    int    // members of one block decode only in order
	checksum uint32 // CRC-32 of the content; 0 if the archive has none

	stored zipEntry
	direct *directBlock // nil unless it is in a 7z block of LZMA2 alone
	offset int64        // in that block, unpacked
}

// archive is shared by the members that were found in it.
type archive struct {
	path string
	kind *archiveKind
}

// cursor reads members in the archive's order. Each reader is valid until the next call.
type cursor interface {
	advance(f File) (io.Reader, error)
	io.Closer
}

const (
	errEncrypted  refusal = "it is encrypted: unpack it with its password, or pack it again without one"
	errLinkMember refusal = "this member is a link, not a file: pack the file that it points to"
	errNested     refusal = "an archive inside an archive is not read: unpack the outer one"
)

var errLongName = refusal(fmt.Sprintf("a member's name is longer than the limit of %d bytes: pack the files again",
	MaxNameBytes))

// newMember returns a File that addMembers will complete.
func newMember(name string, index int, bytes int64) File {
	return File{Bytes: bytes, member: &member{name: name, index: index}, hash: new(knownHash)}
}

// declaredBytes keeps a size from an archive's header within range, and beyond the limit if it was.
func declaredBytes(size uint64) int64 { return int64(min(size, MaxUnpackedBytes+1)) }

// addMembers lists all of an archive's members, or none.
func (s *search) addMembers(outer File, kind *archiveKind) error {
	shared := &archive{outer.path, kind}
	var members []File
	err := kind.list(s.ctx, outer, func(f File) error {
		if len(f.member.name) > MaxNameBytes {
			return errLongName
		}
		f.path = outer.path
		f.info = outer.info
		f.member.archive = shared
		f.member.name = printable(f.member.name)
		switch {
		case slices.ContainsFunc(strings.Split(f.member.name, "/"), isSystemLitter):
		case namedAsArchive(f.member.name):
			return fault(f.String(), errNested)
		default:
			members = append(members, f)
		}
		return s.count(outer.path, 1)
	})
	if err == nil {
		s.files = append(s.files, members...)
	}
	return err
}

// printable makes a member's name safe to show, with / between folders.
func printable(name string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\\':
			return '/'
		case unicode.IsControl(r):
			return unicode.ReplacementChar
		}
		return r
	}, name)
}

// sequential reports whether the file is reached through a cursor.
func (f File) sequential() bool {
	return f.member != nil && f.problem == nil && f.member.archive.kind.cursor != nil
}

func (f File) openMember(ctx context.Context) (io.ReadCloser, error) {
	kind := f.member.archive.kind
	if kind.cursor == nil {
		return kind.open(f)
	}
	c, err := kind.cursor(ctx, f.path)
	if err != nil {
		return nil, err
	}
	r, err := c.advance(f)
	if err != nil {
		c.Close()
		return nil, err
	}
	return readCloser{r, c.Close}, nil
}

type readCloser struct {
	io.Reader
	close func() error
}

func (r readCloser) Close() error { return r.close() }

var errChecksum = errors.New("the checksum does not match")

// verified fails at the end of a member that is not of the size and checksum that its archive declared.
type verified struct {
	reader    io.Reader
	left      int64
	want, got uint32
}

func verify(f File, r io.Reader) io.Reader {
	return &verified{reader: r, left: f.Bytes, want: f.member.checksum}
}

func (v *verified) Read(p []byte) (n int, err error) {
	if v.left > 0 {
		n, err = v.reader.Read(p[:min(int64(len(p)), v.left)])
		v.left -= int64(n)
		v.got = crc32.Update(v.got, crc32.IEEETable, p[:n])
	}
	switch {
	case v.left == 0 && v.want != 0 && v.got != v.want:
		return n, errChecksum
	case v.left == 0:
		return n, io.EOF
	case err == io.EOF:
		return n, io.ErrUnexpectedEOF
	}
	return n, err
}
