package review

import (
	"slices"
	"time"

	"passiveimpact/book"
)

// clustering says which figures are taken to be independent. With enough days those are whole days, since one
// day's orders share its drift. With fewer, costs go by the parents' cohorts and markouts by five minutes.
type clustering struct{ byDay bool }

func (c clustering) ofParent(p *parent) int64 {
	if c.byDay {
		return int64(p.day.header.Date)
	}
	return p.cohort
}

func (c clustering) ofMoment(d *day, at time.Duration) int64 {
	const blocksInDay = 1000 // and some to spare
	if c.byDay {
		return int64(d.header.Date)
	}
	return int64(d.header.Date)*blocksInDay + int64(at/(5*time.Minute))
}

// formCohorts numbers the parents. Those of one symbol that arrive in the same block of time, as long as the median
// parent, share a number: they meet the same moves of the mid, so they are not so many pieces of evidence.
// A handful stay apart, or there would be no interval at all; Student's t makes theirs wide enough.
func formCohorts(parents []*parent) {
	const handful = 5
	var lengths []time.Duration
	for n, p := range parents {
		p.cohort = int64(n)
		if p.size > 0 {
			lengths = append(lengths, p.end-p.arrival)
		}
	}
	if len(lengths) <= handful {
		return
	}
	slices.Sort(lengths)
	block := max(time.Second, lengths[len(lengths)/2])
	type key struct {
		symbol *symbol
		date   book.Date
		block  time.Duration
	}
	cohorts := map[key]int64{}
	for _, p := range parents {
		k := key{p.day.symbol, p.day.header.Date, p.arrival / block}
		if _, known := cohorts[k]; !known {
			cohorts[k] = p.cohort
		}
		p.cohort = cohorts[k]
	}
}
