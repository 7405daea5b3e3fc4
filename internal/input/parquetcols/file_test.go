package parquetcols

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/source/packtest"
)

type sampleRow struct {
	Count  int32     `parquet:"count"`
	Nested []int64   `parquet:"nested,list"`
	Maybe  *int64    `parquet:"maybe,optional"`
	Price  float64   `parquet:"price"`
	Single float32   `parquet:"single"`
	Cents  int64     `parquet:"cents,decimal(2:12)"`
	Name   string    `parquet:"name,dict"`
	When   time.Time `parquet:"when,timestamp(microsecond)"`
	Local  time.Time `parquet:"local,timestamp(millisecond:local)"`
}

const sampleRows = 5000

var sampleStart = time.Date(2026, 1, 2, 8, 0, 0, 0, time.UTC)

// sampleFile has several row groups, each of several pages.
func sampleFile(t *testing.T) []byte {
	rows := make([]sampleRow, sampleRows)
	for n := range rows {
		when := sampleStart.Add(time.Duration(n) * time.Millisecond)
		rows[n] = sampleRow{
			Count: int32(-n), Nested: []int64{1, 2}, Price: float64(n) / 1000, Single: float32(n) / 10,
			Cents: int64(n), Name: fmt.Sprint("N", n%7), When: when, Local: when,
		}
		if n%3 == 0 {
			rows[n].Maybe = new(int64(n))
		}
	}
	rows[1].Price = math.NaN()
	var file bytes.Buffer
	err := parquet.Write(&file, rows, parquet.MaxRowsPerRowGroup(1900), parquet.PageBufferSize(2000))
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func open(t *testing.T, name string, content []byte) (*File, error) {
	files, err := source.Find([]string{packtest.Folder(t, packtest.Member{Name: name, Content: content})})
	if err != nil {
		t.Fatal(err)
	}
	r, err := source.Open(files[0])
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	return Open(files[0], r)
}

func TestValuesComeBack(t *testing.T) {
	plain := sampleFile(t)
	for name, content := range map[string][]byte{"a.parquet": plain, "a.parquet.gz": packtest.Gzip(plain)} {
		f, err := open(t, name, content)
		if err != nil {
			t.Fatal(err)
		}
		defer f.Close()
		c := f.Columns
		names := strings.Join(f.Names(), " ")
		if names != "count maybe price single cents name when local" || c[6].Type != Timestamp || c[7].Type != LocalTimestamp {
			t.Fatalf("%s has the columns %s, with times of types %d and %d", name, names, c[6].Type, c[7].Type)
		}
		scaled := func(column, row, places int) int64 {
			number, ok := c[column].Number(row)
			value, exact, _ := number.Scaled(places)
			if !ok || !exact {
				return -1
			}
			return value
		}
		n := int64(0)
		for {
			rows, err := f.Next(c)
			if err == io.EOF {
				break
			}
			if err != nil {
				t.Fatal(err)
			}
			for row := range rows {
				ns := sampleStart.UnixNano() + n*1e6
				want := [...]int64{-n, n, n, n, n, ns, ns}
				if n%3 != 0 {
					want[1] = -1
				}
				if n == 1 {
					want[2] = -1
				}
				got := [...]int64{
					c[0].Ints[row], scaled(1, row, 0), scaled(2, row, 3), scaled(3, row, 1), scaled(4, row, 2),
					c[6].Ints[row], c[7].Ints[row],
				}
				if got != want || string(c[5].Texts[row]) != fmt.Sprint("N", n%7) {
					t.Fatalf("%s, row %d: got %v and %q, want %v", name, n, got, c[5].Texts[row], want)
				}
				n++
			}
		}
		if n != sampleRows {
			t.Errorf("%s gave %d rows", name, n)
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	whole := sampleFile(t)
	zeroed := bytes.Clone(whole)
	clear(zeroed[100:2000])
	for name, content := range map[string][]byte{"cut.parquet": whole[:len(whole)/2], "zeroed.parquet": zeroed} {
		f, err := open(t, name, content)
		if err == nil {
			defer f.Close()
		}
		for err == nil {
			_, err = f.Next(f.Columns)
		}
		if !strings.Contains(err.Error(), name+": the Parquet file is cut off or corrupt") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
