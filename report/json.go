package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"

	"passiveimpact/params"
)

// writeDocument writes doc an instrument at a time, so that hundreds of them need no more memory than one.
func writeDocument(w io.Writer, doc *params.Document) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "{\n  \"schema_version\": %d,\n  \"units\": ", doc.SchemaVersion)
	if err := writeValue(out, doc.Units, 1); err != nil {
		return err
	}
	if err := writeList(out, "instruments", doc.Instruments); err != nil {
		return err
	}
	if err := writeList(out, "provenance", doc.Provenance); err != nil {
		return err
	}
	out.WriteString("\n}\n")
	return out.Flush()
}

func writeList[T any](out *bufio.Writer, name string, items []T) error {
	fmt.Fprintf(out, ",\n  %q: [", name)
	for i := range items {
		if i > 0 {
			out.WriteByte(',')
		}
		newline(out, 2)
		if err := writeValue(out, &items[i], 2); err != nil {
			return err
		}
	}
	if len(items) > 0 {
		newline(out, 1)
	}
	return out.WriteByte(']')
}

// writeValue indents like json.Indent, but keeps each element of a list, and each list of numbers, on one line.
// A day or a bin is then a line, which halves the file and suits grep and diff.
func writeValue[T any](out *bufio.Writer, value T, depth int) error {
	var buffer bytes.Buffer
	encoder := json.NewEncoder(&buffer)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	src := bytes.TrimSpace(buffer.Bytes())
	var open []byte // the brackets that were broken over lines
	inline := 0     // the brackets open on this line
	for i := 0; i < len(src); i++ {
		switch c := src[i]; c {
		case '"':
			end := endOfString(src, i)
			out.Write(src[i : end+1])
			i = end
		case '{', '[':
			out.WriteByte(c)
			element := len(open) > 0 && open[len(open)-1] == '['
			if inline > 0 || element || src[i+1] != '{' && src[i+1] != '"' {
				inline++
			} else {
				open = append(open, c)
				newline(out, depth+len(open))
			}
		case '}', ']':
			if inline > 0 {
				inline--
			} else {
				open = open[:len(open)-1]
				newline(out, depth+len(open))
			}
			out.WriteByte(c)
		case ',', ':':
			out.WriteByte(c)
			if c == ',' && inline == 0 {
				newline(out, depth+len(open))
			} else {
				out.WriteByte(' ')
			}
		default:
			out.WriteByte(c)
		}
	}
	return nil
}

// endOfString returns the index of the quote that closes the one at start.
func endOfString(src []byte, start int) int {
	i := start + 1
	for ; src[i] != '"'; i++ {
		if src[i] == '\\' {
			i++
		}
	}
	return i
}

func newline(out *bufio.Writer, depth int) {
	out.WriteByte('\n')
	for range depth {
		out.WriteString("  ")
	}
}
