package smallfile

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// check reads each file. want is the printed result, or the start of the error after the file's name.
func check[T any](t *testing.T, read func(string) (T, error), want string, files ...string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "f.csv")
	for _, content := range files {
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		got, err := read(path)
		if err == nil && fmt.Sprint(got) != want || err != nil && !strings.HasPrefix(err.Error(), path+want) {
			t.Errorf("%q: got %v, error %v, want %s", content, got, err, want)
		}
	}
}

// resaved returns a file as editors and spreadsheets would save it.
func resaved(clean string) []string {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	return []string{
		clean, "\ufeff" + clean, wide, strings.TrimSpace(clean), strings.ToUpper(clean), strings.ToLower(clean),
		strings.ReplaceAll(clean, "\n", "\r\n"), strings.ReplaceAll(clean, "\n", "\r"), strings.ReplaceAll(clean, "\n", "\n\n"),
		strings.ReplaceAll(clean, "\n", ",,\n,,\n"), strings.ReplaceAll(clean, ",", " , "), strings.ReplaceAll(clean, ",", "\t"),
		strings.NewReplacer(",", ";", ".", ",").Replace(clean),
		`"` + strings.NewReplacer(",", `","`, "\n", "\"\n\"").Replace(clean) + `"`,
		"Desk settings 2026\n\n" + clean, "Caf\xe9\n" + clean, "Exported 2026-03-01, by the desk\n" + clean, "# a comment\n" + clean + "# another\n",
	}
}

func TestHolidays(t *testing.T) {
	const want = "[2026-01-19 2026-04-03]"
	check(t, Holidays, want, resaved("2026-04-03\n2026-01-19\n")...)
	check(t, Holidays, want,
		"date,name\n2026-01-19,King\n2026-04-03,Good Friday\n2026-04-03,again\n", ",date\n0,2026-01-19 00:00:00\n1,2026-04-03T00:00:00Z\n",
		"King;2026-01-19\nGood Friday;2026-04-03\n", "2026-01-19 King\n2026-04-03 # not 2026-04-06\n", "20260119\n2026/4/3\n",
		"19-Jan-26\n3rd April 2026\n", "Monday, January 19, 2026\n\"Apr 3, 2026\"\n", "19.01.2026\n03.04.2026\n", "4/3/2026\n1/19/2026\n")
	check(t, Holidays, ": there are no dates", "", "\ufeff", "\n,,\n", "date\n", "# none yet\n")
	check(t, Holidays, ":2: 03/04/2026 could be 2026-04-03 or 2026-03-04", "01/01/2026\n03/04/2026\n")
	check(t, Holidays, ":1: 19/01/2026 has the day first, and 04/23/2026 on line 2", "19/01/2026\n04/23/2026\n")
	for _, bad := range []string{"2026-02-30", "46041", "19/01/26", "Jan 19", "2026-01-19..2026-01-21", "2026-01-19 23:00:00", "2026-01-19,2026-04-03", "x2026-01-19"} {
		check(t, Holidays, `:1: "`+bad, bad+"\n2026-12-25\n")
	}
	check(t, Holidays, `:2: "Easter" is not a date`, "2026-01-19\nEaster\n")
	check(t, Holidays, ": there are no dates", "Christmas\nEaster\n")
}

func TestTarget(t *testing.T) {
	const want = "[{0 20} {150.5 7.25} {300 0}]"
	check(t, Target, want, resaved("time,inventory\n0,20\n150.5,7.25\n300,0\n")...)
	check(t, Target, want, resaved("0,20\n150.5,7.25\n300,0\n")...)
	check(t, Target, want, "Inventory,Time (s)\n20,0\n7.25,150.5\n0,300\n", ",time,inventory\n0,0,20\n1,150.5,7.25\n2,300,0\n",
		"# q t\n20 0\n7.25 1.505e2\n0 300\n", "time,inventory,note\n0,20,start\n150.5,7.25,\n300,0,end\n", "Zeit;Bestand\n0;20\n150,5;7,25\n300;0\n")
	for want, content := range map[string]string{
		`:2: time in seconds: "O" is not a number`:      "time,inventory\nO,20\n300,0\n",
		`:1: time in seconds: "0:00" is not a number`:   "0:00,20\n5:00,0\n",
		`:2: time in seconds: "1.200" could have`:       "0;20\n1.200;0\n",
		`:2: inventory: "NaN" is not a number`:          "0,20\n300,NaN\n",
		":2: the inventory is missing":                  "0,20\n300\n",
		":2: the row has 3 cells":                       "0,20\n150,7,5\n",
		":2: the time 0 is not after":                   "20,0\n0,300\n",
		":1: a value is negative":                       "0,-20\n",
		`:1: the column "time (min)" is not in seconds`: "time (min),inventory\n0,20\n5,0\n",
		`:1: the column "sold" may not be`:              "time,sold\n0,0\n300,20\n",
		":1: the columns cannot be told apart":          "stock,time\n0,0\n20,300\n",
		": there are no rows":                           "time,inventory\n",
		": this is not a text file":                     "PK\x03\x04\x14\x00\x00",
	} {
		check(t, Target, want, content)
	}
}

