package review

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/blotter"
)

// longestPause ends a parent order that the file does not name.
const longestPause = 10 * time.Minute

// entry is a row on its day's clock.
type entry struct {
	*blotter.Row
	at time.Duration // since midnight
}

// fill is one that the market data cover. Its figures are in ticks.
type fill struct {
	entry
	keptTicks [len(MarkoutSeconds)]float64
}

// parent is one day's part of a parent order.
type parent struct {
	day          *day
	name         string
	side         book.Side
	entries      []entry
	arrival, end time.Duration

	// These are known once the day has been read. Prices are in ticks.
	fills                   []fill
	size, undone, feeMoney  float64
	midTicks, meanTicks     float64 // at arrival, and of the fills
	vwapTicks, lastMidTicks float64 // NaN where there is none
	displacementTicks       float64 // that was forecast at the end; NaN without estimates
	replays                 [len(policyNames)]*outcome
	cohort                  int64 // see formCohorts
}

// beats returns by how much one price is better for the order than another.
func (p *parent) beats(ticks, otherTicks float64) float64 {
	if p.side == book.Buy {
		return otherTicks - ticks
	}
	return ticks - otherTicks
}

// shortfallTicks returns by how much the mean price was worse than the mid at arrival.
func (p *parent) shortfallTicks() float64 { return p.beats(p.midTicks, p.meanTicks) }

// parentsOf sorts a day's entries, which are in order of time, into parents. Limit orders that never filled, and
// lie far from any that did, belong to none.
func parentsOf(entries []entry, clock func(*blotter.Row) (arrival time.Duration, known bool)) (parents []*parent) {
	type key struct {
		name string
		side book.Side
	}
	named, byOrder := map[key]*parent{}, map[key]*parent{}
	var runs [2][]*parent // that the file does not name, by side
	var loose []entry
	for _, e := range entries {
		p := named[key{e.Parent, e.Side}]
		switch run := runs[e.Side]; {
		case e.Parent != "" && p == nil:
			p = &parent{name: e.Parent, side: e.Side, arrival: e.at}
			named[key{e.Parent, e.Side}] = p
		case e.Parent != "":
		case e.Kind != blotter.Fill:
			loose = append(loose, e)
			continue
		case len(run) > 0 && e.at-run[len(run)-1].end <= longestPause:
			p = run[len(run)-1]
		default:
			p = &parent{name: e.Side.String() + " " + strconv.Itoa(len(run)+1), side: e.Side, arrival: e.at}
			runs[e.Side] = append(run, p)
		}
		if len(p.entries) == 0 {
			parents = append(parents, p)
		}
		if e.Order != "" && byOrder[key{e.Order, e.Side}] == nil {
			byOrder[key{e.Order, e.Side}] = p
		}
		p.entries, p.end = append(p.entries, e), e.at
	}
	for _, e := range loose {
		p := cmp.Or(byOrder[key{e.Order, e.Side}], nearest(runs[e.Side], e.at))
		if p != nil && e.Order != "" {
			byOrder[key{e.Order, e.Side}] = p
		}
		if p != nil {
			p.entries = append(p.entries, e)
		}
	}
	for _, p := range parents {
		p.settle(clock)
	}
	return parents
}

// nearest returns the run of fills that a time lies in or before, or else after, if it is within longestPause.
func nearest(runs []*parent, at time.Duration) *parent {
	next, _ := slices.BinarySearchFunc(runs, at, func(p *parent, at time.Duration) int { return cmp.Compare(p.end, at) })
	switch {
	case next < len(runs) && runs[next].arrival-at <= longestPause:
		return runs[next]
	case next > 0 && at-runs[next-1].end <= longestPause:
		return runs[next-1]
	}
	return nil
}

// settle sets the order's life, and what it left undone. Unless the file gives its size, that is the most that it ever
// had filled and working together, less what filled: a child that is cancelled and sent again counts once.
func (p *parent) settle(clock func(*blotter.Row) (time.Duration, bool)) {
	slices.SortStableFunc(p.entries, inOrder)
	p.arrival, p.end = p.entries[0].at, p.entries[len(p.entries)-1].at
	var working map[string]float64
	var filled, all, wanted, stated float64
	for _, e := range p.entries {
		if at, known := clock(e.Row); known {
			p.arrival = min(p.arrival, at)
		}
		stated = max(stated, e.ParentSize)
		before, after := working[e.Order], 0.0
		switch e.Kind {
		case blotter.Fill:
			filled += e.Size
			after = max(0, before-e.Size)
		case blotter.New, blotter.Replace:
			after = e.Size
		}
		if e.Order != "" && after != before {
			if working == nil {
				working = map[string]float64{}
			}
			working[e.Order] = after
			all += after - before
		}
		wanted = max(wanted, filled+all)
	}
	p.undone = max(0, cmp.Or(stated, wanted)-filled)
	if p.undone < 1e-9*filled {
		p.undone = 0
	}
	p.vwapTicks, p.lastMidTicks, p.displacementTicks = math.NaN(), math.NaN(), math.NaN()
}

// inOrder sorts by time, and then as the files have them.
func inOrder(a, b entry) int {
	return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
}
