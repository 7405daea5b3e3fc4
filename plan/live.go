package plan

import (
	"cmp"
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/replay"
)

// LiveOrder returns the plan's order for replay.NewLive, whose policy is that of Plan.Policy.
// It lacks only its Send.
func (p *Plan) LiveOrder() replay.LiveOrder {
	const usualMaxGap = time.Minute
	t := &p.Order
	order := replay.LiveOrder{
		Side: book.Sell, Size: t.Size, UnitSize: t.UnitSize, SizeStep: t.SizeStep, Tick: p.Tick, Limit: t.Limit,
		Horizon: duration(t.HorizonSeconds), Requote: duration(t.RequoteSeconds), Latency: duration(t.LatencySeconds),
		MaxGap: cmp.Or(duration(t.MaxGapSeconds), usualMaxGap),
	}
	if t.Side == book.Buy.String() {
		order.Side = book.Buy
	}
	if order.SizeStep == 0 { // in a plan of an earlier release
		order.SizeStep = 1
		if p.Market == book.FX || t.Size != math.Trunc(t.Size) {
			order.SizeStep = 1e-6
		}
	}
	return order
}
