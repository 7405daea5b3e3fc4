package report

import (
	"fmt"

	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

// ownImpactBlocks give the impact that plans are charged, and how it held on the data that its fit had not seen.
func ownImpactBlocks(in *params.Instrument) []page.Block {
	own := in.OwnImpact
	if own == nil {
		return nil
	}
	blocks := []page.Block{{Heading: "Own impact", Text: ownImpactWords(own) + " " + explainedWords(own)}}
	if len(own.Response) == 0 {
		return blocks
	}
	of := func(value func(params.Response) float64) []float64 { return chart.Column(own.Response, value) }
	signed := of(func(r params.Response) float64 { return r.Signed })
	response := chart.Chart{
		X: chart.Axis{Label: "bought less sold in five minutes (" + sizeUnitsOf(in).size + ")"},
		Y: chart.Axis{Label: "move of the mid (ticks)"},
		Series: []chart.Series{
			zeroLine(),
			{
				Label: "fitted on the earlier half", Ink: chart.Orange, X: signed,
				Y: of(func(r params.Response) float64 { return r.FittedTicks }),
			},
			{
				Label: "the later half", Mark: chart.Dots, Ink: chart.Blue, X: signed,
				Y:    of(func(r params.Response) float64 { return r.MoveTicks }),
				Low:  of(func(r params.Response) float64 { return r.MoveTicks - r.ErrorTicks }),
				High: of(func(r params.Response) float64 { return r.MoveTicks + r.ErrorTicks }),
			},
		},
	}
	return append(blocks, figureBlock(&chart.Figure{
		Name: "own-impact", Title: "The price's response to signed volume, on data that the fit had not seen",
		Caption: "Each point is the mean of a class of five-minute spans, with its 95% interval. " +
			"This is everyone's flow, some of it informed: only a review of your own orders can test it for them.",
		Columns: 1, Panels: []chart.Chart{response},
	}))
}

func ownImpactWords(own *params.OwnImpact) string {
	return fmt.Sprintf("Own impact has a strength Y of %.2f (95%%: %.2f to %.2f) and a half-life of %s min (%s to %s), "+
		"which is ρ = %s a second.", own.Y, own.YInterval[0], own.YInterval[1], inMinutes(own.HalfLifeSeconds),
		inMinutes(own.HalfLifeInterval[0]), inMinutes(own.HalfLifeInterval[1]), table.Significant(own.Rho, 2))
}

// fadingWords is ownImpactWords for the reader of a plan, who needs no symbols.
func fadingWords(own *params.OwnImpact) string {
	return fmt.Sprintf("An order pushes the price against itself, and half of that push fades in %s min (95%%: %s to %s). "+
		"The model of it is fitted on how this market answers everyone's trades.", inMinutes(own.HalfLifeSeconds),
		inMinutes(own.HalfLifeInterval[0]), inMinutes(own.HalfLifeInterval[1]))
}

func inMinutes(seconds float64) string { return table.Significant(seconds/60, 2) }

func explainedWords(own *params.OwnImpact) string {
	if own.R2Unseen == nil || own.LinearR2Unseen == nil {
		return "There are too few data to test it, so it is close to the square-root law."
	}
	share := func(r2 float64) string {
		if r2 <= 0 {
			return "none"
		}
		return words.Percent(r2)
	}
	return fmt.Sprintf("Of the variance of unseen five-minute moves it explains %s, and a linear, permanent impact %s.",
		share(*own.R2Unseen), share(*own.LinearR2Unseen))
}
