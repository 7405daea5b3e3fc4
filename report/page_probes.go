package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

// probeBlocks set what a quote of our own would have got beside what the paper's model credits it with.
func probeBlocks(in *params.Instrument) []page.Block {
	const heading = "Our own quote"
	if len(in.Probes) == 0 {
		const remedy = "These estimates have no probes. Calibrate again from the data to add them."
		return []page.Block{{Heading: heading, Text: remedy}}
	}
	return []page.Block{{Heading: heading, Figure: probesFigure(in)}, {Table: probeTable(in), Folded: true}}
}

// shownProbes reach the last depth that fills at a fiftieth of the best rate. Deeper ones fill only when
// the price jumps, and would push the depths that matter into a corner.
func shownProbes(probes []params.Probe) []params.Probe {
	const leastShare, fewest = 0.02, 4
	best := slices.MaxFunc(probes, func(a, b params.Probe) int { return cmp.Compare(a.Volume, b.Volume) }).Volume
	shown := fewest
	for n, p := range probes {
		if p.Volume > leastShare*best {
			shown = max(shown, n+1)
		}
	}
	return probes[:min(shown, len(probes))]
}

// probeMeasure reads one value of a probe, and its interval.
type probeMeasure func(params.ProbeFills) (*float64, *params.Interval)

func measuredRate(p params.ProbeFills) (*float64, *params.Interval) {
	return probeRate(p), p.Intervals.Rate
}
func keptAfter1s(p params.ProbeFills) (*float64, *params.Interval) {
	return p.Kept1s, p.Intervals.Kept1s
}
func keptAfter10s(p params.ProbeFills) (*float64, *params.Interval) {
	return p.Kept10s, p.Intervals.Kept10s
}
func keptAfter60s(p params.ProbeFills) (*float64, *params.Interval) {
	return p.Kept60s, p.Intervals.Kept60s
}

// probeCurve draws the measure at each probe, with whiskers, shifted to the right by shift ticks.
func probeCurve(probes []params.Probe, measure probeMeasure, label string, ink chart.Ink, shift float64) []chart.Series {
	points := chart.Series{Label: label, Mark: chart.Dots, Ink: ink}
	for _, p := range probes {
		value, interval := measure(p.ProbeFills)
		low, high := ends(interval)
		points.X = append(points.X, float64(p.DepthTicks)+shift)
		points.Y = append(points.Y, chart.Value(value))
		points.Low = append(points.Low, chart.Value(low))
		points.High = append(points.High, chart.Value(high))
	}
	return []chart.Series{{Ink: ink, Thin: true, X: points.X, Y: points.Y}, points}
}

func probesFigure(in *params.Instrument) *chart.Figure {
	u := sizeUnitsOf(in)
	probes := shownProbes(in.Probes)
	deepest := float64(probes[len(probes)-1].DepthTicks)
	depths := chart.Axis{Label: "depth of the quote (ticks from the mid)", Scale: chart.Whole}

	paperCurve := decayCurve("the paper's λ·exp(-k·d)", chart.Text, in.Lambda, in.K, new(0.0), &deepest)
	paperCurve.Dashed = true
	rates := chart.Axis{Label: "fill rate (" + u.size + "/s)", Scale: chart.Log}
	rates.Include = []float64{chart.Value(in.Lambda)} // where the paper's curve starts
	rate := chart.Chart{
		Title:  "How fast it fills",
		X:      depths,
		Y:      rates,
		Series: append(probeCurve(probes, measuredRate, "replayed", chart.Blue, 0), paperCurve),
		Empty:  "No probe was filled.",
	}

	apart := deepest / 90 // so that the whiskers of one depth do not hide each other
	credited := []float64{0, deepest}
	kept := chart.Chart{
		Title: "What a fill keeps",
		X:     depths,
		Y:     chart.Axis{Label: "gain over the later mid (ticks)"},
		Series: slices.Concat(
			[]chart.Series{zeroLine()},
			probeCurve(probes, keptAfter1s, "after 1 s", chart.Green, -apart),
			probeCurve(probes, keptAfter10s, "10 s", chart.Blue, 0),
			probeCurve(probes, keptAfter60s, "60 s", chart.Orange, apart),
			[]chart.Series{{Label: "the paper's d", Ink: chart.Text, Dashed: true, X: credited, Y: credited}},
		),
	}
	return &chart.Figure{
		Name: "probes", Title: "Our own quote, replayed, beside the paper's model", Columns: 2,
		Caption: probeSubject(in) + " kept at each depth on the calibration's order flow, " +
			"over both sides, with 95% intervals. " +
			"The paper's curve describes other people's orders, and credits a fill with its whole depth. " +
			"Where the two part, trust the replay: calibrate plan is built on it.",
		Panels: []chart.Chart{rate, kept},
	}
}

