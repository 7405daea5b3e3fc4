package report

import (
	"fmt"
	"math"
	"slices"

	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/table"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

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

// series labels the steps. The two plans have their own words for a quote that is not at the best price.
func (t tiles) series(side, improve, behind string) (all []chart.Series) {
	own, other := bestNames(side)
	for _, key := range []struct {
		step  plan.Step
		label string
		ink   chart.Ink
	}{
		{plan.Take, "cross: take the " + other, chart.Orange},
		{plan.Improve, improve, chart.Purple},
		{plan.Queue, "join the " + own, chart.Blue},
		{plan.Behind, behind, chart.Green},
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
	left := func(goneSeconds float64) float64 { return (horizon - goneSeconds) / seconds }
	guide := p.Adaptive.Guide
	// Each sample stands for what lies nearer to it than to its neighbours. The last is of the final decision,
	// which is like no other, so it stands for that alone.
	starts := func(n int) float64 {
		switch n {
		case len(guide):
			return horizon
		case 0, len(guide) - 1:
			return guide[n].Seconds
		}
		return (guide[n-1].Seconds + guide[n].Seconds) / 2
	}
	steps := tiles{}
	pace := chart.Series{Label: "the plan", Ink: chart.Blue}
	for n, moment := range guide {
		for row, step := range moment.Steps {
			steps.add(step, left(starts(n)), left(starts(n+1)), float64(row)-0.5, float64(row)+0.5)
		}
		pace.X = append(pace.X, left(moment.Seconds))
		pace.Y = append(pace.Y, moment.MeanLeft)
	}
	pace.X, pace.Y = append(pace.X, 0), append(pace.Y, 0)
	even := chart.Series{
		Label: "an even pace", Ink: chart.Muted, Dashed: true, Thin: true,
		X: []float64{left(0), 0}, Y: []float64{p.Order.Size, 0},
	}
	imbalances := chart.Axis{Label: own + " size to " + other + " size"}
	for _, ratio := range plan.Imbalances() {
		imbalances.Names = append(imbalances.Names, ratioWords(ratio))
	}
	timeLeft := chart.Axis{Label: unit + " left", Reversed: true}
	return &chart.Figure{
		Name: "adaptive", Title: "The adaptive plan", Columns: 2,
		Panels: []chart.Chart{{
			Title: "What it does", X: timeLeft, Y: imbalances,
			Series: steps.series(p.Order.Side, "improve on the "+own, "rest behind the "+own),
		}, {
			Title: "Its usual pace", X: timeLeft, Y: chart.Axis{Label: p.Traits.SizeUnit + " left"},
			Series: []chart.Series{even, pace},
		}},
		Caption: fmt.Sprintf("Towards the top the %s is thin, and likely to go. The map is for the usual spread and "+
			"size left, with a quote halfway up the queue. It also marks the books in which the plan does "+
			"most of its crossing, though there it may wait for recent trades to agree.", other),
	}
}

// planFigure draws the fixed plan's move by the amount and the time left, and the depth of any quote that it rests.
func planFigure(p *plan.Plan) *chart.Figure {
	const mostRows = 40
	o := &p.Order
	unit, seconds := minutesOrSeconds(o.HorizonSeconds)
	left := func(goneSeconds float64) float64 { return (o.HorizonSeconds - goneSeconds) / seconds }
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
		steps.add(stepOf(r), left(r.FromSeconds), left(until), o.SizeLeft(r.UnitsLeft-every), o.SizeLeft(r.UnitsLeft))
	}
	timeLeft := chart.Axis{Label: unit + " left", Reversed: true, Include: []float64{0, left(0)}}
	f := &chart.Figure{
		Name: "plan", Title: "The fixed plan", Columns: 1,
		Panels: []chart.Chart{{
			Title: "What it does", X: timeLeft, Y: chart.Axis{Label: p.Traits.SizeUnit + " left"},
		}},
		Caption: "It sees only the time and the amount left. An order starts at the top left, and works down. " +
			"At the end it crosses with all that is left.",
	}
	// Up to one tick, the map has told all.
	deep := slices.ContainsFunc(p.Rules, func(r plan.Rule) bool { return orZero(r.DepthTicks) > 1 })
	behind := map[bool]string{true: "rest at a depth", false: "rest a tick from the mid"}[deep]
	f.Panels[0].Series = steps.series(o.Side, "rest next to the mid", behind)
	if depths := depthSeries(p, left); deep && len(depths) > 0 {
		f.Columns = 2
		f.Panels = append(f.Panels, chart.Chart{
			Title: "How deep it rests", Series: depths,
			X: timeLeft, Y: chart.Axis{Label: "ticks from the mid", Scale: chart.Whole, Include: []float64{0}},
		})
	}
	return f
}

func stepOf(r plan.Rule) plan.Step {
	switch {
	case r.Move == replay.Cross:
		return plan.Take
	case r.Move == replay.Join:
		return plan.Queue
	case r.Move == replay.Wait:
		return plan.Stand
	case orZero(r.DepthTicks) == 0:
		return plan.Improve
	}
	return plan.Behind
}

// depthSeries has a line for each of a few amounts left at which the fixed plan rests, with gaps where it does not.
func depthSeries(p *plan.Plan, left func(goneSeconds float64) float64) (all []chart.Series) {
	sampled := sampledUnits(p.Order.Units)
	for n, units := range sampled {
		s := chart.Series{
			Label: table.Plain(p.Order.SizeLeft(units)) + " left", Mark: chart.Steps, Ink: chart.Shade(n, len(sampled)),
		}
		rests := false
		for _, r := range p.Rules {
			if r.UnitsLeft == units {
				s.X, s.Y = append(s.X, left(r.FromSeconds)), append(s.Y, chart.Value(r.DepthTicks))
				rests = rests || r.DepthTicks != nil
			}
		}
		if rests {
			s.X, s.Y = append(s.X, 0), append(s.Y, math.NaN())
			all = append(all, s)
		}
	}
	return all
}
