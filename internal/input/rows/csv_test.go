package rows

import (
	"slices"
	"strings"
	"testing"

	"passiveimpact/internal/input/text"
)

func FuzzPlainLinesSplitAsAnyOther(f *testing.F) {
	for _, line := range []string{"2024-01-02 10:00:00,ABC,1.5", "1,,", `1,"2,3"`, "1, 2,3", "1,2 ,3", "1,2,3,4", "1,é,3", "1,2,3\r"} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		r := &csvRows{splitter: text.Splitter{Format: text.Format{Delimiter: ','}}, cells: make([][]byte, 3)}
		lines := []byte(line + "\n" + strings.Repeat("\x00", text.Slack))[:len(line)+1]
		length := r.splitPlain(lines)
		if length == 0 {
			return
		}
		first, _ := text.CutLine(lines)
		want, err := r.splitter.Split(first)
		if err != nil || length != len(first)+1 || !slices.EqualFunc(r.cells, want, slices.Equal) {
			t.Errorf("%q gives %q, want %q (%v)", line, r.cells, want, err)
		}
	})
}
