package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/internal/review"
	"passiveimpact/plan"
)

// PrintPlanAndReplay writes, on one screen, a plan's answer and what a backtest of the same order cost.
func PrintPlanAndReplay(w io.Writer, p *plan.Plan, b *Backtest, format Format) error {
	return PrintTour(w, p, b, nil, format)
}

// PrintTour is PrintPlanAndReplay, with the conclusion of a review if there is one.
func PrintTour(w io.Writer, p *plan.Plan, b *Backtest, r *review.Result, format Format) error {
	sentences := slices.Concat(planAnswer(p), planAdvice(p), []string{""}, b.costAndSaving())
	money := moneyUnit(p.Order.Currency)
	t := table.Table{Columns: headings("way", "forecast|"+money, "replayed|"+money, "replayed|bps", "by quotes|%")}
	for n, way := range waysOf(p) {
		policy := way.Policy
		if p.Adaptive != nil && p.BestSimple != nil {
			policy = []string{"adaptive", "plan", "simple"}[n]
		}
		at := b.indexOf(policy)
		if at < 0 {
			continue
		}
		replayed := b.Policies[at]
		t.Rows = append(t.Rows, []table.Cell{
			table.Text(way.Policy), table.Number(way.Cost.Money).Decimals(2),
			table.Number(replayed.total().Money).Decimals(2), table.Optional(replayed.total().BPS).Digits(3),
			table.Number(100 * replayed.PassiveShare).Decimals(0),
		})
	}
	if r != nil {
		reviewed := fmt.Sprintf("A review of a desk's own fills, in %s.", words.Count(r.Total.Orders, "parent order"))
		t.Notes = []string{strings.Join(append([]string{reviewed}, bestAlternativeWords(r)...), " ")}
	}
	return writeAnswer(w, format, sentences, t)
}
