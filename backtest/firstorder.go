package backtest

import (
	"math"

	"passiveimpact/replay"
	"passiveimpact/report"
)

// example returns a day's first order under a policy.
func example(policy string, index int, day *storedDay) *report.ExampleOrder {
	order := day.Orders[index]
	price := func(ticks float64) float64 { return replay.Price(ticks, day.Header.Tick) }
	e := &report.ExampleOrder{
		Policy: policy, Date: day.Header.Date,
		Side: order.Side.String(), StartSeconds: order.Start.Seconds(),
	}
	for _, moment := range day.Trace {
		var quote *float64
		if !math.IsNaN(moment.QuoteTicks[index]) {
			quote = new(price(moment.QuoteTicks[index]))
		}
		e.Seconds = append(e.Seconds, (moment.Time - order.Start).Seconds())
		e.Bids = append(e.Bids, price(float64(moment.BidTicks)))
		e.Asks = append(e.Asks, price(float64(moment.AskTicks)))
		e.Quotes = append(e.Quotes, quote)
	}
	for _, fill := range order.Traded() {
		e.Fills = append(e.Fills, report.ExampleFill{
			Seconds: (fill.Time - order.Start).Seconds(), Price: price(fill.PriceTicks),
			Size: fill.Size, Passive: fill.Passive,
		})
	}
	return e
}
