package tape

import (
	"encoding/binary"
	"math"
	"time"

	"passiveimpact/book"
)

// Reader reads a tape's steps in order.
type Reader struct {
	Header
	// Step is the last that was read. Its slices are its own, and may be kept. The prices of Behind are
	// ticks from the best, as a seller sees them.
	Step Step

	data    []byte
	hits    []Hit // room for more
	damaged bool
}

// The limits past which a tape can only be damaged.
const (
	mostSteps = 1 << 27
	mostHits  = 1 << 16
)

// NewReader reads a tape's header.
func NewReader(data []byte) (*Reader, error) {
	if len(data) < 2 || data[0] != version {
		return nil, ErrDamaged
	}
	r := &Reader{data: data[2:], Step: Step{Index: -1}}
	r.OfOrders = data[1] == 1
	r.Start = time.Duration(r.signed())
	r.Header.Step = time.Duration(r.signed())
	if len(r.data) < 8 {
		return nil, ErrDamaged
	}
	r.SizeScale = math.Float64frombits(binary.LittleEndian.Uint64(r.data))
	r.data = r.data[8:]
	if r.Header.Step <= 0 || r.Header.Step > time.Hour || !(r.SizeScale > 1e-12 && r.SizeScale < 1e12) {
		return nil, ErrDamaged
	}
	return r, nil
}

// Err returns ErrDamaged if Next ended for that.
func (r *Reader) Err() error {
	if r.damaged {
		return ErrDamaged
	}
	return nil
}

func (r *Reader) unsigned() int64 {
	value, length := binary.Uvarint(r.data)
	if length <= 0 || value > math.MaxInt64 {
		r.damaged = true
		return 0
	}
	r.data = r.data[length:]
	return int64(value)
}

func (r *Reader) signed() int64 {
	value := r.unsigned()
	return value>>1 ^ -(value & 1)
}

func (r *Reader) byte() byte {
	if len(r.data) == 0 {
		r.damaged = true
		return 0
	}
	b := r.data[0]
	r.data = r.data[1:]
	return b
}

// Next moves to the next step, and reports whether there is one.
func (r *Reader) Next() bool {
	if len(r.data) == 0 || r.damaged {
		return false
	}
	s := &r.Step
	mask := r.unsigned()
	s.Index++
	if mask&hasGap != 0 {
		s.Index += min(r.unsigned(), mostSteps)
	}
	s.Open = mask&isClosed == 0
	s.Broken = mask&isBroken != 0
	s.Age = ageOf(r.byte(), r.Header.Step)
	for side := range book.Side(2) {
		r.readSide(side, mask)
	}
	s.Traded = [3]int64{}
	if mask&hasTrades != 0 {
		s.Traded = [3]int64{r.unsigned(), r.unsigned(), r.unsigned()}
	}
	crossed := s.Open && s.Best[book.Sell].PriceTicks <= s.Best[book.Buy].PriceTicks
	r.damaged = r.damaged || s.Index >= mostSteps || crossed || time.Duration(s.Index) > 48*time.Hour/r.Header.Step
	return !r.damaged
}

func (r *Reader) readSide(side book.Side, mask int64) {
	best, queue := &r.Step.Best[side], &r.Step.Sides[side]
	before := *best
	if mask&(hasPrice<<side) != 0 {
		best.PriceTicks += r.signed()
	}
	if mask&(hasSize<<side) != 0 {
		best.Size = r.unsigned()
	}
	*queue = Side{Ahead: usualAhead(side, before, *best)}
	if mask&(hasAhead<<side) != 0 {
		queue.Ahead = r.unsigned()
	}
	if mask&(hasHits<<side) != 0 {
		queue.Reached = r.unsigned()
		queue.Hits = r.readHits(sign(side) * before.PriceTicks)
	}
	r.Step.Behind[side] = nil
	if mask&hasBehind != 0 {
		levels := make([]book.Level, r.byte())
		var offset int64
		for n := range levels {
			offset += sign(side) * r.signed()
			levels[n] = book.Level{PriceTicks: offset, Size: r.unsigned()}
		}
		r.Step.Behind[side] = levels
	}
}

func (r *Reader) readHits(bestTicks int64) []Hit {
	count := int(min(r.unsigned(), mostHits))
	if count > len(r.hits) {
		r.hits = make([]Hit, max(count, 1024))
	}
	hits := r.hits[:count:count]
	r.hits = r.hits[count:]
	for n := range hits {
		place := r.signed()
		hits[n] = Hit{PriceTicks: bestTicks + place>>1, Queued: place&1 != 0, Size: r.unsigned()}
	}
	return hits
}
