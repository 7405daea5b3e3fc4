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
	money := moneyUnit(p.Order.Currency)
	t := table.Table{
		Title:   fmt.Sprintf("The same order, replayed %d times on %s", b.orders(), b.daysWords()),
		Columns: headings("policy", "forecast|"+money, "replayed|"+money, "replayed|bps", "by quotes|%"),
	}
	for _, way := range waysOf(p) {
		at := b.indexOf(way.Policy)
		if at < 0 {
			continue
		}
		replayed := b.Policies[at]
		cost := replayed.total()
		t.Rows = append(t.Rows, []table.Cell{
			table.Text(policyLabel(way.Policy)), moneyCell(&way.Cost.Money),
			moneyCell(&cost.Money), scaled(cost.BPS, 1), table.Number(100 * replayed.PassiveShare).Decimals(0),
		})
	}
	if r != nil {
		reviewed := fmt.Sprintf("A review of a desk's own fills, in %s.", words.Count(r.Total.Orders, "parent order"))
		t.Notes = []string{strings.Join(append([]string{reviewed}, bestAlternativeWords(r)...), " ")}
	}
	return writeAnswer(w, format, slices.Concat(planAnswer(p), []string{""}, planAdvice(p)), t)
}
