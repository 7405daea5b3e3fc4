package report

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/params"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

func expectValues(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-9), cmpopts.EquateNaNs()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func lastSeries(panel chart.Chart) chart.Series { return panel.Series[len(panel.Series)-1] }

// tileAt returns the label of the tile that covers a point.
func tileAt(panel chart.Chart, x, y float64) string {
	for _, s := range panel.Series {
		for n := 0; n < len(s.X); n += 3 {
			if s.X[n] >= x && x > s.X[n+1] && s.Low[n] <= y && y < s.High[n] {
				return s.Label
			}
		}
	}
	return ""
}

func TestAWalkForwardIsDrawnDayByDay(t *testing.T) {
	b := madeUpBacktest("A")
	panels := b.dailyFigure().Panels
	expectValues(t, "the days", lastSeries(panels[0]).X, 20_000, 20_001, 20_002)
	expectValues(t, "each day's saving on an order", lastSeries(panels[0]).Y, 20, -10, 15)
	expectValues(t, "their sum, over every order", lastSeries(panels[1]).Y, 200, 100, b.Saving.Money*40)
}

func TestAPolicyIsDrawnBesideAForecastOfTheSameCost(t *testing.T) {
	series := madeUpBacktest("A").policyFigure().Panels[0].Series
	dot, ring := series[0], series[1]
	expectValues(t, "the adaptive plan's replay and forecast", slices.Concat(dot.Low, dot.Y, dot.High, ring.Y), 32.5, 35, 37.5, 32.5)
}

func TestTheFixedPlanIsDrawnJoiningAndCrossing(t *testing.T) {
	p := madeUpPlan("A")
	panels := planFigure(p).Panels
	expectLines(t, "by minutes and shares left",
		[]string{tileAt(panels[0], 2.1, 900), tileAt(panels[0], 1.9, 900), tileAt(panels[0], 1.9, 400)},
		"join the offer", "cross: take the bid", "join the offer")
	if len(panels) != 1 {
		t.Error("a plan that never rests at a depth has a panel of depths")
	}
	p.Rules[1] = plan.Rule{UnitsLeft: 2, Move: replay.Rest, DepthTicks: new(3.0)}
	depths := seriesOf(t, planFigure(p).Panels[1], "1000 left")
	expectValues(t, "minutes left", depths.X, 10, 2, 0)
	expectValues(t, "depths", depths.Y, 3, math.NaN(), math.NaN())
}

func TestTheAdaptivePlanIsDrawnAndToldByImbalanceAndTimeLeft(t *testing.T) {
	p := madeUpPlan("A")
	p.Order.Side = "buy"
	late := &p.Adaptive.Guide[3]
	late.Steps[4] = plan.Take
	p.Adaptive.Guide[4].Steps = slices.Repeat([]plan.Step{plan.Take}, len(late.Steps))
	panel := guideFigure(p).Panels[0]
	at := func(minutesLeft float64, ratio string) string {
		return tileAt(panel, minutesLeft, float64(slices.Index(panel.Y.Names, ratio)))
	}
	const join, cross = "join the bid", "cross: take the offer"
	expectLines(t, "the map",
		[]string{at(9, "20 to 1"), at(9, "4 to 1"), at(2, "4 to 1"), at(0.1, "1 to 1"), at(0.01, "1 to 1")},
		cross, join, cross, join, cross)
	expectLines(t, "the advice", planAdvice(p),
		"What to do: show at most 500 shares.",
		"Offer thin and bid thick (at least 20 times the offer): take the offer.",
		"Otherwise stay in the queue at the bid.",
		"Near the end, offer thin and bid thick (at least 4 times the offer): take the offer; "+
			"otherwise stay in the queue at the bid.")
}

func TestAPlanShowsTheImpactOfItsOwnEstimatesAlone(t *testing.T) {
	p := madeUpPlan("A")
	in := params.Instrument{Symbol: "A", Market: p.Market, Days: p.Days, OwnImpact: &params.OwnImpact{
		HalfLifeSeconds: 600,
		Response: []params.Response{
			{Signed: -100, MoveTicks: -1, ErrorTicks: 0.5, FittedTicks: -0.8},
			{Signed: 400, MoveTicks: 2, ErrorTicks: 0.5, FittedTicks: 1.6},
		},
	}}
	response := func() *chart.Figure {
		blocks := planOrder(p, documentOf(in), page.Names{}).Section.Blocks()
		if f := blocks[len(blocks)-1].Figure; f != nil && f.Name == "own-impact" {
			return f
		}
		return nil
	}
	panel := response().Panels[0]
	unseen := seriesOf(t, panel, "the later half")
	expectValues(t, "the unseen moves", slices.Concat(unseen.X, unseen.Y, unseen.High), -100, 400, -1, 2, -0.5, 2.5)
	expectValues(t, "the fit", seriesOf(t, panel, "fitted on the earlier half").Y, -0.8, 1.6)
	in.Days++
	if response() != nil {
		t.Error("a plan shows the impact of estimates that it did not come from")
	}
}

func TestHorizonsAreDrawnAsCostAgainstRisk(t *testing.T) {
	frontier := horizonsFigure(madeUpHorizons("A")).Panels[0]
	fast, slow := seriesOf(t, frontier, "1 min"), seriesOf(t, frontier, "10 min")
	expectValues(t, "the risk and the cost of each", slices.Concat(fast.X, fast.Y, slow.X, slow.Y), 20, 70, 60, 30)
}

func TestAReviewIsDrawnAsMarkoutsAndDays(t *testing.T) {
	panels := markoutFigure(madeUpReview("A")).Panels
	expectValues(t, "the last markouts", lastSeries(panels[0]).Y[4:], 0, -1)
	expectValues(t, "the days", slices.Concat(lastSeries(panels[1]).X, lastSeries(panels[1]).Y), 20_000, 20_003, 3, 3)
}
