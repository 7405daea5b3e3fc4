package lobster

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"passiveimpact/book"
	"passiveimpact/internal/input/source/packtest"
)

const (
	messageName = "TEST_2016-01-04_34200000_57600000_message_10.csv"
	bookName    = "TEST_2016-01-04_34200000_57600000_orderbook_10.csv"
)

func file[T string | []byte](name string, content T) packtest.Member {
	return packtest.Member{Name: name, Content: []byte(content)}
}

func findAndMeasure(t *testing.T, dir string, options FindOptions) ([]*book.Day, error) {
	pairs, err := Find([]string{dir}, options)
	if err != nil {
		return nil, err
	}
	return Measure(t.Context(), pairs, DefaultSettings())
}

func TestDeliveriesGiveTheCleanRecord(t *testing.T) {
	messages, orderbook, want := cleanDay(t)
	m, b := file(messageName, messages), file(bookName, orderbook)
	litter := []packtest.Member{
		file("LOBSTER_SampleFiles_ReadMe.txt", "The message file has six columns.\n"), file(".DS_Store", "\x00\x01"),
		file("__MACOSX/._"+messageName, "\x00\x05\x16\x07"), file("._"+bookName, "\x00\x05\x16\x07"), file(bookName+".md5", "0a1b\n"),
	}
	all := append([]packtest.Member{b, m}, litter...)
	named := func(messageName, bookName string) []packtest.Member {
		return []packtest.Member{file(messageName, messages), file(bookName, orderbook)}
	}
	for name, c := range map[string]struct {
		files   []packtest.Member
		options FindOptions
	}{
		"litter":              {files: all},
		"solid 7z":            {files: []packtest.Member{file("_data_dwn_50_385__TEST_2016-01-04_2016-01-31_10.7z", packtest.SevenZip(all))}},
		"zip":                 {files: []packtest.Member{file("order.ZIP", packtest.Zip(all...))}},
		"tar.gz":              {files: []packtest.Member{file("order.tar.gz", packtest.Gzip(packtest.Tar(all...)))}},
		"gzip and zstd":       {files: []packtest.Member{file(messageName+".gz", packtest.Gzip(m.Content)), file(bookName+".zst", packtest.Zstd(b.Content))}},
		"half in an archive":  {files: []packtest.Member{m, file("books.7z", packtest.SevenZip([]packtest.Member{b}))}},
		"a hostile member":    {files: []packtest.Member{file("order.zip", packtest.Zip(named("../../"+messageName, "/"+bookName)...))}},
		"folders and accents": {files: named("mes données/été 2016/"+messageName, "carnets/"+bookName)},
		"no times":            {files: named("TEST_2016-01-04_message_10.csv", "TEST_2016-01-04_orderbook_10.csv")},
		"a suffix":            {files: named("TEST_2016-01-04_34200000_57600000_message_10_subset.csv", "TEST_2016-01-04_34200000_57600000_orderbook_10 (1).csv")},
		"letter case":         {files: named(strings.ToLower(messageName), strings.ToUpper(bookName))},
		"no date":             {named("TEST_message.csv", "TEST_orderbook.csv"), FindOptions{Date: ordinaryDay}},
		"no ticker or date":   {named("message.csv", "orderbook.csv"), FindOptions{Symbol: "test", Date: ordinaryDay}},
		"only the content":    {named("a.csv", "b.csv"), FindOptions{Symbol: "TEST", Date: ordinaryDay}},
		"day and month":       {named("TEST_04-01-2016_message.csv", "TEST_04-01-2016_orderbook.csv"), FindOptions{Date: ordinaryDay}},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := findAndMeasure(t, packtest.Folder(t, c.files...), c.options)
			if err != nil || !reflect.DeepEqual(got, []*book.Day{want}) {
				t.Errorf("got %d days, and not the clean one: %v", len(got), err)
			}
		})
	}

	t.Run("links", func(t *testing.T) {
		store, dir := packtest.Folder(t, m, b), t.TempDir()
		for link, target := range map[string]string{"store": store, "again": store, "loop": dir, bookName: filepath.Join(store, bookName)} {
			if err := os.Symlink(target, filepath.Join(dir, link)); err != nil {
				t.Skip(err)
			}
		}
		if got, err := findAndMeasure(t, dir, FindOptions{}); err != nil || !reflect.DeepEqual(got, []*book.Day{want}) {
			t.Errorf("got %d days, and not the clean one: %v", len(got), err)
		}
	})
}

