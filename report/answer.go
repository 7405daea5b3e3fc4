package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/replay"
)

// writeAnswer puts some sentences before tables: on lines of their own in a terminal, and else as the first title.
func writeAnswer(w io.Writer, format Format, answer []string, tables ...table.Table) error {
	if format != table.Terminal {
		title := strings.Join(append(answer, tables[0].Title), " ")
		tables[0].Title = strings.Join(strings.Fields(title), " ")
		return table.Write(w, format, tables...)
	}
	for _, sentence := range append(answer, "") {
		_, err := fmt.Fprint(w, table.Wrap(sentence))
		if err != nil {
			return err
		}
	}
	return table.Write(w, format, tables...)
}

// timeWords writes "20 min" or "90 s".
func timeWords(seconds float64) string {
	if seconds >= 60 && math.Mod(seconds, 60) == 0 {
		return table.Plain(seconds/60) + " min"
	}
	return table.Plain(seconds) + " s"
}

func moneyUnit(currency string) string {
	return strings.ReplaceAll(cmp.Or(currency, "money"), "|", " ")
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

// A purse turns ticks on a whole order into money.
type purse struct {
	perTick  float64
	currency string
}

func newPurse(pricing replay.Pricing, size float64, currency string) purse {
	return purse{pricing.Cost(1, size).Money, currency}
}

func (p purse) bare(ticks float64) string { return words.Money(ticks * p.perTick) }

func (p purse) labelled(ticks float64) string { return moneyWords(ticks*p.perTick, p.currency) }

// costParts are what a cost is made of, in ticks.
type costParts struct{ shortfall, impact, fees float64 }

// words says why an order costs what it does. It is empty if the shortfall is all of it.
func (c costParts) words(money purse) string {
	if c.impact == 0 && c.fees == 0 {
		return ""
	}
	var paid, earned []string
	for _, part := range []struct {
		ticks        float64
		paid, earned string
	}{
		{c.shortfall, "for the spread and adverse selection", "gained on the mid"},
		{c.impact, "for its own impact on the price", "from its own impact on the price"},
		{c.fees, "in fees", "in rebates"},
	} {
		if part.ticks > 0 {
			paid = append(paid, money.bare(part.ticks)+" "+part.paid)
		} else if part.ticks < 0 {
			earned = append(earned, money.bare(-part.ticks)+" "+part.earned)
		}
	}
	text := listWords(paid)
	switch {
	case len(paid) == 0:
		text = "a gain: " + listWords(earned)
	case len(earned) > 0:
		text += ", less " + listWords(earned)
	}
	return "That is " + text + "."
}

// listWords writes "a and b", or "a, b, and c".
func listWords(items []string) string {
	last := len(items) - 1
	if last < 2 {
		return strings.Join(items, " and ")
	}
	return strings.Join(items[:last], ", ") + ", and " + items[last]
}

// A saving is by how much a plan is cheaper than the best simple policy.
type saving struct {
	ticks       replay.Estimate
	simpleTicks float64 // what that policy costs
}

// none reports that the two did the very same.
func (s saving) none() bool {
	return s.ticks.Mean == 0 && (s.ticks.Low == nil || *s.ticks.Low == 0)
}

func (s saving) bounded() bool { return s.ticks.Low != nil && s.ticks.High != nil }

// clear reports that its interval leaves out 0.
func (s saving) clear() bool { return s.bounded() && (*s.ticks.Low > 0 || *s.ticks.High < 0) }

// share returns it as a part of the simple policy's cost. That means nothing if either of the two is a gain.
func (s saving) share() (share float64, ok bool) {
	if s.ticks.Mean <= 0 || s.ticks.Mean > s.simpleTicks {
		return 0, false
	}
	return s.ticks.Mean / s.simpleTicks, true
}

// words says how large it is, after a subject such as "The adaptive plan", and then how sure.
func (s saving) words(subject, simple string, money purse) []string {
	size := fmt.Sprintf("%s saves %s on %s.", subject, money.labelled(s.ticks.Mean), simple)
	if share, ok := s.share(); ok {
		size = fmt.Sprintf("%s saves %s, or %s, on %s.",
			subject, money.labelled(s.ticks.Mean), words.Percent(share), simple)
	}
	if s.ticks.Mean < 0 {
		size = fmt.Sprintf("%s costs %s more than %s.", subject, money.labelled(-s.ticks.Mean), simple)
	}
	if !s.bounded() {
		return []string{size, "There are too few orders to say how sure that is."}
	}
	noun, gap := "saving", s.ticks
	if gap.Mean < 0 {
		noun, gap = "loss", negated(gap)
	}
	verdict := "may be chance"
	if s.clear() {
		verdict = "is clear"
	}
	return []string{size, fmt.Sprintf("The %s %s: its 95%% interval is %s to %s.",
		noun, verdict, money.bare(*gap.Low), money.labelled(*gap.High))}
}

func negated(e replay.Estimate) replay.Estimate {
	if e.Low == nil || e.High == nil {
		return replay.Estimate{Mean: -e.Mean}
	}
	return replay.Estimate{Mean: -e.Mean, Low: new(-*e.High), High: new(-*e.Low)}
}

// termsWords says what a figure assumes of the desk, since a saving falls with both.
func termsWords(latencySeconds float64, fees replay.Fees) string {
	latency, charges := "no latency", "no fees"
	if latencySeconds > 0 {
		latency = "a latency of " + timeWords(latencySeconds)
	}
	if fees != (replay.Fees{}) {
		charges = "your fees"
	}
	return "These figures assume " + latency + " and " + charges + "."
}

// sentences drops those that are empty.
func sentences(all ...string) []string {
	return slices.DeleteFunc(all, func(sentence string) bool { return sentence == "" })
}

// What the tables of a plan and of a backtest both need to explain.
const (
	plansLegend     = "adaptive sees the market, and plan is the fixed plan, which does not."
	shortfallLegend = "Cost is shortfall (the spread and adverse selection), own impact and any fees. " +
		"Errors are 95% intervals."
)
