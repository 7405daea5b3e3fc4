package report

import (
	"fmt"
	"strings"

	"passiveimpact/finding"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/solver"
)

// subject names the order: "Sell 2,000 shares of AMZN in 5 min".
func (s *Solution) subject() string {
	verb := "Sell"
	if s.Model.Side == solver.Buy {
		verb = "Buy"
	}
	what := s.amount(float64(s.Model.Inventory))
	if s.Source != nil {
		what += " of " + s.Source.Symbol
		if s.Source.Generated {
			what += " (generated data)"
		}
	}
	return fmt.Sprintf("%s %s in %s", verb, what, words.Duration(s.Model.Horizon))
}

// amount writes units of inventory in the instrument's size unit, if there is an instrument.
func (s *Solution) amount(units float64) string {
	if s.Source == nil {
		return words.Amount(units, "units")
	}
	return words.Amount(units*s.Source.UnitSize, s.Source.traits().SizeUnit)
}

// sideOfMid is where the order rests.
func (s *Solution) sideOfMid() string {
	if s.Model.Side == solver.Buy {
		return "below"
	}
	return "above"
}

// answer is what a trader asks first: where to quote, what it costs, and how much gets done.
func (s *Solution) answer() []page.Fact {
	var facts []page.Fact
	if s.Curves != nil && len(s.Curves.ByInventory) > 0 {
		whole := s.Curves.ByInventory[len(s.Curves.ByInventory)-1]
		if len(whole.Depths) > 0 {
			facts = append(facts, page.Fact{Name: "First quote", Value: s.quoteText(whole.Depths[0])})
		}
	}
	if s.Cost.PriceUnits != nil {
		cost := s.Cost.text()
		if *s.Cost.PriceUnits < 0 {
			cost += ", a gain"
		}
		facts = append(facts, page.Fact{Name: "Expected cost", Value: cost})
	}
	if s.FilledShare != nil {
		filled := words.Percent(*s.FilledShare) + " of the order"
		facts = append(facts, page.Fact{Name: "Expected to fill", Value: filled})
	}
	return facts
}

// answer adds how far one order's cost may be from the mean, and how well the paths know that mean.
func (s *Simulation) answer() []page.Fact {
	facts := s.Solution.answer()
	pnl := s.Metrics.PnL
	if pnl.Low == nil || pnl.High == nil || pnl.Quantiles == nil {
		return facts
	}
	return append(facts,
		page.Fact{Name: "9 orders in 10 cost", Value: s.costRange(pnl.Quantiles.P95, pnl.Quantiles.P5)},
		page.Fact{Name: "The mean's 95% interval", Value: s.costRange(*pnl.High, *pnl.Low)})
}

func (s *Solution) quoteText(depth *float64) string {
	if depth == nil {
		return "none yet: it is best to wait"
	}
	distance, where := *depth, s.sideOfMid()
	if distance < 0 {
		distance = -distance
		where = "through"
	}
	text := table.Significant(distance, 3)
	if s.Tick != nil {
		text = table.Significant(distance / *s.Tick, 3) + " ticks"
	}
	return fmt.Sprintf("%s, %s %s the mid", s.amount(1), text, where)
}

// text writes a known cost: "-54.20 (-2.43 bps)".
func (c Cost) text() string {
	text := c.figure()
	if c.Money == nil {
		text += " price * unit"
	}
	if c.Bps != nil {
		text += " (" + table.Significant(*c.Bps, 3) + " bps)"
	}
	return text
}

func (c Cost) figure() string {
	if c.Money == nil {
		return table.Significant(*c.PriceUnits, 4)
	}
	return words.Money(*c.Money)
}

// costRange writes the costs of a higher and a lower P&L.
func (s *Solution) costRange(higher, lower float64) string {
	return s.costOf(higher).figure() + " to " + s.costOf(lower).figure()
}

// costNote says how to read the cost.
func (s *Solution) costNote() string {
	note := "This is the model's own forecast, against the first mid. What is left at the end is valued at the mid."
	if s.Cost.Money != nil {
		note += " Money is in the quote currency."
	}
	if s.Source != nil && s.Cost.Bps == nil {
		note += " For basis points, calibrate again or give --mid."
	}
	return note
}

// answerTable opens what the commands print. It names the serious findings, whose text goes to standard error.
func (s *Solution) answerTable(facts []page.Fact) table.Table {
	t := table.Table{Title: s.subject(), Columns: headings("Question", "Answer"), Notes: []string{s.costNote()}}
	var serious []string
	for _, f := range s.Findings {
		if f.Severity == finding.Serious {
			serious = append(serious, string(f.Code))
		}
	}
	if len(serious) > 0 {
		facts = append(facts, page.Fact{Name: "Serious warnings", Value: strings.Join(serious, ", ")})
	}
	for _, fact := range facts {
		t.Rows = append(t.Rows, []table.Cell{table.Text(fact.Name), table.Text(fact.Value)})
	}
	return t
}
