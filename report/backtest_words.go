package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/replay"
)

// shown returns the policies with the plan to follow first.
func (b *Backtest) shown() []PolicyResult {
	rank := func(p PolicyResult) int { return -slices.Index([]string{"simple", "plan", "adaptive"}, p.Policy) }
	return slices.SortedStableFunc(slices.Values(b.Policies), func(x, y PolicyResult) int { return rank(x) - rank(y) })
}

func (b *Backtest) indexOf(policy string) int {
	return slices.IndexFunc(b.Policies, func(p PolicyResult) bool { return p.Policy == policy })
}

// total returns what an order cost with own impact, where that is known.
func (p *PolicyResult) total() replay.Cost {
	if p.Total != nil {
		return *p.Total
	}
	cost := replay.Cost{Money: p.ShortfallMoney.Mean}
	if p.ShortfallBPS != nil {
		cost.BPS = &p.ShortfallBPS.Mean
	}
	return cost
}

// lead returns the plan to follow, or without one the cheapest policy.
func (b *Backtest) lead() PolicyResult {
	if first := b.shown()[0]; first.Forecast != nil {
		return first
	}
	return slices.MinFunc(b.Policies, func(x, y PolicyResult) int { return cmp.Compare(x.total().Money, y.total().Money) })
}

func (b *Backtest) purse() purse {
	return newPurse(replay.Pricing{Tick: b.Tick, Multiplier: b.Traits.Multiplier}, b.Settings.Size, b.Settings.Currency)
}

// totalTicks also serves a backtest of an earlier release, which stored its fees in money alone.
func (b *Backtest) totalTicks(p PolicyResult) float64 {
	if p.TotalTicks != nil {
		return *p.TotalTicks
	}
	return p.total().Money / b.purse().perTick
}

func (b *Backtest) charged() bool { return b.Settings.Fees != (replay.Fees{}) }

func (b *Backtest) replayedParts(p PolicyResult) costParts {
	parts := costParts{shortfall: p.ShortfallTicks.Mean, impact: orZero(p.ImpactTicks)}
	if b.charged() {
		parts.fees = b.totalTicks(p) - parts.shortfall - parts.impact
	}
	return parts
}

// forecastTicks returns a policy's forecast of its cost on the replay's terms: with the same fees, and with own
// impact in both or in neither. It is nil if the two cannot be put on the same terms.
func (b *Backtest) forecastTicks(p PolicyResult) *float64 {
	f := p.Forecast
	if f == nil || f.ShortfallTicks == nil {
		return nil
	}
	ticks := *f.ShortfallTicks + b.replayedParts(p).fees
	switch {
	case p.Policy == "paper" && p.ImpactTicks == nil:
		return nil // the paper's figure has its own impact in it
	case p.Policy == "paper" || p.ImpactTicks == nil:
		return &ticks
	case f.ImpactTicks == nil && *p.ImpactTicks != 0:
		return nil
	}
	return new(ticks + orZero(f.ImpactTicks))
}

// saved is nil without both a plan and a simple policy.
func (b *Backtest) saved() *saving {
	if b.Saving == nil || b.indexOf(b.Saving.Versus) < 0 {
		return nil
	}
	return &saving{b.Saving.Ticks, b.totalTicks(b.Policies[b.indexOf(b.Saving.Versus)])}
}

// policyName is what a sentence calls a policy.
func policyName(policy string) string {
	return cmp.Or(map[string]string{
		"adaptive": "the adaptive plan", "plan": "the fixed plan",
		"simple": "the best simple policy", "paper": "the paper's policy",
	}[policy], policy)
}

// daysWords says on how many days it was replayed, and whether the fit had seen them.
func (b *Backtest) daysWords() string {
	days := words.Count(b.Days, "day")
	switch {
	case b.DaysInFit == nil || b.Findings.Has("stale-estimates") || b.Findings.Has("repeated-day"):
		return days
	case *b.DaysInFit == 0:
		return days + " that the fit had not seen"
	case *b.DaysInFit == b.Days:
		return days + " that the fit had seen"
	}
	return fmt.Sprintf("%s, of which the fit had seen %d", days, *b.DaysInFit)
}

