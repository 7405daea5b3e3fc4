package measure

import (
	"fmt"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/replay"
)

// orderDay measures a feed that has the orders of the displayed levels only, and the book after each.
type orderDay struct {
	orderRows
	header  event.Header
	tracker *orderTracker
	before  event.Sides // scratch: the book before a row whose edit is not just what its message says
}

func newOrderDay(day *book.Day, header event.Header, prober *replay.Prober) event.Sink {
	day.ReachTicks = trackedReachTicks
	o := &orderDay{
		orderRows: newOrderRows(day, header, prober), header: header, tracker: newOrderTracker(day.Depth),
		before: event.EmptySides(day.Depth),
	}
	o.builder.BlockEnd = func(block *book.Block) { block.Bins = o.tracker.takeBins(o.builder.ClockNs(), day.SizeScale) }
	return o
}

// Add implements event.Sink. A row's message acts on the orders before it, and a new order joins the book after it.
func (o *orderDay) Add(b *event.Batch) error {
	for n, timeNs := range b.TimeNs {
		o.probe(b, n)
		e := levelEdit{change: b.Change[n], side: b.ChangeSide[n], at: b.ChangeLevel[n]}
		orderLevel, simple := o.applySimple(b, n, e)
		if !simple {
			orderLevel = o.applyAny(b, n)
			e.change = event.Rewritten
		}
		o.advance(timeNs)
		if o.ended {
			continue // later rows are still checked, and count for nothing
		}

		kind := b.Kind[n]
		o.takeStatus(kind)
		clockNs := o.builder.ClockNs()
		submitted := kind == event.Submit && orderLevel != notShown
		if movesSize(kind) && !submitted {
			bin := o.tracker.remove(b.OrderID[n], clockNs)
			if kind == event.Execute {
				o.countFill(bin, b.Size[n])
			}
		}

		switch e.change {
		case event.Inserted, event.Removed:
			o.tracker.follow(e, b.Level[n].PriceTicks, clockNs)
		case event.Rewritten:
			o.tracker.realign(book.Buy, o.sides[book.Buy], clockNs)
			o.tracker.realign(book.Sell, o.sides[book.Sell], clockNs)
		}
		valid := o.takeBook(e, b.Level[n])
		if valid {
			o.tracker.moveMid(o.builder.Touch().MidHalfTicks(), clockNs)
		}

		if submitted {
			o.tracker.add(b.OrderID[n], b.Side[n], orderLevel, clockNs)
			if o.tracker.tracked > maxTrackedOrders {
				return fmt.Errorf("%s:%d: over %d orders rest in the displayed levels, which is the limit: "+
					"check that the messages still have their deletions", o.header.File, b.Line[n], maxTrackedOrders)
			}
		}
	}
	return nil
}

// countFill counts an execution in the bin of its order, which is nil if the order was not tracked.
func (o *orderDay) countFill(bin *trackedBin, size int64) {
	switch {
	case bin != nil && o.builder.Counting():
		bin.fills++
		bin.size += size
	case bin == nil && o.builder.InWindow():
		o.quality.UntrackedExecutions++
	}
}

// Finish implements event.Sink. It refuses a day whose messages mostly fail to explain its books,
// since its fills would be wrong, not just noisy.
func (o *orderDay) Finish(event.Notes) error {
	const enoughRows = 500
	o.end()
	q := o.quality
	q.DroppedOrders = o.tracker.dropped
	q.RepeatedIDs = o.tracker.repeated
	if q.Rows < enoughRows || 3*q.UnexplainedChanges <= q.Rows {
		return nil
	}
	return &event.MismatchError{
		File: o.header.File, FirstLine: q.FirstUnexplainedLine, Unexplained: q.UnexplainedChanges, Rows: q.Rows,
	}
}
