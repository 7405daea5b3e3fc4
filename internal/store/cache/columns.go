package cache

import (
	"time"

	"passiveimpact/book"
)

// columns is the one row of a record's file. Gaps and bins are those of each block in turn.
type columns struct {
	BlockStartNs      []int64   `parquet:"block_start_ns"`
	BlockBookNs       []int64   `parquet:"block_book_ns"`
	BlockSpreadTickNs []float64 `parquet:"block_spread_tick_ns"`
	BlockGaps         []int64   `parquet:"block_gaps"`
	BlockBins         []int64   `parquet:"block_bins"`

	GapTickNs     []float64 `parquet:"gap_tick_ns"`
	GapOccupiedNs []int64   `parquet:"gap_occupied_ns"`

	BinSide            []int64   `parquet:"bin_side"`
	BinHalfTicks       []int64   `parquet:"bin_half_ticks"`
	BinFills           []int64   `parquet:"bin_fills"`
	BinQuotes          []int64   `parquet:"bin_quotes"`
	BinVolume          []float64 `parquet:"bin_volume"`
	BinExposureSeconds []float64 `parquet:"bin_exposure_seconds"`

	BucketIndex              []int64 `parquet:"bucket_index"`
	BucketMidChangeHalfTicks []int64 `parquet:"bucket_mid_change_half_ticks"`
	BucketFlows              []int64 `parquet:"bucket_flows"`
}

func columnsOf(day *book.Day) columns {
	c := columns{BucketMidChangeHalfTicks: day.Buckets.MidChangeHalfTicks, BucketFlows: day.Buckets.Flows}
	for _, index := range day.Buckets.Index {
		c.BucketIndex = append(c.BucketIndex, int64(index))
	}
	for _, block := range day.Blocks {
		c.BlockStartNs = append(c.BlockStartNs, int64(block.Start))
		c.BlockBookNs = append(c.BlockBookNs, block.BookNs)
		c.BlockSpreadTickNs = append(c.BlockSpreadTickNs, block.SpreadTickNs)
		c.BlockGaps = append(c.BlockGaps, int64(len(block.Gaps)))
		c.BlockBins = append(c.BlockBins, int64(len(block.Bins)))
		for _, gap := range block.Gaps {
			c.GapTickNs, c.GapOccupiedNs = append(c.GapTickNs, gap.TickNs), append(c.GapOccupiedNs, gap.OccupiedNs)
		}
		for _, bin := range block.Bins {
			c.BinSide, c.BinHalfTicks = append(c.BinSide, int64(bin.Side)), append(c.BinHalfTicks, int64(bin.HalfTicks))
			c.BinFills, c.BinQuotes = append(c.BinFills, bin.Fills), append(c.BinQuotes, bin.Quotes)
			c.BinVolume, c.BinExposureSeconds = append(c.BinVolume, bin.Volume), append(c.BinExposureSeconds, bin.ExposureSeconds)
		}
	}
	return c
}

// restore gives day its blocks and buckets.
func (c *columns) restore(day *book.Day) {
	day.Buckets = book.Buckets{MidChangeHalfTicks: c.BucketMidChangeHalfTicks, Flows: c.BucketFlows}
	for _, index := range c.BucketIndex {
		day.Buckets.Index = append(day.Buckets.Index, int32(index))
	}
	gaps := make([]book.Gap, len(c.GapTickNs))
	for n := range gaps {
		gaps[n] = book.Gap{TickNs: c.GapTickNs[n], OccupiedNs: c.GapOccupiedNs[n]}
	}
	bins := make([]book.Bin, len(c.BinSide))
	for n := range bins {
		bins[n] = book.Bin{
			Side: book.Side(c.BinSide[n]), HalfTicks: int32(c.BinHalfTicks[n]), Fills: c.BinFills[n], Quotes: c.BinQuotes[n],
			Volume: c.BinVolume[n], ExposureSeconds: c.BinExposureSeconds[n],
		}
	}
	for n, startNs := range c.BlockStartNs {
		block := book.Block{Start: time.Duration(startNs), BookNs: c.BlockBookNs[n], SpreadTickNs: c.BlockSpreadTickNs[n]}
		block.Gaps, gaps = gaps[:c.BlockGaps[n]], gaps[c.BlockGaps[n]:]
		if count := c.BlockBins[n]; count > 0 {
			block.Bins, bins = bins[:count], bins[count:]
		}
		day.Blocks = append(day.Blocks, block)
	}
}