// answer is the conclusion: what the leading policy cost and why, whether its forecast held, and what it saved.
func (b *Backtest) answer() []string {
	if len(b.Policies) == 0 {
		return nil
	}
	lead := b.lead()
	why := b.replayedParts(lead).words(b.purse())
	if lead.ImpactTicks == nil {
		why = strings.TrimSpace(why + " " + impactUnseen)
	}
	return append(sentences(b.subject()+".", b.costSentence(), why, b.limitWords()), b.savingWords()...)
}

const impactUnseen = "A replay cannot see own impact, so that is left out."

func (b *Backtest) subject() string {
	return fmt.Sprintf("%s of %s in %s, replayed on %s", words.Amount(b.Settings.Size, b.Traits.SizeUnit),
		b.Symbol, timeWords(b.Settings.HorizonSeconds), b.daysWords())
}

func (b *Backtest) costSentence() string {
	lead := b.lead()
	name := policyName(lead.Policy)
	if lead.Forecast == nil && len(b.Policies) > 1 {
		name += ", the cheapest here"
	}
	text := fmt.Sprintf("Mean cost: %s under %s", costWords(lead.total(), b.Settings.Currency), name)
	if forecast := b.forecastTicks(lead); forecast != nil {
		text += ", against a forecast of " + b.purse().labelled(*forecast)
	}
	return text + "."
}

// limitWords says what a limit kept from trading, since the cost is then not all that of real fills.
func (b *Backtest) limitWords() string {
	undone := b.lead().UnfilledShare
	if b.Settings.Limit == nil || undone == 0 {
		return ""
	}
	return fmt.Sprintf("The limit of %s left %s undone, which is priced as a market order at the end.",
		table.Plain(*b.Settings.Limit), words.Percent(undone))
}

func (b *Backtest) savingWords() []string {
	saved := b.saved()
	if saved == nil {
		return nil
	}
	subject, simple := capital(policyName(b.Saving.Policy)), policyName("simple")
	if b.Saving.Versus != "simple" {
		simple += " (" + b.Saving.Versus + ")"
	}
	if saved.none() {
		return []string{subject + " did just what " + simple + " did, and so saves nothing on it."}
	}
	return saved.words(subject, simple, b.purse())
}

func (b *Backtest) orderWords() string {
	return words.Amount(b.Settings.Size, b.Traits.SizeUnit) + " in " + timeWords(b.Settings.HorizonSeconds)
}

func (b *Backtest) title() string {
	sides := map[string]string{"sell": "sales", "buy": "purchases", "both": "sales and purchases"}[b.Settings.Side]
	days := b.FirstDay.String()
	if b.Days > 1 {
		days = fmt.Sprintf("%d days from %s to %s", b.Days, b.FirstDay, b.LastDay)
	}
	title := fmt.Sprintf("%s: %d %s of %s, replayed on %s", b.Symbol, b.orders(), sides, b.orderWords(), days)
	if b.Generated {
		title += " (generated data)"
	}
	return title
}

func (b *Backtest) orders() int {
	if len(b.Policies) == 0 {
		return 0
	}
	return b.Policies[0].Orders
}

// sampleNote says whether the replayed days were in the fit.
func (b *Backtest) sampleNote() string {
	switch {
	case b.Findings.Has("repeated-day"):
		return "One day's rows are there under two dates, so the fit may have seen a replayed day: see the finding."
	case b.Settings.TrainDays > 0:
		return fmt.Sprintf("Out of sample: each day is replayed with estimates from the %s before it.",
			words.Count(b.Settings.TrainDays, "day"))
	case *b.DaysInFit == 0 && b.Findings.Has("stale-estimates"):
		return "None of the replayed time was in the fit, but the estimates are no fair stand-in: see the finding."
	case *b.DaysInFit == 0:
		return "Out of sample: none of the replayed time was in the fit."
	case *b.DaysInFit == b.Days:
		return "In sample: every replayed day was in the fit. Use --train-days, or other --days, to test out of sample."
	}
	return fmt.Sprintf("Partly in sample: %d of the %d replayed days were in the fit.", *b.DaysInFit, b.Days)
}
