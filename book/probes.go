package book

import (
	"encoding/binary"
	"errors"
	"math"
	"time"
)

// ProbeSettings shape the probes: quotes of our own, replayed on the day's order flow.
type ProbeSettings struct {
	UnitSize float64       // of one quote, in size units; 0 for the market's usual one
	Requote  time.Duration // between decisions; 0 for one second
}

// The lengths of the arrays in a ProbeBlock.
const (
	DepthProbes = 19          // one at each of ProbeDepths
	TouchProbe  = DepthProbes // the index of the probe that joins the best price
	KeptLags    = 3
	BurstSpans  = 6
	QueueAges   = 5
	CrossSizes  = 11 // market orders of 1, 2, 4 ... 1024 units
)

// ProbeDepths returns the distances from the mid, in ticks, at which probes stand.
func ProbeDepths() [DepthProbes]int {
	return [...]int{0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512}
}

// KeptAfter returns how long after a fill its price is compared with the mid.
func KeptAfter() [KeptLags]time.Duration {
	return [...]time.Duration{time.Second, 10 * time.Second, time.Minute}
}

// BurstLengths returns the lengths of the spans in which fills are summed, to see how they bunch.
// The first stands for one step, and the others divide a block.
func BurstLengths() [BurstSpans]time.Duration {
	return [...]time.Duration{0, 10 * time.Second, 30 * time.Second, 2 * time.Minute, 5 * time.Minute, BlockLength}
}

// QueueAgeEnds returns the ends of the ranges of age over which a new quote at the touch is followed.
// After the last, it is placed anew.
func QueueAgeEnds() [QueueAges]time.Duration {
	return [...]time.Duration{4 * time.Second, 10 * time.Second, 25 * time.Second, time.Minute, 2 * time.Minute}
}

// Probes is what our own quotes would have got on one day.
type Probes struct {
	Settings ProbeSettings // with the defaults filled in
	Blocks   []ProbeBlock  // one for each of Day.Blocks
}

// ProbeBlock holds the sums, over both sides, of the steps that start in one half hour.
type ProbeBlock struct {
	Steps       float64             // for which a quote stood, counted once for each side
	StepSquares [BurstSpans]float64 // the steps of each span and side, squared
	Quotes      [DepthProbes + 1]ProbeSums
	// A new order starts at the back of the queue, and the touch probe may be far up it. NewVolume is what a quote
	// that keeps starting anew filled, by its age, and OldVolume what the touch probe filled at those same times.
	NewVolume, OldVolume [QueueAges]float64
	// FirstVolume is the part of NewVolume that was the first unit since a start, and FirstKeptTicks what that kept.
	FirstVolume    [QueueAges]float64
	FirstKeptTicks [QueueAges][KeptLags]float64

	Crossings    float64             // the books that market orders were priced on, counted once for each side
	CrossTicks   [CrossSizes]float64 // a market order's mean distance from the mid, summed over Crossings
	CrossBeyond  [CrossSizes]float64 // the share of it that the displayed book could not take, summed likewise
	CrossSquares float64             // the distance of one unit, squared and summed likewise
	TradedVolume float64             // by others during the steps, in size units
}

// ProbeSums are those of one probe.
type ProbeSums struct {
	Volume        float64             // filled, in size units
	KeptTicks     [KeptLags]float64   // what each fill kept, times its volume
	VolumeSquares [BurstSpans]float64 // the volume of each span and side, squared
}

const probesVersion = 1

// MarshalBinary implements encoding.BinaryMarshaler: a version byte, the settings and the blocks, little-endian.
func (p *Probes) MarshalBinary() ([]byte, error) {
	data, err := binary.Append([]byte{probesVersion}, binary.LittleEndian, p.Settings)
	if err != nil {
		return nil, err
	}
	return binary.Append(data, binary.LittleEndian, p.Blocks)
}

// UnmarshalBinary implements encoding.BinaryUnmarshaler.
func (p *Probes) UnmarshalBinary(data []byte) error {
	if len(data) == 0 || data[0] != probesVersion {
		return errors.New("the probes are of another version")
	}
	used, err := binary.Decode(data[1:], binary.LittleEndian, &p.Settings)
	if err != nil {
		return err
	}
	data = data[1+used:]
	blockBytes := binary.Size(ProbeBlock{})
	if len(data)%blockBytes != 0 {
		return errors.New("the probes are cut off")
	}
	p.Blocks = make([]ProbeBlock, len(data)/blockBytes)
	for n := range p.Blocks {
		p.Blocks[n].decode(data[n*blockBytes:])
	}
	return nil
}

// decode reads the fields in their order. binary.Decode would too, but by reflection, at 3% of a cached night.
func (b *ProbeBlock) decode(data []byte) {
	next := func() float64 {
		bits := binary.LittleEndian.Uint64(data)
		data = data[8:]
		return math.Float64frombits(bits)
	}
	fill := func(values []float64) {
		for n := range values {
			values[n] = next()
		}
	}
	b.Steps = next()
	fill(b.StepSquares[:])
	for n := range b.Quotes {
		b.Quotes[n].Volume = next()
		fill(b.Quotes[n].KeptTicks[:])
		fill(b.Quotes[n].VolumeSquares[:])
	}
	fill(b.NewVolume[:])
	fill(b.OldVolume[:])
	fill(b.FirstVolume[:])
	for n := range b.FirstKeptTicks {
		fill(b.FirstKeptTicks[n][:])
	}
	b.Crossings = next()
	fill(b.CrossTicks[:])
	fill(b.CrossBeyond[:])
	b.CrossSquares = next()
	b.TradedVolume = next()
}
