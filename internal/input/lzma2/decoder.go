package lzma2

import "math/bits"

const (
	states       = 12 // what the last few symbols were
	afterMatch   = 7  // the states from here on follow a match
	maxPositions = 16
	literalNodes = 0x300
	minMatch     = 2

	firstShortSlot = 4  // distance slots below this are the distance itself
	firstLongSlot  = 14 // from here on, only the lowest bits of a distance are modelled
	alignBits      = 4
)

var stateAfterLiteral = [states]uint8{0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5}

// model holds every adaptive probability.
type model struct {
	isMatch, isLongRepeat                [states][maxPositions]probability
	isRepeat, isOlder, isThird, isFourth [states]probability
	slots                                [4][64]probability
	shortDistances                       [firstLongSlot][32]probability
	align                                [1 << alignBits]probability
	matchLength, repeatLength            lengthModel
	literals                             [16][literalNodes]probability
}

type lengthModel struct {
	beyond        [2]probability // beyond short, and beyond medium
	short, medium [maxPositions][8]probability
	long          [256]probability
}

// decoder turns LZMA symbols into bytes in a circular window.
type decoder struct {
	model
	input input
	coder coder

	window  []byte
	at      int
	wrapped bool

	state     uint8
	distances [4]uint32 // of the latest matches, less one
	pending   int       // bytes of the latest match that are yet to be copied

	contextBits               uint8 // of the previous byte, for a literal
	literalMask, positionMask int
}

func (d *decoder) setProperties(properties byte) (ok bool) {
	contextBits, literalBits, positionBits := properties%9, properties/9%5, properties/45
	d.contextBits, d.literalMask, d.positionMask = contextBits, 1<<literalBits-1, 1<<positionBits-1
	return contextBits+literalBits <= 4 && positionBits <= 4
}

func (d *decoder) reset() {
	d.model, d.state, d.distances = *evenModel, 0, [4]uint32{}
}

var evenModel = func() *model {
	m := new(model)
	tables := [][]probability{m.isRepeat[:], m.isOlder[:], m.isThird[:], m.isFourth[:], m.align[:]}
	for i := range maxPositions { // which is as many rows as any table has
		tables = append(tables, m.isMatch[i%states][:], m.isLongRepeat[i%states][:], m.slots[i%4][:], m.shortDistances[i%firstLongSlot][:], m.literals[i][:])
		for _, l := range []*lengthModel{&m.matchLength, &m.repeatLength} {
			tables = append(tables, l.beyond[:], l.short[i][:], l.medium[i][:], l.long[:])
		}
	}
	for _, table := range tables {
		for i := range table {
			table[i] = even
		}
	}
	return m
}()

// finished reports whether a chunk of that many bytes has ended just as its encoder would have ended it.
func (d *decoder) finished(packed int) bool {
	c := d.coder.refill(&d.input)
	return d.pending == 0 && c.code == 0 && c.at == packed
}

// decode fills the window up to end. It fails if a match starts before the stream does.
func (d *decoder) decode(end int) (ok bool) {
	c := d.coder
	for d.copyMatch(end); d.at < end; {
		position := d.at & d.positionMask
		var isMatch bool
		if c, isMatch = c.refill(&d.input).flag(&d.isMatch[d.state][position]); !isMatch {
			c = d.literal(c)
			continue
		}
		c = d.match(c, position)
		if reach := uint64(d.distances[0]); reach >= uint64(len(d.window)) || reach >= uint64(d.at) && !d.wrapped {
			return false
		}
		d.copyMatch(end)
	}
	d.coder = c
	return true
}

// behind returns the place in the window that is distance + 1 before the next byte.
func (d *decoder) behind(distance uint32) int {
	i := d.at - int(distance) - 1
	if i < 0 {
		i += len(d.window)
	}
	return i
}

func (d *decoder) literal(c coder) coder {
	previous := 0
	if d.at > 0 || d.wrapped {
		previous = int(d.window[d.behind(0)])
	}
	nodes := &d.literals[(d.at&d.literalMask)<<d.contextBits+previous>>(8-d.contextBits)]
	var value uint32
	if d.state < afterMatch {
		c, value = c.tree(&d.input, nodes[:0x100])
	} else {
		c, value = c.guided(&d.input, nodes, uint32(d.window[d.behind(d.distances[0])]))
	}
	d.window[d.at] = byte(value)
	d.at++
	d.state = stateAfterLiteral[d.state]
	return c
}

// match decodes a match into pending and the first of distances.
func (d *decoder) match(c coder, position int) coder {
	in, state, r := &d.input, d.state, &d.distances
	var yes bool
	if c, yes = c.refill(in).flag(&d.isRepeat[state]); !yes {
		c = d.length(c, &d.matchLength, position)
		r[3], r[2], r[1] = r[2], r[1], r[0]
		c, r[0] = d.distance(c)
		d.follow(7, 10)
		return c
	}
	if c, yes = c.refill(in).flag(&d.isOlder[state]); !yes {
		if c, yes = c.refill(in).flag(&d.isLongRepeat[state][position]); !yes {
			d.pending = 1
			d.follow(9, 11)
			return c
		}
	} else if c, yes = c.refill(in).flag(&d.isThird[state]); !yes {
		r[0], r[1] = r[1], r[0]
	} else if c, yes = c.refill(in).flag(&d.isFourth[state]); !yes {
		r[0], r[1], r[2] = r[2], r[0], r[1]
	} else {
		r[0], r[1], r[2], r[3] = r[3], r[0], r[1], r[2]
	}
	d.follow(8, 11)
	return d.length(c, &d.repeatLength, position)
}

// follow moves to one state if the symbol before was a literal, and to the other if it was a match.
func (d *decoder) follow(literal, match uint8) {
	if d.state >= afterMatch {
		literal = match
	}
	d.state = literal
}

func (d *decoder) length(c coder, m *lengthModel, position int) coder {
	in, nodes, base := &d.input, m.short[position][:], minMatch
	var beyond bool
	if c, beyond = c.refill(in).flag(&m.beyond[0]); beyond {
		nodes, base = m.medium[position][:], minMatch+8
		if c, beyond = c.refill(in).flag(&m.beyond[1]); beyond {
			nodes, base = m.long[:], minMatch+16
		}
	}
	c, value := c.tree(in, nodes)
	d.pending = base + int(value)
	return c
}

// distance decodes a slot, which gives the two highest bits and how many follow, and then those.
func (d *decoder) distance(c coder) (coder, uint32) {
	in := &d.input
	c, slot := c.tree(in, d.slots[min(d.pending-minMatch, 3)][:])
	if slot < firstShortSlot {
		return c, slot
	}
	count := slot/2 - 1
	distance := (2 | slot&1) << count
	nodes := d.align[:]
	if slot < firstLongSlot {
		nodes = d.shortDistances[slot][:1<<count]
	} else {
		var middle uint32
		c, middle = c.direct(in, count-alignBits)
		distance, count = distance+middle<<alignBits, alignBits
	}
	c, lowest := c.tree(in, nodes) // which come lowest first
	return c, distance + uint32(bits.Reverse8(uint8(lowest))>>(8-count))
}

// copyMatch copies as much of the pending match as fits before end.
func (d *decoder) copyMatch(end int) {
	for d.pending > 0 && d.at < end {
		from := d.behind(d.distances[0])
		source := d.window[from:]
		if from < d.at {
			source = d.window[from:d.at] // a match that overlaps its copy takes several rounds
		}
		n := copy(d.window[d.at:min(d.at+d.pending, end)], source)
		d.at += n
		d.pending -= n
	}
}
