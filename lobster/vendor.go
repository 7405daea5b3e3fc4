package lobster

import (
	"context"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/feed/calendar"
)

// Vendor finds and reads LOBSTER's files. Its fields supply what file names leave out:
// a name that has its own ticker or date keeps it.
type Vendor struct {
	Symbol string
	Date   book.Date // 0 for none
}

// Find implements event.Vendor. It lists every day that it finds. If there is any, a file that could hold market data
// and is neither read nor another vendor's counts as unread. A second copy of a day, in another form, is Ignored.
func (v Vendor) Find(ctx context.Context, query event.Query) (*event.Catalog, error) {
	var unread []error
	options := FindOptions{Symbol: v.Symbol, Date: v.Date}
	if query.SkipUnread {
		options.Unread = func(err error) { unread = append(unread, err) }
	}
	found, err := search(ctx, query.Paths, options)
	if err != nil {
		return nil, err
	}
	unread = append(unread, found.nameless...)
	unread = append(unread, found.unaccounted(ctx)...)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if len(unread) > 0 && !query.SkipUnread {
		return nil, unread[0]
	}
	catalog := catalogOf(found.pairs)
	catalog.AddUnread(unread...)
	catalog.AddIgnored(found.spare...)
	return catalog, nil
}

func catalogOf(pairs []Pair) *event.Catalog {
	catalog := &event.Catalog{Market: book.LOBSTER, TradingDay: calendar.USTradingDay}
	for _, pair := range pairs {
		catalog.Days = append(catalog.Days, pair.Source)
	}
	catalog.Read = func(ctx context.Context, indexes []int, job event.Job) error {
		days := make([]*dayRead, len(indexes))
		for position, index := range indexes {
			days[position] = newDayRead(pairs[index], position, job)
		}
		return readDays(ctx, days, job)
	}
	return catalog
}
