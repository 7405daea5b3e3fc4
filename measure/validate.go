package measure

import (
	"cmp"
	"fmt"
	"time"

	"passiveimpact/book"
	"passiveimpact/replay"
)

const (
	maxReachTicks = 10_000
	maxUnitSize   = 1e9

	minRequote = time.Millisecond
	maxRequote = 30 * time.Minute
)

// Validate reports the first impossible setting, by the name of its flag.
// Those of a feed of levels may be 0, as they are for a vendor of orders.
func (s Settings) Validate() error {
	shared := s.Settings
	shared.Tick = cmp.Or(shared.Tick, 1)                                    // 0 leaves it to the vendor
	shared.Window = cmp.Or(shared.Window, book.Window{End: 24 * time.Hour}) // and so does no window
	err := shared.Validate()
	if err != nil {
		return err
	}
	requote := cmp.Or(s.Probes.Requote, replay.DefaultRequote)
	switch {
	case s.MaxGap < 0:
		return fmt.Errorf("--max-gap %s: it must be positive, such as 5m", s.MaxGap)
	case s.TradeLag < 0 || s.TradeLag > time.Hour:
		return fmt.Errorf("--trade-lag %s: it must be from 0 to 1h, such as 5ms", s.TradeLag)
	case s.QuoteSize != 0 && !(s.QuoteSize >= 1e-6 && s.QuoteSize <= 1e6):
		return fmt.Errorf("--quote-size %g: it must be from 1e-6 to 1e6", s.QuoteSize)
	case s.ReachTicks < 0 || s.ReachTicks > maxReachTicks*max(1, s.DepthStep):
		return fmt.Errorf("--max-distance needs fills out to %d ticks, and the most is %d", s.ReachTicks, maxReachTicks)
	case !(s.Probes.UnitSize >= 0 && s.Probes.UnitSize <= maxUnitSize):
		return fmt.Errorf("--unit-size %g: it must be a positive size, at most %g", s.Probes.UnitSize, maxUnitSize)
	case requote < minRequote || requote > maxRequote:
		return fmt.Errorf("--requote %s: it must be from %s to %s, such as 1s", requote, minRequote, maxRequote)
	}
	return nil
}
