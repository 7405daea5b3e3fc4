package fx

import (
	"cmp"
	"context"
	"errors"

	"golang.org/x/sync/errgroup"

	"passiveimpact/event"
	"passiveimpact/internal/feed/levels"
)

// readDays feeds each day to a sink. It reads the trades, which are small, and then the depth, so that each day
// is done as its books end. A day that spans files, or must be read again, takes one round for each.
func readDays(ctx context.Context, days []*pairDay, job event.Job) error {
	if job.Progress == nil {
		job.Progress = func(int64) {}
	}
	tasks, err := newTasks(days, job)
	if err != nil {
		return err
	}
	var orders []*segmentOrder
	for _, t := range tasks {
		orders = append(orders, t.start()...)
	}
	err = readSegments(ctx, orders, job.Workers)
	if err != nil {
		return err
	}
	err = finishBegun(ctx, tasks, job.Workers)
	for err == nil {
		orders = nil
		for _, t := range tasks {
			if len(t.unread) > 0 {
				orders = append(orders, t.nextOrder())
			}
		}
		if len(orders) == 0 {
			break
		}
		err = readSegments(ctx, orders, job.Workers)
	}
	return err
}

// newTasks returns a task for each day that is not already known to be bad.
func newTasks(days []*pairDay, job event.Job) (tasks []*dayTask, err error) {
	for position, day := range days {
		settings := job.Settings(day.Symbol)
		err = validateReading(settings)
		if err != nil {
			return nil, err
		}
		if day.Problem == nil {
			tasks = append(tasks, &dayTask{day: day, position: position, job: job, settings: settings})
			continue
		}
		job.Progress(day.Bytes)
		err = job.Done(position, nil, day.Problem)
		if err != nil {
			return nil, err
		}
	}
	return tasks, nil
}

// finishBegun finishes the days whose rows Find has all read.
func finishBegun(ctx context.Context, tasks []*dayTask, workers int) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(coresFor(workers))
	for _, t := range tasks {
		if len(t.unread) == 0 && groupCtx.Err() == nil {
			group.Go(t.finish)
		}
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// dayTask is the reading of one pair-day.
type dayTask struct {
	day      *pairDay
	position int
	job      event.Job
	settings event.Settings

	logs   []*tradeLog // one for each segment of trades
	feeder *dayFeeder
	unread []segment // of depth
}

// start takes over what Find has read, and returns the orders for the trades that remain.
func (t *dayTask) start() (orders []*segmentOrder) {
	t.unread = t.day.depth
	t.logs = make([]*tradeLog, len(t.day.trades))
	if t.day.begun != nil {
		t.takeOver(t.day.begun.Swap(nil))
	}
	for n, s := range t.day.trades {
		if t.logs[n] != nil {
			t.job.Progress(s.Bytes)
			continue
		}
		t.logs[n] = new(tradeLog)
		orders = append(orders, &segmentOrder{segment: s, consumer: t.logs[n], progress: t.job.Progress})
	}
	return orders
}

func (t *dayTask) takeOver(begun *begunDay) {
	if begun == nil {
		return
	}
	t.logs = begun.logs
	if begun.feeder != nil && begun.feeder.settings == t.settings {
		t.feeder = begun.feeder
		t.job.Progress(t.unread[0].Bytes)
		t.unread = t.unread[1:]
	}
}

func (t *dayTask) nextOrder() *segmentOrder {
	if t.feeder == nil {
		t.feeder = newDayFeeder(t.day, t.logs, t.settings, t.job.Open)
	}
	return &segmentOrder{segment: t.unread[0], consumer: t.feeder, progress: t.job.Progress, done: t.segmentDone}
}

func (t *dayTask) segmentDone() error {
	t.unread = t.unread[1:]
	if len(t.unread) > 0 {
		return nil
	}
	return t.finish()
}

func (t *dayTask) finish() error {
	sink, fault := t.feeder.finish()
	if errors.Is(fault, levels.ErrReadAgain) && !t.feeder.isSecond() {
		t.feeder = t.feeder.again(t.job.Open)
		t.unread = t.day.depth
		t.job.Progress = func(int64) {} // its bytes have been counted
		return nil
	}
	t.feeder = nil
	t.logs = nil
	return t.job.Done(t.position, sink, fault)
}
