package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/params"
)

// The places of ten seconds in book.KeptAfter and in book.BurstLengths.
const (
	tenSecondLag  = 1
	tenSecondSpan = 1
)

// probePool sums the probes of an instrument's days.
type probePool struct {
	*fitter
	settings   book.ProbeSettings
	probedDays int
	byPeriod   []book.ProbeBlock
	whole      book.ProbeBlock
}

// addProbes pools what our own quotes would have got.
func (f *fitter) addProbes() {
	f.result.Probes = []params.Probe{}
	p := f.poolProbes()
	if p.whole.Steps == 0 {
		return
	}
	if p.probedDays < len(f.days) {
		f.result.Note(finding.New("partly-probed", finding.Caution,
			"the probes, and so any plan, rest on %d of the %d days, since the others' records have none: "+
				"calibrate without --cached-only",
			p.probedDays, len(f.days)))
	}
	for probe, depthTicks := range book.ProbeDepths() {
		f.result.Probes = append(f.result.Probes, params.Probe{DepthTicks: depthTicks * f.step, ProbeFills: p.fills(probe)})
	}
	f.result.Probing = &params.Probing{
		UnitSize: p.settings.UnitSize, RequoteSeconds: p.settings.Requote.Seconds(), Days: p.probedDays,
		TradedPerSecond: p.tradedPerSecond(&p.whole), SpanSeconds: p.spanSeconds(),
		Touch: p.fills(book.TouchProbe), Queue: p.queue(), Crossing: p.crossing(), ByTimeOfDay: p.periods(),
		CrossingDeviation: p.crossingDeviation(), Crossings: int(p.whole.Crossings) / 2,
	}
}

// poolProbes sums the days that were probed as the newest one was.
func (f *fitter) poolProbes() *probePool {
	p := &probePool{fitter: f, byPeriod: make([]book.ProbeBlock, len(f.days[0].Blocks))}
	for _, day := range f.days {
		if day.Probes != nil {
			p.settings = day.Probes.Settings
		}
	}
	for _, day := range f.days {
		if !p.counts(day) {
			continue
		}
		p.probedDays++
		for period := range p.byPeriod {
			addProbeBlock(&p.byPeriod[period], &day.Probes.Blocks[period])
		}
	}
	for period := range p.byPeriod {
		addProbeBlock(&p.whole, &p.byPeriod[period])
	}
	return p
}

func (p *probePool) counts(day *book.Day) bool {
	return day.Probes != nil && day.Probes.Settings == p.settings && len(day.Probes.Blocks) == len(p.byPeriod)
}

func addProbeBlock(sum, block *book.ProbeBlock) {
	sum.Steps += block.Steps
	sum.Crossings += block.Crossings
	sum.TradedVolume += block.TradedVolume
	floats.Add(sum.StepSquares[:], block.StepSquares[:])
	floats.Add(sum.NewVolume[:], block.NewVolume[:])
	floats.Add(sum.OldVolume[:], block.OldVolume[:])
	floats.Add(sum.FirstVolume[:], block.FirstVolume[:])
	for age := range sum.FirstKeptTicks {
		floats.Add(sum.FirstKeptTicks[age][:], block.FirstKeptTicks[age][:])
	}
	sum.CrossSquares += block.CrossSquares
	floats.Add(sum.CrossTicks[:], block.CrossTicks[:])
	floats.Add(sum.CrossBeyond[:], block.CrossBeyond[:])
	for probe := range sum.Quotes {
		to := &sum.Quotes[probe]
		from := &block.Quotes[probe]
		to.Volume += from.Volume
		floats.Add(to.KeptTicks[:], from.KeptTicks[:])
		floats.Add(to.VolumeSquares[:], from.VolumeSquares[:])
	}
}

// interval returns that of a ratio of two sums over the blocks.
func (p *probePool) interval(terms func(*book.ProbeBlock) (numerator, denominator float64)) *params.Interval {
	return p.ratioInterval(func(day *book.Day, halfHour int) (numerator, denominator float64) {
		if !p.counts(day) {
			return 0, 0
		}
		return terms(&day.Probes.Blocks[halfHour])
	})
}

func (p *probePool) seconds(block *book.ProbeBlock) float64 {
	return block.Steps * p.settings.Requote.Seconds()
}

func (p *probePool) tradedPerSecond(block *book.ProbeBlock) float64 {
	const sides = 2
	return block.TradedVolume / (p.seconds(block) / sides)
}

