package replay

import (
	"fmt"
	"slices"
	"time"

	"passiveimpact/book"
)

// Move is the kind of an Action.
type Move uint8

// What an order can do at a decision.
const (
	Wait  Move = iota // nothing stands
	Rest              // a quote stands at a depth from the mid
	Join              // a quote stands at the best price of its own side
	Cross             // a market order takes what is left of the unit
	Stay              // the quote stands where it is; with none, nothing stands
)

var moveNames = []string{"wait", "rest", "join", "cross", "stay"}

// String returns "wait", "rest", "join", "cross" or "stay".
func (m Move) String() string { return moveNames[int(m)%len(moveNames)] }

// MarshalText implements encoding.TextMarshaler.
func (m Move) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *Move) UnmarshalText(text []byte) error {
	index := slices.Index(moveNames, string(text))
	if index < 0 {
		return fmt.Errorf("%q is not wait, rest, join, cross or stay", text)
	}
	*m = Move(index)
	return nil
}

// Action is what an order does until its next decision.
type Action struct {
	Move       Move
	DepthTicks float64 // for Rest; the price is the nearest tick, and further from the mid in a tie
	// Size is that of the quote. With 0 it is what is left of the unit, or for Stay the size that stands.
	// A quote keeps its place if its price stays and its size does not rise.
	Size float64
	// CrossSize is that of a market order, which goes with any move. With 0, only Cross sends one.
	CrossSize float64
}

// State is what a policy knows at a decision.
type State struct {
	Side             book.Side
	Elapsed, Horizon time.Duration
	Units            int // in the whole order
	UnitsLeft        int // from 1 up; a partly filled unit counts

	Start, Requote       time.Duration // the first is since midnight
	Size, UnitSize, Left float64       // in size units
	LimitTicks           *int64        // the worst price at which it may trade, if it has one

	// Market is nil until a valid book is as old as the latency.
	Market *MarketView
	// TradedSize is what others have traded since the order's start, as far as Market shows.
	TradedSize float64
	Quote      OwnQuote
	// Taken is the part of Market's levels that the order's own market orders have had already.
	Taken *Taken
}

// OwnQuote is an order's standing quote. With none, its Size is 0.
type OwnQuote struct {
	PriceTicks int64
	Size       float64
	// AheadSize must trade before the quote does. It is as old as the market that is seen, and +Inf for a price
	// that has never been displayed.
	AheadSize float64
}

func (s State) unitsDone() int { return s.Units - s.UnitsLeft }

// CrossUnits returns the action that crosses with some units, of which the first may be partly filled.
func (s State) CrossUnits(units int) Action {
	after := s.Size - float64(float64(s.unitsDone()+units)*s.UnitSize)
	return Action{Move: Cross, CrossSize: s.Left - max(0, after)}
}

// A Policy works one order. It is not asked while the book is invalid or trading is halted.
type Policy interface {
	Act(State) Action
}

// PolicyFunc is a Policy that remembers nothing.
type PolicyFunc func(State) Action

// Act implements Policy.
func (f PolicyFunc) Act(s State) Action { return f(s) }

// A Strategy is a way to work orders.
type Strategy struct {
	Name string
	// Start returns the policy of a new order. It is called from many goroutines.
	Start func(side book.Side) Policy
	// BestOnly promises that its policies look at no more of the market than its best prices and its volume.
	// A backtest of only such strategies is a fifth faster.
	BestOnly bool
}

// Always returns a strategy whose orders all share one policy, which must be safe for concurrent use.
func Always(name string, policy Policy) Strategy {
	return Strategy{Name: name, Start: func(book.Side) Policy { return policy }}
}
