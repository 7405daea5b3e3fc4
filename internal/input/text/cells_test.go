package text

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strings"
	"testing"
)

func split(delimiter byte, line string) ([]string, error) {
	s := Splitter{Format: Format{Delimiter: delimiter}}
	cells, err := s.Split([]byte(line))
	var texts []string
	for _, cell := range cells {
		texts = append(texts, string(cell))
	}
	return texts, err
}

func TestSplit(t *testing.T) {
	for _, c := range []struct {
		delimiter byte
		line      string
		want      []string // nil for an error
	}{
		{',', "1,,3,", []string{"1", "", "3", ""}},
		{',', " 1 ,\t2\u00a0, \" 3 \" ", []string{"1", "2", "3"}},
		{',', `"a,b","""BID  ""[AGGRS_SID1]",="007"`, []string{"a,b", `"BID  "[AGGRS_SID1]`, "007"}},
		{';', `1,5;"2;5"`, []string{"1,5", "2;5"}},
		{'\t', "\t1\t\t2", []string{"", "1", "", "2"}},
		{' ', `  1   "a b" 3 `, []string{"1", "a b", "3"}},
		{',', `1,"2`, nil},
		{',', `"1"2,3`, nil},
	} {
		if got, err := split(c.delimiter, c.line); !slices.Equal(got, c.want) || (err != nil) != (c.want == nil) {
			t.Errorf("%q: got %q, error %v", c.line, got, err)
		}
	}
}

func TestDetect(t *testing.T) {
	for lines, want := range map[string]Format{
		"34200.1,1,5\n34200.25,3,5\n":       {',', '.'},
		"34200,1;1;5\n34200,25;3;5\n":       {';', ','},
		"34200.1;1;5\n":                     {';', '.'},
		"sep=;\nA, title\n1;2\n3;4\n5;6\n":  {';', 0},
		"one; two\n1,2\n3,4\n5,6\n":         {',', 0},
		"1,5\t2\n3,5\t4\n":                  {'\t', ','},
		"1,\t2\n3,\t4\n":                    {',', 0},
		"1 , 2\n3 , 4\n":                    {',', 0},
		"\"2,239,500\",\"1,000\"\n":         {',', '.'},
		"\"34200,1\",1\n":                   {',', ','},
		"a,\"x;y\"\nb,\"x;y\"\n":            {',', 0},
		"EUR=,1.25,a[X];b[Y]\nJPY=,1,c;d\n": {',', '.'},
		"1,000,000\t2,000,000\n":            {'\t', '.'},
		"1 000 000;2 000 000\n":             {';', 0},
		"1, 2, 3\n":                         {',', 0},
		"1|2\n":                             {'|', 0},
		"1.5  2\n3 4\n":                     {' ', '.'},
		"1.000;2\n":                         {';', 0},
	} {
		if got := Detect([]byte(lines)); got != want {
			t.Errorf("%q: got %q, want %q", lines, got, want)
		}
	}
}

func TestBlank(t *testing.T) {
	for line, want := range map[string]bool{"": true, " \t": true, ",,,": true, `"";""`: true, "\x1a": true, ",0": false, "-": false} {
		if Blank([]byte(line)) != want {
			t.Errorf("Blank(%q) is not %v", line, want)
		}
	}
}

// FuzzSplit checks Split against encoding/csv, wherever that accepts the line.
func FuzzSplit(f *testing.F) {
	for _, seed := range []string{`a,"b""c",,d`, `1; 2 ;"3"`, "=\"1\"\t2"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) {
		split(Detect([]byte(line)).Delimiter, line)
		want, err := csv.NewReader(strings.NewReader(line)).Read()
		if err != nil || strings.ContainsAny(line, "\r\n") {
			return
		}
		got, err := split(',', line)
		if err != nil || !slices.EqualFunc(got, want, func(a, b string) bool { return a == string(bytes.TrimFunc([]byte(b), isPadding)) }) {
			t.Errorf("got %q, error %v, want %q", got, err, want)
		}
	})
}
