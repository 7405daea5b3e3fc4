// Package tape is the stored form of a day, decision by decision: the best prices and sizes at each, and what would
// have reached a quote between one and the next. That is enough to try any policy, at any size and latency, without
// the day's files, in about ten bytes for each step in which anything happened.
package tape

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"slices"
	"time"

	"passiveimpact/book"
)

// version is a tape's first byte.
const version = 1

// Header describes a tape.
type Header struct {
	Start, Step time.Duration // the time of day of the first decision, and the time between two
	SizeScale   float64       // size units for each integer of a size
	OfOrders    bool          // its feed shows every order, so a cancellation is known to be ahead of a quote or behind
}

// Step is a decision, and what happened since the one before. Sizes count the feed's integers.
type Step struct {
	Index int64 // from 0 at the first decision. Those that are left out saw no change
	// Open says that a quote may stand, and Broken that a halt, a gap or a roll has begun since the last decision.
	Open, Broken bool
	Best         [2]book.Level // by book.Side, of the last valid book
	Age          time.Duration // how long they have been so, if under a step; kept to within 10%
	Behind       [2][]book.Level
	Sides        [2]Side
	Traded       [3]int64 // by the side that rested, and then with none
}

// Side is what became of one side's queue in a step. Its prices are as a seller sees them.
type Side struct {
	// Of a quote that joined the best price at the decision before: what reached it, and what is still ahead.
	Reached, Ahead int64
	Hits           []Hit
}

// Hit is volume that fills any quote below its price. At its very price, a queued one first meets the size ahead.
type Hit struct {
	PriceTicks, Size int64
	Queued           bool
}

// AddHit joins a hit to any that is alike.
func (s *Side) AddHit(hit Hit) {
	for n := range s.Hits {
		if s.Hits[n].PriceTicks == hit.PriceTicks && s.Hits[n].Queued == hit.Queued {
			s.Hits[n].Size += hit.Size
			return
		}
	}
	s.Hits = append(s.Hits, hit)
}

// The bits of a step's mask say which of its parts follow. Each side has its own of the first four.
const (
	hasPrice = 1 << iota
	_
	hasSize
	_
	hasAhead
	_
	hasGap
	hasHits // from here the mask takes a second byte
	_
	hasTrades
	isClosed
	isBroken
	hasBehind
)

// Writer makes a tape.
type Writer struct {
	data []byte
	last Step
	step time.Duration
}

// NewWriter returns the writer of a tape with no steps.
func NewWriter(h Header) *Writer {
	const usualBytes = 64 << 10
	data := append(make([]byte, 0, usualBytes), version, 0)
	if h.OfOrders {
		data[1] = 1
	}
	data = binary.AppendVarint(data, int64(h.Start))
	data = binary.AppendVarint(data, int64(h.Step))
	data = binary.LittleEndian.AppendUint64(data, math.Float64bits(h.SizeScale))
	return &Writer{data: data, last: Step{Index: -1}, step: h.Step}
}

// Bytes returns the tape so far.
func (w *Writer) Bytes() []byte { return w.data }

// LastIndex returns that of the last step written.
func (w *Writer) LastIndex() int64 { return w.last.Index }

func sign(side book.Side) int64 { return 2*int64(side) - 1 }

// usualAhead is what is mostly ahead of a quote at the old best price, given the new: so it need not be written.
func usualAhead(side book.Side, before, after book.Level) int64 {
	moved := sign(side) * (after.PriceTicks - before.PriceTicks)
	ahead := min(before.Size, after.Size)
	if moved < 0 {
		ahead = before.Size
	}
	if moved > 0 {
		ahead = 0
	}
	return ahead
}

// bitIf returns a bit if a value is not 0. Whether a part of a step changes is a coin's toss, so this and put
// do without branches.
func bitIf(bit uint64, value int64) uint64 { return bit & uint64((value|-value)>>63) }

// put writes a varint under 2^56 and returns its length, or 0 if bit is. There must be room for eight bytes.
func put(to []byte, value, bit uint64) int {
	value = value&(1<<28-1) | value>>28<<32
	value = value&0x3fff_0000_3fff | value&0x0fff_c000_0fff_c000<<2
	value = value&0x007f_007f_007f_007f | value&0x3f80_3f80_3f80_3f80<<1
	length := (bits.Len64(value|1) + 7) / 8
	binary.LittleEndian.PutUint64(to, value|0x0080_8080_8080_8080>>(64-8*length))
	return length & -int(min(bit, 1))
}

