package lobster

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"passiveimpact/book"
)

// This file measures a day slowly, by the letter of docs/method.md. It shares no code with the reader.

type literalRow struct {
	timeNs, kind, id, size, price int64
	side                          book.Side
	levels                        [2][]book.Level // the occupied ones, in cents
	halted                        bool            // after this row
}

func (r *literalRow) valid() bool {
	return len(r.levels[0]) > 0 && len(r.levels[1]) > 0 && r.levels[0][0].PriceTicks < r.levels[1][0].PriceTicks
}

func (r *literalRow) twiceMid() int64 { return r.levels[0][0].PriceTicks + r.levels[1][0].PriceTicks }

func (r *literalRow) sizeAt(side book.Side, price int64) int64 {
	for _, level := range r.levels[side] {
		if 100*level.PriceTicks == price {
			return level.Size
		}
	}
	return 0
}

func (r *literalRow) sees(side book.Side, price int64, depth int) bool {
	if len(r.levels[side]) < depth {
		return true
	}
	worst := 100 * r.levels[side][depth-1].PriceTicks
	return side == book.Buy && price >= worst || side == book.Sell && price <= worst
}

func wholeNumbers(line string) (numbers []int64) {
	for cell := range strings.SplitSeq(line, ",") {
		n, _ := strconv.ParseInt(cell, 10, 64)
		numbers = append(numbers, n)
	}
	return numbers
}

func literalRows(messages, orderbook string) (rows []literalRow, depth int) {
	books, halted := strings.Fields(orderbook), false
	for n, line := range strings.Fields(messages) {
		clock, rest, _ := strings.Cut(line, ",")
		elapsed, _ := time.ParseDuration(clock + "s")
		m, cells := wholeNumbers(rest), wholeNumbers(books[n])
		row := literalRow{timeNs: int64(elapsed), kind: m[0], id: m[1], size: m[2], price: m[3], side: book.Side((1 - m[4]) / 2)}
		for depth = 0; 4*depth < len(cells); depth++ {
			for side, at := range []int{4*depth + 2, 4 * depth} {
				if cells[at+1] > 0 {
					row.levels[side] = append(row.levels[side], book.Level{PriceTicks: cells[at] / 100, Size: cells[at+1]})
				}
			}
		}
		if row.kind == 7 && row.price == -1 {
			halted = true
		} else if row.kind == 7 && row.price == 1 || 4 <= row.kind && row.kind <= 6 {
			halted = false
		}
		row.halted = halted
		rows = append(rows, row)
	}
	return rows, depth
}

type binKey struct {
	block     int
	side      book.Side
	halfTicks int32
}

type bin struct {
	exposureNs, fills, shares int64
}

type literalDay struct {
	bins        map[binKey]bin
	blocks      []book.Block // without bins
	buckets     book.Buckets
	unexplained int64
}

func measureLiterally(messages, orderbook string, settings book.Settings) literalDay {
	rows, depth := literalRows(messages, orderbook)
	day := literalDay{bins: map[binKey]bin{}, unexplained: literalUnexplained(rows, depth)}
	if closing := slices.IndexFunc(rows, func(r literalRow) bool { return r.kind == 6 && r.id == -2 }); closing >= 0 {
		rows = rows[:closing+1]
	}
	levels := min(depth, settings.Levels)
	for start := settings.Window.Start; start < settings.Window.End; start += book.BlockLength {
		day.addBlock(rows, start, min(start+book.BlockLength, settings.Window.End), levels)
	}
	for n := int32(0); time.Duration(n+1)*settings.Bucket <= settings.Window.End-settings.Window.Start; n++ {
		from := int64(settings.Window.Start + time.Duration(n)*settings.Bucket)
		day.addBucket(rows, n, from, from+int64(settings.Bucket), levels)
	}
	return day
}

