package measure

import (
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/event"
)

// levelTape builds the batch of a feed of levels, whose times are in seconds and whose tick is two steps.
type levelTape struct{ event.Batch }

func (b *levelTape) book(second, bid, ask int64) {
	b.Append(event.Row{
		TimeNs: second * 1e9, Kind: event.Book, Change: event.Rewritten,
		Bids: []book.Level{{PriceTicks: bid, Size: 1}}, Asks: []book.Level{{PriceTicks: ask, Size: 1}},
	})
}

func (b *levelTape) mark(second int64, kind event.Kind) {
	b.Append(event.Row{TimeNs: second * 1e9, Kind: kind})
}

func (b *levelTape) trade(second, price int64, resting book.Side) {
	b.Append(event.Row{TimeNs: second * 1e9, Kind: event.Trade, Price: price, Side: resting})
}

func (b *levelTape) record(t *testing.T, closing time.Duration) *book.Day {
	header := event.Header{Traits: book.Traits{Feed: book.LevelFeed}, Depth: 1, Tick: 1, StepsPerTick: 2, Close: closing}
	recorder := NewRecorder(header, Settings{
		Settings:  book.Settings{Window: book.Window{End: 100 * time.Second}, Bucket: 10 * time.Second, Levels: 1},
		QuoteSize: 1, ReachTicks: 3, NoProbes: true,
	})
	err := recorder.Add(&b.Batch)
	if err == nil {
		err = recorder.Finish(event.Notes{SupersededRows: 2})
	}
	if err != nil {
		t.Fatal(err)
	}
	return recorder.Day()
}

func TestTheQualityOfALevelDay(t *testing.T) {
	var b levelTape
	b.book(0, 100, 102)
	b.trade(2, 204, book.Sell)
	b.trade(3, 215, book.Sell) // 6.5 ticks from the mid, and so over three spreads
	b.trade(4, 202, event.NoSide)
	b.book(10, 102, 102)
	b.book(11, book.NoBidTicks, 102)
	b.mark(12, event.BadBook)
	b.book(13, 100, 102)
	b.mark(13, event.Halt)
	b.mark(33, event.Resume)
	b.book(33, 100, 102)
	b.book(50, 100, 102)
	b.trade(51, 204, book.Sell) // after the last book
	day := b.record(t, 0)
	want := book.Quality{
		Rows: 9, SupersededRows: 2, OutsideRows: 1, LastRow: 50 * time.Second, Close: 100 * time.Second,
		OneSidedBooks: 1, CrossedBooks: 1, MalformedBooks: 1, Pauses: 1, Paused: 20 * time.Second,
		Trades: 3, UnsignedTrades: 1, DistantTrades: 1, Silence: 26 * time.Second, SilenceEnd: 50 * time.Second,
	}
	if day.Quality != want || day.Blocks[0].BookNs != 27e9 {
		t.Errorf("over %d ns the quality is\n%+v, want\n%+v", day.Blocks[0].BookNs, day.Quality, want)
	}
}

func TestALevelDayEndsAtAnEarlyClose(t *testing.T) {
	var b levelTape
	b.book(0, 100, 102)
	b.trade(24, 204, book.Sell)
	b.trade(34, 204, book.Sell)
	b.book(60, 110, 112)
	day := b.record(t, 30*time.Second)
	touch := book.Bin{Side: book.Sell, HalfTicks: 2, Quotes: 3, Fills: 1, Volume: 1, ExposureSeconds: 24}
	block := day.Blocks[0]
	if block.BookNs != 30e9 || block.Bins[3] != touch || day.Quality.Trades != 1 || day.Quality.LastRow != 30*time.Second {
		t.Errorf("the block is %+v, and the quality %+v", block, day.Quality)
	}
}