func TestBetas(t *testing.T) {
	const want = "map[AAA:[2.5 1.75 -0.01] BRK.B:[1.25 0.5]]"
	forms := resaved("level,AAA,BRK.B\n1,2.5,1.25\n2,1.75,0.5\n3,-0.01,\n")
	check(t, Betas, want, slices.DeleteFunc(forms, func(form string) bool { return strings.Contains(form, "BRK,B") })...)
	check(t, Betas, want, "Level;AAA;BRK.B\n3;-0,01\n2;1,75;0,5\n1;2,5;1,25\n", ",level,AAA,BRK.B\n0,1.0,2.5,1.25\n1,2.0,1.75,0.5\n2,3.0,-1e-2,\n")
	for want, content := range map[string]string{
		":1: no header above this row":        "1,2.5\n",
		":1: no header above":                 "symbol,1,2\nAAA,2.5,1.75\n",
		":3: level 3 is out of place":         "level,AAA\n1,2.5\n3,1\n",
		":3: level 1 is out of place":         "level,AAA\n1,2.5\n1,1\n",
		`:2: the beta of "AAA" is missing`:    "level,AAA\n1,\n2,1\n",
		`:2: beta of "AAA": "2.5%" is not`:    "level,AAA\n1,2.5%\n",
		":2: the row has 3 cells":             "level,AAA\n1,2,5\n",
		`:1: "aaa" has two columns`:           "level,AAA,aaa\n1,2,3\n",
		":1: column 2 has no heading":         "level,,AAA\n1,2,3\n",
		":1002: there are more levels than":   "level,AAA\n" + strings.Repeat("1,1\n", 1001),
		": the file is larger than the limit": strings.Repeat("1", MaxBytes+1),
	} {
		check(t, Betas, want, content)
	}
}

func TestSpreadsheetErrorsAreNotComments(t *testing.T) {
	for _, cell := range []string{"#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NV", "#BEZUG!", "#¡REF!", "Err:502"} {
		failure := fmt.Sprintf("%q is a spreadsheet's error", cell)
		with := func(files ...string) []string {
			for i := range files {
				files[i] = strings.ReplaceAll(files[i], "@", cell)
			}
			return files
		}
		check(t, Target, ":2: "+failure, with("0,20\n@,2\n300,0\n", "time;inventory\n@;@\n300;0\n", "0,20\n\"@\",\"2\"\n", "0 20\n@ 2\n", "0,20\n@")...)
		check(t, Target, ":2: inventory: "+failure, with("0,20\n150,@\n")...)
		check(t, Target, ":2: time in seconds: "+failure, with(",time,inventory\n0,@,@\n1,300,0\n")...)
		check(t, Holidays, ":2: "+failure, with("2026-01-19\n@\n", "date\n@,King\n2026-04-03\n")...)
		check(t, Betas, ":3: "+failure, with("level,AAA\n1,2.5\n@,@\n")...)
		check(t, Betas, `:2: beta of "BBB": `+failure, with("level,AAA,BBB\n1,2.5,@\n2,1.5,@\n")...)
	}
	check(t, Holidays, `:2: "#N/A" is a spreadsheet's error`, "name,date\nKing,#N/A\nGood Friday,2026-04-03\n", "date\n#N/A N/A\n")
	check(t, Target, `:2: "#####" is a spreadsheet's error`, "0,20\n#####,2\n")
	check(t, Target, "[{0 20}]", "########\n#NB: a comment\n#Careful!\n# N/A\n#150,2\n0,20\n")
	check(t, Holidays, "[2026-01-19]", "2026-01-19,#N/A\n")
}

func FuzzHolidays(f *testing.F) {
	f.Add("date\n2026-01-19,King\n3 April 2026\n25/12/2026\n")
	f.Fuzz(func(t *testing.T, content string) {
		dates, err := parseHolidays("f", []byte(content))
		if err != nil {
			return
		}
		clean := strings.ReplaceAll(strings.Trim(fmt.Sprint(dates), "[]"), " ", "\n")
		if again, err := parseHolidays("f", []byte(clean)); err != nil || !slices.Equal(again, dates) || !slices.IsSorted(dates) {
			t.Errorf("read %v, and written out that reads %v, error %v", dates, again, err)
		}
	})
}

func FuzzTarget(f *testing.F) {
	f.Add("time;inventory\n0;20\n1,5e2;0\n")
	f.Fuzz(func(t *testing.T, content string) {
		points, _ := parseTarget("f", []byte(content))
		for i, p := range points {
			if !(p.InventoryUnits >= 0 && p.TimeSeconds >= 0) || math.IsInf(max(p.TimeSeconds, p.InventoryUnits), 0) || i > 0 && p.TimeSeconds <= points[i-1].TimeSeconds {
				t.Errorf("accepted %v", points)
			}
		}
	})
}

func FuzzBetas(f *testing.F) {
	f.Add("title\nlevel,AAA,B\n1,2.5,1\n2,1.75\n")
	f.Fuzz(func(t *testing.T, content string) {
		betas, _ := parseBetas("f", []byte(content))
		for symbol, values := range betas {
			if symbol == "" || len(values) == 0 || slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
				t.Errorf("accepted %v", betas)
			}
		}
	})
}