func (day *literalDay) addBlock(rows []literalRow, start, end time.Duration, levels int) {
	block := book.Block{Start: start, Gaps: make([]book.Gap, levels-1)}
	tracked := map[int64]*literalRow{}
	add := func(before, order *literalRow, b bin) {
		key := binKey{len(day.blocks), order.side, int32(math.Abs(float64(before.twiceMid() - order.price/50)))}
		sum := day.bins[key]
		day.bins[key] = bin{sum.exposureNs + b.exposureNs, sum.fills + b.fills, sum.shares + b.shares}
	}
	for n := range rows {
		row := &rows[n]
		if before := &rows[max(n-1, 0)]; n > 0 && before.valid() {
			if elapsedNs := min(row.timeNs, int64(end)) - max(before.timeNs, int64(start)); elapsedNs > 0 && !before.halted {
				addGeometry(&block, before, elapsedNs)
				for _, order := range tracked {
					add(before, order, bin{exposureNs: elapsedNs})
				}
			}
			if order := tracked[row.id]; row.kind == 4 && order != nil && int64(start) < row.timeNs && row.timeNs <= int64(end) {
				add(before, order, bin{fills: 1, shares: row.size})
			}
		}
		if row.kind == 1 {
			tracked[row.id] = row
		} else if row.kind <= 4 {
			delete(tracked, row.id)
		}
		for id, order := range tracked {
			if row.sizeAt(order.side, order.price) == 0 {
				delete(tracked, id)
			}
		}
	}
	day.blocks = append(day.blocks, block)
}

func addGeometry(block *book.Block, row *literalRow, elapsedNs int64) {
	block.BookNs += elapsedNs
	block.SpreadTickNs += float64((row.levels[1][0].PriceTicks - row.levels[0][0].PriceTicks) * elapsedNs)
	block.MidTickNs += float64(row.twiceMid()) / 2 * float64(elapsedNs)
	for _, levels := range row.levels {
		for d := 0; d < len(block.Gaps) && d+1 < len(levels); d++ {
			block.Gaps[d].TickNs += math.Abs(float64((levels[d].PriceTicks - levels[d+1].PriceTicks) * elapsedNs))
			block.Gaps[d].OccupiedNs += elapsedNs
		}
	}
}

func (day *literalDay) addBucket(rows []literalRow, index int32, fromNs, toNs int64, levels int) {
	if toNs > rows[len(rows)-1].timeNs {
		return
	}
	var opening, last *literalRow
	flows := make([]int64, 2*levels)
	for n := 0; n < len(rows) && rows[n].timeNs <= toNs; n++ {
		row := &rows[n]
		if row.halted && n+1 < len(rows) && max(row.timeNs, fromNs) < min(rows[n+1].timeNs, toNs) {
			return
		}
		switch {
		case !row.valid():
			continue
		case row.timeNs <= fromNs:
			opening = row
		case opening != nil:
			for column := range flows {
				flows[column] += literalFlow(last, row, book.Side(column/levels), column%levels)
			}
		}
		last = row
	}
	if opening != nil {
		day.buckets.Index = append(day.buckets.Index, index)
		day.buckets.MidChangeHalfTicks = append(day.buckets.MidChangeHalfTicks, last.twiceMid()-opening.twiceMid())
		day.buckets.Flows = append(day.buckets.Flows, flows...)
	}
}

func literalFlow(before, after *literalRow, side book.Side, d int) int64 {
	was, is := book.Empty(side), book.Empty(side)
	if d < len(before.levels[side]) {
		was = before.levels[side][d]
	}
	if d < len(after.levels[side]) {
		is = after.levels[side][d]
	}
	switch {
	case is.PriceTicks == was.PriceTicks:
		return is.Size - was.Size
	case (is.PriceTicks > was.PriceTicks) == (side == book.Buy):
		return is.Size
	}
	return -was.Size
}

func literalUnexplained(rows []literalRow, depth int) (count int64) {
	for n := 1; n < len(rows); n++ {
		before, row := &rows[n-1], &rows[n]
		side, want := row.side, -row.size
		if row.kind == 1 {
			want = row.size
		}
		wrong := !slices.Equal(before.levels[1-side], row.levels[1-side])
		if row.kind > 4 {
			wrong = wrong || !slices.Equal(before.levels[side], row.levels[side])
		} else if before.sees(side, row.price, depth) && row.sees(side, row.price, depth) {
			wrong = wrong || row.sizeAt(side, row.price)-before.sizeAt(side, row.price) != want
		}
		if wrong {
			count++
		}
	}
	return count
}
