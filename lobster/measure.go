// Package lobster reads LOBSTER's message and orderbook files and measures each symbol-day's
// fills and order flow. Find lists the days; Measure reduces them to the records that package estimate fits.
package lobster

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"runtime"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

// DefaultSettings returns the paper's: 10:00 to 15:30, buckets of 10 s, a tick of one cent and ten levels.
func DefaultSettings() book.Settings {
	return book.Settings{
		Window: book.Window{Start: 10 * time.Hour, End: 15*time.Hour + 30*time.Minute},
		Bucket: 10 * time.Second, Tick: 0.01, Levels: 10,
	}
}

// Validate reports the first setting that LOBSTER files cannot be measured with, by the name of its flag.
func Validate(settings book.Settings) error {
	if err := settings.Validate(); err != nil {
		return err
	}
	if units := settings.Tick * unitsPerDollar; math.Abs(units-math.Round(units)) > 1e-9*units || units > dummyPrice {
		return fmt.Errorf("--tick %g: LOBSTER's prices are multiples of $0.0001, so the tick must be one too, such as 0.01", settings.Tick)
	}
	return nil
}

// Measure returns the record of every pair, in order, using all cores. The first bad day ends it.
func Measure(ctx context.Context, pairs []Pair, settings book.Settings) ([]*book.Day, error) {
	days := make([]*book.Day, len(pairs))
	err := MeasureEach(ctx, pairs, settings, book.Job{Emit: func(index int, day *book.Day, err error) error {
		days[index] = day
		return err
	}})
	if err != nil {
		return nil, err
	}
	return days, nil
}

// MeasureEach hands the record of every pair, or the fault in its files, to job.Emit.
func MeasureEach(ctx context.Context, pairs []Pair, settings book.Settings, job book.Job) error {
	if err := Validate(settings); err != nil {
		return err
	}
	var groups [][]source.File
	var indexes []int
	for index, pair := range pairs {
		if pair.Problem == nil {
			groups, indexes = append(groups, []source.File{pair.message, pair.orderbook}), append(indexes, index)
		} else if err := job.Emit(index, nil, pair.Problem); err != nil {
			return err
		}
	}
	cores := newCores(min(cmp.Or(job.Workers, math.MaxInt), runtime.GOMAXPROCS(0)), len(groups))
	return source.Each(ctx, groups, job.Workers, job.Progress, func(group int, readers []io.Reader, err error) error {
		defer cores.release()
		pair := pairs[indexes[group]]
		day := &book.Day{Market: book.LOBSTER, Symbol: pair.Symbol, Date: pair.Date, Settings: settings}
		if err == nil {
			messages, orderbook := text.NewScanner(pair.message.String(), readers[0]), text.NewScanner(pair.orderbook.String(), readers[1])
			defer messages.Close()
			defer orderbook.Close()
			err = measureDay(day, messages, orderbook, cores)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			day = nil
		}
		return job.Emit(indexes[group], day, err)
	})
}

// measureDay fills in a day whose symbol, date and settings are set.
func measureDay(day *book.Day, messages, orderbook *text.Scanner, cores *cores) error {
	tickUnits := int64(math.Round(day.Settings.Tick * unitsPerDollar))
	r, err := openReader(messages, orderbook, tickUnits)
	if err != nil {
		return err
	}
	defer r.close()
	day.Depth, day.SizeScale, day.ReachTicks = r.books.depth, 1, reachTicks
	replay := newReplay(day, tickUnits, orderbook.Name())
	for {
		batch, err := r.next()
		if err == io.EOF {
			break
		}
		if err != nil {
			return err
		}
		if err := replay.consume(batch); err != nil {
			return err
		}
		if r.ahead == nil && cores.claim() {
			defer cores.release()
			r.ahead = startReadAhead(r)
		}
	}
	replay.finish()
	return checkSameEvents(day.Quality, messages.Name(), orderbook.Name())
}
