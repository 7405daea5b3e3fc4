package inflate

// decodeSymbols goes on until the block ends, the output reaches until, or the input passes lastBit.
//
// Each step needs one word: three literals and the next head take at most 48 bits, and so does a match. Branches are
// hard to predict here, so the next step's entry is fetched before the branches of this one.
func (z *Reader) decodeSymbols(until, lastBit uint) (err error) {
	atBit, written := z.in.atBit, z.written
	word := z.in.wordAt(atBit)
	e := z.lengths.head(word)
	for written < until && atBit <= lastBit {
		if e&isLiteral != 0 {
			for n := 0; n < 3 && e&isLiteral != 0; n++ {
				z.out[written] = byte(e.value())
				written++
				atBit += e.bits()
				word >>= e.bits()
				e = z.lengths.head(word)
			}
			word = z.in.wordAt(atBit)
			continue
		}

		if e&isNumber == 0 {
			e = z.lengths.follow(e, word)
			if e&(isLiteral|isNumber) != 0 {
				continue
			}
			atBit += e.bits()
			if e&isEnd == 0 {
				err = ErrCorrupt
			}
			z.isCoded = false
			break
		}
		length := e.number(word)
		atBit += e.bits()
		word >>= e.bits()

		e = z.distances.follow(z.distances.head(word), word)
		atBit += e.bits()
		distance := e.number(word)
		if e&isNumber == 0 || distance > written {
			err = ErrCorrupt
			break
		}
		word = z.in.wordAt(atBit)
		e = z.lengths.head(word)

		if distance >= strideBytes && length <= strideBytes {
			z.copyStride(written, distance)
		} else {
			z.copyMatch(written, distance, length)
		}
		written += length
	}
	z.in.atBit, z.written = atBit, written
	return err
}

// strideBytes are copied at once, also where that runs past a match, into room that is not yet in use.
const strideBytes = 16

func (z *Reader) copyStride(to, distance uint) {
	from := to - distance
	*(*[strideBytes]byte)(z.out[to : to+strideBytes]) = [strideBytes]byte(z.out[from : from+strideBytes])
}

func (z *Reader) copyMatch(to, distance, length uint) {
	end := to + length
	// A near match repeats itself, so once enough is written, it can be copied from twice as far.
	for ; distance < strideBytes && to < end; distance *= 2 {
		for range distance {
			z.out[to] = z.out[to-distance]
			to++
		}
	}
	for ; to < end; to += strideBytes {
		z.copyStride(to, distance)
	}
}
