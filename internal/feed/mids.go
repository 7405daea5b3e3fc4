package feed

import "time"

// LaggedMid gives each trade the mid of the last valid book that came more than Lag before it.
// Books and trades are given in time order.
type LaggedMid struct {
	Lag time.Duration

	recent []timedMid // from next on, those that are too new for the last time seen
	next   int
	mid    int64
	known  bool
}

type timedMid struct {
	timeNs, mid int64
}

// Add takes a valid book's mid, in any unit. Later trades have later times.
func (m *LaggedMid) Add(timeNs, mid int64) {
	if m.Lag != 0 {
		m.queue(timeNs, mid)
		return
	}
	m.mid = mid
	m.known = true
}

func (m *LaggedMid) queue(timeNs, mid int64) {
	m.At(timeNs)
	if m.next > len(m.recent)/2 {
		m.recent = append(m.recent[:0], m.recent[m.next:]...)
		m.next = 0
	}
	m.recent = append(m.recent, timedMid{timeNs, mid})
}

// At returns the mid for a trade, unless no book is old enough.
func (m *LaggedMid) At(timeNs int64) (mid int64, known bool) {
	for m.next < len(m.recent) && m.recent[m.next].timeNs < timeNs-int64(m.Lag) {
		m.mid = m.recent[m.next].mid
		m.known = true
		m.next++
	}
	return m.mid, m.known
}
