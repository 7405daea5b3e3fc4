package measure

import (
	"encoding/binary"
	"sync"

	"passiveimpact/book"
)

// packedRecord keeps the finished buckets and bins of an open day as varints. A file of a whole market has thousands
// of days open at once, and packed they take about a sixth of the 400 kB that each would.
type packedRecord struct {
	buckets     varints // for each: its index, its mid change and its flows
	bucketCount int
	bins        varints // for each: its side, distance, exposure, fills and size
	binCounts   []int   // by block
}

type varints []byte

func (v *varints) put(values ...int64) {
	packed := *v
	for _, value := range values {
		packed = binary.AppendVarint(packed, value)
	}
	*v = packed
}

func (v *varints) next() int64 {
	var value [1]int64
	v.fill(value[:])
	return value[0]
}

func (v *varints) fill(values []int64) {
	packed := *v
	for n := range values {
		var length int
		values[n], length = binary.Varint(packed)
		packed = packed[length:]
	}
	*v = packed
}

// spareBuckets holds empty *book.Buckets. A thin stock's batch can span hours, so the open days share that room.
var spareBuckets = sync.Pool{New: func() any { return new(book.Buckets) }}

// takeBuckets empties buckets into the record.
func (p *packedRecord) takeBuckets(buckets *book.Buckets) {
	count := len(buckets.Index)
	if count == 0 {
		return
	}
	width := len(buckets.Flows) / count
	for n, index := range buckets.Index {
		p.buckets.put(int64(index), buckets.MidChangeHalfTicks[n])
		p.buckets.put(buckets.Flows[n*width:][:width]...)
	}
	p.bucketCount += count
	buckets.Index = buckets.Index[:0]
	buckets.MidChangeHalfTicks = buckets.MidChangeHalfTicks[:0]
	buckets.Flows = buckets.Flows[:0]
}

// takeBins empties the next block's bins into the record, by side and then by distance.
func (p *packedRecord) takeBins(bins offsetBins) {
	middle := len(bins.exposureNs) / 2
	count := 0
	for side, direction := range [2]int{book.Buy: -1, book.Sell: 1} {
		for halfTicks := 1; halfTicks <= middle; halfTicks++ {
			n := middle + direction*halfTicks
			if bins.exposureNs[n] != 0 || bins.fills[n] != 0 {
				p.bins.put(int64(side), int64(halfTicks), bins.exposureNs[n], bins.fills[n], bins.sizes[n])
				count++
			}
		}
	}
	p.binCounts = append(p.binCounts, count)
	clear(bins.exposureNs)
	clear(bins.fills)
	clear(bins.sizes)
}

// restore empties the record into the day.
func (p *packedRecord) restore(day *book.Day) {
	day.Buckets = p.unpackBuckets(2 * day.Levels)
	for block, count := range p.binCounts {
		if count > 0 {
			day.Blocks[block].Bins = p.unpackBins(count, day.SizeScale)
		}
	}
	*p = packedRecord{}
}

func (p *packedRecord) unpackBuckets(width int) book.Buckets {
	if p.bucketCount == 0 {
		return book.Buckets{}
	}
	buckets := book.Buckets{
		Index:              make([]int32, p.bucketCount),
		MidChangeHalfTicks: make([]int64, p.bucketCount),
		Flows:              make([]int64, p.bucketCount*width),
	}
	for n := range p.bucketCount {
		buckets.Index[n] = int32(p.buckets.next())
		buckets.MidChangeHalfTicks[n] = p.buckets.next()
		p.buckets.fill(buckets.Flows[n*width:][:width])
	}
	return buckets
}

func (p *packedRecord) unpackBins(count int, sizeScale float64) []book.Bin {
	bins := make([]book.Bin, count)
	for n := range bins {
		bin := &bins[n]
		bin.Side = book.Side(p.bins.next())
		bin.HalfTicks = int32(p.bins.next())
		bin.ExposureSeconds = float64(p.bins.next()) / 1e9
		bin.Fills = p.bins.next()
		bin.Volume = float64(p.bins.next()) * sizeScale
	}
	return bins
}
