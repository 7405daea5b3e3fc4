package solver

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"os"
	"slices"
)

// A stored policy is a line that names the format, a line of JSON, each level's breaks and coefficients
// as little-endian float64, and a CRC-32 of all that.
const (
	storeHeading = "calibrate policy %d\n"
	storeVersion = 1
)

type storeHeader struct {
	Model    Model     `json:"model"`
	Accuracy Accuracy  `json:"accuracy"`
	Terms    int       `json:"terms"`
	Nodes    []float64 `json:"nodes"`
	Peak     float64   `json:"peak"`
	Reach    float64   `json:"reach"`
	Pieces   []int     `json:"pieces"`
}

var errDamaged = errors.New("it is cut off or damaged: run calibrate solve again")

// Write stores p in the form that Load reads.
func (p *Policy) Write(w io.Writer) error {
	header := storeHeader{p.model, p.accuracy, p.shape.terms, p.nodes, p.peak, p.reach, nil}
	for _, l := range p.levels {
		header.Pieces = append(header.Pieces, len(l.breaks)-1)
	}
	sum := crc32.NewIEEE()
	out := io.MultiWriter(w, sum)
	if _, err := fmt.Fprintf(out, storeHeading, storeVersion); err != nil {
		return err
	}
	if err := json.NewEncoder(out).Encode(header); err != nil {
		return err
	}
	for _, l := range p.levels {
		if err := binary.Write(out, binary.LittleEndian, slices.Concat(l.breaks, l.coefs)); err != nil {
			return err
		}
	}
	return binary.Write(w, binary.LittleEndian, sum.Sum32())
}

// Load reads a policy that Write or "calibrate solve" stored. It gives exactly the depths of the original.
func Load(path string) (*Policy, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	p, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("cannot load the policy %s: %w", path, err)
	}
	return p, nil
}

func decode(data []byte) (*Policy, error) {
	var version int
	if _, err := fmt.Sscanf(string(data[:min(len(data), 40)]), storeHeading, &version); err != nil {
		return nil, errors.New("it is not a policy file: name the .policy file that calibrate solve wrote")
	}
	if version > storeVersion {
		return nil, fmt.Errorf("it has version %d, and this release knows up to %d: upgrade calibrate",
			version, storeVersion)
	}
	body := data[:len(data)-4]
	sum := data[len(data)-4:]
	if crc32.ChecksumIEEE(body) != binary.LittleEndian.Uint32(sum) {
		return nil, errDamaged
	}
	return decodeBody(body)
}

func decodeBody(body []byte) (*Policy, error) {
	var h storeHeader
	lines := bytes.SplitN(body, []byte("\n"), 3)
	if len(lines) < 3 || json.Unmarshal(lines[1], &h) != nil || !h.consistent(len(lines[2])) {
		return nil, errDamaged
	}
	floats := make([]float64, len(lines[2])/8)
	for i := range floats {
		floats[i] = math.Float64frombits(binary.LittleEndian.Uint64(lines[2][8*i:]))
	}
	p := &Policy{
		model: h.Model, accuracy: h.Accuracy, rule: optimalRule(h.Model),
		shape: shape{len(h.Nodes), h.Terms}, nodes: h.Nodes, peak: h.Peak, reach: h.Reach,
	}
	for _, pieces := range h.Pieces {
		end := pieces + 1 + pieces*len(h.Nodes)*h.Terms
		p.levels = append(p.levels, level{floats[:pieces+1], floats[pieces+1 : end]})
		floats = floats[end:]
	}
	return p, nil
}

// consistent reports whether the header describes exactly the bytes that follow it.
func (h storeHeader) consistent(size int) bool {
	nodes := len(h.Nodes)
	shaped := h.Terms >= 1 && h.Terms <= 64 && (nodes == 1 || nodes >= 4)
	if !shaped || h.Model.Validate() != nil || len(h.Pieces) != h.Model.Inventory+1 {
		return false
	}
	for _, pieces := range h.Pieces {
		if pieces < 1 || pieces > size/nodes {
			return false
		}
		size -= 8 * (pieces + 1 + pieces*nodes*h.Terms)
	}
	return size == 0
}
