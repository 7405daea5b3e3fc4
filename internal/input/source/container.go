package source

import (
	"cmp"
	"context"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"
)

// This file decides whether a file is an archive, and of which kind.

// archiveKind is a format of archive. Its members can be opened alone, or else it has a cursor.
type archiveKind struct {
	name *regexp.Regexp
	// list tells add of each member. Each File needs only Bytes, member and problem.
	list   func(ctx context.Context, archive File, add func(File) error) error
	open   func(File) (io.ReadCloser, error)
	cursor func(ctx context.Context, path string) (cursor, error)
}

const (
	tarSuffix     = `(tar(\.(gz|zst|bz2|xz|lz4))?|tgz|tbz2?|txz|tzst)`
	archiveSuffix = `(?i)\.(7z|zip|` + tarSuffix + `)`
	// downloadSuffix is what browsers and FTP clients add until they have the whole file.
	downloadSuffix = `\.(part|partial|crdownload|download|filepart)$`
)

var (
	zipKind      = &archiveKind{name: regexp.MustCompile(`(?i)\.zipx?$`), list: listZip, open: openZipMember}
	sevenZipKind = &archiveKind{
		name: regexp.MustCompile(`(?i)\.7z(\.001)?$`), list: listSevenZip, cursor: openSevenZipCursor,
	}
	tarKind = &archiveKind{name: regexp.MustCompile(`(?i)\.` + tarSuffix + `$`), list: listTar, cursor: openTarCursor}
)

const (
	errDownload refusal = "this download is not finished: finish it, or move it out of --data"
	errPiece    refusal = "this is a piece of a split archive, which is not read: " +
		"join the pieces in order, as with cat, and move them out of --data"
	errSplitZip refusal = "this is part of a split zip archive, which is not read: " +
		"join the parts with 'zip -s 0 NAME.zip --out WHOLE.zip', or unpack it"
	errLaterVolume refusal = "this is a later volume of a 7z archive whose first volume, .001, is missing: " +
		"put all the volumes in one folder"
	errRAR refusal = "archives of this type are not read: unpack it, or move it out of --data"
)

// refusedNames are archives, or parts of them, that are not read whatever they hold. A piece can look whole.
var refusedNames = []struct {
	name   *regexp.Regexp
	reason refusal
}{
	{regexp.MustCompile(archiveSuffix + downloadSuffix), errDownload},
	{regexp.MustCompile(`(?i)\.7z\.\d{3}$`), errLaterVolume},
	{regexp.MustCompile(archiveSuffix + `[._-]?(part[._-]?\w+|a[a-z]{1,2}|\d{2,3})$`), errPiece},
	{regexp.MustCompile(`(?i)\.z\d\d$`), errSplitZip},
	{regexp.MustCompile(`(?i)\.(rar|r\d\d)$`), errRAR},
}

var (
	unfinishedName = regexp.MustCompile(`(?i)` + downloadSuffix)
	volumeName     = regexp.MustCompile(`\.\d{3}$`)
	// zippedDocuments are zip archives in form only.
	zippedDocuments = strings.Fields(".xlsx .xlsm .xlsb .ods .numbers .npz .docx .odt .pptx .odp .epub .jar .whl")
)

// archiveOfName returns the kind of archive that a name promises, or why such a file is not read, or neither.
func archiveOfName(name string) (*archiveKind, error) {
	for _, kind := range []*archiveKind{zipKind, sevenZipKind, tarKind} {
		if kind.name.MatchString(name) {
			return kind, nil
		}
	}
	if slices.Contains(litterExtensions, extensionOf(name)) {
		return nil, nil
	}
	for _, refused := range refusedNames {
		if refused.name.MatchString(name) {
			return nil, refused.reason
		}
	}
	return nil, nil
}

func namedAsArchive(name string) bool {
	kind, err := archiveOfName(name)
	return kind != nil || err != nil
}

// archiveOf returns the kind of archive that a file on disk is, or nil if it is none. Content decides, but the name
// of a day's file is believed, so that listing a clean delivery does not open them all.
func archiveOf(ctx context.Context, f File) (*archiveKind, error) {
	named, err := archiveOfName(f.fullBase())
	if err != nil {
		return nil, err
	}
	believed := f.namedAsDay() || slices.Contains(zippedDocuments, extensionOf(f.Base()))
	if named == nil && believed {
		return nil, nil
	}
	if isPiece(f.path) {
		return nil, errPiece
	}
	head, err := readHead(f.path)
	if err != nil {
		return named, nil // listing or opening it will say why
	}
	if kind := archiveOfContent(head); kind != nil {
		return kind, nil
	}
	if codecOfContent(head) != nil && holdsTar(ctx, f) {
		return tarKind, nil
	}
	if named == nil {
		return nil, nil
	}
	if len(head) == 0 {
		return nil, errEmpty
	}
	// With no sign of anything else, it is a damaged archive, or one of a form that has no signature at its start.
	return named, cmp.Or(standIn(head), unreadPacking(head))
}

func archiveOfContent(head []byte) *archiveKind {
	switch {
	case startsWith(head, zipSignatures...):
		return zipKind
	case startsWith(head, sevenZipSignature):
		return sevenZipKind
	case isTar(head):
		return tarKind
	}
	return nil
}

// holdsTar reports whether a compressed file unpacks to a tar file.
func holdsTar(ctx context.Context, f File) bool {
	tar, err := openTar(ctx, f.path)
	if err != nil {
		return false
	}
	defer tar.Close()
	head, _ := io.ReadAll(io.LimitReader(tar.stream, headBytes))
	return isTar(head)
}

// isLaterVolume reports whether a file is read as part of the 7z archive whose first volume lies beside it.
func isLaterVolume(name string) bool {
	if !volumeName.MatchString(name) || path.Ext(name) <= firstVolume {
		return false
	}
	first := strings.TrimSuffix(name, path.Ext(name)) + firstVolume
	head, err := readHead(first)
	return err == nil && (startsWith(head, sevenZipSignature) || sevenZipKind.name.MatchString(first))
}

// pieceEndings are the endings that split gives to pieces, and those of the first two.
var pieceEndings = []struct {
	pattern       *regexp.Regexp
	first, second string
}{
	{regexp.MustCompile(`[a-z]{2}$`), "aa", "ab"},
	{regexp.MustCompile(`\d\d$`), "00", "01"},
}

// isPiece reports whether a file is one of a series such as xaa, xab, of which only the first starts as a packed
// file does.
func isPiece(name string) bool {
	for _, ending := range pieceEndings {
		if !ending.pattern.MatchString(name) {
			continue
		}
		stem := name[:len(name)-len(ending.first)]
		first, err := readHead(stem + ending.first)
		if err != nil || !isPacked(first) {
			return false
		}
		second, err := readHead(stem + ending.second)
		return err == nil && !isPacked(second)
	}
	return false
}

func isPacked(head []byte) bool { return archiveOfContent(head) != nil || codecOfContent(head) != nil }
