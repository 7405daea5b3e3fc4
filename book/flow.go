package book

// Flow is a day's signed trading and its mid, minute by minute from the window's start, as parallel columns.
// It is what own impact is measured on.
type Flow struct {
	Signed, Volume []float64 // bought less sold, and all that traded, in size units
	// MoveHalfTicks is the change of the mid, or NoMove if the market was not open throughout.
	MoveHalfTicks []int64

	Trades int64 // that have a side
	// The largest of them, so that a fit can keep block prints from deciding it: the minute and the signed size of each.
	PrintMinutes []int64
	PrintSizes   []float64
}

// NoMove stands for a change of the mid that is not known.
const NoMove = 1 << 50