func probeSubject(in *params.Instrument) string {
	if in.Probing == nil {
		return "A quote"
	}
	return fmt.Sprintf("A quote of %s, priced anew every %s s and",
		words.Amount(in.Probing.UnitSize, in.MarketTraits().SizeUnit), table.Plain(in.Probing.RequoteSeconds))
}

// paperRate is λ·exp(-k·d), or NaN if either is missing.
func paperRate(in *params.Instrument, depthTicks int) float64 {
	return chart.Value(in.Lambda) * math.Exp(-chart.Value(in.K)*float64(depthTicks))
}

func probeTable(in *params.Instrument) *table.Table {
	size := sizeUnitsOf(in).size
	t := &table.Table{
		Title: "Our own quote at each depth",
		Columns: headings("depth|ticks", "fill rate|"+size+"/s", "the paper's|"+size+"/s",
			"kept after 1 s|ticks", "after 10 s|ticks", "after 60 s|ticks", "filled|"+size),
	}
	add := func(depth table.Cell, fills params.ProbeFills, paper float64) {
		if fills.Volume == 0 {
			return
		}
		cell := func(measure probeMeasure) table.Cell {
			value, interval := measure(fills)
			return within(scaled(value, 1), interval)
		}
		t.Rows = append(t.Rows, []table.Cell{
			depth, cell(measuredRate), table.Number(paper).Digits(3),
			cell(keptAfter1s), cell(keptAfter10s), cell(keptAfter60s), table.Exact(fills.Volume),
		})
	}
	if in.Probing != nil {
		add(table.Text("touch"), in.Probing.Touch, math.NaN())
	}
	for _, p := range in.Probes {
		add(table.Int(p.DepthTicks), p.ProbeFills, paperRate(in, p.DepthTicks))
	}
	t.Notes = []string{"The touch joins the best price. Depths at which nothing filled are left out."}
	return t
}

// probeNotes says for each instrument, in a sentence, what the probe nearest the touch got.
func probeNotes(instruments []params.Instrument) []string {
	var notes []string
	for n := range instruments {
		in := &instruments[n]
		if len(in.Probes) == 0 || in.Spread == nil {
			continue
		}
		// A depth of d rests at floor(mid + d + 0.5), on average a quarter of a tick further out.
		fromTouch := func(p params.Probe) float64 { return math.Abs(float64(p.DepthTicks) - *in.Spread/2 + 0.25) }
		p := slices.MinFunc(in.Probes, func(a, b params.Probe) int { return cmp.Compare(fromTouch(a), fromTouch(b)) })
		if p.Kept10s == nil {
			continue
		}
		notes = append(notes, fmt.Sprintf("%s, replayed: our own quote %s from the mid fills %s %s/s (by λ and k: %s) "+
			"and keeps %s ticks after 10 s.", in.Symbol, words.Count(p.DepthTicks, "tick"),
			scaled(probeRate(p.ProbeFills), 1), sizeUnitsOf(in).size,
			table.Significant(paperRate(in, p.DepthTicks), 3), scaled(p.Kept10s, 1)))
		if in.OwnImpact != nil {
			notes[len(notes)-1] += " " + ownImpactWords(in.OwnImpact)
		}
	}
	if notes != nil {
		notes = append(notes, "For what an order will cost, run 'calibrate plan'.")
	}
	return notes
}
