package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"passiveimpact/finding"
	"passiveimpact/internal/input/text"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/internal/review"
	"passiveimpact/replay"
)

const reviewPrefix = "review"

func reviewPath(dir string, _ *review.Result) string {
	return filepath.Join(dir, reviewPrefix+"-summary")
}

// SaveReview stores a review in dir, in place of any earlier one: the summary as JSON, every parent order and fill
// as CSV and Parquet, and the lines that were left out. It returns the paths that it wrote.
func SaveReview(dir string, r *review.Result) ([]string, error) {
	path := filepath.Join(dir, reviewPrefix)
	files := slices.Concat(
		rowFiles(path+"-orders", review.Version, faultless(r.Orders())),
		rowFiles(path+"-fills", review.Version, faultless(r.Fills())),
		[]File{
			{Path: path + "-left-out.csv", Write: func(w io.Writer) error { return writeCSV(w, r.Lines.AllLeftOut()) }},
			{Path: reviewPath(dir, r) + ".json", Write: func(w io.Writer) error { return writeIndented(w, r) }},
		})
	return saveOrderFiles(dir, r.Generated, files...)
}

func faultless[T any](values iter.Seq[T]) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) { values(func(value T) bool { return yield(value, nil) }) }
}

func readReview(path string) (*review.Result, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var r review.Result
	err = json.Unmarshal(content, &r)
	switch {
	case r.SchemaVersion > review.Version:
		return nil, laterVersion(path, r.SchemaVersion, review.Version)
	case err != nil || r.Total == nil || len(r.Groups) < ownGroups || slices.Contains(r.Reviews, nil):
		return nil, text.Errorf(path, 0, "this is not a whole review: run its command again, or remove it")
	}
	return &r, nil
}

// ownGroups are those by symbol, side and day, which come before the user's.
const ownGroups = 3

// PrintReview writes a review's conclusion and its main tables. CSV has a row for each parent order.
func PrintReview(w io.Writer, r *review.Result, format Format) error {
	const mostOnScreen = 12
	switch format {
	case FormatJSON:
		return writeIndented(w, r)
	case FormatCSV:
		return writeCSV(w, slices.Concat(slices.Collect(r.Orders())...))
	}
	var tables []table.Table
	for _, g := range slices.Concat(r.Groups[:1], r.Groups[ownGroups:]) {
		t := groupTable(r, g)
		if more := len(t.Rows) - mostOnScreen; more > 0 && format == table.Terminal {
			t.Rows = t.Rows[:mostOnScreen]
			t.Notes = append(t.Notes, fmt.Sprintf("The page has %d more.", more))
		}
		tables = append(tables, t)
	}
	if len(r.Total.Alternatives) > 0 {
		tables = append(tables, alternativesTable(r))
	}
	return writeAnswer(w, format, reviewAnswer(r), tables...)
}

func threeDigits(value float64) string { return table.Significant(value, 3) }

// estimateWords writes "1.20 bps (95%: 0.40 to 2.00)".
func estimateWords(e replay.Estimate, unit string, write func(float64) string) string {
	if e.Low == nil {
		return write(e.Mean) + unit
	}
	return fmt.Sprintf("%s%s (95%%: %s to %s)", write(e.Mean), unit, write(*e.Low), write(*e.High))
}

// reviewAnswer is the conclusion: what the orders cost, what else they could have, and whether the model holds.
func reviewAnswer(r *review.Result) []string {
	t := r.Total
	if t.CostBPS == nil {
		return []string{"No fill could be set beside the market."}
	}
	days := "on " + r.FirstDay.String()
	if r.LastDay != r.FirstDay {
		days = fmt.Sprintf("from %s to %s", r.FirstDay, r.LastDay)
	}
	if r.Generated {
		days += " (generated data)"
	}
	answer := []string{
		fmt.Sprintf("Your %s %s cost %s against the mid at arrival.", words.Count(t.Orders, "parent order"), days,
			estimateWords(*t.CostBPS, " bps", threeDigits)),
		fmt.Sprintf("That is %s, with %s of fees, on %s traded in %s.",
			estimateWords(*t.CostMoney, strings.TrimSuffix(" "+r.Currency, " "), words.Money), words.Money(t.FeeMoney),
			words.Money(t.Value), words.Count(t.Fills, "fill")),
	}
	// Findings go to standard error, and whoever keeps only the answer must still learn that it is unsound.
	for _, code := range []finding.Code{"clock-offset", "far-fills"} {
		unsound := func(f finding.Finding) bool { return f.Code == code && f.Severity == finding.Serious }
		if slices.ContainsFunc(r.Reviews, func(one *review.Review) bool { return slices.ContainsFunc(one.Findings, unsound) }) {
			answer = append(answer, fmt.Sprintf("Do not rely on that: fills lie outside the quotes of their time (%s).", code))
		}
	}
	answer = append(answer, bestAlternativeWords(r)...)
	if m := t.FillModel; m != nil && m.Ratio != nil {
		answer = append(answer, fmt.Sprintf("Replayed, your %s fill %s the volume that they really did.",
			words.Count(m.Orders, "limit order"), estimateWords(*m.Ratio, " times", threeDigits)))
	}
	if test := t.Impact; test != nil && test.Verdict == "too few" {
		answer = append(answer, "There are too few orders to test the forecast of own impact.")
	} else if test != nil {
		answer = append(answer, fmt.Sprintf("The mid moved against the orders by %s the forecast of own impact.",
			estimateWords(test.Ratio, " times", threeDigits)))
	}
	if r.Lines.LeftOut > 0 {
		answer = append(answer, fmt.Sprintf("That leaves out %s: %s-left-out.csv says why.", words.Count(r.Lines.LeftOut, "line"), reviewPrefix))
	}
	return answer
}

