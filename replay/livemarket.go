package replay

import (
	"errors"
	"fmt"
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
)

const (
	// stepsPerUnit are those in a price of 1: a trade may lie between ticks.
	stepsPerUnit = 1e9
	// largest keeps prices and sizes within the feed's integers.
	largest = 4e9
)

// ticksOf returns a price in ticks, and whether that is whole.
func (l *Live) ticksOf(price float64) (ticks float64, whole bool) {
	ticks = price / l.order.Tick
	if nearest := math.Round(ticks); math.Abs(ticks-nearest) < 1e-4 {
		return nearest, true
	}
	return ticks, false
}

func (l *Live) sizeOf(size float64) int64 {
	if size == 0 {
		return 0
	}
	return max(1, int64(min(math.Round(size/l.order.SizeStep), 1<<60)))
}

// Book takes the market's levels, each side from the best. They should leave out the order's own quote.
// A book with an empty side, or one that is crossed, is no error: nothing stands while it is the latest.
func (l *Live) Book(t time.Time, bids, asks []PriceLevel) error {
	own, err := l.arrive(t)
	if err != nil {
		return err
	}
	for _, levels := range [][]PriceLevel{bids, asks} {
		for _, level := range levels {
			if !(math.Abs(level.Price) < largest && level.Size >= 0) {
				return errors.New("a level needs a price, and a size that is not below 0")
			}
			if _, whole := l.ticksOf(level.Price); !whole && level.Size > 0 {
				return fmt.Errorf("the price %g is not a multiple of the plan's tick, %g", level.Price, l.order.Tick)
			}
		}
	}
	if l.round == nil {
		l.begin(max(own, l.now))
	}
	l.advance(own)
	if own < l.heldFrom {
		return nil // a newer one has come already
	}
	l.holding, l.heldAt, l.heldFrom = true, l.now, own
	l.holdSide(book.Buy, bids)
	l.holdSide(book.Sell, asks)
	return nil
}

// holdSide leaves a side empty, and so the book invalid, if its prices are out of order.
func (l *Live) holdSide(side book.Side, given []PriceLevel) {
	levels := l.held.side(side)
	count := 0
	for _, level := range given[:min(len(given), liveDepth)] {
		ticks, _ := l.ticksOf(level.Price)
		if level.Size == 0 || count == 0 && level.Price == 0 { // as feeds write a side that is empty
			break
		}
		if count > 0 && mirror(side)*(int64(ticks)-levels[count-1].PriceTicks) <= 0 {
			count = 0
			break
		}
		levels[count] = book.Level{PriceTicks: int64(ticks), Size: l.sizeOf(level.Size)}
		count++
	}
	for n := count; n < liveDepth; n++ {
		levels[n] = book.Empty(side)
	}
}

func (l *Live) heldIsValid() bool {
	return touch{l.held.side(book.Buy)[0].PriceTicks, l.held.side(book.Sell)[0].PriceTicks}.valid()
}

// release passes on the book that was held.
func (l *Live) release() {
	f := l.feed
	l.holding = false
	f.takeBook(int64(l.heldAt), l.held)
	f.queues.releaseBooks(f.spare)
	f.history.forget(int64(l.heldAt))
	if f.valid {
		l.validFrom = l.heldFrom
	}
}

// Trade takes one of others'. aggressor is the side that crossed the spread, or nil to tell that from the mid.
// A size of 0 is not known, and counts as a unit.
func (l *Live) Trade(t time.Time, price, size float64, aggressor *book.Side) error {
	own, err := l.arrive(t)
	if err != nil {
		return err
	}
	if !(math.Abs(price) < largest && size >= 0) {
		return errors.New("a trade needs a price, and a size that is not below 0")
	}
	l.advance(own)
	f := l.feed
	row := waitingRow{timeNs: int64(l.now), priceSteps: int64(math.Round(price * stepsPerUnit)), size: l.sizeOf(size)}
	switch twiceMid := f.touch.midHalfTicks(book.Sell) * f.header.StepsPerTick; {
	case aggressor != nil:
		row.side = 1 - *aggressor
	case !f.touch.valid() || 2*row.priceSteps == twiceMid:
		row.side = event.NoSide
	case 2*row.priceSteps > twiceMid:
		row.side = book.Sell
	default:
		row.side = book.Buy
	}
	f.takeTrade(row)
	return nil
}
