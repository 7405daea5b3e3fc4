package source

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"regexp"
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

// archiveKind is a format of archive. Its members can be opened alone, or else it has a cursor.
type archiveKind struct {
	name   *regexp.Regexp
	list   func(ctx context.Context, archive File, add func(File) error) error // each File needs only Bytes, member and problem
	open   func(File) (io.ReadCloser, error)
	cursor func(ctx context.Context, path string) (cursor, error)
}

// cursor reads members in the archive's order. Each reader is valid until the next call.
type cursor interface {
	advance(f File) (io.Reader, error)
	io.Closer
}

var archiveKinds = []*archiveKind{
	{name: regexp.MustCompile(`(?i)\.zip$`), list: listZip, open: openZipMember},
	{name: regexp.MustCompile(`(?i)\.7z(\.001)?$`), list: listSevenZip, cursor: openSevenZipCursor},
	{name: regexp.MustCompile(`(?i)\.(tar(\.(gz|zst|bz2|xz))?|tgz|tbz2?|txz|tzst)$`), list: listTar, cursor: openTarCursor},
	{name: regexp.MustCompile(`(?i)\.(rar|zipx|zip\.001)$`), list: refuse("archives of this type are not read: unpack it, or move it out of --data")},
	{name: regexp.MustCompile(`(?i)\.(7z|zip)\.(part|partial|crdownload|download|filepart)$`), list: refuse("this download is not finished: finish it, or move it out of --data")},
}

func refuse(reason string) func(context.Context, File, func(File) error) error {
	return func(_ context.Context, f File, _ func(File) error) error { return fault(f.path, errors.New(reason)) }
}

func archiveOfName(name string) *archiveKind {
	for _, kind := range archiveKinds {
		if kind.name.MatchString(name) {
			return kind
		}
	}
	return nil
}

var errEncrypted = errors.New("it is encrypted: unpack it with its password, or pack it again without one")

func (s *search) addArchive(outer File, kind *archiveKind) error {
	shared, before := &archive{outer.path, kind}, len(s.files)
	err := kind.list(s.ctx, outer, func(f File) error {
		if len(f.member.name) > MaxNameBytes {
			return fault(outer.path, fmt.Errorf("a member's name is longer than the limit of %d bytes: pack the files again", MaxNameBytes))
		}
		f.path, f.info, f.member.archive, f.member.name = outer.path, outer.info, shared, printable(f.member.name)
		if f.hash == nil {
			f.hash = new(knownHash)
		}
		switch {
		case slices.ContainsFunc(strings.Split(f.member.name, "/"), isSystemLitter):
		case archiveOfName(f.member.name) != nil:
			return fault(f.String(), errors.New("an archive inside an archive is not read: unpack the outer one"))
		default:
			s.files = append(s.files, f)
		}
		return s.count(outer.path, 1)
	})
	switch {
	case err == nil:
	case s.skip == nil || s.looked > MaxFiles || isInterruption(err):
		return damage(outer.path, err)
	default:
		s.files = s.files[:before]
		s.skip(damage(outer.path, err))
	}
	return nil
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

var (
	errChecksum = errors.New("the checksum does not match")
)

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
