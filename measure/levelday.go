package measure

import (
	"passiveimpact/book"
	"passiveimpact/event"
)

func newLevelDay(*book.Day, event.Header, Settings) event.Sink { panic("not yet moved here") }
