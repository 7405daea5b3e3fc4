package review

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/blotter"
	"passiveimpact/internal/input/text"
	"passiveimpact/internal/render/words"
	"passiveimpact/replay"
)

// sumUp fails if no row at all could be set beside the market.
func (r *Result) sumUp(q *Request, symbols []*symbol) error {
	faults := slices.Clone(q.Blotter.Faults)
	dates := map[book.Date]bool{}
	for _, s := range symbols {
		faults = append(faults, s.account(&r.Lines)...)
		slices.SortFunc(s.days, func(a, b *day) int { return int(a.header.Date - b.header.Date) })
		ofClock := s.judgeClock()
		if ofClock == nil { // a wrong clock would explain far prices
			s.findings = s.findings.With(s.judgePrices()...)
		}
		ofClock = ofClock.With(s.judgeZone()...)
		s.days = slices.DeleteFunc(s.days, func(d *day) bool { return len(d.entries) == 0 })
		for _, f := range ofClock {
			if len(s.days) > 0 {
				s.findings = s.findings.With(f)
			} else { // the symbol will have no review of its own
				f.Message = s.name + ": " + f.Message
				r.Findings = r.Findings.With(f)
			}
		}
		r.days = append(r.days, s.days...)
	}
	for _, d := range r.days {
		dates[d.header.Date] = true
		r.Generated = r.Generated || d.header.Generated
		r.FirstDay, r.LastDay = min(cmp.Or(r.FirstDay, d.header.Date), d.header.Date), max(r.LastDay, d.header.Date)
	}
	r.listFaults(q.Blotter, faults)
	if len(r.days) == 0 && len(r.Findings) == 0 {
		return errors.New("no row is of a selected symbol and day: check --symbols and --days")
	}
	if len(r.days) == 0 {
		var reasons []string
		for _, f := range r.Findings {
			reasons = append(reasons, strings.Join(append([]string{f.Message}, f.Flags...), "; try "))
		}
		return errors.New(strings.Join(reasons, "\n"))
	}
	r.Findings = r.Findings.With(q.Blotter.Findings...)
	formCohorts(parentsIn(r.days))
	c := clustering{byDay: len(dates) >= replay.ResampledDays}
	for _, s := range symbols {
		if len(s.days) > 0 {
			one := c.reviewOf(s.days)
			one.Symbol, one.Findings = s.name, s.judge(one)
			one.Warnings = one.Findings.Messages()
			r.Reviews = append(r.Reviews, one)
		}
	}
	r.Total = new(*r.Reviews[0])
	if len(r.Reviews) > 1 {
		r.Total = c.reviewOf(r.days)
	}
	r.Total.Symbol, r.Total.Findings, r.Total.Warnings = "", finding.List{}, []string{}
	r.addGroups(c, q.Blotter.By)
	r.addWorst()
	r.Findings = r.Findings.With(r.judgeCurrencies()...)
	r.Warnings = r.Findings.Messages()
	return nil
}

// account counts a symbol's rows as used or passed over, and returns the rest.
func (s *symbol) account(lines *Lines) (faults []blotter.Fault) {
	for _, d := range s.days {
		lines.Used += len(d.entries) - len(d.uncovered)
		for _, e := range d.uncovered {
			reason := fmt.Sprintf("the market data of %s on %s do not cover %s: check the fills' zone",
				s.name, d.header.Date, book.Clock(e.at))
			faults = append(faults, blotter.Fault{Place: e.Place, Reason: reason})
		}
	}
	for _, row := range s.untaken() {
		at := time.Unix(0, row.Time.Ns).Add(s.Shift).UTC()
		if row.Time.Zoned && s.zone != nil {
			at = at.In(s.zone)
		}
		date := book.DateOf(at)
		reason := fmt.Sprintf("the market data have no %s on %s", s.name, date)
		switch {
		case s.Wanted != nil && !s.Wanted(date):
			lines.Passed[unselected]++
			continue
		case s.market == nil:
			reason = fmt.Sprintf("the market data have no symbol %s on the fills' days: if it has another name there, "+
				"give --symbol-map", text.Quote([]byte(s.name)))
		case s.faults[date] != nil:
			reason = fmt.Sprintf("the market data of %s on %s are bad: %v", s.name, date, s.faults[date])
		}
		faults = append(faults, blotter.Fault{Place: row.Place, Reason: reason})
	}
	return faults
}

