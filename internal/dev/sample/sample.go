// Package sample makes up day records from planted parameters, without simulating a book.
// It is far quicker than generating files, and serves the tests of what comes after the readers.
package sample

import (
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"passiveimpact/book"
)

const usualReachTicks = 15

// Instrument holds the planted parameters, in the units of the estimates.
type Instrument struct {
	Market   book.Market
	Traits   book.Traits // empty for those that the market's name implies
	Symbol   string
	FirstDay book.Date
	Settings book.Settings

	Price                 float64 // the mid, in price units; 0 gives records of format 1, which have none
	Lambda, K             float64
	Xi, Ell               float64
	SpreadTicks, GapTicks float64
	NoiseTicks            float64 // the part of a bucket's mid change that flow does not explain

	ReachTicks  int     // of the bins
	FillSize    float64 // size units in a fill
	Orders      float64 // resting in each bin of each side
	FlowSize    float64 // the standard deviation of one side's flow at a level, in size units
	Correlation float64 // between the flows of any two levels

	// Each day's parameters are lognormal about the planted ones, with these coefficients of variation.
	LambdaVariation, KVariation, XiVariation, EllVariation float64
	// Seasonality raises lambda by this share in the first half hour, and lowers it as much in the last.
	Seasonality float64
}

// Stock returns a steady small-tick stock with ten levels.
func Stock() Instrument {
	return Instrument{
		Market: book.LOBSTER, Symbol: "STOCK", FirstDay: book.DateOf(time.Date(2016, 1, 4, 0, 0, 0, 0, time.UTC)),
		Settings: book.Settings{
			Window: book.Window{Start: 10 * time.Hour, End: 15*time.Hour + 30*time.Minute},
			Bucket: 10 * time.Second, Tick: 0.01, Levels: 10,
		},
		Price: 100, Lambda: 60, K: 0.5, Xi: 0.002, Ell: 0.03, SpreadTicks: 8, GapTicks: 3, NoiseTicks: 2,
		ReachTicks: usualReachTicks, FillSize: 100, Orders: 0.1, FlowSize: 250, Correlation: 0.4,
	}
}

// Pair returns a steady currency pair with ten levels.
func Pair() Instrument {
	return Instrument{
		Market: book.FX, Symbol: "AAABBB", FirstDay: book.DateOf(time.Date(2026, 1, 5, 0, 0, 0, 0, time.UTC)),
		Settings: book.Settings{
			Window: book.Window{Start: 6 * time.Hour, End: 18 * time.Hour},
			Bucket: 10 * time.Second, Tick: 0.00005, Levels: 10,
		},
		Price: 1.25, Lambda: 0.05, K: 0.6, Xi: 0.08, Ell: 0.2, SpreadTicks: 2, GapTicks: 1, NoiseTicks: 1,
		ReachTicks: usualReachTicks, FillSize: 1, Orders: 0.5, FlowSize: 3, Correlation: 0.3,
	}
}

// Varying returns the instrument with lambda varying by 30% from day to day, k by 5%, and xi and ell by 10%.
func (in Instrument) Varying() Instrument {
	in.LambdaVariation = 0.3
	in.KVariation = 0.05
	in.XiVariation = 0.1
	in.EllVariation = 0.1
	return in
}

// Betas returns each level's planted coefficient.
func (in Instrument) Betas() []float64 {
	betas := make([]float64, in.Settings.Levels)
	for d := range betas {
		betas[d] = in.Xi * math.Exp(-in.Ell*(in.SpreadTicks/2+float64(d)*in.GapTicks))
	}
	return betas
}

// Days returns the first n weekdays.
func (in Instrument) Days(seed uint64, n int) []*book.Day {
	days := make([]*book.Day, n)
	for i := range days {
		days[i] = in.Day(seed, i)
	}
	return days
}

// Day returns the index-th weekday, counting from 0 at FirstDay. Days are independent.
func (in Instrument) Day(seed uint64, index int) *book.Day {
	random := rand.New(rand.NewPCG(seed, uint64(index)))
	in.Lambda *= lognormal(random, in.LambdaVariation)
	in.K *= lognormal(random, in.KVariation)
	in.Xi *= lognormal(random, in.XiVariation)
	in.Ell *= lognormal(random, in.EllVariation)

	window := in.Settings.Window
	levels := in.Settings.Levels
	day := &book.Day{
		Market: in.Market, Traits: in.Traits, Symbol: in.Symbol, Date: in.weekday(index),
		Generated: true, Settings: in.Settings,
		Depth: levels, Levels: levels, SizeScale: 1, ReachTicks: in.ReachTicks,
		Quality: book.Quality{FirstRow: window.Start, LastRow: window.End, Close: window.End},
	}
	if in.ofLevels() {
		day.SizeScale = 1e-6
	}
	for start := window.Start; start < window.End; start += book.BlockLength {
		day.Blocks = append(day.Blocks, in.block(random, start))
	}
	day.Buckets = in.buckets(random, day.SizeScale)
	day.Quality.Rows = 50 * int64(len(day.Buckets.Index))
	if in.ofLevels() {
		day.Quality.Trades = int64(len(day.Buckets.Index))
	}
	return day
}

