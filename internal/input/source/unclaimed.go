package source

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"io"
	"os"
	"regexp"
	"slices"

	"passiveimpact/internal/input/format"
	"passiveimpact/internal/input/text"
)

const (
	parquetMagic = "PAR1"
	// sampleBytes is how much of a file is judged.
	sampleBytes = 16 << 10
	// footerBytes is the end of a Parquet file that is searched for the names of its columns.
	footerBytes = 64 << 10
)

const (
	errUnknown refusal = "its content is not known, and it could hold market data: " +
		"download it again, or move it out of --data"
	errUnknownTable refusal = "this table could be market data, but its columns are no known vendor's: " +
		"restore the vendor's header, or move it out of --data"
)

// tickTime is a time of day to the second, or a count of milliseconds or less since 1970.
var tickTime = regexp.MustCompile(`\d:[0-5]\d:[0-5]\d|(^| )1\d{12,18}( |$)`)

// Unclaimed accounts for the files that a vendor has not used. In their order, it returns a fault for each one that
// could hold market data and is not recognisably another vendor's. The rest are litter: read-mes, checksums, notes,
// scripts, small tables, and calibrate's own results. Files that their names account for are not opened.
//
// own is the caller's format, if it gives one: an unused file in that format is a fault too.
// If ctx ends, its error is the only one returned.
func Unclaimed(ctx context.Context, files []File, own ...*format.Format) []error {
	var doubtful [][]File
	for _, f := range files {
		named := format.OfName(f.Base())
		anothers := named != nil && !slices.Contains(own, named)
		if !anothers && (!f.Litter() || f.mayBeLoggedFeed()) {
			doubtful = append(doubtful, []File{f})
		}
	}
	faults := make([]error, len(doubtful))
	err := Each(ctx, doubtful, 0, nil, func(i int, readers []io.Reader, err error) error {
		if err == nil {
			err = account(doubtful[i][0], readers[0], own)
		}
		faults[i] = err
		return nil
	})
	if err != nil {
		return []error{err}
	}
	return slices.DeleteFunc(faults, func(err error) bool { return err == nil })
}

// account returns nil for a file that may be left unread without a word.
func account(f File, content io.Reader, own []*format.Format) error {
	known, err := identify(f, content)
	if err != nil && !f.Litter() { // a log counts only if it has a vendor's own rows
		return fault(f.String(), err)
	}
	if slices.Contains(own, known) {
		return text.Errorf(f.String(), 0, "this looks like %s data, but it belongs to no day that was found: "+
			"give it the vendor's name and layout, or move it out of --data", known.Vendor)
	}
	return nil
}

// Recognise returns the format that a file's head shows, or nil, and the file from its start again.
// Of a Parquet file it looks only at one that lies on disk as it is.
func Recognise(f File, content io.Reader) (*format.Format, io.Reader, error) {
	sample, err := io.ReadAll(io.LimitReader(content, sampleBytes))
	if err != nil {
		return nil, nil, err
	}
	known, _ := identify(f, bytes.NewReader(sample))
	return known, io.MultiReader(bytes.NewReader(sample), content), nil
}

// identify returns a file's format, or why it is suspect. Litter has neither.
func identify(f File, content io.Reader) (*format.Format, error) {
	sample, err := io.ReadAll(io.LimitReader(content, sampleBytes))
	if err != nil {
		return nil, err
	}
	if known := format.OfBinary(sample); known != nil {
		return known, nil
	}
	if bytes.HasPrefix(sample, []byte(parquetMagic)) {
		return identifyParquet(f, io.MultiReader(bytes.NewReader(sample), content))
	}
	if err := cmp.Or(standIn(sample), unreadPacking(sample), unreadTable(sample)); err != nil {
		return nil, err
	}
	if startsWith(sample, litterSignatures...) {
		return nil, nil
	}
	lines, isText := decodeSample(sample)
	if !isText {
		return nil, errUnknown
	}
	return identifyText(f, lines)
}

// decodeSample returns the start of a file as UTF-8, if it is text.
func decodeSample(sample []byte) (lines []byte, isText bool) {
	scanner := text.NewScanner("", bytes.NewReader(sample))
	defer scanner.Close()
	lines = bytes.Clone(scanner.Window())
	return lines, scanner.Err() == nil && !slices.ContainsFunc(lines, isBinaryByte)
}

// isBinaryByte reports whether c is a control character that no editor or terminal writes.
func isBinaryByte(c byte) bool {
	const endOfFile, escape = 0x1a, 0x1b
	return c < '\a' || c > '\r' && c < ' ' && c != endOfFile && c != escape
}

func identifyText(f File, lines []byte) (*format.Format, error) {
	lines = bytes.TrimSpace(lines)
	base := f.Base()
	// Whatever was fetched for one day, or compressed, was meant to be data.
	meantAsData := f.namedAsData() && dateInName.MatchString(base) || base != f.fullBase()
	if len(lines) == 0 && (meantAsData || f.namedAsData() || extensionOf(base) == "") {
		return nil, errEmpty
	}
	known, err := format.OfText(lines)
	if known != nil || err != nil {
		return known, err
	}
	rows := format.Rows(lines)
	const fewestTicks = 10
	switch {
	case extensionOf(base) == ".json", noteName.MatchString(base), base == "history.csv":
		return nil, nil
	case recordName.MatchString(base) && !dateInName.MatchString(base):
		return nil, nil
	case len(rows) >= fewestTicks && format.MostMatch(rows, tickTime):
		return nil, errUnknownTable
	case meantAsData && (len(rows) <= 1 || namesADaysFeed(base)):
		return nil, errUnknown
	}
	return nil, nil
}

func identifyParquet(f File, content io.Reader) (*format.Format, error) {
	end, err := lastBytes(f, content)
	if err != nil {
		return nil, err
	}
	footer, sealed := ParquetFooter(end)
	if !sealed {
		return nil, damage(f.String(), io.ErrUnexpectedEOF)
	}
	known := format.OfParquet(footer)
	switch {
	case known != nil:
		return known, nil
	case ownName.MatchString(f.Base()), noteName.MatchString(f.Base()):
		return nil, nil
	}
	// A file that was converted may have kept its name.
	if known = format.OfName(f.Base() + ".csv"); known != nil {
		return known, nil
	}
	return nil, errUnknownTable
}

// ParquetFooter returns as much of a Parquet file's footer as its last bytes hold, and whether they end as they should:
// with the footer, the footer's length in four bytes, and the signature.
func ParquetFooter(end []byte) (footer []byte, sealed bool) {
	end, sealed = bytes.CutSuffix(end, []byte(parquetMagic))
	lengthAt := len(end) - 4
	if !sealed || lengthAt < 0 {
		return nil, false
	}
	length := int(binary.LittleEndian.Uint32(end[lengthAt:]))
	return end[max(lengthAt-length, 0):lengthAt], true
}

// lastBytes returns the last footerBytes of a file. It reads through content only if it cannot seek.
func lastBytes(f File, content io.Reader) ([]byte, error) {
	if path, ok := f.Plain(); ok {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		content = io.NewSectionReader(file, max(f.Bytes-footerBytes, 0), footerBytes)
	}
	var last []byte
	for {
		next, err := io.ReadAll(io.LimitReader(content, footerBytes))
		if err != nil || len(next) == 0 {
			return last, err
		}
		last = append(last, next...)
		last = last[max(len(last)-footerBytes, 0):]
	}
}
