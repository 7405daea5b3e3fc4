package backtest

import (
	"fmt"
	"slices"
	"strings"

	"passiveimpact/estimate"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
	"passiveimpact/pipeline"
	"passiveimpact/replay"
)

// fewStarts is the number of starts under which a mean is little more than an anecdote.
const fewStarts = 20

const interruptions = "by a halt, a feed gap, a change of contract, or an invalid book at the start or the end"

// addDoubts keeps the first of each of a policy's findings.
func (m *summing) addDoubts(policy int, day *storedDay) {
	for _, f := range day.Policies[policy].Findings {
		if m.policyDoubts.Has(f.Code) || day.Record.Findings.Has(f.Code) || m.symbol.ofFiles.Has(f.Code) {
			continue
		}
		f.Message = "for " + m.Policies[policy].Name + ", " + f.Message
		if m.TrainDays > 0 {
			f.Message = "first on " + day.Header.Date.String() + " " + f.Message
		}
		m.policyDoubts = m.policyDoubts.With(f)
	}
}

// judge returns the reasons to doubt a symbol's backtest.
func (m *summing) judge() finding.List {
	b := m.backtest
	found := replay.JudgeVolume(m.symbol.size, m.marketVolume/float64(m.orders), b.Traits)
	var past []string
	var worst float64
	for _, p := range b.Policies {
		if replay.JudgeBeyond(p.Policy, p.BeyondShare) != nil {
			past = append(past, p.Policy)
			worst = max(worst, p.BeyondShare)
		}
	}
	found = found.With(replay.JudgeBeyond(strings.Join(past, ", "), worst)...)
	starts := m.orders / len(m.Sides)
	if starts < fewStarts {
		found = found.With(finding.New("few-orders", finding.Caution,
			"orders started at only %s, so the means are rough: add days, or shorten --horizon",
			words.Count(starts, "time")))
	}
	if b.InterruptedOrders > 0 {
		severity := finding.Note
		if 10*b.InterruptedOrders > m.orders {
			severity = finding.Caution
		}
		found = found.With(finding.New("interrupted-orders", severity,
			"%d of %d orders are left out, since they were interrupted %s: the costs are those of the other times",
			b.InterruptedOrders, b.InterruptedOrders+m.orders, interruptions))
	}
	if len(m.idle) > 0 {
		found = found.With(finding.New("no-orders", finding.Caution,
			"no order was worked from its start to its end on %s, the first %s: "+
				"check that the files are complete",
			words.Count(len(m.idle), "day"), m.idle[0]))
	}
	if len(b.Skipped) > 0 {
		found = found.With(finding.New("skipped-days", finding.Caution,
			"%s left out, the first %s: skipped_days in the JSON says why; repair or replace the files",
			words.Count(len(b.Skipped), "bad day"), b.Skipped[0].Date))
	}
	in := m.symbol.estimates
	if in != nil && in.Generated != b.Generated {
		found = found.With(finding.New("other-origin", finding.Serious,
			"of the estimates and the replayed days, one is generated and the other is real: "+
				"give --params of the same market"))
	}
	if in != nil && in.MarketTraits().Clock != b.Traits.Clock {
		found = found.With(finding.New("other-clock", finding.Caution,
			"the estimates are in %s and the replay in %s, so any day within a day of a fitted one counts as in "+
				"the fit: give both the same --zone", in.MarketTraits().Clock, b.Traits.Clock))
	}
	if in != nil {
		found = found.With(m.judgeEstimates(in)...)
	}
	for _, f := range m.run.Findings(m.symbol.name) {
		if f.Code == pipeline.MissingDays || f.Code == pipeline.Stale {
			found = found.With(f)
		}
	}
	ofFiles := m.symbol.ofFiles
	if m.TrainDays == 0 {
		ofFiles = estimate.JudgeFiles(m.records)
	}
	return found.With(m.judgeLimit()...).With(m.policyDoubts...).With(replay.StressPoints(ofFiles)...)
}

// judgeLimit says when much of a cost is not that of any trade.
func (m *summing) judgeLimit() finding.List {
	const muchUnfilled = 0.05
	var worst float64
	for _, p := range m.backtest.Policies {
		worst = max(worst, p.UnfilledShare)
	}
	if worst <= muchUnfilled {
		return nil
	}
	return finding.List{finding.New("limit-binds", finding.Caution,
		"the limit of %g left up to %.0f%% of the orders undone, which is priced as a market order at the end, "+
			"and is not among the fills: loosen --limit", *m.Limit, 100*worst)}
}

// judgeEstimates says when estimates are no fair stand-in for what a trader would have known on the replayed days.
func (m *summing) judgeEstimates(in *params.Instrument) finding.List {
	const priceFactor, spreadFactor = 1.3, 1.5
	const longWeekend = 4 // days
	var bookNs, spreadTickNs, midTickNs float64
	for _, record := range m.records {
		for _, block := range record.Blocks {
			bookNs += float64(block.BookNs)
			spreadTickNs += block.SpreadTickNs
			midTickNs += block.MidTickNs
		}
	}
	apart := func(fitted *float64, replayed, factor float64) bool {
		return fitted != nil && *fitted > 0 && replayed > 0 && max(*fitted/replayed, replayed / *fitted) > factor
	}
	b := m.backtest
	var why string
	switch price, spread := midTickNs/bookNs*b.Tick, spreadTickNs/bookNs; {
	case apart(in.MeanPrice, price, priceFactor):
		why = fmt.Sprintf("are of a price of %.4g, and the replayed days of %.4g", *in.MeanPrice, price)
	case apart(in.Spread, spread, spreadFactor):
		why = fmt.Sprintf("are of a spread of %.3g ticks, and the replayed days of %.3g", *in.Spread, spread)
	case in.LastDay > b.FirstDay && m.daysInFit < b.Days:
		why = fmt.Sprintf("run to %s, which is after the replayed days begin, so they know the future", in.LastDay)
	default:
		return nil
	}
	remedy := fmt.Sprintf("calibrate on the days just before %s, or walk forward with --train-days", b.FirstDay)
	if in.LastDay < b.FirstDay && b.FirstDay-in.LastDay <= longWeekend {
		remedy = "the market has changed since the fit, so expect its forecasts to miss, and calibrate again before you trade"
	}
	return finding.List{finding.New("stale-estimates", finding.Serious, "the estimates %s: %s", why, remedy)}
}

// passedOver names the files that were of no use.
func passedOver(catalog *event.Catalog) finding.List {
	passed := slices.Concat(catalog.Unread, catalog.Ignored)
	if len(passed) == 0 {
		return nil
	}
	return finding.List{finding.New("unread-files", finding.Caution,
		"passed over %s, and any days or trades in them; the first is %s",
		words.Count(len(passed), "file"), passed[0])}
}
