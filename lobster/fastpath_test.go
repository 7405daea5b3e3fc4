package lobster

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"passiveimpact/event"
)

// readAll returns every row of every batch as text, and then how reading ended.
func readAll(messages, orderbook string, fast bool) (rows []string) {
	tables := textTables(messages, orderbook)
	defer closeTables(tables)
	r, err := openReader(tables, 100)
	if err != nil {
		return []string{err.Error()}
	}
	r.messages.form.plain = r.messages.form.plain && fast
	r.books.form.plain = r.books.form.plain && fast
	sides := event.EmptySides(r.books.form.levels)
	for {
		batch, err := r.next()
		if err != nil {
			return append(rows, err.Error())
		}
		for n := range batch.Len() {
			sides.Apply(batch, n)
			rows = append(rows, fmt.Sprint(batch.Line[n], batch.TimeNs[n], batch.Kind[n], batch.OrderID[n],
				batch.Size[n], batch.Price[n], batch.Side[n], sides))
		}
	}
}

// checkFastPath requires the same rows and errors with vector instructions, without them, and with no fast path.
func checkFastPath(t *testing.T, messages, orderbook string) {
	general := readAll(messages, orderbook, false)
	defer func(had bool) { hasAVX2 = had }(hasAVX2)
	for _, hasAVX2 = range []bool{hasAVX2, false} {
		fast := readAll(messages, orderbook, true)
		if !slices.Equal(fast, general) {
			t.Errorf("the fast path (AVX2: %t) reads\n%q\nand the general one\n%q", hasAVX2, fast, general)
		}
	}
}

const (
	plainMessage = "34200.0174,1,16113575,18,5853300,-1\n"
	plainRow     = "5859400,200,5853300,18,5859800,200,5853000,150\n"
)

func rowsIn(lines string) (rows int) {
	for line := range strings.Lines(lines) {
		if strings.TrimSpace(line) != "" {
			rows++
		}
	}
	return rows
}

// FuzzMessageFastPath puts its input after enough plain rows to fix the file's form.
func FuzzMessageFastPath(f *testing.F) {
	for _, seed := range []string{
		plainMessage, "34201,3,1,1,100,1", "34201.123456789012,4,1234567890123456,12345678,123456789,1,null\r\n",
		"34201.5,5,0,100,5853350,1,UBSS\n\n36000,7,0,0,-1,-1\n", "34201.2,6,-1,50000,200000,-1\n", "86400.1,1,1,1,1,1\n", "34200.01,1,1,1,1,1\n",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, lines string) {
		checkFastPath(t, strings.Repeat(plainMessage, 3)+lines, strings.Repeat(plainRow, 3+rowsIn(lines)))
	})
}

func TestNumbersOfEveryLength(t *testing.T) {
	const digits = "918273645546372819"
	for id := 1; id <= 17; id++ {
		var messages strings.Builder
		for n := range 11 * 9 * 10 {
			fmt.Fprintf(&messages, "%d.%s,%d,%s,%s,%s,%d\n", 34200+n, digits[:1+n%11], 1+n%5, digits[:id], digits[1:2+n/11%9], digits[2:3+n/99], 1-n%2*2)
		}
		checkFastPath(t, messages.String(), strings.Repeat(plainRow, rowsIn(messages.String())))
	}
}

func FuzzBookFastPath(f *testing.F) {
	_, chaos := chaoticDay(rand.New(rand.NewPCG(1, 1)), 2, 12)
	for _, seed := range []string{
		plainRow, chaos, "5859400,200,5853400,7,5859800,200,5853300,18\n" + plainRow, "5859800,200,5853000,150,9999999999,0,-9999999999,0",
		"200,1,100,1,300,1,0,0\r\n", "1234567800,12345678,5853300,18,1234567900,1,5853000,150.0\n" + plainRow, "\x00\x00\x00\x00\x00\x00\x00\x00\n",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, lines string) {
		checkFastPath(t, strings.Repeat(plainMessage, 3+rowsIn(lines)), strings.Repeat(plainRow, 3)+lines)
	})
}

func TestFastPathAgreesOnDamagedDays(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		messages, orderbook := chaoticDay(rng, 1+rng.IntN(5), 60)
		damaged := []*string{&messages, &orderbook}[seed%2]
		at := rng.IntN(len(*damaged))
		*damaged = (*damaged)[:at] + []string{"", "0", "7", ",", "-", ".", " ", "\n", "\r"}[rng.IntN(9)] + (*damaged)[at+rng.IntN(2):]
		checkFastPath(t, messages, orderbook)
	}
}
