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

func TestADamagedFirstRowIsNoTitle(t *testing.T) {
	noHeader := func([]string) bool { return false }
	bareNames := func(cells []string) []string {
		if len(cells) == 3 && text.IsNumber([]byte(cells[0])) {
			return []string{"time", "price", "size"}
		}
		return nil
	}
	const sound = "2,10.5,100\n3,10.5,100\n"
	table, err := openCSV("a.csv", strings.NewReader("Trades of,2024\n"+sound), noHeader, bareNames)
	if err != nil {
		t.Fatalf("under a title: %v", err)
	}
	table.Close()
	_, err = openCSV("a.csv", strings.NewReader("#VALUE!,10.5,100\n"+sound), noHeader, bareNames)
	if err == nil || !strings.HasPrefix(err.Error(), "a.csv:1:") {
		t.Errorf("the error is %v, want one that names the first line", err)
	}
}
