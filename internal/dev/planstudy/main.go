// Planstudy walks the plans forward through generated markets, and through real ones where their files are at hand.
// It prints the tables of docs/evidence.md, and fails if a forecast misses its replay, or if a plan is
// dearer than it should be.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"

	"passiveimpact/internal/render/table"
)

func main() {
	var generated study
	var real realStudy
	flag.IntVar(&generated.days, "days", 40, "the generated days to replay; 0 for none")
	flag.IntVar(&generated.trainDays, "train-days", 10, "the days before each that its plan is fitted on")
	flag.StringVar(&real.binary, "binary", "bin/calibrate", "the command that replays the real days")
	flag.StringVar(&real.data, "data", "../shared/data", "the folder of the real sets")
	flag.StringVar(&real.only, "only", "", "replay only this real symbol")
	flag.Parse()
	log.SetFlags(0)
	dir, err := os.MkdirTemp("", "calibrate-planstudy")
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	if generated.days > 0 {
		err = generated.print(ctx, dir)
	}
	err = errors.Join(err, real.print(ctx, dir), os.RemoveAll(dir))
	if err != nil {
		log.Fatal(err)
	}
}

// scorecard is a table whose last column names the promise that a row breaks.
type scorecard struct {
	table.Table
	missed int
}

func newScorecard(title string, columns ...string) *scorecard {
	s := &scorecard{Table: table.Table{Title: title}}
	for _, name := range append(columns, "Misses") {
		s.Columns = append(s.Columns, table.Column{Name: name})
	}
	return s
}

func (s *scorecard) add(miss string, cells ...table.Cell) {
	s.Rows = append(s.Rows, append(cells, table.Text(miss)))
	if miss != "" {
		s.missed++
	}
}

func (s *scorecard) print() error {
	err := table.Write(os.Stdout, table.Markdown, s.Table)
	if err == nil && s.missed > 0 {
		return fmt.Errorf("%s: %d of %d rows miss", s.Title, s.missed, len(s.Rows))
	}
	return err
}

func hundredths(value float64) table.Cell { return table.Number(value).Decimals(2) }