func (r *Result) listFaults(b *blotter.Blotter, faults []blotter.Fault) {
	const mostInJSON = 100
	slices.SortStableFunc(faults, func(x, y blotter.Fault) int { return cmp.Or(int(x.File-y.File), int(x.Line-y.Line)) })
	var numbers []int
	for _, f := range faults {
		r.Lines.all = append(r.Lines.all, LeftOut{b.Files[f.File], int(f.Line), f.Reason})
		numbers = append(numbers, int(f.Line))
	}
	r.Lines.LeftOut, r.Lines.Some = len(faults), append([]LeftOut{}, r.Lines.all[:min(len(faults), mostInJSON)]...)
	if len(faults) == 0 {
		return
	}
	severity := finding.Caution
	if 10*len(faults) > len(faults)+r.Lines.Used {
		severity = finding.Serious
	}
	r.Findings = r.Findings.With(finding.New("lines-left-out", severity, "%s left out (%s); the first is %s: %s",
		words.Count(len(faults), "line"), words.Brief(numbers), b.Where(faults[0].Place), faults[0].Reason))
}

// judge returns the reasons to doubt a symbol's review, or the model for it.
func (s *symbol) judge(r *Review) finding.List {
	const fewOrders, farOff = 20, 1.25
	found := s.findings
	if r.Orders < fewOrders {
		found = found.With(finding.New("few-orders", finding.Note,
			"there are only %s, so the mean cost is mostly the market's own moves", words.Count(r.Orders, "parent order")))
	}
	if m := r.FillModel; m != nil && m.Ratio != nil && m.Ratio.Low != nil && (*m.Ratio.Low > farOff || *m.Ratio.High < 1/farOff) {
		found = found.With(finding.New("fill-model", finding.Caution,
			"the replay gives these limit orders %.2f times the volume that they really filled, so a backtest's fills do "+
				"not hold for this desk: check its latency, and that the market data are of its venue", m.Ratio.Mean))
	}
	if in := s.estimates; in != nil && in.LastDay >= s.days[0].header.Date {
		found = found.With(finding.New("stale-estimates", finding.Caution,
			"the estimates run to %s, so the adaptive plan has seen these days or later ones, which flatters it: "+
				"calibrate on the days before %s", in.LastDay, s.days[0].header.Date))
	}
	if s.days[0].inPoints {
		found = found.With(finding.New("no-multiplier", finding.Caution,
			"the value of a point of this contract is not known, so money is in points, and any fees are not on that "+
				"scale: give --multiplier, such as 50 for ES"))
	}
	return found
}

func (r *Result) judgeCurrencies() finding.List {
	currency := func(d *day) string {
		return book.CurrencyHint(d.header.Market, d.header.Symbol, d.header.Traits)
	}
	if !slices.ContainsFunc(r.days, func(d *day) bool { return currency(d) != currency(r.days[0]) }) {
		return nil
	}
	return finding.List{finding.New("mixed-currencies", finding.Caution,
		"the symbols seem to be priced in several currencies, and the totals add them as they are: "+
			"review each currency apart, with --symbols")}
}

func (r *Result) addGroups(c clustering, columns []string) {
	parents := parentsIn(r.days)
	dates := map[*day]string{}
	for _, d := range r.days {
		dates[d] = d.header.Date.String()
	}
	r.Groups = []Grouping{
		c.groupBy("symbol", parents, func(p *parent, _ *fill) string { return p.day.symbol.name }),
		c.groupBy("side", parents, func(p *parent, _ *fill) string { return p.side.String() }),
		clustering{}.groupBy("day", parents, func(p *parent, _ *fill) string { return dates[p.day] }),
	}
	for n, column := range columns {
		r.Groups = append(r.Groups, c.groupBy(column, parents, func(_ *parent, f *fill) string { return f.Tag(n) }))
	}
}

func (r *Result) addWorst() {
	const most = 10
	parents := slices.DeleteFunc(parentsIn(r.days), func(p *parent) bool { return p.size == 0 })
	slices.SortStableFunc(parents, func(a, b *parent) int { return cmp.Compare(b.costMoney(), a.costMoney()) })
	r.Worst = []Order{}
	for _, p := range parents[:min(len(parents), most)] {
		r.Worst = append(r.Worst, p.row())
	}
}
