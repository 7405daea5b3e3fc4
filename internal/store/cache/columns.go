package cache

import (
	"reflect"
	"slices"
	"sync"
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

	// From format 2:
	BlockMidTickNs []float64 `parquet:"block_mid_tick_ns"`
	Probes         []byte    `parquet:"probes"` // as book.Probes marshals them; empty for none

	// From format 3:
	Tape              []byte    `parquet:"tape"`
	FlowSigned        []float64 `parquet:"flow_signed"`
	FlowVolume        []float64 `parquet:"flow_volume"`
	FlowMoveHalfTicks []int64   `parquet:"flow_move_half_ticks"`
	PrintMinutes      []int64   `parquet:"print_minutes"`
	PrintSizes        []float64 `parquet:"print_sizes"`
}

// spareColumns keeps the memory of the columns that restore copies from, which for FX is a third of a record.
var spareColumns = sync.Pool{New: func() any { return new(columns) }}

// reset empties every column, and keeps the memory of those that restore does not hand to the day.
func (c *columns) reset() {
	c.BucketMidChangeHalfTicks = nil
	c.BucketFlows = nil
	c.Tape = nil
	c.setFlow(book.Flow{})
	for _, column := range reflect.ValueOf(c).Elem().Fields() {
		column.SetLen(0)
	}
}

func (c *columns) setFlow(flow book.Flow) {
	c.FlowSigned, c.FlowVolume, c.FlowMoveHalfTicks = flow.Signed, flow.Volume, flow.MoveHalfTicks
	c.PrintMinutes, c.PrintSizes = flow.PrintMinutes, flow.PrintSizes
}

func columnsOf(day *book.Day) (columns, error) {
	c := columns{BucketMidChangeHalfTicks: day.Buckets.MidChangeHalfTicks, BucketFlows: day.Buckets.Flows, Tape: day.Tape}
	c.setFlow(day.Flow)
	for _, index := range day.Buckets.Index {
		c.BucketIndex = append(c.BucketIndex, int64(index))
	}
	for _, block := range day.Blocks {
		c.addBlock(block)
	}
	var err error
	if day.Probes != nil {
		c.Probes, err = day.Probes.MarshalBinary()
	}
	return c, err
}

func (c *columns) addBlock(block book.Block) {
	c.BlockStartNs = append(c.BlockStartNs, int64(block.Start))
	c.BlockBookNs = append(c.BlockBookNs, block.BookNs)
	c.BlockSpreadTickNs = append(c.BlockSpreadTickNs, block.SpreadTickNs)
	c.BlockMidTickNs = append(c.BlockMidTickNs, block.MidTickNs)
	c.BlockGaps = append(c.BlockGaps, int64(len(block.Gaps)))
	c.BlockBins = append(c.BlockBins, int64(len(block.Bins)))
	for _, gap := range block.Gaps {
		c.GapTickNs = append(c.GapTickNs, gap.TickNs)
		c.GapOccupiedNs = append(c.GapOccupiedNs, gap.OccupiedNs)
	}
	for _, bin := range block.Bins {
		c.BinSide = append(c.BinSide, int64(bin.Side))
		c.BinHalfTicks = append(c.BinHalfTicks, int64(bin.HalfTicks))
		c.BinFills = append(c.BinFills, bin.Fills)
		c.BinQuotes = append(c.BinQuotes, bin.Quotes)
		c.BinVolume = append(c.BinVolume, bin.Volume)
		c.BinExposureSeconds = append(c.BinExposureSeconds, bin.ExposureSeconds)
	}
}

// restore gives day its blocks, buckets and probes.
func (c *columns) restore(day *book.Day) error {
	day.Buckets = book.Buckets{MidChangeHalfTicks: c.BucketMidChangeHalfTicks, Flows: c.BucketFlows}
	day.Buckets.Index = slices.Grow(day.Buckets.Index, len(c.BucketIndex))
	for _, index := range c.BucketIndex {
		day.Buckets.Index = append(day.Buckets.Index, int32(index))
	}
	day.Blocks = c.blocks()
	day.Tape = c.Tape
	day.Flow = book.Flow{
		Signed: c.FlowSigned, Volume: c.FlowVolume, MoveHalfTicks: c.FlowMoveHalfTicks,
		Trades: day.Flow.Trades, PrintMinutes: c.PrintMinutes, PrintSizes: c.PrintSizes,
	}
	if len(c.Probes) == 0 {
		return nil
	}
	day.Probes = new(book.Probes)
	return day.Probes.UnmarshalBinary(c.Probes)
}

func (c *columns) blocks() (blocks []book.Block) {
	gaps := make([]book.Gap, len(c.GapTickNs))
	for n := range gaps {
		gaps[n] = book.Gap{TickNs: c.GapTickNs[n], OccupiedNs: c.GapOccupiedNs[n]}
	}
	bins := make([]book.Bin, len(c.BinSide))
	for n := range bins {
		bins[n] = book.Bin{
			Side: book.Side(c.BinSide[n]), HalfTicks: int32(c.BinHalfTicks[n]),
			Fills: c.BinFills[n], Quotes: c.BinQuotes[n],
			Volume: c.BinVolume[n], ExposureSeconds: c.BinExposureSeconds[n],
		}
	}
	for n, startNs := range c.BlockStartNs {
		block := book.Block{
			Start: time.Duration(startNs), BookNs: c.BlockBookNs[n], SpreadTickNs: c.BlockSpreadTickNs[n],
			Gaps: gaps[:c.BlockGaps[n]],
		}
		gaps = gaps[c.BlockGaps[n]:]
		if c.BlockBins[n] > 0 {
			block.Bins = bins[:c.BlockBins[n]]
			bins = bins[c.BlockBins[n]:]
		}
		if len(c.BlockMidTickNs) > 0 {
			block.MidTickNs = c.BlockMidTickNs[n]
		}
		blocks = append(blocks, block)
	}
	return blocks
}
