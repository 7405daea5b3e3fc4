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
)

var moveNames = []string{"wait", "rest", "join", "cross"}

// String returns "wait", "rest", "join" or "cross".
func (m Move) String() string { return moveNames[m&3] }

// MarshalText implements encoding.TextMarshaler.
func (m Move) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *Move) UnmarshalText(text []byte) error {
	index := slices.Index(moveNames, string(text))
	if index < 0 {
		return fmt.Errorf("%q is not wait, rest, join or cross", text)
	}
	*m = Move(index)
	return nil
}

// Action is what an order does until its next decision.
type Action struct {
	Move       Move
	DepthTicks float64 // for Rest; the price is the nearest tick, and further from the mid in a tie
}

// State is what a policy knows at a decision.
type State struct {
	Side             book.Side
	Elapsed, Horizon time.Duration
	Units            int // in the whole order
	UnitsLeft        int // from 1 up; a partly filled unit counts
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
}

// Always returns a strategy whose orders all share one policy, which must be safe for concurrent use.
func Always(name string, policy Policy) Strategy {
	return Strategy{Name: name, Start: func(book.Side) Policy { return policy }}
}

// Market returns the policy that crosses the spread one unit at a time, evenly over the horizon.
func Market() Policy {
	return PolicyFunc(func(s State) Action {
		done := s.Units - s.UnitsLeft
		if float64(s.Elapsed)*float64(s.Units) >= float64(done)*float64(s.Horizon) {
			return Action{Move: Cross}
		}
		return Action{Move: Wait}
	})
}

// Touch returns the policy that joins the best price.
func Touch() Policy {
	return PolicyFunc(func(State) Action { return Action{Move: Join} })
}

// Depth returns the policy that rests a fixed number of ticks from the mid.
func Depth(depthTicks float64) Policy {
	return PolicyFunc(func(State) Action { return Action{Move: Rest, DepthTicks: depthTicks} })
}
