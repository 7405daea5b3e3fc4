package lzma2

// probability is the chance that the next bit in its context is 0, in units of 2^-11.
type probability uint16

const (
	probabilityBits = 11
	even            = 1 << (probabilityBits - 1)
	adaptShift      = 5
	narrow          = 1 << 24 // a range this narrow takes in another byte
)

// input holds a whole chunk. An index is cut to 16 bits in place of a bounds check, and an overrun is found afterwards.
type input [1 << 16]byte

// coder is the range decoder. It is passed by value so that it stays in registers.
type coder struct {
	width, code uint32
	at          int
}

func (c coder) refill(in *input) coder {
	if c.width < narrow {
		return coder{c.width << 8, c.code<<8 | uint32(in[uint16(c.at)]), c.at + 1}
	}
	return c
}

// flag decodes a bit that the caller will branch on. The coder must be refilled first.
func (c coder) flag(p *probability) (coder, bool) {
	bound := c.width >> probabilityBits * uint32(*p)
	if c.code < bound {
		*p += (2*even - *p) >> adaptShift
		return coder{bound, c.code, c.at}, false
	}
	*p -= *p >> adaptShift
	return coder{c.width - bound, c.code - bound, c.at}, true
}

// Mispredicted branches are most of a plain decoder's time. These stand in for them.

// onesIfLess returns all ones if a < b, and else 0: the borrow of the subtraction.
func onesIfLess(a, b uint32) uint32 { return uint32((uint64(a) - uint64(b)) >> 32) }

// choose returns ifOnes where mask is all ones, and ifZero where it is 0.
func choose(mask, ifOnes, ifZero uint32) uint32 { return ifZero ^ (ifOnes^ifZero)&mask }

// child returns 2*node + bit, the node that follows a bit. zero is all ones, or -1, if that was 0.
func child(node, zero uint32) uint32 { return 2*node + 1 + zero }

// split decodes a bit without a branch, since these cannot be predicted. It returns all ones for a 0.
func (c coder) split(p uint32) (coder, uint32) {
	bound := c.width >> probabilityBits * p
	zero := onesIfLess(c.code, bound)
	width := c.width - bound
	if c.code < bound {
		width = bound
	}
	return coder{width, c.code - bound&^zero, c.at}, zero
}

// adapted moves p a 32nd of the way to certainty in the bit that split found, rounding as flag does:
// p - floor(p/32) after a 1, and p + floor((2048-p)/32) after a 0, which is p - floor((p-2017)/32).
func adapted(p, zero uint32) probability {
	const targetAfterZero = 2*even - (1<<adaptShift - 1)
	target := zero & targetAfterZero
	return probability(int32(p) - int32(p-target)>>adaptShift)
}

// tree decodes a value below len(nodes), highest bit first, each in the context of those before it.
func (c coder) tree(in *input, nodes []probability) (coder, uint32) {
	node, p := uint32(1), uint32(nodes[1])
	for int(2*node+1) < len(nodes) {
		// Loading both children first keeps the load out of the chain from one bit to the next.
		left := uint32(nodes[2*node])
		right := uint32(nodes[2*node+1])
		var zero uint32
		c, zero = c.refill(in).split(p)
		nodes[node] = adapted(p, zero)
		node = child(node, zero)
		p = choose(zero, left, right)
	}
	c, zero := c.refill(in).split(p)
	nodes[node] = adapted(p, zero)
	return c, child(node, zero) - uint32(len(nodes))
}

// direct decodes bits that are as likely to be 0 as 1.
func (c coder) direct(in *input, count uint32) (_ coder, value uint32) {
	for range count {
		c = c.refill(in)
		c.width >>= 1
		zero := onesIfLess(c.code, c.width)
		c.code -= c.width &^ zero
		value = child(value, zero)
	}
	return c, value
}

// guided decodes a byte that follows a match. For as long as its bits agree with those of the byte
// that would have continued the match, they have contexts of their own.
func (c coder) guided(in *input, nodes *[literalNodes]probability, guide uint32) (coder, uint32) {
	node := uint32(1)
	agreeing := uint32(0x100) // the offset of those contexts, and 0 after the first bit that differs
	for node < 0x100 {
		guide <<= 1
		expected := guide & agreeing
		slot := &nodes[agreeing+expected+node]
		p := uint32(*slot)
		var zero uint32
		c, zero = c.refill(in).split(p)
		*slot = adapted(p, zero)
		node = child(node, zero)
		agreeing &= expected ^ zero
	}
	return c, node
}
