package estimate

import (
	"strconv"

	"gonum.org/v1/gonum/floats"

	"passiveimpact/book"
	"passiveimpact/params"
)

// group fits some blocks alone. It keeps the instrument's penalty, so that groups differ only by their data.
func (f *fitter) group(label string, days int, partitions ...partition) params.Group {
	total := f.newSums()
	for _, b := range partitions[0].blocks {
		floats.Add(total, b.sums)
	}
	estimate := f.estimate(total)
	intervalsBy := func(p partition) intervalSet {
		return f.intervals(f.resample(p, f.drawForGroup(p)), estimate)
	}
	intervals := intervalsBy(partitions[0])
	for _, p := range partitions[1:] {
		intervals = intervals.widenedBy(intervalsBy(p))
	}
	return params.Group{Label: label, Days: days, Estimates: estimate.estimates(), Intervals: intervals.named()}
}

func (f *fitter) drawForGroup(p partition) [][]float64 {
	blocks := len(p.blocks)
	if blocks < p.least {
		return nil
	}
	if f.groupDraws[blocks] == nil {
		f.groupDraws[blocks] = p.draw(f.settings.Seed, groupReplicates)
	}
	return f.groupDraws[blocks]
}

func (f *fitter) byTimeOfDay() []params.Group {
	byHalfHour := f.byHalfHour
	if r := f.regression; r != nil && book.BlockLength%r.period != 0 {
		// These regression windows straddle half hours, so each half hour gets its own.
		r = newRegression(f.days, design{levels: f.levels}, book.BlockLength, nil)
		byHalfHour = nil
		for i, day := range f.days {
			byHalfHour = append(byHalfHour, f.halfHours(day, r, i))
		}
	}
	groups := []params.Group{}
	window := f.days[0].Settings.Window
	for b, halfHour := range f.days[0].Blocks {
		p := partition{name: halfHourBlock, least: minBlocks}
		for day, sums := range byHalfHour {
			p.add(block{day, b, b + 1, sums[b]})
		}
		if len(p.blocks) > 0 {
			label := book.Window{Start: halfHour.Start, End: min(halfHour.Start+book.BlockLength, window.End)}
			groups = append(groups, f.group(label.String(), len(p.blocks), p))
		}
	}
	return groups
}

func (f *fitter) byMonth() []params.Group {
	month := func(day int) string { return f.days[day].Date.Time().Format("2006-01") }
	if month(0) == month(len(f.days)-1) {
		r := f.result
		return []params.Group{{Label: month(0), Days: r.Days, Estimates: r.Estimates, Intervals: r.Intervals}}
	}
	var groups []params.Group
	for from, to := 0, 1; from < len(f.days); to++ {
		if to == len(f.days) || month(to) != month(from) {
			groups = append(groups, f.group(month(from), to-from, f.partition(from, to)...))
			from = to
		}
	}
	return groups
}

func (f *fitter) daily() []params.Daily {
	daily := make([]params.Daily, len(f.days))
	for i, day := range f.days {
		s, q := f.byDay[i], day.Quality
		daily[i] = params.Daily{
			Date: day.Date, Estimates: f.estimate(s).rounded().estimates(), MeanPrice: known(round(meanPrice(day))),
			Rows: q.Rows, Fills: int64(floats.Sum(f.curve(s).fills)), Buckets: len(day.Buckets.Index),
			InvalidBooks: invalidBooks(q), UnexplainedChanges: q.UnexplainedChanges,
			PausedSeconds: round(q.Paused.Seconds()), StopsEarly: stopsEarly(day),
		}
		if open := q.Close - day.Settings.Window.Start; open > 0 {
			daily[i].Coverage = round(s[bookNs] / float64(open))
		}
	}
	return daily
}

// round keeps seven significant digits. The series with a row for each day or draw are most of params.json.
func round(x float64) float64 {
	var digits [32]byte
	rounded, _ := strconv.ParseFloat(string(strconv.AppendFloat(digits[:0], x, 'e', 6, 64)), 64)
	return rounded
}

func (p point) rounded() point {
	for i, x := range p {
		p[i] = round(x)
	}
	return p
}
