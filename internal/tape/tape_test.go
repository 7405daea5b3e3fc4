package tape

import (
	"bytes"
	"encoding/binary"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"passiveimpact/book"
)

func TestPutIsTheLibrarysVarint(t *testing.T) {
	for shift := range 56 {
		for _, value := range []uint64{1<<shift - 1, 1 << shift, 0x5a5a5a5a5a5a5a >> shift} {
			var room [8]byte
			if got := room[:put(room[:], value, 4)]; !bytes.Equal(got, binary.AppendUvarint(nil, value)) {
				t.Errorf("%#x is written as %x", value, got)
			}
		}
	}
}

var header = Header{Start: -time.Hour, Step: time.Second, SizeScale: 0.5, OfOrders: true}

func readAll(data []byte) (steps []Step, err error) {
	r, err := NewReader(data)
	if err != nil {
		return nil, err
	}
	for r.Next() {
		steps = append(steps, r.Step)
	}
	return steps, r.Err()
}

func TestStepsComeBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.Int64Range(0, 1<<40)
		w := NewWriter(header)
		var want []Step
		step := Step{Open: true}
		for n := range rapid.IntRange(1, 20).Draw(t, "steps") {
			before := step.Best
			step = Step{Index: step.Index + rapid.Int64Range(1, 300).Draw(t, "gap"), Open: true, Broken: rapid.Bool().Draw(t, "broken")}
			bid := rapid.Int64Range(-1000, 1e12).Draw(t, "bid")
			for side := range book.Side(2) {
				step.Best[side] = book.Level{PriceTicks: bid + int64(side), Size: size.Draw(t, "size")}
				step.Traded[side] = size.Draw(t, "traded")
				step.Sides[side].Ahead = usualAhead(side, before[side], step.Best[side])
				if n > 0 && rapid.Bool().Draw(t, "hit") {
					hit := Hit{PriceTicks: sign(side) * bid, Size: size.Draw(t, "hit"), Queued: rapid.Bool().Draw(t, "queued")}
					step.Sides[side] = Side{Reached: size.Draw(t, "reached"), Ahead: size.Draw(t, "ahead"), Hits: []Hit{hit}}
				}
			}
			w.Add(&step, true)
			want = append(want, step)
		}
		got, err := readAll(w.Bytes())
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); err != nil || diff != "" {
			t.Fatal(err, diff)
		}
	})
}

// The bytes of version 1 are spelt out here, since later releases must go on reading them.
var version1 = []byte{
	1, 0, 0, 0x80, 0xa8, 0xd6, 0xb9, 0x07, 0, 0, 0, 0, 0, 0, 0xf0, 0x3f, // a step of 1 s, and a scale of 1
	0x0f, 255, 20, 3, 22, 4, // 3 at 10 and 4 at 11, a step old
	0xc8, 0x06, 2, 0, 1, 2, 1, 2, 5, 0, 5, 0, // three steps on, 5 have traded at the ask, which shows 1
}

func TestVersion1(t *testing.T) {
	got, err := readAll(version1)
	want := []Step{
		{Open: true, Age: time.Second, Best: [2]book.Level{{PriceTicks: 10, Size: 3}, {PriceTicks: 11, Size: 4}}},
		{
			Index: 3, Open: true, Best: [2]book.Level{{PriceTicks: 10, Size: 3}, {PriceTicks: 11, Size: 1}}, Traded: [3]int64{0, 5, 0},
			Sides: [2]Side{{Ahead: 3}, {Ahead: 1, Reached: 2, Hits: []Hit{{PriceTicks: 11, Size: 5, Queued: true}}}},
		},
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func FuzzReader(f *testing.F) {
	f.Add(version1)
	f.Fuzz(func(t *testing.T, data []byte) {
		steps, _ := readAll(data)
		for n := 1; n < len(steps); n++ {
			if steps[n].Index <= steps[n-1].Index {
				t.Fatal("time goes back")
			}
		}
	})
}
