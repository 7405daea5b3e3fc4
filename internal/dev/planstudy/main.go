// Planstudy generates markets with adverse selection, walks a plan forward through them, and prints the table of
// docs/plan.md. It fails if a forecast misses its replay, or if the plan is dearer than it should be.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"

	"passiveimpact/internal/render/table"
)

func main() {
	var s study
	flag.IntVar(&s.days, "days", 40, "the days to replay")
	flag.IntVar(&s.trainDays, "train-days", 10, "the days before each that its plan is fitted on")
	flag.Parse()
	log.SetFlags(0)
	err := s.print()
	if err != nil {
		log.Fatal(err)
	}
}

func (s study) print() error {
	dir, err := os.MkdirTemp("", "calibrate-planstudy")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	results, err := s.run(context.Background(), dir)
	if err != nil {
		return err
	}
	t := table.Table{Title: fmt.Sprintf("%d days, each planned on the %d before it", s.days, s.trainDays)}
	for _, name := range []string{
		"Market", "Order", "Spread", "Forecast", "Replay", "±", "Touch", "Market orders",
		"Passive, forecast", "Replayed", "Misses",
	} {
		t.Columns = append(t.Columns, table.Column{Name: name})
	}
	missed := 0
	for _, r := range results {
		row := []table.Cell{table.Text(r.market), table.Text(r.order)}
		for _, value := range []float64{
			r.spreadTicks, r.forecastTicks, r.planTicks, r.marginTicks, r.touchTicks,
			r.marketTicks, r.forecastPassive, r.passive,
		} {
			row = append(row, table.Number(value).Decimals(2))
		}
		t.Rows = append(t.Rows, append(row, table.Text(r.miss())))
		if r.miss() != "" {
			missed++
		}
	}
	err = table.Write(os.Stdout, table.Markdown, t)
	if err == nil && missed > 0 {
		return fmt.Errorf("%d of %d orders miss", missed, len(results))
	}
	return err
}
