package orders

import (
	"passiveimpact/book"
	"passiveimpact/internal/feed"
)

// Poll finds the tick that the prices of resting orders show, in spite of a few stray ones.
// The zero value is empty, and it survives being written as JSON.
//
// Dear stocks attract bids such as $0.0001, which say nothing of their tick. So a US stock's bids under a dollar
// count only if it is also offered at a dollar or less.
type Poll struct {
	Votes     feed.TickVotes `json:"votes"`      // of all prices but those bids
	SubDollar feed.TickVotes `json:"sub_dollar"` // of those bids
	Cheap     bool           `json:"cheap"`      // a US stock was offered at a dollar or less
	Price     int64          `json:"price"`      // one of the latest

	grid  feed.Grid // of the tick so far
	count int64
}

// Past the first prices, which are all counted, one in pollEvery of those that are on the tick stands for as many.
const polledInFull, pollEvery = 1024, 32

// Add takes the price of a resting order.
func (p *Poll) Add(prices Prices, side book.Side, price int64) {
	p.count++
	weight := int64(1)
	if p.count > polledInFull && (price > prices.PerUnit || !prices.USStock) {
		if _, onGrid := p.grid.Ticks(price); onGrid {
			if p.count%pollEvery != 0 {
				return
			}
			weight = pollEvery
		}
	}
	switch {
	case price == 0:
	case prices.subDollarBid(side, price):
		p.SubDollar.AddTimes(price, weight)
	default:
		p.Votes.AddTimes(price, weight)
		p.Price = price
		p.Cheap = p.Cheap || price <= prices.PerUnit && side == book.Sell && prices.USStock
	}
	// The tick can only have changed if this price lay off it.
	if p.count == polledInFull || p.count > polledInFull && weight == 1 && (price > prices.PerUnit || !prices.USStock) {
		step, _ := p.Votes.Tick()
		p.grid = feed.NewGrid(max(step, 1))
	}
}

// Merge takes all the prices that another Poll has seen.
func (p *Poll) Merge(other *Poll) {
	p.Votes.Merge(other.Votes)
	p.SubDollar.Merge(other.SubDollar)
	p.Cheap = p.Cheap || other.Cheap
	if other.Price != 0 {
		p.Price = other.Price
	}
}

// Counted returns the votes that decide the tick.
func (p *Poll) Counted() (votes feed.TickVotes) {
	votes.Merge(p.Votes)
	if p.Cheap || len(p.Votes.Grids) == 0 {
		votes.Merge(p.SubDollar)
	}
	if p.Cheap { // under a dollar the finer tick is lawful, however few orders use it
		for n := range votes.Grids {
			votes.Grids[n].Count = 1
		}
	}
	return votes
}

// Tick returns the tick in the vendor's unit, or 0 if no price shows it.
func (p *Poll) Tick() int64 {
	votes := p.Counted()
	step, _ := votes.Tick()
	return step
}
