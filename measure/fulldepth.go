package measure

import (
	"passiveimpact/book"
	"passiveimpact/event"
)

// minFullDepthReachTicks is the least distance from the mid out to which a complete feed's fills are recorded.
// Each move of the mid costs a step for every tick of reach.
const minFullDepthReachTicks = 50

// fullDepthDay measures a feed that has every order's rows, as orderDay would if all its levels were displayed.
// An order is tracked wherever it rests, from its submission to its next row.
type fullDepthDay struct {
	orderRows
	day     *book.Day
	sides   event.Sides // the displayed book
	tracker *fullTracker
	packed  packedRecord

	stepsPerTick int64
}

func newFullDepthDay(day *book.Day, header event.Header, settings Settings) event.Sink {
	day.ReachTicks = max(minFullDepthReachTicks, settings.ReachTicks)
	f := &fullDepthDay{
		orderRows: newOrderRows(day, header), day: day, sides: event.EmptySides(day.Depth),
		tracker: newFullTracker(day.ReachTicks), stepsPerTick: header.StepsPerTick,
	}
	f.builder.BlockEnd = func(*book.Block) { f.packed.takeBins(f.tracker.settledBins(f.builder.ClockNs())) }
	return f
}

// Add implements event.Sink.
func (f *fullDepthDay) Add(b *event.Batch) error {
	for n, timeNs := range b.TimeNs {
		f.advance(timeNs)
		if f.ended {
			continue
		}
		kind := b.Kind[n]
		f.takeStatus(kind)
		clockNs := f.builder.ClockNs()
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
			continue
		}
		f.sides.Apply(b, n)
		valid := f.takeBook(&f.sides, edit, b.Level[n])
		if valid {
			f.tracker.moveMid(f.builder.Touch().MidHalfTicks(), clockNs)
		}
	}
	f.packed.takeBuckets(&f.day.Buckets)
	return nil
}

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
