package estimate

import (
	"gonum.org/v1/gonum/floats"

	"passiveimpact/book"
	"passiveimpact/params"
)

// ratioTerms gives what one half hour adds to each side of a ratio.
type ratioTerms = func(day *book.Day, halfHour int) (numerator, denominator float64)

// ratioInterval returns the 95% interval of sum(numerator) / sum(denominator) over the half hours of all days, from
// the same resamples as the parameters' intervals. It is nil if too few blocks have a denominator.
func (f *fitter) ratioInterval(terms ratioTerms) *params.Interval {
	var widest *params.Interval
	for i, p := range f.partitions {
		numerators := make([]float64, len(p.blocks))
		denominators := make([]float64, len(p.blocks))
		support := 0
		for b, block := range p.blocks {
			for halfHour := block.from; halfHour < block.to; halfHour++ {
				numerator, denominator := terms(f.days[block.day], halfHour)
				numerators[b] += numerator
				denominators[b] += denominator
			}
			if denominators[b] > 0 {
				support++
			}
		}
		if support < p.least {
			break
		}
		ratios := make([]float64, len(f.weights[i]))
		for r, weights := range f.weights[i] {
			ratios[r] = floats.Dot(weights, numerators) / floats.Dot(weights, denominators)
		}
		estimate := floats.Sum(numerators) / floats.Sum(denominators)
		interval := percentileInterval(ratios, estimate, f.stretch(support), floats.Min(numerators) >= 0)
		if interval == nil {
			break
		}
		widest = hull(widest, interval)
	}
	return widest
}

// midTerms returns a half hour's mid, in price units and integrated over time, and that time.
func midTerms(day *book.Day, halfHour int) (priceNs, ns float64) {
	block := day.Blocks[halfHour]
	return block.MidTickNs * day.Settings.Tick, float64(block.BookNs)
}

// meanPrice returns the time-weighted mean mid. It is unknown if a record of format 1, which has no prices, counts.
func meanPrice(days ...*book.Day) float64 {
	var priceNs, ns float64
	for _, day := range days {
		var dayPriceNs, dayNs float64
		for halfHour := range day.Blocks {
			price, covered := midTerms(day, halfHour)
			dayPriceNs += price
			dayNs += covered
		}
		if dayNs > 0 && dayPriceNs == 0 {
			return unknown
		}
		priceNs += dayPriceNs
		ns += dayNs
	}
	return priceNs / ns
}

func (f *fitter) addMeanPrice() {
	f.result.MeanPrice = known(meanPrice(f.days...))
	if f.result.MeanPrice != nil {
		f.result.Intervals.MeanPrice = f.ratioInterval(midTerms)
	}
}
