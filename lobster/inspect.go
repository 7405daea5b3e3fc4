package lobster

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"passiveimpact/book"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
	"passiveimpact/survey"
)

// Inspect reads whole days, for the inspect command. Faults in the files are findings, not errors. Of the job
// it uses Workers and Progress.
func Inspect(ctx context.Context, pairs []Pair, job book.Job, into *survey.Survey) error {
	var groups [][]source.File
	var days []survey.Day
	for _, pair := range pairs {
		seen := survey.Day{Name: survey.Name{Symbol: pair.Symbol, Market: book.LOBSTER}, Date: pair.Date}
		if pair.Problem == nil {
			groups, days = append(groups, []source.File{pair.message, pair.orderbook}), append(days, seen)
		} else {
			seen.Problems = []string{pair.Problem.Error()}
			into.Add(seen)
		}
	}
	return source.Each(ctx, groups, job.Workers, job.Progress, func(n int, readers []io.Reader, err error) error {
		seen := days[n]
		if err == nil {
			err = inspectDay(&seen, text.NewScanner(groups[n][0].String(), readers[0]), text.NewScanner(groups[n][1].String(), readers[1]))
		}
		if err != nil {
			seen.Problems = append(seen.Problems, err.Error())
		}
		into.Add(seen)
		return ctx.Err()
	})
}

// inspectDay replays a day on the finest grid that the files can have, to find the one that they do.
func inspectDay(seen *survey.Day, messages, orderbook *text.Scanner) error {
	defer messages.Close()
	defer orderbook.Close()
	r, err := openReader(messages, orderbook, 1)
	if err != nil {
		return err
	}
	defer r.close()
	day := &book.Day{
		Market: book.LOBSTER, Date: seen.Date, Depth: r.books.depth,
		Settings: book.Settings{Window: book.Window{End: 24 * time.Hour}, Bucket: time.Hour, Levels: 1},
	}
	replay, tickUnits := newReplay(day, 1, orderbook.Name()), int64(0)
	for batch, err := r.next(); err != io.EOF; batch, err = r.next() {
		if err == nil {
			tickUnits = observe(batch, &day.Quality, &seen.Intervals, tickUnits)
			err = replay.consume(batch)
		}
		if err != nil {
			return err
		}
	}
	replay.finish()
	day.Settings.Tick, seen.Record = float64(tickUnits)/unitsPerDollar, day
	if err := checkSameEvents(day.Quality, messages.Name(), orderbook.Name()); err != nil {
		return err
	}
	if q := day.Quality; q.UnexplainedChanges > 0 {
		return text.Errorf(orderbook.Name(), int(q.FirstUnexplainedLine), "the first of %d book changes that no message explains", q.UnexplainedChanges)
	}
	if usual := int64(DefaultSettings().Tick * unitsPerDollar); tickUnits%usual != 0 {
		return fmt.Errorf("the prices need a tick of %g, not a cent: state it with --tick", day.Settings.Tick)
	}
	return nil
}

// observe counts a batch's executions and intervals, and returns the greatest common divisor of its prices and tickUnits.
func observe(batch arrow.Record, quality *book.Quality, intervals *survey.Intervals, tickUnits int64) int64 {
	c := view(batch)
	for n, kind := range c.kind {
		intervals.Add(c.timeNs[n])
		switch kind {
		case kindExecute:
			quality.Trades, quality.FlaggedTrades = quality.Trades+1, quality.FlaggedTrades+1
		case kindHidden: // whose direction says nothing
			quality.Trades, quality.UnsignedTrades = quality.Trades+1, quality.UnsignedTrades+1
		}
		levels := c.level[n : n+1]
		if c.edit[n].kind == rewritten {
			levels = c.books[2*n*c.depth:][:2*c.depth]
		}
		for _, level := range levels {
			for price := level.PriceTicks; level.Size > 0 && price != 0; {
				tickUnits, price = price, tickUnits%price
			}
		}
	}
	return tickUnits
}
