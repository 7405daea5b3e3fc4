package report_test

import (
	"log"
	"os"

	"passiveimpact/book"
	"passiveimpact/params"
	"passiveimpact/report"
)

// Estimates are saved in a folder, drawn as a page, and printed from what the folder holds.
func Example() {
	dir, err := os.MkdirTemp("", "calibration")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	const day = book.Date(15512) // 2012-06-21
	stock := params.Instrument{
		Symbol: "ACME", Market: book.LOBSTER, Tick: 0.01, Days: 1, FirstDay: day, LastDay: day,
		Estimates: params.Estimates{Spread: new(12.0), Sigma: new(2.0), Lambda: new(60.0), K: new(0.5)},
	}
	if err := report.Save(dir, params.New([]params.Instrument{stock}, nil)); err != nil {
		log.Fatal(err)
	}
	if err := report.WritePage(dir); err != nil {
		log.Fatal(err)
	}
	held, err := report.Load(dir)
	if err != nil {
		log.Fatal(err)
	}
	if err := report.Print(os.Stdout, held, report.FormatTable, report.ByNothing); err != nil {
		log.Fatal(err)
	}
	// Output:
	// LOBSTER, 2012-06-21
	//
	// symbol  days  spread         σ         λ       k          ξ       ℓ        η       m  m = k
	//                ticks  ticks/√s  shares/s  1/tick  ticks/100  1/tick  ticks/s  1/tick
	// ------  ----  ------  --------  --------  ------  ---------  ------  -------  ------  -----
	// ACME       1    12.0      2.00      60.0   0.500        n/a     n/a      n/a     n/a  n/a
	//
	// Sizes are in shares, and ξ is in ticks per 100 shares.
	// At d ticks from the mid, orders fill at the rate λ·exp(-k·d) and have the price impact ξ·exp(-ℓ·d).
	// η = ξ·λ and m = k + ℓ, so an interval of ℓ that excludes 0 rejects m = k.
}
