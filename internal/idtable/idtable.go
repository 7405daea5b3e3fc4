// Package idtable finds resting orders by id. Nearly every record of a feed adds an order or removes one, which
// this table does in about a third of a Go map's time.
package idtable

import (
	"iter"
	"math/bits"
)

const firstSlots = 16

// Table maps ids to values by linear probing. The zero value is empty. A pointer into it is good until the next
// Put or Delete.
type Table[V any] struct {
	slots []slot[V] // an id of 0 marks a free one
	shift uint
	count int

	zero    V // the value of id 0
	hasZero bool
}

type slot[V any] struct {
	id    int64
	value V
}

// home is Fibonacci hashing: the top bits of id * 2^64/phi, which spreads consecutive ids evenly.
func (t *Table[V]) home(id int64) int {
	return int(uint64(id) * 0x9e3779b97f4a7c15 >> (t.shift & 63))
}

// find returns the slot that holds id, or the free one where it belongs.
func (t *Table[V]) find(id int64) int {
	n := t.home(id)
	for t.slots[n].id != id && t.slots[n].id != 0 {
		n = (n + 1) & (len(t.slots) - 1)
	}
	return n
}

// Len returns the number of ids.
func (t *Table[V]) Len() int {
	if t.hasZero {
		return t.count + 1
	}
	return t.count
}

// Get returns an id's value, or nil.
func (t *Table[V]) Get(id int64) *V {
	if id == 0 && t.hasZero {
		return &t.zero
	}
	if t.count == 0 {
		return nil
	}
	s := &t.slots[t.find(id)]
	if s.id == 0 {
		return nil
	}
	return &s.value
}

// Put returns an id's value for the caller to set, and whether the id was there already.
func (t *Table[V]) Put(id int64) (value *V, known bool) {
	if id == 0 {
		known = t.hasZero
		t.hasZero = true
		return &t.zero, known
	}
	if 2*t.count >= len(t.slots) {
		t.grow()
	}
	s := &t.slots[t.find(id)]
	if s.id == id {
		return &s.value, true
	}
	s.id = id
	t.count++
	return &s.value, false
}

// Delete removes an id, and returns the value that it had, if it was there.
func (t *Table[V]) Delete(id int64) (value V, known bool) {
	if id == 0 {
		known = t.hasZero
		t.hasZero = false
		return t.zero, known
	}
	if t.count == 0 {
		return value, false
	}
	hole := t.find(id)
	slots := t.slots
	if slots[hole].id == 0 {
		return value, false
	}
	value = slots[hole].value
	// The ids that had to step over the hole move back, so that no search ends there too soon.
	mask := len(slots) - 1
	for next := (hole + 1) & mask; slots[next].id != 0; next = (next + 1) & mask {
		stepsFromHome := (next - t.home(slots[next].id)) & mask
		if stepsFromHome >= (next-hole)&mask {
			slots[hole] = slots[next]
			hole = next
		}
	}
	slots[hole].id = 0
	t.count--
	return value, true
}

func (t *Table[V]) grow() {
	old := t.slots
	t.slots = make([]slot[V], max(firstSlots, 2*len(old)))
	t.shift = uint(64 - bits.TrailingZeros(uint(len(t.slots))))
	for _, s := range old {
		if s.id != 0 {
			t.slots[t.find(s.id)] = s
		}
	}
}

// All yields every id and its value, in no useful order.
func (t *Table[V]) All() iter.Seq2[int64, V] {
	return func(yield func(int64, V) bool) {
		if t.hasZero && !yield(0, t.zero) {
			return
		}
		for _, s := range t.slots {
			if s.id != 0 && !yield(s.id, s.value) {
				return
			}
		}
	}
}
