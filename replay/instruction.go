package replay

import "time"

// InstructionKind says what a Worker wants done.
type InstructionKind uint8

// The kinds of instruction.
const (
	SendQuote  InstructionKind = iota // stand at a price, in place of any quote before
	SendCancel                        // withdraw the quote
	SendCross                         // trade at once, and cancel what does not fill
)

// String returns "quote", "cancel" or "cross".
func (k InstructionKind) String() string { return [...]string{"quote", "cancel", "cross"}[k] }

// Instruction is one message from a Worker to whoever trades for it.
type Instruction struct {
	ID   int           // from 1 up
	Time time.Duration // of the decision behind it
	Kind InstructionKind
	Size float64 // in size units; for a cancel, what was left of the quote

	PriceTicks int64 // of a quote
	// Lowers says that the quote is the standing one with size taken off, and keeps its place: see Task.Amends.
	Lowers bool
	// LimitTicks, for a cross, is the order's own limit, if it has one.
	LimitTicks *int64
}

// Next returns the next instruction that can be sent now, if there is one. What the last decision wanted may have
// to wait for an acknowledgement: a quote for all that is left is cancelled before another takes its place.
func (w *Worker) Next() (Instruction, bool) {
	wish := &w.wish
	switch {
	case wish.requotes && w.snap(w.quote.size) > 0:
		return w.changeQuote(), true
	case wish.crossSize > 0:
		return w.sendCross()
	case wish.requotes && wish.quote.size > 0:
		size := w.sendable(wish.quote.size)
		if size > 0 {
			wish.quote.size = size
			return w.sendQuote(), true
		}
	}
	return Instruction{}, false
}

// sendable returns how much of a size may be sent now. While an acknowledgement may yet free more, it is all or none.
func (w *Worker) sendable(size float64) float64 {
	size = min(size, w.left())
	room := w.snap(w.left() - w.working())
	if room < size-dust*w.size && len(w.pending) > 0 {
		return 0
	}
	return min(size, room)
}

func (w *Worker) instruction(kind InstructionKind, size float64) Instruction {
	w.lastID++
	return Instruction{ID: w.lastID, Time: w.decided, Kind: kind, Size: size * w.task.SizeScale}
}

// changeQuote lowers, replaces or cancels the standing quote.
func (w *Worker) changeQuote() Instruction {
	standing, wanted := w.quote, w.wish.quote
	lowers := wanted.priceTicks == standing.priceTicks && wanted.size < standing.size
	switch {
	case wanted.size == 0:
	case lowers && w.task.Amends && !w.doubtful:
		in := w.instruction(SendQuote, wanted.size)
		in.PriceTicks = mirror(w.task.Side) * wanted.priceTicks
		in.Lowers = true
		w.await(in.ID, standing.size-wanted.size, false)
		w.quote = wanted
		w.wish.requotes = false
		return in
	case w.wish.crossSize == 0 && wanted.size <= w.left()-w.working():
		w.await(w.lastID+1, standing.size, false)
		return w.sendQuote()
	}
	in := w.instruction(SendCancel, standing.size)
	w.await(in.ID, standing.size, false)
	w.stand(restingQuote{})
	return in
}

func (w *Worker) sendQuote() Instruction {
	in := w.instruction(SendQuote, w.wish.quote.size)
	in.PriceTicks = mirror(w.task.Side) * w.wish.quote.priceTicks
	w.stand(w.wish.quote)
	w.wish.requotes = false
	w.placed++
	return in
}

func (w *Worker) sendCross() (Instruction, bool) {
	size := w.sendable(w.wish.crossSize)
	if size == 0 {
		return Instruction{}, false
	}
	in := w.instruction(SendCross, size)
	in.LimitTicks = w.task.LimitTicks
	w.await(in.ID, size, true)
	w.wish.crossSize = 0
	if w.market != nil {
		w.taken.Cross(w.task.Side, w.market.Levels[1-w.task.Side], in.Size, in.LimitTicks)
	}
	return in, true
}

// Filled reports a fill. It need not say of which instruction, and may come late.
func (w *Worker) Filled(priceTicks, size float64) {
	w.fill(float64(mirror(w.task.Side))*priceTicks, feedSize(size, w.task.SizeScale))
}

// Acknowledged reports that an instruction has taken effect, and that all its fills have been reported: those of
// a cross, or of the quote that it replaced or cancelled.
func (w *Worker) Acknowledged(id int) { w.acknowledge(id) }