func (in Instrument) ofLevels() bool {
	return book.TraitsOf(in.Market, in.Traits).Feed == book.LevelFeed
}

func (in Instrument) weekday(index int) book.Date {
	date := in.FirstDay + book.Date(index/5*7)
	for left := index % 5; ; date++ {
		if day := date.Time().Weekday(); day != time.Saturday && day != time.Sunday {
			if left == 0 {
				return date
			}
			left--
		}
	}
}

// lognormal returns a factor with mean 1 and the given coefficient of variation.
func lognormal(random *rand.Rand, variation float64) float64 {
	variance := math.Log1p(variation * variation)
	return math.Exp(math.Sqrt(variance)*random.NormFloat64() - variance/2)
}

func (in Instrument) block(random *rand.Rand, start time.Duration) book.Block {
	window := in.Settings.Window
	length := min(book.BlockLength, window.End-start)
	block := book.Block{
		Start: start, BookNs: int64(length), SpreadTickNs: in.SpreadTicks * lognormal(random, 0.05) * float64(length),
		MidTickNs: in.Price / in.Settings.Tick * float64(length),
		Gaps:      make([]book.Gap, in.Settings.Levels-1), Bins: make([]book.Bin, 0, 4*in.ReachTicks),
	}
	for d := range block.Gaps {
		gapTicks := in.GapTicks * lognormal(random, 0.02)
		block.Gaps[d] = book.Gap{TickNs: gapTicks * float64(2*length), OccupiedNs: int64(2 * length)}
	}
	progress := float64(start-window.Start) / float64(max(window.End-window.Start-book.BlockLength, 1))
	lambda := in.Lambda * (1 + in.Seasonality*(1-2*min(progress, 1)))
	for _, side := range []book.Side{book.Buy, book.Sell} {
		for halfTicks := int32(1); halfTicks <= int32(2*in.ReachTicks); halfTicks++ {
			bin := book.Bin{Side: side, HalfTicks: halfTicks}
			bin.ExposureSeconds = in.Orders * length.Seconds() * (0.5 + random.Float64())
			mean := bin.ExposureSeconds * lambda * math.Exp(-in.K*float64(halfTicks)/2) / in.FillSize
			bin.Fills = int64(distuv.Poisson{Lambda: mean, Src: random}.Rand())
			bin.Volume = float64(bin.Fills) * in.FillSize
			if in.ofLevels() {
				bin.Quotes = int64(bin.ExposureSeconds/in.Settings.Bucket.Seconds()) + bin.Fills
			}
			block.Bins = append(block.Bins, bin)
		}
	}
	return block
}

func (in Instrument) buckets(random *rand.Rand, sizeScale float64) book.Buckets {
	rows := int((in.Settings.Window.End - in.Settings.Window.Start) / in.Settings.Bucket)
	levels := in.Settings.Levels
	b := book.Buckets{
		Index: make([]int32, rows), MidChangeHalfTicks: make([]int64, rows), Flows: make([]int64, 2*levels*rows),
	}
	betas, size := in.Betas(), in.FlowSize/sizeScale
	shared := size * math.Sqrt(in.Correlation)
	own := size * math.Sqrt(1-in.Correlation)
	for row := range rows {
		changeTicks := in.NoiseTicks * random.NormFloat64()
		for side, sign := range [2]float64{1, -1} {
			common := shared * random.NormFloat64()
			for d, beta := range betas {
				flow := int64(common + own*random.NormFloat64())
				b.Flows[(2*row+side)*levels+d] = flow
				changeTicks += sign * beta * float64(flow) * sizeScale
			}
		}
		// Rounding up with the chance of the fraction keeps the mean.
		b.Index[row] = int32(row)
		b.MidChangeHalfTicks[row] = int64(math.Floor(2*changeTicks + random.Float64()))
	}
	return b
}
