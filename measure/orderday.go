package measure

import (
	"passiveimpact/book"
	"passiveimpact/event"
)

func newOrderDay(*book.Day, event.Header) event.Sink { panic("not yet moved here") }
