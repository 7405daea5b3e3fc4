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

// The next state, for each kind of symbol and by the present state, as in the LZMA specification.
var (
	stateAfterLiteral = [states]uint8{0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5}
	stateAfterMatch   = [states]uint8{7, 7, 7, 7, 7, 7, 7, 10, 10, 10, 10, 10}
	stateAfterRepeat  = [states]uint8{8, 8, 8, 8, 8, 8, 8, 11, 11, 11, 11, 11}
	stateAfterOneByte = [states]uint8{9, 9, 9, 9, 9, 9, 9, 11, 11, 11, 11, 11}
)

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
	// properties = (positionBits*5 + literalBits)*9 + contextBits
	contextBits := properties % 9
	literalBits := properties / 9 % 5
	positionBits := properties / 45
	d.contextBits = contextBits
	d.literalMask = 1<<literalBits - 1
	d.positionMask = 1<<positionBits - 1
	return contextBits+literalBits <= 4 && positionBits <= 4
}

func (d *decoder) reset() {
	d.model = *evenModel
	d.state = 0
	d.distances = [4]uint32{}
}

// evenModel is the model that a stream starts with. Nothing changes it.
var evenModel = newEvenModel()

func newEvenModel() *model {
	m := new(model)
	setEven(m.isRepeat[:], m.isOlder[:], m.isThird[:], m.isFourth[:], m.align[:])
	for state := range states {
		setEven(m.isMatch[state][:], m.isLongRepeat[state][:])
	}
	for i := range m.slots {
		setEven(m.slots[i][:])
	}
	for i := range m.shortDistances {
		setEven(m.shortDistances[i][:])
	}
	for i := range m.literals {
		setEven(m.literals[i][:])
	}
	length := &m.matchLength
	setEven(length.beyond[:], length.long[:])
	for position := range maxPositions {
		setEven(length.short[position][:], length.medium[position][:])
	}
	m.repeatLength = m.matchLength
	return m
}

func setEven(tables ...[]probability) {
	for _, table := range tables {
		for i := range table {
			table[i] = even
		}
	}
}

// finished reports whether a chunk of that many bytes has ended just as its encoder would have ended it.
func (d *decoder) finished(packed int) bool {
	c := d.coder.refill(&d.input)
	return d.pending == 0 && c.code == 0 && c.at == packed
}

// decode fills the window up to end. It fails if a match starts before the stream does.
func (d *decoder) decode(end int) (ok bool) {
	c := d.coder
	d.copyMatch(end) // what the last call had no room for
	for d.at < end {
		position := d.at & d.positionMask
		var isMatch bool
		c, isMatch = c.refill(&d.input).flag(&d.isMatch[d.state][position])
		if !isMatch {
			c = d.literal(c)
			continue
		}
		c = d.match(c, position)
		reach := uint64(d.distances[0])
		if reach >= uint64(len(d.window)) || reach >= uint64(d.at) && !d.wrapped {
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
	// The context is the low bits of the position, and then the high bits of the previous byte.
	position := d.at & d.literalMask
	nodes := &d.literals[position<<d.contextBits|previous>>(8-d.contextBits)]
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

// match decodes a match into pending and the first of distances. Its distance is new, or repeats one of the last four.
func (d *decoder) match(c coder, position int) coder {
	in := &d.input
	state := d.state
	c, isRepeat := c.refill(in).flag(&d.isRepeat[state])
	if !isRepeat {
		d.state = stateAfterMatch[state]
		c = d.length(c, &d.matchLength, position)
		d.moveToFront(3)
		c, d.distances[0] = d.distance(c)
		return c
	}
	c, isOlder := c.refill(in).flag(&d.isOlder[state])
	if isOlder {
		c = d.recallOlder(c)
	} else {
		var isLong bool
		c, isLong = c.refill(in).flag(&d.isLongRepeat[state][position])
		if !isLong {
			d.state = stateAfterOneByte[state]
			d.pending = 1
			return c
		}
	}
	d.state = stateAfterRepeat[state]
	return d.length(c, &d.repeatLength, position)
}

// recallOlder decodes which of the second, third and fourth latest distances is repeated.
func (d *decoder) recallOlder(c coder) coder {
	c, beyondSecond := c.refill(&d.input).flag(&d.isThird[d.state])
	if !beyondSecond {
		d.moveToFront(1)
		return c
	}
	c, isFourth := c.refill(&d.input).flag(&d.isFourth[d.state])
	if isFourth {
		d.moveToFront(3)
	} else {
		d.moveToFront(2)
	}
	return c
}

// moveToFront makes one of the distances the latest, and keeps the order of the others.
func (d *decoder) moveToFront(index int) {
	moved := d.distances[index]
	for i := index; i > 0; i-- {
		d.distances[i] = d.distances[i-1]
	}
	d.distances[0] = moved
}

// length decodes the length of a match into pending: 8 short lengths, then 8 medium ones, then 256 long ones.
func (d *decoder) length(c coder, m *lengthModel, position int) coder {
	in := &d.input
	nodes, shortest := m.short[position][:], minMatch
	c, beyond := c.refill(in).flag(&m.beyond[0])
	if beyond {
		nodes = m.medium[position][:]
		shortest = minMatch + 8
		c, beyond = c.refill(in).flag(&m.beyond[1])
		if beyond {
			nodes = m.long[:]
			shortest = minMatch + 16
		}
	}
	c, value := c.tree(in, nodes)
	d.pending = shortest + int(value)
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
		distance += middle << alignBits
		count = alignBits
	}
	c, lowestFirst := c.tree(in, nodes)
	return c, distance + reversed(lowestFirst, count)
}

// reversed returns the lowest count bits of value in the opposite order, for a count of up to 8.
func reversed(value, count uint32) uint32 { return uint32(bits.Reverse8(uint8(value)) >> (8 - count)) }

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
