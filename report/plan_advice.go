package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/plan"
	"passiveimpact/replay"
)

// bestNames returns those of an order's own best price and of the other.
func bestNames(side string) (own, other string) {
	if side == book.Buy.String() {
		return "bid", "offer"
	}
	return "offer", "bid"
}

// planAdvice says what to do, in words that a trader can act on, with one rule to a sentence.
func planAdvice(p *plan.Plan) []string {
	advice := adviceWithoutLimit(p)
	o := p.Order
	if o.Limit == nil {
		return advice
	}
	limit := table.Plain(*o.Limit)
	buys := o.Side == book.Buy.String()
	if o.Price != nil && (buys && *o.Price > *o.Limit || !buys && *o.Price < *o.Limit) {
		advice[0] = fmt.Sprintf("What to do now: send no market order, since the price of %s is past the limit.",
			table.Plain(*o.Price))
	}
	return append(advice, "Where a quote or a market order would pass the limit of "+limit+", rest at the limit instead.")
}

func adviceWithoutLimit(p *plan.Plan) []string {
	switch a := p.Adaptive; {
	case hasGuide(p):
		return guideAdvice(p)
	case a != nil && a.Follows == "best_simple" && p.BestSimple != nil:
		return []string{"What to do: " + simpleAdvice(p) + "."}
	}
	return []string{"What to do now: " + firstAction(p) + "."}
}

// hasGuide reports whether the adaptive plan has rules of its own, and does not follow another policy.
func hasGuide(p *plan.Plan) bool {
	return p.Adaptive != nil && p.Adaptive.Follows == "" && len(p.Adaptive.Guide) > 0
}

func simpleAdvice(p *plan.Plan) string {
	own, other := bestNames(p.Order.Side)
	amount := words.Amount(p.BestSimple.UnitSize, p.Traits.SizeUnit)
	switch {
	case p.BestSimple.Policy == "touch":
		return fmt.Sprintf("keep %s in the queue at the %s, and take the %s with what is left at the end",
			amount, own, other)
	case p.BestSimple.Policy == "twap":
		return fmt.Sprintf("at an even pace, join the %s with %s, and take the %s when that slice's time is up",
			own, amount, other)
	case p.BestSimple.UnitSize >= p.Order.Size:
		return fmt.Sprintf("take the %s with the whole order, now", other)
	}
	return fmt.Sprintf("take the %s with %s at a time, at an even pace", other, amount)
}

func guideAdvice(p *plan.Plan) []string {
	guide := p.Adaptive.Guide
	own, other := bestNames(p.Order.Side)
	level := len(plan.Imbalances()) / 2 // the step in a balanced book
	first := "show at most " + words.Amount(min(p.Order.Show, p.Order.Size), p.Traits.SizeUnit)
	if guide[0].Steps[level] == plan.Take {
		first = "start by taking the " + other + ", and then " + first
	}
	advice := []string{"What to do: " + first + "."}

	// The start may be a jump, and the end a rush. Between them, whether it waits is a matter of its pace.
	between := guide[min(1, len(guide)-1):min(len(guide), max(2, len(guide)-2))]
	waits := func(m plan.Moment) bool { return m.Steps[level] == plan.Stand }
	working := slices.DeleteFunc(slices.Clone(between), waits)
	usual := slices.Concat(working, between)[0]
	rules := momentRules(usual, own, other)
	if len(working) > 0 && len(working) < len(between) {
		half := guide[len(guide)/2]
		waiting := between[slices.IndexFunc(between, waits)]
		advice = append(advice,
			fmt.Sprintf("Aim to have %s left after %s.",
				words.Percent(half.MeanLeft/p.Order.Size), elapsedWords(half.Seconds, p.Order.HorizonSeconds)),
			"Ahead of that pace, "+strings.Join(momentRules(waiting, own, other), "; ")+".",
			"Behind it, "+strings.Join(rules, "; ")+".")
	} else {
		for _, rule := range rules {
			advice = append(advice, capital(rule)+".")
		}
	}
	late := momentRules(guide[max(0, len(guide)-2)], own, other)
	if !slices.Equal(late, rules) {
		advice = append(advice, "Near the end, "+strings.Join(late, "; ")+".")
	}
	return advice
}

// capital starts one of our own phrases, which are ASCII, with a capital.
func capital(phrase string) string { return strings.ToUpper(phrase[:1]) + phrase[1:] }

func stepWords(step plan.Step, own, other string) string {
	return map[plan.Step]string{
		plan.Take:    "take the " + other,
		plan.Improve: "improve on the " + own,
		plan.Queue:   "stay in the queue at the " + own,
		plan.Behind:  "rest behind the " + own,
		plan.Stand:   "wait, with no quote",
	}[step]
}

// momentRules says what to do at each extreme of the book, and then otherwise.
func momentRules(m plan.Moment, own, other string) (rules []string) {
	ratios := plan.Imbalances()
	usual := m.Steps[len(ratios)/2]
	for _, end := range []struct {
		at, inwards int
		thin, thick string
	}{{len(ratios) - 1, -1, other, own}, {0, 1, own, other}} {
		step, at := m.Steps[end.at], end.at
		if step == usual {
			continue
		}
		// This stops at the middle, if not before, since the step there is another.
		for m.Steps[at+end.inwards] == step {
			at += end.inwards
		}
		rules = append(rules, fmt.Sprintf("%s thin and %s thick (at least %.0f times the %s): %s",
			end.thin, end.thick, max(ratios[at], 1/ratios[at]), end.thin, stepWords(step, own, other)))
	}
	if len(rules) == 0 {
		return []string{stepWords(usual, own, other)}
	}
	return append(rules, "otherwise "+stepWords(usual, own, other))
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

// minutesOrSeconds returns the unit that suits a horizon, and its seconds.
func minutesOrSeconds(horizonSeconds float64) (string, float64) {
	if horizonSeconds >= 300 {
		return "minutes", 60
	}
	return "seconds", 1
}

// elapsedWords writes every time of one order in the same unit.
func elapsedWords(seconds, horizonSeconds float64) string {
	if _, each := minutesOrSeconds(horizonSeconds); each > 1 {
		return table.Plain(math.Round(100*seconds/each)/100) + " min"
	}
	return table.Plain(seconds) + " s"
}
