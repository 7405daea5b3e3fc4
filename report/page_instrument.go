package report

import (
	"fmt"
	"slices"

	"passiveimpact/internal/render/chart"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

// instrumentBlocks is the page's account of one instrument's calibration. With recap, it repeats
// the instrument's row from the top of the page.
func instrumentBlocks(in *params.Instrument, origin params.Provenance, recap bool) []page.Block {
	opening := page.Block{Facts: settingsFacts(in)}
	if recap {
		opening.Table = recapTable(in)
	}
	papers := []page.Block{
		{Heading: "The paper's fits"},
		figureBlock(fillDecayFigure(in)),
		figureBlock(fillSidesFigure(in)),
		figureBlock(impactFigure(in)),
		{Table: fitTable(in)},
		{Table: binTable(in), Folded: true},
		{Table: levelTable(in), Folded: true},
	}
	return slices.Concat([]page.Block{opening}, papers, probeBlocks(in), ownImpactBlocks(in), stabilityBlocks(in), qualityBlocks(in, origin))
}

// figureBlock spends a line, and not a row of empty frames, on a figure with nothing to draw.
func figureBlock(f *chart.Figure) page.Block {
	if !f.HasData() {
		return page.Block{Text: f.Title + ": too little data to draw."}
	}
	return page.Block{Figure: f}
}

func settingsFacts(in *params.Instrument) []page.Fact {
	s := in.Settings
	fit, _ := reportedFit(in)
	facts := []page.Fact{
		{Name: "tick", Value: table.Plain(in.Tick)},
		{Name: "window", Value: s.Window + " " + in.MarketTraits().Clock},
		{Name: "bucket", Value: table.Plain(s.BucketSeconds) + " s"},
		{Name: "levels", Value: fmt.Sprint(len(in.Levels))},
		{Name: "fill fit", Value: fmt.Sprintf("%s, to %s ticks", fit, table.Plain(s.MaxDistanceTicks))},
	}
	if in.MeanPrice != nil {
		facts = slices.Insert(facts, 0, page.Fact{Name: "mean price", Value: table.Significant(*in.MeanPrice, 6)})
	}
	if b := in.Bootstrap; in.Intervals != (params.Intervals{}) {
		resamples := words.Count(b.Replicates, "resample") + " of " + words.Count(b.Blocks, b.Block)
		facts = append(facts, page.Fact{Name: "intervals", Value: resamples})
	}
	ridge := table.Optional(in.Ridge).Digits(3).String()
	if s.Ridge == nil && in.Ridge != nil && len(in.Levels) > 1 {
		ridge += ", cross-validated"
	}
	if s.Betas {
		return append(facts, page.Fact{Name: "level coefficients", Value: "given with --betas"})
	}
	facts = append(facts, page.Fact{Name: "regression window", Value: s.RegressionWindow})
	return append(facts, page.Fact{Name: "ridge", Value: ridge})
}

func fitTable(in *params.Instrument) *table.Table {
	u := sizeUnitsOf(in)
	fills := func(name string, f params.FillFit) []table.Cell {
		span := table.Missing
		if f.FromTicks != nil && f.ToTicks != nil {
			span = table.Plain(*f.FromTicks) + " to " + table.Plain(*f.ToTicks)
		}
		return []table.Cell{
			table.Text(name), scaled(f.Lambda, 1), table.Text(u.size + "/s"), scaled(f.K, 1),
			table.Optional(f.R2).Decimals(3), table.Int(f.Bins), table.Text(span),
		}
	}
	impact := []table.Cell{
		table.Text("impact, log-linear"), scaled(in.Xi, u.impactScale), table.Text("ticks per " + u.impactPer),
		scaled(in.Ell, 1), table.Optional(in.Impact.R2).Decimals(3), table.Int(in.Impact.Levels),
		table.Text("levels with β > 0"),
	}
	const meaning = "R² is that of the logarithms; for the Poisson fit it is the share of deviance explained."
	return &table.Table{
		Title:   "Goodness of fit",
		Columns: headings("fit", "at the mid", "unit", "decay|1/tick", "R²", "points used", "distances|ticks"),
		Rows:    [][]table.Cell{fills("fills, log-linear", in.Loglinear), fills("fills, Poisson", in.Poisson), impact},
		Notes:   []string{meaning + heldOutText(in.Impact)},
	}
}

// heldOutText says what the deeper levels add to the regression. It starts with a space, or is empty.
func heldOutText(fit params.ImpactFit) string {
	one, all := fit.RMSEOneLevel, fit.RMSEAllLevels
	if one == nil || all == nil || *one <= 0 {
		return ""
	}
	changePercent := 100 * (*all / *one - 1)
	return fmt.Sprintf(" Over %s in %s, the held-out RMSE of the mid change is %s ticks with one level "+
		"and %s with all (%+.0f%%).", words.Count(fit.Buckets, "bucket"), words.Count(fit.Windows, "regression window"),
		scaled(one, 1), scaled(all, 1), changePercent)
}

func binTable(in *params.Instrument) *table.Table {
	size := sizeUnitsOf(in).size
	t := &table.Table{
		Title: "Fills at each distance",
		Columns: headings("distance|ticks", "fills", "volume|"+size, "exposure|order-seconds",
			"intensity|"+size+"/s", "fill chance|%", "fitted"),
	}
	for _, b := range shownBins(in) {
		t.Rows = append(t.Rows, []table.Cell{
			table.Number(b.DistanceTicks).Decimals(1), table.Int(b.Fills), table.Exact(b.Volume),
			table.Number(b.ExposureSeconds), scaled(intensity(b.Counts), 1), scaled(b.FillChance, 100), yesNo(b.Used),
		})
	}
	return t
}

func levelTable(in *params.Instrument) *table.Table {
	u := sizeUnitsOf(in)
	t := &table.Table{
		Title: "Coefficient of each level",
		Columns: headings("level", "distance|ticks", "β|ticks per "+u.impactPer, "standard error",
			"β of bids", "β of asks"),
	}
	for d, l := range in.Levels {
		row := []table.Cell{table.Int(l.Level), scaled(l.DistanceTicks, 1)}
		for _, beta := range []*float64{l.Beta, l.BetaError, at(in.Sides.Buy.Betas, d), at(in.Sides.Sell.Betas, d)} {
			row = append(row, scaled(beta, u.impactScale))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
