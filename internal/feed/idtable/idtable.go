// Package idtable finds resting orders by id. Nearly every record of a feed adds an order or removes one, which
// this table does several times as fast as a Go map.
package idtable

import (
	"iter"
	"math/bits"
)

const (
	firstSlots = 16
	youngBits  = 7
)

// Table maps ids to values. The zero value is empty. A pointer into it is good until the next Put or Delete.
//
// Exchanges number orders upwards, and most orders die young. So an id above all before it, which cannot be known,
// goes into a small array that stays in the processor's cache, and moves to the large table only if it is still
// there when another needs its place. That spares most orders the large table altogether.
type Table[V any] struct {
	young   [1 << youngBits]slot[V]
	highest int64 // no id is higher, and it is never negative
	old     probed[V]
	count   int

	zero    V // the value of id 0
	hasZero bool
}

// slot is free if its id is 0.
type slot[V any] struct {
	id    int64
	value V
}

// hash is Fibonacci hashing: the top bits of id * 2^64/phi spread consecutive ids evenly.
func hash(id int64) uint64 { return uint64(id) * 0x9e3779b97f4a7c15 }

func youngPlace(id int64) uint64 { return hash(id) >> (64 - youngBits) }

// Len returns the number of ids.
func (t *Table[V]) Len() int { return t.count }

// Get returns an id's value, or nil.
func (t *Table[V]) Get(id int64) *V {
	young := &t.young[youngPlace(id)]
	switch {
	case id == 0 && t.hasZero:
		return &t.zero
	case id == 0:
		return nil
	case young.id == id:
		return &young.value
	}
	return t.old.get(id)
}

// Put returns an id's value for the caller to set, and whether the id was there already.
func (t *Table[V]) Put(id int64) (value *V, known bool) {
	if id <= t.highest {
		value = t.Get(id)
		if value != nil {
			return value, true
		}
	}
	t.count++
	if id == 0 {
		t.hasZero = true
		return &t.zero, false
	}
	t.highest = max(t.highest, id)
	young := &t.young[youngPlace(id)]
	if young.id != 0 {
		t.old.add(*young)
	}
	young.id = id
	return &young.value, false
}

// Delete removes an id, and returns the value that it had, if it was there.
func (t *Table[V]) Delete(id int64) (value V, known bool) {
	young := &t.young[youngPlace(id)]
	switch {
	case id == 0:
		value, known = t.zero, t.hasZero
		t.hasZero = false
	case young.id == id:
		value, known = young.value, true
		young.id = 0
	default:
		value, known = t.old.remove(id)
	}
	if known {
		t.count--
	}
	return value, known
}

// All yields every id and its value, in no useful order.
func (t *Table[V]) All() iter.Seq2[int64, V] {
	return func(yield func(int64, V) bool) {
		if t.hasZero && !yield(0, t.zero) {
			return
		}
		for _, slots := range [][]slot[V]{t.young[:], t.old.slots} {
			for _, s := range slots {
				if s.id != 0 && !yield(s.id, s.value) {
					return
				}
			}
		}
	}
}

// probed is a hash table with linear probing, for ids other than 0.
type probed[V any] struct {
	slots []slot[V]
	shift uint
	count int
}

func (p *probed[V]) home(id int64) int { return int(hash(id) >> (p.shift & 63)) }

// find returns the slot that holds id, or the free one where it belongs.
func (p *probed[V]) find(id int64) int {
	n := p.home(id)
	for p.slots[n].id != id && p.slots[n].id != 0 {
		n = (n + 1) & (len(p.slots) - 1)
	}
	return n
}

func (p *probed[V]) get(id int64) *V {
	if p.count == 0 {
		return nil
	}
	s := &p.slots[p.find(id)]
	if s.id == 0 {
		return nil
	}
	return &s.value
}

// add takes an id that is not there.
func (p *probed[V]) add(s slot[V]) {
	if 2*p.count >= len(p.slots) {
		p.grow()
	}
	p.slots[p.find(s.id)] = s
	p.count++
}

func (p *probed[V]) remove(id int64) (value V, known bool) {
	if p.count == 0 {
		return value, false
	}
	hole := p.find(id)
	slots := p.slots
	if slots[hole].id == 0 {
		return value, false
	}
	value = slots[hole].value
	// The ids that had to step over the hole move back, so that no search ends there too soon.
	mask := len(slots) - 1
	for next := (hole + 1) & mask; slots[next].id != 0; next = (next + 1) & mask {
		stepsFromHome := (next - p.home(slots[next].id)) & mask
		if stepsFromHome >= (next-hole)&mask {
			slots[hole] = slots[next]
			hole = next
		}
	}
	slots[hole].id = 0
	p.count--
	return value, true
}

func (p *probed[V]) grow() {
	old := p.slots
	p.slots = make([]slot[V], max(firstSlots, 2*len(old)))
	p.shift = uint(64 - bits.TrailingZeros(uint(len(p.slots))))
	for _, s := range old {
		if s.id != 0 {
			p.slots[p.find(s.id)] = s
		}
	}
}
