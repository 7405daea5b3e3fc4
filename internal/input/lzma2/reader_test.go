package lzma2

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/ulikunitz/xz/lzma"
)

// sample mixes rows that nearly repeat, runs, and noise, which an encoder stores uncoded.
func sample(seed uint64, size int) []byte {
	random := rand.New(rand.NewPCG(seed, 0))
	var data []byte
	cells := make([]int, 12)
	for len(data) < size {
		switch random.IntN(2000) {
		case 0:
			for range random.IntN(size / 2) {
				data = append(data, byte(random.Uint32()))
			}
		case 1, 2, 3:
			data = append(data, bytes.Repeat([]byte("abcde"[:1+random.IntN(5)]), random.IntN(400))...)
		default:
			cells[random.IntN(len(cells))] = random.IntN(5000)
			data = fmt.Appendln(data, cells)
		}
	}
	return data
}

func encode(t testing.TB, data []byte, properties lzma.Properties, window int) []byte {
	var packed bytes.Buffer
	w, err := lzma.Writer2Config{Properties: &properties, DictCap: window}.NewWriter2(&packed)
	if err == nil {
		_, err = w.Write(data)
	}
	if err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

var usual = lzma.Properties{LC: 3, PB: 2}

func TestDecodesWhatAnotherEncoderWrote(t *testing.T) {
	for seed, properties := range []lzma.Properties{usual, {}, {LC: 4, PB: 4}, {LP: 4, PB: 1}, {LC: 1, LP: 2, PB: 3}} {
		for _, window := range []int{64 << 10, 1 << 20} {
			data := sample(uint64(seed), 300_000)
			packed := encode(t, data, properties, window)
			got, err := io.ReadAll(NewReader(bytes.NewReader(packed), min(window, len(data))))
			if err != nil || !bytes.Equal(got, data) {
				t.Errorf("%+v, window %d: got %d of %d bytes, error %v", properties, window, len(got), len(data), err)
			}
		}
	}
}

func TestReadsOfAnySize(t *testing.T) {
	data := sample(7, 20_000)
	if err := iotest.TestReader(NewReader(bytes.NewReader(encode(t, data, usual, 4096)), 4096), data); err != nil {
		t.Error(err)
	}
}

// Encoders with several threads write streams that start afresh in the middle.
func TestWindowReset(t *testing.T) {
	first, second := sample(1, 10_001), sample(2, 10_000)
	packed := encode(t, first, usual, 4096)
	entry := Entry{int64(len(packed) - 1), int64(len(first))}
	packed = append(packed[:entry.Packed], encode(t, second, usual, 4096)...)
	z := NewReader(bytes.NewReader(packed), 4096)
	if got, err := io.ReadAll(z); err != nil || !bytes.Equal(got, append(first, second...)) {
		t.Errorf("got %d bytes, error %v", len(got), err)
	}
	if got := Entries(bytes.NewReader(packed), 1); !slices.Equal(got, []Entry{{}, entry}) {
		t.Errorf("entries %v, want the start and %v", got, entry)
	}
	z.Reset(bytes.NewReader(packed[entry.Packed:]))
	if got, err := io.ReadAll(z); err != nil || !bytes.Equal(got, second) {
		t.Errorf("from the entry, got %d bytes, error %v", len(got), err)
	}
}

func TestDamageIsAnError(t *testing.T) {
	packed := encode(t, sample(3, 3000), usual, 4096)
	for i := range packed {
		if _, err := io.ReadAll(NewReader(bytes.NewReader(packed[:i]), 4096)); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Fatalf("cut at %d: error %v", i, err)
		}
		damaged := bytes.Clone(packed)
		damaged[i] ^= 0x10
		if _, err := io.ReadAll(NewReader(bytes.NewReader(damaged), 4096)); err == nil {
			t.Fatalf("byte %d changed: no error", i)
		}
	}
}

func TestWindowBytes(t *testing.T) {
	for property, want := range map[byte]uint64{0: 4 << 10, 1: 6 << 10, 24: 16 << 20, 39: 3 << 30, 40: 1<<32 - 1} {
		if got := WindowBytes(property); got != want {
			t.Errorf("WindowBytes(%d) = %d, want %d", property, got, want)
		}
	}
}

// FuzzReader checks that any stream which this decoder accepts, another decoder reads the same, and that
// any bytes survive a round trip.
func FuzzReader(f *testing.F) {
	f.Add(encode(f, sample(1, 600), usual, 4096))
	f.Add(encode(f, bytes.Repeat([]byte("1,2\n"), 3000), lzma.Properties{LP: 2}, 4096))
	f.Add([]byte("\x01\x00\x01ab\x02\x00\x00c\x00"))
	f.Fuzz(func(t *testing.T, input []byte) {
		const window, most = 4096, 1 << 20
		Entries(bytes.NewReader(input), 1)
		if got, err := io.ReadAll(io.LimitReader(NewReader(bytes.NewReader(input), window), most)); err == nil && len(got) < most {
			other, _ := lzma.Reader2Config{DictCap: 4 << 20}.NewReader2(bytes.NewReader(input))
			if want, err := io.ReadAll(other); err == nil && !bytes.Equal(got, want) {
				t.Errorf("decoded %q, and the other decoder %q", got, want)
			}
		}
		input = input[:min(len(input), window)]
		if got, err := io.ReadAll(NewReader(bytes.NewReader(encode(t, input, usual, window)), window)); err != nil || !bytes.Equal(got, input) {
			t.Errorf("round trip gave %q, error %v", got, err)
		}
	})
}

func BenchmarkReader(b *testing.B) {
	data := sample(5, 4<<20)
	packed := encode(b, data, usual, 1<<20)
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		if _, err := io.Copy(io.Discard, NewReader(bytes.NewReader(packed), 1<<20)); err != nil {
			b.Fatal(err)
		}
	}
}
