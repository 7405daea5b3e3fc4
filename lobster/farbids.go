package lobster

import (
	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/internal/feed"
)

// Any stock may be bid for in hundredths of a cent under $1, as by a stub quote of $0.0001. Such a bid says nothing
// of the tick where the stock trades. If it is off the grid, it and its messages are left out.

// farUnits is how far below the best ask such a bid must be.
const farUnits = 10 * centUnits

func isFarBid(price, bestAsk int64) bool {
	return 0 < price && price < unitsPerDollar && unitsPerDollar <= bestAsk && farUnits <= bestAsk-price
}

// bestAsk returns the best ask of a row's values, or dummyPrice if there is none.
func bestAsk(values []int64) int64 {
	if values[askSize] == 0 {
		return dummyPrice
	}
	return values[askPrice]
}

// dropFarBids takes the far bids that are off the grid out of a row's values, and moves those behind them up.
// It reports whether there were any.
func dropFarBids(values []int64, grid feed.Grid) bool {
	ask := bestAsk(values)
	kept := 0
	for at := 0; at < len(values); at += levelFields {
		price := values[at+bidPrice]
		size := values[at+bidSize]
		if size > 0 && isFarBid(price, ask) && price%grid.Step() != 0 {
			continue
		}
		values[kept+bidPrice] = price
		values[kept+bidSize] = size
		kept += levelFields
	}
	for at := kept; at < len(values); at += levelFields {
		values[at+bidSize] = 0
	}
	return kept < len(values)
}

// muteFarBids turns the messages of the bids that were left out into rows in which nothing happened.
func muteFarBids(b *event.Batch, grid feed.Grid) {
	for n, price := range b.Price {
		offGridBid := b.Side[n] == book.Buy && price < unitsPerDollar && price%grid.Step() != 0
		if offGridBid && b.Kind[n] <= event.Execute {
			b.Kind[n] = event.Book
		}
	}
}

func farBidsFinding(rows int64) finding.Finding {
	return finding.New("far-bids", finding.Note,
		"%d book rows have a far bid under $1 that is off the tick grid, and that bid was left out", rows)
}
