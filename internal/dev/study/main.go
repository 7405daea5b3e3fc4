// Study measures, on made-up days, how often the intervals cover the truth and how often drift and breaks are flagged.
// It prints the tables of docs/trust.md, and fails if a figure misses its target.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"runtime/debug"
	"time"

	"passiveimpact/estimate"
	"passiveimpact/internal/dev/sample"
	"passiveimpact/internal/render/table"
)

// The targets, in per cent.
const (
	minCoverage, maxCoverage = 90, 98
	minShortCoverage         = 88 // with fewer than targetDays
	maxRunAlarms             = 5  // of whole runs
	maxFalseAlarms           = 2
	minJumpsFlagged          = 95
)

const targetDays = 60

// A plan says which sample lengths to try on a scenario.
type plan struct {
	scenario
	days []int
}

func plans() []plan {
	// Fills fall so fast here that which bins reach --min-fills depends on the sample.
	largeTick := sample.Stock()
	largeTick.K = 1.6
	largeTick.Orders = 0.5
	largeTick.SpreadTicks = 1.2
	largeTick.GapTicks = 1
	ridge := new(fixedRidge)
	return []plan{
		{newScenario("stock", sample.Stock(), estimate.Loglinear, ridge), []int{targetDays, 20, 10, 9, 6, 4, 3}},
		{newScenario("stock, --fit poisson", sample.Stock(), estimate.Poisson, ridge), []int{targetDays}},
		{newScenario("stock, --ridge auto", sample.Stock(), estimate.Loglinear, nil), []int{targetDays}},
		{newScenario("large-tick stock", largeTick, estimate.Loglinear, ridge), []int{targetDays, 6, 3}},
		{newScenario("FX pair", sample.Pair(), estimate.Loglinear, ridge), []int{targetDays, 6, 3}},
	}
}

func main() {
	samples := flag.Int("samples", 1000, "samples for each row")
	truthDays := flag.Int("truth-days", 5000, "days behind the truth")
	instruments := flag.Int("instruments", 20_000, "steady instruments to divide into runs")
	flag.Parse()
	log.SetFlags(0)
	if *samples < 2 || *truthDays < 1 || *instruments < 2 {
		log.Fatal("-samples and -instruments must be at least 2, and -truth-days at least 1")
	}
	debug.SetMemoryLimit(1 << 30) // the truth's days take most of this
	err := errors.Join(
		run(os.Stdout, plans(), *samples, *truthDays),
		studyRuns(os.Stdout, *instruments, *samples),
		studyBreaks(os.Stdout, *samples),
		studyImpact(os.Stdout, max(2, *samples/10)), // each is generated and read as files
		timeYear(os.Stdout),
	)
	if err != nil {
		log.Fatal(err)
	}
}

// results gathers the tables, and the targets that were missed.
type results struct {
	coverage, drift table.Table
	targets
}

// targets gathers the targets that were missed.
type targets struct{ missed []error }

func (t *targets) cell(what string, percent float64, met bool) table.Cell {
	if !met {
		t.missed = append(t.missed, fmt.Errorf("%s is %.1f%%, which misses its target", what, percent))
	}
	return table.Number(percent).Decimals(1)
}

// write prints tables, and returns what was missed.
func (t *targets) write(w io.Writer, tables ...table.Table) error {
	err := table.Write(w, table.Markdown, tables...)
	fmt.Fprintln(w)
	return errors.Join(append(t.missed, err)...)
}

func run(w io.Writer, plans []plan, samples, truthDays int) error {
	r := results{
		coverage: table.Table{
			Title: fmt.Sprintf("Per cent of %d samples whose 95%% interval covers the fit on %d days",
				samples, truthDays),
			Columns: []table.Column{{Name: "Scenario"}, {Name: "Days"}},
		},
		drift: table.Table{
			Title: "Per cent of samples flagged for drift",
			Columns: []table.Column{
				{Name: "Scenario"}, {Name: "Days"},
				{Name: "Newest day, k up 30%"}, {Name: "Newest day, steady"}, {Name: "New estimate, steady"},
			},
		},
	}
	for _, p := range parameters {
		r.coverage.Columns = append(r.coverage.Columns, table.Column{Name: p.name})
	}
	for _, p := range plans {
		if err := r.add(p, samples, truthDays); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	return r.write(w, r.coverage, r.drift)
}

func (r *results) add(p plan, samples, truthDays int) error {
	truth, err := p.truth(truthDays)
	if err != nil {
		return err
	}
	for _, days := range p.days {
		steady, jumped, err := p.fitSamples(samples, days)
		if err != nil {
			return err
		}
		cell := func(what string, percent float64, met bool) table.Cell {
			return r.cell(fmt.Sprintf("%s, %d days: %s", p.name, days, what), percent, met)
		}
		short := days < targetDays
		row := []table.Cell{table.Text(p.name), table.Int(days)}
		for _, parameter := range parameters {
			covered := parameter.coverage(steady, truth)
			// No interval may be too narrow. Those of the two decays, which pick the model, may not be too wide either.
			tooWide := covered > maxCoverage && (parameter.name == "k" || parameter.name == "ell")
			met := covered >= minCoverage && !tooWide
			if short {
				met = covered >= minShortCoverage
			}
			row = append(row, cell("the coverage of "+parameter.name, covered, met))
		}
		r.coverage.Rows = append(r.coverage.Rows, row)
		flagged := jumpsFlagged(jumped)
		falseDays := alarms(steady)
		falseEstimates := estimateAlarms(steady)
		r.drift.Rows = append(r.drift.Rows, []table.Cell{
			table.Text(p.name), table.Int(days),
			cell("the share of jumps flagged", flagged, short || flagged >= minJumpsFlagged),
			cell("the share of steady days flagged", falseDays, short || falseDays < maxFalseAlarms),
			cell("the share of steady estimates flagged", falseEstimates, short || falseEstimates < maxFalseAlarms),
		})
	}
	return nil
}

// timeYear times a whole fit, intervals included, of a year of full days.
func timeYear(w io.Writer) error {
	const days, limit = 252, 2 * time.Second
	for _, in := range []sample.Instrument{sample.Stock(), sample.Pair()} {
		records := in.Varying().Days(1, days)
		start := time.Now()
		if _, err := estimate.Fit(records, estimate.DefaultSettings(in.Market)); err != nil {
			return err
		}
		took := time.Since(start)
		fmt.Fprintf(w, "Fitting %d days of %s data at ten levels took %.2f s.\n", days, in.Market, took.Seconds())
		if took > limit {
			return fmt.Errorf("a fit of %d days took over %s", days, limit)
		}
	}
	return nil
}
