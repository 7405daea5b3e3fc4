package report

import (
	"fmt"
	"math"
	"slices"

	"passiveimpact/finding"
	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

// loadPlanOrders is the orderLoader of what plan stores.
func loadPlanOrders(dir string, doc *params.Document, names page.Names) ([]storedOrder, []error) {
	plans, unread := loadStored(dir, planPrefix, plan.Load, planPath)
	var orders []storedOrder
	for _, p := range plans {
		label := fmt.Sprintf("%s %s, plan", p.Symbol, p.Order.Side)
		size := words.Amount(p.Order.Size, p.Traits.SizeUnit) + " in " + timeWords(p.Order.HorizonSeconds)
		order := storedOrder{
			Label: label, Answer: slices.Concat(planAnswer(p), planAdvice(p)),
			Section: page.Section{
				ID: names.Add(label), Title: p.Symbol, Details: "plan to " + p.Order.Side + " " + size,
				Credit: fmt.Sprintf("data to %s", p.LastDay), Blocks: func() []page.Block { return planBlocks(p) },
			},
			Findings: planFindings(p, doc), Generated: p.Generated,
		}
		for n, way := range waysOf(p) {
			f := way.Forecast
			cost := orderCost{
				Order: size, Basis: way.Policy + ", forecast", BasisPoints: way.Cost.BPS, Money: &way.Cost.Money,
				ShortfallTicks: &f.ShortfallTicks.Mean, ShortfallInterval: intervalOf(f.ShortfallTicks),
				ImpactTicks: f.ImpactTicks, PassiveShare: &f.PassiveShare,
			}
			if n == 0 {
				cost.Findings = order.Findings
			}
			if n == 0 || len(plans) <= mostConclusions {
				order.Costs = append(order.Costs, cost)
			}
		}
		orders = append(orders, order)
	}
	return orders, unread
}

// planFindings adds to a plan's own that its instrument has other estimates by now.
func planFindings(p *plan.Plan, doc *params.Document) finding.List {
	outdated := slices.ContainsFunc(doc.Instruments, func(in params.Instrument) bool {
		same := in.FirstDay == p.FirstDay && in.LastDay == p.LastDay && in.Days == p.Days
		return in.Symbol == p.Symbol && in.Market == p.Market && !same
	})
	if !outdated {
		return p.Findings
	}
	return p.Findings.With(finding.New("out-of-date", finding.Caution,
		"the plan comes from other estimates (to %s) than those on this page: run 'calibrate plan' again", p.LastDay))
}

func planBlocks(p *plan.Plan) []page.Block {
	blocks := []page.Block{{Table: new(planCostTable(p))}}
	if p.Adaptive != nil && len(p.Adaptive.Guide) > 0 {
		blocks[0].Figure = guideFigure(p)
	}
	return append(blocks, page.Block{Figure: planFigure(p)}, page.Block{Table: new(planActionTable(p)), Folded: true})
}

// tiles draws a map of steps, with a series for each.
type tiles map[plan.Step]*chart.Series

func (t tiles) add(step plan.Step, left, right, low, high float64) {
	if t[step] == nil {
		t[step] = &chart.Series{Mark: chart.Tiles}
	}
	s := t[step]
	s.X = append(s.X, left, right, math.NaN())
	s.Low = append(s.Low, low, low, math.NaN())
	s.High = append(s.High, high, high, math.NaN())
}

func (t tiles) series(side string) (all []chart.Series) {
	own, other := bestNames(side)
	for _, key := range []struct {
		step  plan.Step
		label string
		ink   chart.Ink
	}{
		{plan.Take, "take the " + other, chart.Orange}, {plan.Improve, "inside the spread", chart.Purple},
		{plan.Queue, "join the " + own, chart.Blue}, {plan.Behind, "rest behind it", chart.Green},
		{plan.Stand, "wait", chart.Muted},
	} {
		if s := t[key.step]; s != nil {
			s.Label, s.Ink = key.label, key.ink
			all = append(all, *s)
		}
	}
	return all
}

// guideFigure draws the adaptive plan's step by imbalance and time left, and its usual pace.
func guideFigure(p *plan.Plan) *chart.Figure {
	own, other := bestNames(p.Order.Side)
	horizon := p.Order.HorizonSeconds
	unit, seconds := minutesOrSeconds(horizon)
	guide, ratios := p.Adaptive.Guide, plan.Imbalances()
	steps := tiles{}
	pace := chart.Series{Ink: chart.Blue}
	for n, moment := range guide {
		// Each sample stands for what lies nearer to it than to its neighbours.
		from := (moment.Seconds + guide[max(n-1, 0)].Seconds) / 2
		to := horizon
		if n+1 < len(guide) {
			to = (moment.Seconds + guide[n+1].Seconds) / 2
		}
		for r, step := range moment.Steps {
			low, high := ratios[r]/2, ratios[r]*2
			if r > 0 {
				low = math.Sqrt(ratios[r] * ratios[r-1])
			}
			if r+1 < len(ratios) {
				high = math.Sqrt(ratios[r] * ratios[r+1])
			}
			steps.add(step, (horizon-to)/seconds, (horizon-from)/seconds, low, high)
		}
		pace.X = append(pace.X, moment.Seconds/seconds)
		pace.Y = append(pace.Y, moment.MeanLeft)
	}
	pace.X, pace.Y = append(pace.X, horizon/seconds), append(pace.Y, 0)
	return &chart.Figure{
		Name: "adaptive", Title: "The adaptive plan", Columns: 2,
		Panels: []chart.Chart{{
			Title: "What it does", Series: steps.series(p.Order.Side), X: chart.Axis{Label: unit + " left"},
			Y: chart.Axis{Label: own + " size / " + other + " size", Scale: chart.Log},
		}, {
			Title: "Its usual pace", Series: []chart.Series{pace}, X: chart.Axis{Label: unit + " gone"},
			Y: chart.Axis{Label: p.Traits.SizeUnit + " left", Include: []float64{0}},
		}},
		Caption: fmt.Sprintf("Towards the top the %s is thin, and likely to go. The map is for the usual spread and "+
			"size left, with a quote halfway up the queue. The plan also heeds recent trades.", other),
	}
}

// planFigure draws the fixed plan's action by the amount left and the time gone.
func planFigure(p *plan.Plan) *chart.Figure {
	const mostRows = 40
	o := &p.Order
	unit, seconds := minutesOrSeconds(o.HorizonSeconds)
	every := (o.Units + mostRows - 1) / mostRows
	steps := tiles{}
	for n, r := range p.Rules {
		if (o.Units-r.UnitsLeft)%every != 0 {
			continue
		}
		until := o.HorizonSeconds
		if n+1 < len(p.Rules) && p.Rules[n+1].UnitsLeft == r.UnitsLeft {
			until = p.Rules[n+1].FromSeconds
		}
		step := map[replay.Move]plan.Step{
			replay.Cross: plan.Take, replay.Join: plan.Queue, replay.Rest: plan.Behind, replay.Wait: plan.Stand,
		}[r.Move]
		steps.add(step, r.FromSeconds/seconds, until/seconds, o.SizeLeft(r.UnitsLeft-every), o.SizeLeft(r.UnitsLeft))
	}
	actions := chart.Chart{
		X: chart.Axis{Label: unit + " gone"}, Y: chart.Axis{Label: p.Traits.SizeUnit + " left"}, Series: steps.series(o.Side),
	}
	if resting := steps[plan.Behind]; resting != nil {
		n := slices.IndexFunc(actions.Series, func(s chart.Series) bool { return s.Label == resting.Label })
		actions.Series[n].Label = "rest at a depth from the mid"
	}
	return &chart.Figure{
		Name: "plan", Title: "The fixed plan", Columns: 1, Panels: []chart.Chart{actions},
		Caption: "It sees only the time and the amount left. An order starts at the top left, and works down.",
	}
}