func TestBadDeliveriesAreRefused(t *testing.T) {
	messages, orderbook, _ := cleanDay(t)
	m, b := file(messageName, messages), file(bookName, orderbook)
	cut := func(packed []byte) []byte { return packed[:len(packed)*2/3] }
	corrupt := func(packed []byte) []byte { return slices.Replace(packed, len(packed)/2, len(packed)/2+4, 1, 2, 3, 4) }
	for want, files := range map[string][]packtest.Member{
		`message_10.csv: its orderbook file is missing`: {m},
		`its message file is missing.*snapshots`:        {b},
		`TEST 2016-01-04 is there twice`:                {m, b, file("copy.zip", packtest.Zip(m, b))},
		`could be 2016-01-04 or 2016-04-01`:             {file("TEST_04-01-2016_message.csv", messages), file("TEST_04-01-2016_orderbook.csv", orderbook)},
		`give --symbol and --date`:                      {file("message.csv", messages), file("orderbook.csv", orderbook)},
		`\.xlsx: files of this type are not read`:       {m, file("TEST_2016-01-04_orderbook_10.xlsx", "PK")},
		`\.csv\.gz: .*cut off`:                          {m, file(bookName+".gz", cut(packtest.Gzip(b.Content)))},
		`cut\.7z`:                                       {file("cut.7z", cut(packtest.SevenZip([]packtest.Member{m, b})))},
		`cut\.zip`:                                      {file("cut.zip", cut(packtest.Zip(m, b)))},
		`corrupt\.7z`:                                   {file("corrupt.7z", corrupt(packtest.SevenZip([]packtest.Member{m, b})))},
		`corrupt\.zip`:                                  {file("corrupt.zip", corrupt(packtest.Zip(m, b)))},
	} {
		if _, err := findAndMeasure(t, packtest.Folder(t, files...), FindOptions{}); !regexp.MustCompile(want).MatchString(fmt.Sprint(err)) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

var nameCases = map[string]string{
	"BRK.B_2016-03-04_34200000_57600000_message_5.csv": "BRK.B 2016-03-04 1",
	"MSG_2016-03-04_34200000_57600000_orderbook_5.csv": "MSG 2016-03-04 2",
	"Copy of KO_20160304_order_book.txt":               "KO 2016-03-04 2",
	"message_KO_2016-03-04.csv":                        "KO 2016-03-04 1",
	"export_2026-07-03_KO_2016-03-04_message_1.csv":    "KO 2016-03-04 1",
	"KO_25.03.2016_messages.csv":                       "KO 2016-03-25 1",
	"KO_merged_2016-03-04.csv":                         "KO 2016-03-04 0",
	"Combined_KO_2016-03-04.parquet":                   "KO 2016-03-04 0",
	"KO_2016-02-30_message_1.csv":                      "2016-02-30 in the name is not a date",
}

func TestNames(t *testing.T) {
	for base, want := range nameCases {
		name := parseName(base)
		key, err := name.day(FindOptions{})
		got := fmt.Sprint(key.symbol, " ", key.date, " ", name.role)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %q, want %q", base, got, want)
		}
	}
}

func FuzzName(f *testing.F) {
	for base := range nameCases {
		f.Add(base)
	}
	f.Fuzz(func(t *testing.T, base string) {
		if key, err := parseName(base).day(FindOptions{}); err == nil && (key.symbol == "" || key.date == 0) {
			t.Errorf("%q gives %+v and no error", base, key)
		}
	})
}
