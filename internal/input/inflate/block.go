package inflate

import "slices"

const (
	endSymbol = 256
	// The fixed code has two more of each, which stand for nothing.
	usedLengthSymbols   = 286
	usedDistanceSymbols = 30
)

var (
	lengthMeanings   = makeLengthMeanings()
	distanceMeanings = makeDistanceMeanings()

	fixedLengthBits = slices.Concat(
		slices.Repeat([]uint8{8}, 144), slices.Repeat([]uint8{9}, 112),
		slices.Repeat([]uint8{7}, 24), slices.Repeat([]uint8{8}, 8),
	)
	fixedDistanceBits = slices.Repeat([]uint8{5}, distanceSymbols)

	// headerOrder is that in which a block gives the code for the lengths of its other codes.
	headerOrder = [...]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}
)

func makeLengthMeanings() []entry {
	meanings := make([]entry, lengthSymbols)
	for literal := range endSymbol {
		meanings[literal] = newEntry(isLiteral, literal, 0)
	}
	meanings[endSymbol] = isEnd
	numberSymbols(meanings[endSymbol+1:usedLengthSymbols], 3, 4)
	meanings[usedLengthSymbols-1] = newEntry(isNumber, 258, 0)
	return meanings
}

func makeDistanceMeanings() []entry {
	meanings := make([]entry, distanceSymbols)
	numberSymbols(meanings[:usedDistanceSymbols], 1, 2)
	return meanings
}

// numberSymbols deals out the numbers from the least. After two groups of symbols, each group has one more extra bit.
func numberSymbols(meanings []entry, least, group int) {
	for n := range meanings {
		extraBits := max(0, n/group-1)
		meanings[n] = newEntry(isNumber, least, extraBits)
		least += 1 << extraBits
	}
}

func (z *Reader) startBlock() error {
	const stored, fixed, dynamic = 0, 1, 2
	z.isLast = z.in.take(1) == 1
	switch z.in.take(2) {
	case stored:
		z.in.align()
		z.storedLeft = z.in.take(16)
		complement := z.in.take(16)
		if z.storedLeft^complement == 0xffff {
			return nil
		}
	case fixed:
		return z.startCoded(fixedLengthBits, fixedDistanceBits)
	case dynamic:
		return z.startDynamic()
	}
	return ErrCorrupt
}

func (z *Reader) startCoded(lengthBits, distanceBits []uint8) error {
	z.isCoded = true
	err := z.lengths.build(lengthBits, lengthMeanings)
	if err != nil {
		return err
	}
	return z.distances.build(distanceBits, distanceMeanings)
}

func (z *Reader) startDynamic() error {
	lengths := z.in.take(5) + endSymbol + 1
	distances := z.in.take(5) + 1
	given := z.in.take(4) + 4
	if lengths > usedLengthSymbols || distances > usedDistanceSymbols {
		return ErrCorrupt
	}
	var headerBits [len(headerOrder)]uint8
	for _, symbol := range headerOrder[:given] {
		headerBits[symbol] = uint8(z.in.take(3))
	}
	// The table of lengths is free until the block starts, and its first symbols stand for themselves.
	err := z.lengths.build(headerBits[:], lengthMeanings)
	if err != nil {
		return err
	}
	var room [usedLengthSymbols + usedDistanceSymbols]uint8
	codeBits := room[:lengths+distances]
	err = z.readCodeBits(codeBits)
	if err != nil {
		return err
	}
	return z.startCoded(codeBits[:lengths], codeBits[lengths:])
}

// readCodeBits reads the lengths of a block's codes, which come in runs.
func (z *Reader) readCodeBits(codeBits []uint8) error {
	const repeat, fewZeros, manyZeros = 16, 17, 18
	for n := uint(0); n < uint(len(codeBits)); {
		e := z.lengths.head(z.in.peek())
		z.in.atBit += e.bits()
		var length uint8
		var run uint
		switch symbol := e.value(); {
		case e&isLiteral == 0, symbol == repeat && n == 0:
			return ErrCorrupt
		case symbol == repeat:
			length = codeBits[n-1]
			run = 3 + z.in.take(2)
		case symbol == fewZeros:
			run = 3 + z.in.take(3)
		case symbol == manyZeros:
			run = 11 + z.in.take(7)
		default:
			length = uint8(symbol)
			run = 1
		}
		if n+run > uint(len(codeBits)) {
			return ErrCorrupt
		}
		for range run {
			codeBits[n] = length
			n++
		}
	}
	return nil
}
