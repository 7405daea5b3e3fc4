package reproduction

import (
	"fmt"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/params"
	"passiveimpact/simulate"
)

// estimateTables sets a user's estimates beside the paper's. They get no verdict, since the days differ.
func estimateTables(doc *params.Document) []Table {
	return []Table{
		estimateTable(doc, book.LOBSTER, "nasdaq", "Your estimates beside the paper's NASDAQ stocks (2016)"),
		estimateTable(doc, book.FX, "fx", "Your estimates beside the paper's FX pairs (2026)"),
	}
}

func estimateTable(doc *params.Document, market book.Market, name, title string) Table {
	t := Table{Name: name, Title: title, decimals: 4,
		Notes: []string{"The spread is in ticks, and k, ell and m are per tick."}}
	unmatched := slices.DeleteFunc(slices.Clone(doc.Instruments),
		func(in params.Instrument) bool { return in.Market != market })
	for _, published := range publishedInstruments {
		if published.market != market {
			continue
		}
		var ours params.Instrument
		at := slices.IndexFunc(unmatched, func(in params.Instrument) bool {
			return strings.EqualFold(in.Symbol, published.symbol)
		})
		if at >= 0 {
			ours = unmatched[at]
			unmatched = slices.Delete(unmatched, at, at+1)
			t.Notes = append(t.Notes, describe(ours, published.tick))
		}
		t.Rows = append(t.Rows, estimateRows(published.symbol, ours,
			[4]*float64{&published.spread, &published.k, &published.ell, &published.m})...)
	}
	for _, in := range unmatched {
		t.Rows = append(t.Rows, estimateRows(in.Symbol, in, [4]*float64{})...)
	}
	generated := func(in params.Instrument) bool { return in.Market == market && in.Generated }
	if slices.ContainsFunc(doc.Instruments, generated) {
		t.Notes = append(t.Notes, "Your estimates come from generated data, and say nothing of any market.")
	}
	return t
}

func describe(in params.Instrument, paperTick float64) string {
	text := fmt.Sprintf("Your %s runs from %s to %s.", in.Symbol, in.FirstDay, in.LastDay)
	if in.Tick != paperTick {
		text += fmt.Sprintf(" Its tick is %g and the paper's %g, so the two are in different units.",
			in.Tick, paperTick)
	}
	return text
}

func estimateRows(symbol string, in params.Instrument, published [4]*float64) (rows []Row) {
	for i, ours := range []struct {
		name     string
		value    *float64
		interval *params.Interval
	}{
		{"spread", in.Spread, in.Intervals.Spread}, {"k", in.K, in.Intervals.K},
		{"ell", in.Ell, in.Intervals.Ell}, {"m", in.M, in.Intervals.M},
	} {
		row := Row{Case: symbol, Quantity: ours.name,
			Ours: simulate.Estimate{Mean: ours.value}, Paper: simulate.Estimate{Mean: published[i]}}
		if ours.interval != nil {
			row.Ours.Low = &ours.interval[0]
			row.Ours.High = &ours.interval[1]
		}
		rows = append(rows, row)
	}
	return rows
}
