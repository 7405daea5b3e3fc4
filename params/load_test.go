package params

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"passiveimpact/finding"
)

func loadText(t *testing.T, content string) (*Document, error) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "params.json"), []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return Load(dir)
}

func TestLoadReadsAResavedDocument(t *testing.T) {
	want := New([]Instrument{{Symbol: "AAA", Market: "lobster", Tick: 0.01, Estimates: Estimates{K: new(0.49)}}}, nil)
	want.Instruments[0].Note(finding.New("any", finding.Note, "λ"))
	clean, _ := json.MarshalIndent(want, "", " ")
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(clean)
	for _, content := range []string{string(clean), "\ufeff" + string(clean), string(wide), strings.ReplaceAll(string(clean), "\n", "\r\n")} {
		if got, err := loadText(t, content); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%.20q: got %+v, error %v", content, got, err)
		}
	}
}

func TestLoadRefuses(t *testing.T) {
	const start = "{\"schema_version\": 1,\n\"instruments\": [\n"
	for content, want := range map[string]string{
		`{"instruments": [{"first_day": "new"}], "schema_version": 2}`: ": its schema_version is 2",
		`{"k": 0.49}`:                                    `: it has no "schema_version"`,
		"symbol,k\nAAA,0.49\n":                           ": this is not a params.json",
		"PAR1\x15\x00":                                   ": this is not a params.json",
		start + `{"k": 0,49}]}`:                          ":3: invalid character",
		start + `{"k": "0.49"}]}`:                        `:3: "k" cannot be a JSON string`,
		start + `{"k": 0.49`:                             ":3: unexpected end",
		start + `{"k": 0.49}]}`:                          `: an instrument has no "symbol"`,
		start + `{"symbol": "AAA"}, {"symbol": "AAA"}]}`: `: "AAA" is there twice`,
	} {
		if _, err := loadText(t, content); err == nil || !strings.Contains(err.Error(), "params.json"+want) {
			t.Errorf("%q: error %v, want %s", content, err, want)
		}
	}
	if _, err := Load(t.TempDir()); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
}

func FuzzLoad(f *testing.F) {
	f.Add([]byte(`{"schema_version": 1, "instruments": [{"symbol": "AAA", "k": 0.49, "first_day": "2016-01-04"}]}`))
	f.Fuzz(func(t *testing.T, content []byte) {
		d, err := decode("f", content)
		if err != nil {
			return
		}
		if _, err := json.Marshal(d); err != nil {
			t.Errorf("accepted a document that cannot be written again: %v", err)
		}
	})
}
