package event

import "fmt"

// MismatchError is a sink's refusal of a feed of orders whose rows mostly fail to explain their own edits.
// The vendor knows how its files come to that, and may add the remedy.
type MismatchError struct {
	File              string
	FirstLine         int64
	Unexplained, Rows int64
}

func (e *MismatchError) Error() string {
	return fmt.Sprintf("%s:%d: %d of %d book changes, from this one on, are not explained by their messages",
		e.File, e.FirstLine, e.Unexplained, e.Rows)
}
