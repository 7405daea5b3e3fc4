package params

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"passiveimpact/internal/input/text"
)

// maxDocumentBytes is room for years of daily estimates of thousands of instruments.
const maxDocumentBytes = 1 << 30

// Load reads a params.json, or the one in a folder, whatever its encoding and line endings.
// The warnings of a file that has no findings are also given as findings.
// A document of a newer schema is refused. If there is no such file, the error wraps fs.ErrNotExist.
func Load(path string) (*Document, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, "params.json")
	}
	content, err := text.ReadFile(path, maxDocumentBytes)
	if errors.Is(err, text.ErrNotText) {
		return nil, text.Errorf(path, 0, "%w", errNotParams)
	} else if err != nil {
		return nil, err
	}
	return decode(path, content)
}

var errNotParams = errors.New("this is not a params.json: give the one that calibrate wrote in --out")

func decode(path string, content []byte) (*Document, error) {
	if !bytes.HasPrefix(bytes.TrimSpace(content), []byte("{")) {
		return nil, text.Errorf(path, 0, "%w", errNotParams)
	}
	var d Document
	err := json.Unmarshal(content, &d)
	if err != nil { // a newer document need not fit today's types
		var alone struct {
			SchemaVersion *int `json:"schema_version"`
		}
		alone.SchemaVersion = &d.SchemaVersion
		_ = json.Unmarshal(content, &alone)
	}
	switch {
	case d.SchemaVersion > SchemaVersion:
		return nil, text.Errorf(path, 0, "its schema_version is %d, and this release knows up to %d: upgrade calibrate",
			d.SchemaVersion, SchemaVersion)
	case err != nil:
		return nil, locate(path, content, err)
	case d.SchemaVersion < 1:
		return nil, text.Errorf(path, 0, `it has no "schema_version", so %w`, errNotParams)
	}
	loaded := New(d.Instruments, d.Provenance)
	for i, instrument := range loaded.Instruments {
		if instrument.Symbol == "" {
			return nil, text.Errorf(path, 0, `an instrument has no "symbol": add it, or calibrate again`)
		}
		if i > 0 && instrument.Symbol == loaded.Instruments[i-1].Symbol &&
			instrument.Market == loaded.Instruments[i-1].Market {
			return nil, text.Errorf(path, 0, "%q is there twice: remove one", instrument.Symbol)
		}
		if len(instrument.Findings) == 0 {
			loaded.Instruments[i].Findings = findingsOf(instrument.Warnings)
		}
	}
	return loaded, nil
}

// locate gives a JSON error its line.
func locate(path string, content []byte, err error) error {
	offset := int64(-1)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset = mismatch.Offset
		field := mismatch.Field[strings.LastIndex(mismatch.Field, ".")+1:]
		err = fmt.Errorf("%q cannot be a JSON %s", field, mismatch.Value)
	}
	line := 0
	if offset > 0 {
		line = 1 + bytes.Count(content[:min(int(offset)-1, len(content))], []byte("\n"))
	}
	return text.Errorf(path, line, "%w: repair the file, or calibrate again", err)
}
