package report

import (
	"fmt"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

func orderWords(p *plan.Plan) string {
	o := p.Order
	verb := map[string]string{"sell": "Sell", "buy": "Buy"}[o.Side]
	order := fmt.Sprintf("%s %s of %s in %s", verb, words.Amount(o.Size, p.Traits.SizeUnit),
		p.Symbol, timeWords(o.HorizonSeconds))
	if o.At != "" {
		order += " from " + o.At
	}
	if o.Urgency != plan.None {
		order += fmt.Sprintf(", at %s urgency", o.Urgency)
	}
	if len(o.Target) > 0 {
		order += ", along a schedule"
	}
	if o.Limit != nil {
		order += ", with a limit of " + table.Plain(*o.Limit)
	}
	if p.Generated {
		order += " (generated data)"
	}
	return order
}

func moneyWords(sum float64, currency string) string {
	return strings.TrimSpace(words.Money(sum) + " " + currency)
}

// costWords writes "21.40 USD (1.19 bps)".
func costWords(cost replay.Cost, currency string) string {
	text := moneyWords(cost.Money, currency)
	if cost.BPS != nil {
		text += fmt.Sprintf(" (%s bps)", table.Significant(*cost.BPS, 3))
	}
	return text
}

// savingWords says what is saved on another way, and how sure that is. money turns ticks into money.
func savingWords(saved replay.Estimate, otherTicks float64, other string, money func(ticks float64) string) string {
	text := fmt.Sprintf("saves %s on %s", money(saved.Mean), other)
	if saved.Mean < 0 {
		text = fmt.Sprintf("costs %s more than %s", money(-saved.Mean), other)
	} else if otherTicks > 0 && saved.Mean <= otherTicks {
		text = fmt.Sprintf("saves %s, or %s, on %s", money(saved.Mean), words.Percent(saved.Mean/otherTicks), other)
	}
	if saved.Low == nil {
		return text + ". There are too few orders to say how sure that is."
	}
	verdict := "so that may be chance"
	if *saved.Low > 0 || *saved.High < 0 {
		verdict = "so that is not chance"
	}
	return fmt.Sprintf("%s. The saving's 95%% interval is %s to %s, %s.", text, money(*saved.Low), money(*saved.High), verdict)
}

// planAnswer is the conclusion: the order, its cost and why, and what the plan saves.
func planAnswer(p *plan.Plan) []string {
	lead, cost := p.Lead()
	money := func(ticks float64) string {
		return moneyWords(p.Pricing().Cost(ticks, p.Order.Size).Money, p.Order.Currency)
	}
	parts := []string{money(lead.ShortfallTicks.Mean) + " for the spread and adverse selection"}
	if lead.ImpactTicks != nil && *lead.ImpactTicks != 0 {
		parts = append(parts, money(*lead.ImpactTicks)+" for its own impact on the price")
	}
	if lead.FeeTicks != 0 {
		parts = append(parts, money(lead.FeeTicks)+" in fees")
	}
	answer := []string{orderWords(p) + ".", "Expected cost: " + costWords(cost, p.Order.Currency)}
	if len(parts) > 1 {
		answer[1] += ", of which " + strings.Join(parts, ", and ")
	}
	answer[1] += fmt.Sprintf(". Quotes fill %s of it.", words.Percent(lead.PassiveShare))
	if p.Adaptive == nil || p.BestSimple == nil {
		return answer
	}
	simple := "the best simple policy (" + simpleWords(p) + ")"
	if p.Adaptive.SavingTicks.Mean == 0 {
		return append(answer, "The data show no way to beat "+simple+", so the adaptive plan follows that.")
	}
	saving := savingWords(p.Adaptive.SavingTicks, p.BestSimple.Forecast.CostTicks, simple, money)
	return append(answer, "The adaptive plan "+saving)
}

func simpleWords(p *plan.Plan) string {
	amount := words.Amount(p.BestSimple.UnitSize, p.Traits.SizeUnit)
	switch {
	case p.BestSimple.Policy == "touch":
		return "joining the touch with " + amount
	case p.BestSimple.Policy == "twap":
		return "TWAP in slices of " + amount
	case p.BestSimple.UnitSize >= p.Order.Size:
		return "one market order"
	}
	return "market orders of " + amount + " at an even pace"
}

// impactWords sets the plan's own impact beside the paper's and the law's.
func impactWords(p *plan.Plan) []string {
	f, _ := p.Lead()
	if f.ImpactTicks == nil || p.Order.Impact == "" {
		return nil
	}
	ticks := func(value *float64) string { return table.Optional(value).Digits(3).String() }
	text := fmt.Sprintf("Own impact, by --impact %s, is %s ticks", p.Order.Impact, ticks(f.ImpactTicks))
	if f.ImpactLow != nil && f.ImpactHigh != nil && *f.ImpactLow != *f.ImpactHigh {
		text += fmt.Sprintf(" (95%%: %s to %s)", ticks(f.ImpactLow), ticks(f.ImpactHigh))
	}
	return []string{fmt.Sprintf("%s. The paper's would be %s, and the square-root law's %s.",
		text, ticks(f.PaperImpactTicks), ticks(f.LawImpactTicks))}
}

// bestNames returns those of an order's own best price and of the other.
func bestNames(side string) (own, other string) {
	if side == book.Buy.String() {
		return "bid", "offer"
	}
	return "offer", "bid"
}

// planAdvice says what to do, in words that a trader can act on.
func planAdvice(p *plan.Plan) []string {
	a := p.Adaptive
	if a == nil || len(a.Guide) == 0 || a.Follows == "plan" {
		return []string{"Now: " + firstAction(p) + "."}
	}
	if a.Follows != "" {
		return nil
	}
	own, other := bestNames(p.Order.Side)
	show := words.Amount(min(p.Order.Show, p.Order.Size), p.Traits.SizeUnit)
	middle := len(plan.Imbalances()) / 2
	// The start may be a jump, and the end a rush. Between them, whether it waits is a matter of its pace.
	var waiting, working []plan.Moment
	for _, m := range a.Guide[min(1, len(a.Guide)-1):min(len(a.Guide), max(2, len(a.Guide)-2))] {
		if m.Steps[middle] == plan.Stand {
			waiting = append(waiting, m)
		} else {
			working = append(working, m)
		}
	}
	usual := slices.Concat(working, waiting)[0]
	otherwise := "ahead of that pace, wait"
	if len(waiting) > len(working) && len(working) > 0 {
		usual = waiting[0]
		otherwise = "behind that pace, " + stepWords(working[0].Steps[middle], own, other)
	}
	advice := []string{fmt.Sprintf("Show at most %s. %s", show, momentWords(usual, own, other))}
	if a.Guide[0].Steps[middle] == plan.Take {
		advice[0] = fmt.Sprintf("Start by taking the %s. %s", other, advice[0])
	}
	if half := a.Guide[len(a.Guide)/2]; len(waiting) > 0 && len(working) > 0 {
		advice = append(advice, fmt.Sprintf("Aim to have %s left after %s; while %s.",
			words.Percent(half.MeanLeft/p.Order.Size), timeWords(half.Seconds), otherwise))
	}
	late := momentWords(a.Guide[max(0, len(a.Guide)-2)], own, other)
	if !strings.HasSuffix(advice[0], late) {
		advice = append(advice, "Near the end: "+strings.ToLower(late[:1])+late[1:])
	}
	return advice
}

func stepWords(step plan.Step, own, other string) string {
	return map[plan.Step]string{
		plan.Take:    "take the " + other,
		plan.Improve: "improve on the " + own,
		plan.Queue:   "stay in the queue at the " + own,
		plan.Behind:  "rest behind the " + own,
		plan.Stand:   "wait, with no quote",
	}[step]
}

// momentWords puts one moment of a guide into a sentence: what to do at each extreme of the book, and otherwise.
func momentWords(m plan.Moment, own, other string) string {
	ratios := plan.Imbalances()
	middle := len(ratios) / 2
	usual := m.Steps[middle]
	var clauses []string
	for _, end := range []struct {
		at, inwards int
		thin, thick string
	}{{len(ratios) - 1, -1, other, own}, {0, 1, own, other}} {
		step, at := m.Steps[end.at], end.at
		if step == usual {
			continue
		}
		for m.Steps[at+end.inwards] == step {
			at += end.inwards
		}
		clauses = append(clauses, fmt.Sprintf("%s thin and %s thick (1 to %.0f or more): %s",
			end.thin, end.thick, max(ratios[at], 1/ratios[at]), stepWords(step, own, other)))
	}
	last := stepWords(usual, own, other)
	if len(clauses) > 0 {
		last = "otherwise " + last
	}
	text := strings.Join(slices.Concat(clauses, []string{last}), "; ") + "."
	return strings.ToUpper(text[:1]) + text[1:]
}

func firstAction(p *plan.Plan) string {
	action := p.Action(0, p.Order.Units)
	amount := words.Amount(max(action.CrossSize, min(p.Order.UnitSize, p.Order.Size)), p.Traits.SizeUnit)
	verb, best, away := "offer", "ask", "above"
	if p.Order.Side == book.Buy.String() {
		verb, best, away = "bid for", "bid", "below"
	}
	switch {
	case action.Move == replay.Cross:
		return fmt.Sprintf("%s %s with a market order", p.Order.Side, amount)
	case action.Move == replay.Join:
		return fmt.Sprintf("%s %s at the best %s", verb, amount, best)
	case action.Move == replay.Wait:
		return "wait, with no quote"
	case action.DepthTicks == 0:
		return fmt.Sprintf("%s %s at the mid, or the first price %s it", verb, amount, away)
	}
	return fmt.Sprintf("%s %s at %s (%s) %s the mid", verb, amount,
		words.Count(int(action.DepthTicks), "tick"), table.Plain(action.DepthTicks*p.Tick), away)
}
