package measure

import (
	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/replay"
)

// How far from the mid a complete feed's fills are recorded, unless more is asked for. Each move of the mid costs
// a step for every tick of reach, so only an instrument whose spread may be wide gets more than the least.
const (
	minFullDepthReachTicks = 50
	reachSpreads           = 4
	pricesPerReach         = 500 // 20 basis points
)

// fullDepthDay measures a feed that has every order's rows, as orderDay would if all its levels were displayed.
// An order is tracked wherever it rests, from its submission to its next row.
type fullDepthDay struct {
	orderRows
	day     *book.Day
	tracker fullTracker
	packed  packedRecord

	stepsPerTick    int64
	askedReachTicks int
}

func newFullDepthDay(day *book.Day, header event.Header, settings Settings, prober *replay.Prober) event.Sink {
	day.ReachTicks = max(trackedReachTicks, settings.ReachTicks) // for a day on which the clock never runs
	f := &fullDepthDay{
		orderRows: newOrderRows(day, header, prober), day: day,
		stepsPerTick: header.StepsPerTick, askedReachTicks: settings.ReachTicks,
	}
	f.builder.BlockEnd = func(*book.Block) {
		f.startTracker()
		f.packed.takeBins(f.tracker.settledBins(f.builder.ClockNs()))
	}
	return f
}

// startTracker sets the reach by the first book that counts. No order has come or gone while the clock ran.
func (f *fullDepthDay) startTracker() {
	if f.tracker.started() || !f.builder.Counting() && f.builder.ClockNs() == 0 {
		return
	}
	touch := f.builder.Touch()
	likely := max(reachSpreads*(touch.AskTicks-touch.BidTicks), touch.BidTicks/pricesPerReach)
	f.day.ReachTicks = max(minFullDepthReachTicks, int(min(likely, trackedReachTicks)), f.askedReachTicks)
	f.tracker.start(f.day.ReachTicks)
}

// Add implements event.Sink.
func (f *fullDepthDay) Add(b *event.Batch) error {
	// The builder appends its buckets to the day. They are packed at once, so the room for them is only borrowed.
	spare := spareBuckets.Get().(*book.Buckets)
	f.day.Buckets = *spare
	f.addRows(b)
	f.packed.takeBuckets(&f.day.Buckets)
	*spare = f.day.Buckets
	f.day.Buckets = book.Buckets{}
	spareBuckets.Put(spare)
	return nil
}

func (f *fullDepthDay) addRows(b *event.Batch) {
	for n, timeNs := range b.TimeNs {
		f.probe(b, n)
		f.advance(timeNs)
		if f.ended {
			continue
		}
		kind := b.Kind[n]
		f.takeStatus(kind)
		if !f.tracker.started() {
			f.startTracker()
		}
		clockNs := f.builder.ClockNs()
		// An order is exposed from its submission to its first other row, so even a partial cancellation ends it.
		switch kind {
		case event.Submit:
			f.tracker.add(b.OrderID[n], b.Price[n]/f.stepsPerTick, clockNs)
		case event.Reduce, event.Delete:
			f.tracker.remove(b.OrderID[n], clockNs)
		case event.Execute:
			f.execute(b.OrderID[n], b.Size[n], clockNs)
		}

		edit := levelEdit{change: b.Change[n], side: b.ChangeSide[n], at: b.ChangeLevel[n]}
		if edit.change == event.Unchanged && f.builder.Valid() {
			continue // the order lies behind the displayed levels, and so moves neither a flow nor the mid
		}
		f.sides.Apply(b, n)
		valid := f.takeBook(edit, b.Level[n])
		if valid {
			f.tracker.moveMid(f.builder.Touch().MidHalfTicks(), clockNs)
		}
	}
}

// execute counts a fill only while the clock runs, so that fills and exposure cover the same time.
func (f *fullDepthDay) execute(id, size, clockNs int64) {
	priceTicks, tracked := f.tracker.remove(id, clockNs)
	switch {
	case tracked && f.builder.Counting():
		f.tracker.countFill(priceTicks, size)
	case !tracked && f.builder.InWindow():
		f.quality.UntrackedExecutions++
	}
}

// Finish implements event.Sink.
func (f *fullDepthDay) Finish(event.Notes) error {
	f.end()
	f.packed.takeBuckets(&f.day.Buckets)
	f.packed.restore(f.day)
	f.quality.RepeatedIDs = f.tracker.repeated
	return nil
}
