package book

import (
	"bytes"
	"encoding/binary"
	"testing"
)

func TestEveryNumberOfProbesSurvivesStoring(t *testing.T) {
	stored, _ := new(Probes).MarshalBinary()
	for n := range 2 * binary.Size(ProbeBlock{}) / 8 {
		stored, _ = binary.Append(stored, binary.LittleEndian, float64(n+1))
	}
	var probes Probes
	err := probes.UnmarshalBinary(stored)
	again, _ := probes.MarshalBinary()
	if err != nil || len(probes.Blocks) != 2 || !bytes.Equal(again, stored) {
		t.Errorf("%d blocks come back changed: %v", len(probes.Blocks), err)
	}
	if probes.UnmarshalBinary(stored[:len(stored)-8]) == nil || probes.UnmarshalBinary([]byte{2}) == nil {
		t.Error("probes that are cut off, or of another version, were read")
	}
}
