package measure

import (
	"passiveimpact/book"
	"passiveimpact/event"
)

func newFullDepthDay(*book.Day, event.Header) event.Sink { panic("not yet moved here") }