// bestAlternative returns the one that saves the most. There must be some.
func bestAlternative(r *review.Result) review.Alternative {
	return slices.MaxFunc(r.Total.Alternatives, func(a, b review.Alternative) int {
		return cmp.Compare(a.SavingBPS.Mean, b.SavingBPS.Mean)
	})
}

func bestAlternativeWords(r *review.Result) []string {
	if len(r.Total.Alternatives) == 0 {
		return nil
	}
	best := bestAlternative(r)
	if best.SavingMoney == 0 {
		return []string{fmt.Sprintf("The best of the replayed policies, %s, would have cost the same.", best.Policy)}
	}
	saved, outcome, verdict := best.SavingBPS, "less", "which may be chance"
	if (saving{ticks: saved}).clear() {
		verdict = "which is not chance"
	}
	if saved.Mean < 0 {
		saved, outcome = negated(saved), "more"
	}
	return []string{fmt.Sprintf("The best of the replayed policies, %s, would have cost %s %s, or %s, %s.", best.Policy,
		moneyWords(math.Abs(best.SavingMoney), r.Currency), outcome, estimateWords(saved, " bps", threeDigits), verdict)}
}

// estimateCells returns those of a mean and of its error.
func estimateCells(e *replay.Estimate) []table.Cell {
	if e == nil {
		return []table.Cell{table.Optional(nil), table.Optional(nil)}
	}
	return []table.Cell{table.Number(e.Mean).Decimals(2), marginOf(*e).Decimals(2)}
}

// groupTable has the dearest group first, except that days stay in order.
func groupTable(r *review.Result, g review.Grouping) table.Table {
	t := table.Table{Columns: headings("", "orders", "fills", "cost|"+moneyUnit(r.Currency), "cost|bps", "error|± bps",
		"vs VWAP|bps", "markout|1 s, bps", "markout|60 s, bps")}
	t.Columns[0].Heading = g.Column
	groups := slices.DeleteFunc(slices.Clone(g.Groups), func(one review.Group) bool {
		return one.CostMoney == nil || len(one.MarkoutsBPS) != len(review.MarkoutSeconds)
	})
	if g.Column != "day" {
		slices.SortStableFunc(groups, func(a, b review.Group) int { return cmp.Compare(b.CostMoney.Mean, a.CostMoney.Mean) })
	}
	for _, one := range groups {
		t.Rows = append(t.Rows, slices.Concat(
			[]table.Cell{table.Text(cmp.Or(one.Name, "(blank)")), table.Int(one.Orders), table.Int(one.Fills), moneyCell(&one.CostMoney.Mean)},
			estimateCells(one.CostBPS), estimateCells(one.VersusVWAPBPS)[:1],
			estimateCells(&one.MarkoutsBPS[1])[:1], estimateCells(&one.MarkoutsBPS[len(one.MarkoutsBPS)-1])[:1]))
	}
	switch {
	case len(groups) < 2:
	case g.Chance == nil:
		t.Notes = []string{"There are too few orders to say whether these costs really differ."}
	case *g.Chance < 0.05:
		t.Notes = []string{fmt.Sprintf("These costs really differ (p = %s), though so may the orders behind them.", table.Significant(*g.Chance, 2))}
	default:
		t.Notes = []string{fmt.Sprintf("These costs differ no more than chance would make them (p = %.2f).", *g.Chance)}
	}
	return t
}

func alternativesTable(r *review.Result) table.Table {
	t := table.Table{
		Title: "The same orders, replayed at their own times, sizes and lengths",
		Columns: headings("policy", "orders", "shortfall|bps", "forecast|bps", "more impact|bps", "saves|bps", "error|± bps",
			"saves|"+moneyUnit(r.Currency)),
		Notes: []string{
			"twap and touch trade one --unit-size at a time. Fees are left out of both sides. The market data hold the " +
				"impact of your real fills, so a replay is charged only for how much more its own would have been, " +
				"at the strength that your orders show.",
		},
	}
	for _, a := range r.Total.Alternatives {
		t.Rows = append(t.Rows, slices.Concat([]table.Cell{
			table.Text(a.Policy), table.Int(a.Orders), table.Number(a.ShortfallBPS.Mean).Decimals(2),
			table.Optional(a.ForecastBPS).Decimals(2).Or(""), table.Optional(a.ImpactBPS).Decimals(2),
		}, estimateCells(&a.SavingBPS), []table.Cell{moneyCell(&a.SavingMoney)}))
	}
	return t
}
