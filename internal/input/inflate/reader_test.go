package inflate

import (
	"bytes"
	"compress/flate"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"math/rand/v2"
	"testing"
	"testing/iotest"
)

// contents have every kind of block and match between them, and are longer than a Reader's buffers.
func contents(size int) map[string][]byte {
	rng := rand.New(rand.NewPCG(1, 2))
	var rows, noise, skewed, repeats []byte
	for len(rows) < size {
		rows = fmt.Appendf(rows, "%d.%09d,%d,%d\n", 34200+len(rows)/999, rng.IntN(1e9), rng.IntN(4), 100*rng.IntN(9))
	}
	for range size {
		noise = append(noise, byte(rng.Uint32()))
		// Each value is half as likely as the one before, which makes for the longest codes.
		skewed = append(skewed, byte(bits.TrailingZeros64(rng.Uint64())*8+rng.IntN(8)))
	}
	for period := 1; len(repeats) < size; period = period%40 + 1 {
		at := rng.IntN(size - period)
		repeats = append(repeats, bytes.Repeat(noise[at:at+period], 1+rng.IntN(600/period))...)
	}
	return map[string][]byte{
		"empty": nil, "short": []byte("a,b,a,b,a\n"), "zeros": make([]byte, size), "rows": rows, "noise": noise,
		"skewed": skewed, "repeats": repeats, "far": bytes.Repeat(noise[:min(size, windowBytes)], 1+size/windowBytes),
	}
}

// deflated has the library pack content, with an empty stored block in the middle.
func deflated(content []byte, level int) []byte {
	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, level)
	w.Write(content[:len(content)/2])
	w.Flush()
	w.Write(content[len(content)/2:])
	w.Close()
	return packed.Bytes()
}

var levels = []int{flate.HuffmanOnly, flate.NoCompression, flate.BestSpeed, flate.DefaultCompression}

func TestWhatTheLibraryPacksComesBack(t *testing.T) {
	for name, content := range contents(3 * outputBytes) {
		for _, level := range levels {
			packed := deflated(content, level)
			for way, r := range map[string]io.Reader{
				"at once":          NewReader(iotest.DataErrReader(bytes.NewReader(packed))),
				"in single bytes":  NewReader(iotest.OneByteReader(bytes.NewReader(packed))),
				"out single bytes": iotest.OneByteReader(NewReader(bytes.NewReader(packed))),
			} {
				got, err := io.ReadAll(r)
				if err != nil || !bytes.Equal(got, content) {
					t.Errorf("%s at level %d, %s: %d of %d bytes, %v", name, level, way, len(got), len(content), err)
				}
			}
		}
	}
}

func TestACutStreamGivesOnlyTrueBytesAndThenTheCause(t *testing.T) {
	errDisk := errors.New("the disk failed")
	for name, content := range contents(300) {
		for _, level := range levels {
			packed := deflated(content, level)
			for cut := range packed {
				for end, want := range map[error]error{io.EOF: io.ErrUnexpectedEOF, errDisk: errDisk} {
					got, err := io.ReadAll(NewReader(io.MultiReader(bytes.NewReader(packed[:cut]), iotest.ErrReader(end))))
					if err != want || !bytes.HasPrefix(content, got) {
						t.Fatalf("%s at level %d, cut at %d: %q, %v", name, level, cut, got, err)
					}
				}
			}
		}
	}
}

// agreeWithLibrary requires the same verdict on any bytes, and the same content if they are sound.
func agreeWithLibrary(t *testing.T, packed []byte) {
	want, wantErr := io.ReadAll(flate.NewReader(bytes.NewReader(packed)))
	got, err := io.ReadAll(NewReader(bytes.NewReader(packed)))
	if (err == nil) != (wantErr == nil) || err == nil && !bytes.Equal(got, want) {
		t.Fatalf("%x gives %d bytes and %v, and in the library %d and %v", packed, len(got), err, len(want), wantErr)
	}
}

func TestDamageIsJudgedAsTheLibraryJudgesIt(t *testing.T) {
	for _, content := range contents(100) {
		packed := deflated(content, flate.DefaultCompression)
		for bit := range 8 * len(packed) {
			damaged := bytes.Clone(packed)
			damaged[bit/8] ^= 1 << (bit % 8)
			agreeWithLibrary(t, damaged)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, content := range contents(2000) {
		for _, level := range levels {
			f.Add(deflated(content, level))
		}
	}
	f.Fuzz(agreeWithLibrary)
}
