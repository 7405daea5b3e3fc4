package text

import "testing"

func FuzzDigitsAt(f *testing.F) {
	for _, seed := range []string{"", "0,", "2239500,", "12345678,", "123456789012345678", "12:4", "1/", "9\xff9", "\xb01"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var padded [16]byte
		copy(padded[:], text)
		var want int64
		digits := 0
		for ; digits < len(padded) && '0' <= padded[digits] && padded[digits] <= '9'; digits++ {
			want = 10*want + int64(padded[digits]-'0')
		}
		if got, n := DigitsAt(padded[:], 0); got != want || n != digits {
			t.Errorf("%q: got %d in %d digits, want %d in %d", text, got, n, want, digits)
		}
	})
}
