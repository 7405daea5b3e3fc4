package solver

import (
	"bytes"
	"math"
	"strings"
	"testing"
)

func stored(t testing.TB, m Model) (*Policy, []byte) {
	p := solved(t, m)
	var b bytes.Buffer
	if err := p.Write(&b); err != nil {
		t.Fatal(err)
	}
	return p, b.Bytes()
}

func TestStoredPolicyGivesTheSameDepths(t *testing.T) {
	for _, m := range []Model{with(func(m *Model) { m.M = 20 }), with(func(m *Model) { m.Rho, m.Inventory = 0.01, 3 })} {
		p, data := stored(t, m)
		loaded, err := decode(data)
		if err != nil {
			t.Fatal(err)
		}
		sameDepths(t, loaded, 0, depthOf(p))
	}
}

// testdata/v1.policy must never be regenerated: it stands for the files that users hold.
func TestVersion1StillLoads(t *testing.T) {
	p, err := Load("testdata/v1.policy")
	if err != nil {
		t.Fatal(err)
	}
	fresh := solved(t, p.Model())
	sameDepths(t, p, 1e-5, depthOf(fresh))
	if p.Model().Inventory != 3 || math.Abs(p.Value()-fresh.Value()) > 1e-8 {
		t.Errorf("the model %+v has the value %g, want %g", p.Model(), p.Value(), fresh.Value())
	}
}

func TestBadPolicyFilesAreRefused(t *testing.T) {
	_, data := stored(t, Baseline())
	flipped := bytes.Clone(data)
	flipped[len(data)/2] ^= 1
	for _, c := range []struct {
		data []byte
		want string
	}{
		{data[:len(data)/2], "damaged"}, {flipped, "damaged"}, {nil, "not a policy"},
		{bytes.Replace(data, []byte("policy 1"), []byte("policy 2"), 1), "upgrade"},
	} {
		if _, err := decode(c.data); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

// FuzzPolicy goes behind the checksum, which would stop every mutation.
func FuzzPolicy(f *testing.F) {
	_, data := stored(f, with(func(m *Model) { m.Inventory, m.Horizon = 1, 1 }))
	f.Add(data[:len(data)-4])
	f.Fuzz(func(t *testing.T, body []byte) {
		p, err := decodeBody(body)
		if err != nil {
			return
		}
		p.Value()
		states(p.Model(), func(seconds float64, units int) {
			if depth, _ := p.Depth(seconds, units, 0.01); math.IsNaN(depth) || math.IsInf(depth, 0) {
				t.Fatalf("the depth is %g", depth)
			}
		})
	})
}
