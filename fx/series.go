package fx

import "encoding/binary"

// point is a value at a time since midnight.
type point struct {
	timeNs, value int64
}

// series keeps points as differences, in about half the space. A day's mids and trades wait in one
// until both have been read.
type series struct {
	encoded []byte
	last    point
}

func (s *series) add(p point) {
	s.encoded = binary.AppendVarint(binary.AppendVarint(s.encoded, p.timeNs-s.last.timeNs), p.value-s.last.value)
	s.last = p
}

func (s *series) clear() { *s = series{encoded: s.encoded[:0]} }

// reader returns a function that gives the points in turn.
func (s *series) reader() func() (point, bool) {
	rest, p := s.encoded, point{}
	return func() (point, bool) {
		if len(rest) == 0 {
			return point{}, false
		}
		timeStep, n := binary.Varint(rest)
		valueStep, m := binary.Varint(rest[n:])
		rest, p = rest[n+m:], point{p.timeNs + timeStep, p.value + valueStep}
		return p, true
	}
}