// spanSeconds returns the length of the span that the mean step lies in, which gaps and the window's end shorten.
func (p *probePool) spanSeconds() (lengths []float64) {
	for _, squares := range p.whole.StepSquares {
		lengths = append(lengths, squares/p.whole.Steps*p.settings.Requote.Seconds())
	}
	return lengths
}

func (p *probePool) fills(probe int) params.ProbeFills {
	sums := p.whole.Quotes[probe]
	fills := params.ProbeFills{Seconds: p.seconds(&p.whole), Volume: sums.Volume, Dispersion: []float64{}}
	if sums.Volume == 0 {
		return fills
	}
	fills.Intervals.Rate = p.interval(func(block *book.ProbeBlock) (volume, seconds float64) {
		return block.Quotes[probe].Volume, p.seconds(block)
	})
	kept := func(lag int) (*float64, *params.Interval) {
		interval := p.interval(func(block *book.ProbeBlock) (ticks, volume float64) {
			return block.Quotes[probe].KeptTicks[lag], block.Quotes[probe].Volume
		})
		return known(sums.KeptTicks[lag] / sums.Volume), interval
	}
	fills.Kept1s, fills.Intervals.Kept1s = kept(0)
	fills.Kept10s, fills.Intervals.Kept10s = kept(1)
	fills.Kept60s, fills.Intervals.Kept60s = kept(2)
	fills.IndependentFills = sums.Volume * sums.Volume / sums.VolumeSquares[tenSecondSpan]

	// A span of n steps has a mean volume of r*n, so the variances sum to sum(x^2) - r^2 * sum(n^2).
	perStep := sums.Volume / p.whole.Steps
	for span, squares := range sums.VolumeSquares {
		variances := squares - float64(perStep*perStep*p.whole.StepSquares[span])
		fills.Dispersion = append(fills.Dispersion, variances/(sums.Volume*p.settings.UnitSize))
	}
	return fills
}

func (p *probePool) queue() (ages []params.QueueAge) {
	for n, end := range book.QueueAgeEnds() {
		age := params.QueueAge{
			EndSeconds: end.Seconds(), NewVolume: p.whole.NewVolume[n], OldVolume: p.whole.OldVolume[n],
			FirstVolume: p.whole.FirstVolume[n], FirstKept: []float64{},
		}
		for _, ticks := range p.whole.FirstKeptTicks[n] {
			if age.FirstVolume > 0 {
				age.FirstKept = append(age.FirstKept, ticks/age.FirstVolume)
			}
		}
		ages = append(ages, age)
	}
	return ages
}

func (p *probePool) crossing() []params.Crossing {
	crossing := []params.Crossing{}
	if p.whole.Crossings == 0 {
		return crossing
	}
	for n := range book.CrossSizes {
		crossing = append(crossing, params.Crossing{
			Size:        p.settings.UnitSize * float64(int(1)<<n),
			CostTicks:   p.whole.CrossTicks[n] / p.whole.Crossings,
			BeyondShare: p.whole.CrossBeyond[n] / p.whole.Crossings,
			Interval: p.interval(func(block *book.ProbeBlock) (ticks, books float64) {
				return block.CrossTicks[n], block.Crossings
			}),
		})
	}
	return crossing
}

func (p *probePool) crossingDeviation() float64 {
	books := max(p.whole.Crossings, 1)
	mean := p.whole.CrossTicks[0] / books
	return math.Sqrt(max(0, p.whole.CrossSquares/books-float64(mean*mean)))
}

func (p *probePool) periods() []params.ProbedPeriod {
	periods := []params.ProbedPeriod{}
	day := p.days[0]
	for n := range p.byPeriod {
		block := &p.byPeriod[n]
		if block.Steps == 0 || block.Crossings == 0 {
			continue
		}
		start := day.Blocks[n].Start
		period := params.ProbedPeriod{
			StartSeconds: start.Seconds(), EndSeconds: min(start+book.BlockLength, day.Settings.Window.End).Seconds(),
			Seconds: p.seconds(block), CrossingTicks: block.CrossTicks[0] / block.Crossings,
			TradedPerSecond: p.tradedPerSecond(block),
		}
		filled := book.DepthProbes
		for filled > 0 && block.Quotes[filled-1].Volume == 0 {
			filled--
		}
		for _, sums := range append([]book.ProbeSums{block.Quotes[book.TouchProbe]}, block.Quotes[:filled]...) {
			var keptTicks float64
			if sums.Volume > 0 {
				keptTicks = sums.KeptTicks[tenSecondLag] / sums.Volume
			}
			period.Volume = append(period.Volume, sums.Volume)
			period.Kept10s = append(period.Kept10s, keptTicks)
		}
		periods = append(periods, period)
	}
	return periods
}
