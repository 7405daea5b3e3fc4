package estimate

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"passiveimpact/book"
)

// moments holds the sums of products of (1, x_1 .. x_p, y) over some buckets, as a lower triangle by rows.
// They are all that a regression needs, and those of separate buckets add.
type moments []float64

func momentCount(columns int) int { return (columns + 2) * (columns + 3) / 2 }

func newMoments(columns int) moments { return make(moments, momentCount(columns)) }

func (m moments) rows() float64 { return m[0] }

// row returns the sums of variable i times variables 0 to i.
func (m moments) row(i int) []float64 { return m[i*(i+1)/2:][:i+1] }

// design turns a run of a day's buckets into regression columns: flows in size units, mid changes in ticks.
type design struct {
	levels int
	bySide bool // the bid terms and then the negated ask terms, in place of their sum

	rows   int
	values []float64 // by column: ones, the flows, the mid change
}

func (d *design) columns() int {
	if d.bySide {
		return 2 * d.levels
	}
	return d.levels
}

// minRows is the number of buckets that a regression needs.
func (d *design) minRows() int { return 5 * (d.columns() + 1) }

func (d *design) column(i int) []float64 { return d.values[i*d.rows:][:d.rows] }

func (d *design) load(r run) {
	n, last := r.to-r.from, d.columns()+1
	d.rows = n
	d.values = slices.Grow(d.values[:0], n*(last+1))[:n*(last+1)]
	buckets := &r.day.Buckets
	depth := r.day.Levels
	scale := r.day.SizeScale
	values, asksAt := d.values, d.levels*n
	for i := range n {
		flows := buckets.Flows[(r.from+i)*2*depth:]
		bids := flows[:d.levels]
		asks := flows[depth:][:d.levels]
		values[i] = 1
		values[last*n+i] = float64(buckets.MidChangeHalfTicks[r.from+i]) / 2
		for level, bid := range bids {
			if at := (level+1)*n + i; d.bySide {
				values[at] = float64(bid) * scale
				values[at+asksAt] = float64(-asks[level]) * scale
			} else {
				values[at] = (float64(bid) - float64(asks[level])) * scale
			}
		}
	}
}

// accumulate adds the loaded rows from up to to.
func (d *design) accumulate(m moments, from, to int) {
	for i := range d.columns() + 2 {
		row, column := m.row(i), d.column(i)[from:to]
		for j := range row {
			row[j] += floats.Dot(column, d.column(j)[from:to])
		}
	}
}

// add loads a run and adds all of it.
func (d *design) add(m moments, r run) {
	d.load(r)
	d.accumulate(m, 0, d.rows)
}

// residuals overwrites the loaded mid changes with what the betas leave of them, and returns those.
func (d *design) residuals(betas []float64) []float64 {
	y := d.column(d.columns() + 1)
	for i, beta := range betas {
		floats.AddScaled(y, -beta, d.column(i+1))
	}
	return y
}

// run is the rows of a day's buckets from up to to.
type run struct {
	day      *book.Day
	from, to int
	block    int // the half hour in which its period starts
}

func wholeDay(day *book.Day) run { return run{day: day, to: len(day.Buckets.Index)} }

// runsOf splits a day's buckets into periods counted from the window's start.
// A bucket belongs to the one that holds its start.
func runsOf(day *book.Day, period time.Duration) []run {
	var runs []run
	index := day.Buckets.Index
	bucketNs := int64(day.Settings.Bucket)
	periodNs := int64(period)
	for from := 0; from < len(index); {
		startNs := int64(index[from]) * bucketNs / periodNs * periodNs
		to := from + 1
		for to < len(index) && int64(index[to])*bucketNs-startNs < periodNs {
			to++
		}
		runs = append(runs, run{day, from, to, int(startNs / int64(book.BlockLength))})
		from = to
	}
	return runs
}
