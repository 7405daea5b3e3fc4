package report

import (
	"fmt"
	"strings"

	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/replay"
)

func bpsWords(bps float64) string { return table.Significant(bps, 3) + " bps" }

// costHeadline gives a cost in money, over its basis points and any more words.
func costHeadline(name string, cost replay.Cost, currency, more string) page.Headline {
	var bps string
	if cost.BPS != nil {
		bps = bpsWords(*cost.BPS)
	}
	return page.Headline{
		Name: name, Value: moneyWords(cost.Money, currency), Note: strings.Join(sentences(bps, more), ", "),
	}
}

// whyWords is costParts.words for where no cost goes before it.
func whyWords(policy string, parts costParts, money purse) string {
	why, found := strings.CutPrefix(parts.words(money), "That is ")
	if !found {
		return ""
	}
	return fmt.Sprintf("Under %s, the cost is %s", policyName(policy), why)
}

func byQuotesWords(share float64) string { return "with " + words.Percent(share) + " filled by quotes" }

// verdict says in a few words how sure a saving is.
func (s saving) verdict() (string, page.Tone) {
	switch {
	case s.none():
		return "no difference", ""
	case !s.bounded():
		return "too few orders", page.Warning
	case !s.clear():
		return "may be chance", page.Warning
	case s.ticks.Mean < 0:
		return "a clear loss", page.Alert
	}
	return "a clear saving", page.Good
}

// headlines are the saving's size, and how sure that is. simple says what the best simple policy is.
func (s saving) headlines(simple string, money purse) []page.Headline {
	size := page.Headline{Name: "Saving on the best simple policy", Value: money.labelled(s.ticks.Mean)}
	if s.none() {
		size.Value, size.Note = "None", "the plan does the same as "+simple
		return []page.Headline{size}
	}
	size.Note = "on " + simple
	if share, ok := s.share(); ok {
		size.Note = words.Percent(share) + " less than " + simple
	}
	verdict, tone := s.verdict()
	sure := page.Headline{Name: "How sure", Value: capital(verdict), Tone: tone}
	if s.bounded() {
		sure.Note = fmt.Sprintf("95%% interval: %s to %s", money.bare(*s.ticks.Low), money.labelled(*s.ticks.High))
	}
	return []page.Headline{size, sure}
}

// costBars will show what some costs are made of.
func costBars() *page.Bars {
	return &page.Bars{
		Title: "What the cost is made of:",
		Parts: []string{"spread and adverse selection", "own impact", "fees"},
	}
}

func (c costParts) bar(label string, cost replay.Cost, money purse) page.Bar {
	return page.Bar{Label: label, Total: words.Money(cost.Money), Parts: c.inMoney(money)}
}

// inMoney returns the parts in the order of costBars.
func (c costParts) inMoney(money purse) []float64 {
	return []float64{c.shortfall * money.perTick, c.impact * money.perTick, c.fees * money.perTick}
}

// policyLabel is policyName for a row or a legend.
func policyLabel(policy string) string { return strings.TrimPrefix(policyName(policy), "the ") }