// Add writes a step, unless it shows no change and is not forced, as the last must be.
// Behind, the levels behind the best, is nil where the last ones still stand for them.
func (w *Writer) Add(s *Step, forced bool) {
	last := &w.last
	mask := bitIf(hasTrades, s.Traded[0]|s.Traded[1]|s.Traded[2]) | bitIf(hasBehind, int64(cap(s.Behind[book.Buy])))
	for side := range book.Side(2) {
		before, after := last.Best[side], s.Best[side]
		mask |= bitIf(hasPrice<<side, after.PriceTicks-before.PriceTicks) | bitIf(hasSize<<side, after.Size-before.Size)
		mask |= bitIf(hasHits<<side, int64(len(s.Sides[side].Hits)))
		if last.Open {
			mask |= bitIf(hasAhead<<side, s.Sides[side].Ahead-usualAhead(side, before, after))
		}
	}
	if s.Broken {
		mask |= isBroken
	}
	if mask == 0 && s.Open == last.Open && !forced {
		return
	}
	if !s.Open {
		mask |= isClosed
	}
	w.write(s, mask|bitIf(hasGap, s.Index-last.Index-1))
	last.Index, last.Open, last.Best = s.Index, s.Open, s.Best
}

func (w *Writer) write(s *Step, mask uint64) {
	const roomBytes, largest = 64, 1<<56 - 1 // for the parts of a side that are not lists
	data := w.data
	if cap(data)-len(data) < roomBytes {
		data = slices.Grow(data, len(data)) // append would grow it by a quarter, and so copy it five times over
	}
	at := len(data)
	at += put(data[at:at+8], mask, 1)
	at += put(data[at:at+8], uint64(s.Index-w.last.Index-1), mask&hasGap)
	data = append(data[:at], ageCode(s.Age, w.step))
	for side := range book.Side(2) {
		before, after, queue := w.last.Best[side], s.Best[side], &s.Sides[side]
		moved := after.PriceTicks - before.PriceTicks
		data, at = slices.Grow(data, roomBytes), len(data)
		at += put(data[at:at+8], uint64(moved<<1^moved>>63), mask&(hasPrice<<side))
		at += put(data[at:at+8], min(uint64(after.Size), largest), mask&(hasSize<<side))
		at += put(data[at:at+8], min(uint64(queue.Ahead), largest), mask&(hasAhead<<side))
		data = data[:at]
		if mask&(hasHits<<side) != 0 {
			data = appendHits(data, queue, sign(side)*before.PriceTicks)
		}
		if mask&hasBehind != 0 {
			data = appendBehind(data, s.Behind[side], after.PriceTicks)
		}
	}
	if mask&hasTrades != 0 {
		for _, size := range s.Traded {
			data = binary.AppendUvarint(data, uint64(size))
		}
	}
	w.data = data
}

func appendHits(data []byte, queue *Side, bestTicks int64) []byte {
	data = binary.AppendUvarint(data, uint64(queue.Reached))
	data = binary.AppendUvarint(data, uint64(len(queue.Hits)))
	for _, hit := range queue.Hits {
		place := 2 * (hit.PriceTicks - bestTicks)
		if hit.Queued {
			place++
		}
		data = binary.AppendUvarint(binary.AppendVarint(data, place), uint64(hit.Size))
	}
	return data
}

func appendBehind(data []byte, levels []book.Level, priceTicks int64) []byte {
	data = append(data, byte(len(levels)))
	for _, level := range levels {
		data = binary.AppendUvarint(binary.AppendVarint(data, level.PriceTicks-priceTicks), uint64(level.Size))
		priceTicks = level.PriceTicks
	}
	return data
}

// ageCode keeps the exponent and the first two bits of an age's share of the step, as a float would. 0 is no age.
func ageCode(age, step time.Duration) byte {
	const one = 1023 << 2
	code := int(math.Float64bits(float64(min(age, step))/float64(step))>>50) - one + math.MaxUint8
	return byte(max(code, 0))
}

func ageOf(code byte, step time.Duration) time.Duration {
	const one = 1023 << 2
	if code == 0 {
		return 0
	}
	return time.Duration(math.Float64frombits(uint64(int(code)+one-math.MaxUint8)<<50) * float64(step))
}

// ErrDamaged is the error of bytes that are no whole tape.
var ErrDamaged = errors.New("the tape is damaged, or of a later release")
