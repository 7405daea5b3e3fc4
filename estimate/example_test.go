package estimate_test

import (
	"fmt"
	"log"

	"passiveimpact/book"
	"passiveimpact/estimate"
	"passiveimpact/internal/dev/sample"
)

func ExampleFit() {
	days := sample.Stock().Days(1, 20) // made up, with k = 0.5; real ones come from lobster.Measure or fx.Measure

	settings := estimate.SettingsFor(book.OrderFeed)
	settings.Fit = estimate.Poisson
	fit, err := estimate.Fit(days, settings)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("k = %.2f per tick, from %d resamples of %d days\n", *fit.K, fit.Bootstrap.Replicates, fit.Days)
	fmt.Println("m = k rejected:", *fit.EqualDecayRejected)
	// Output:
	// k = 0.50 per tick, from 1000 resamples of 20 days
	// m = k rejected: true
}

func ExampleFit_findings() {
	stock := sample.Stock()
	days := stock.Days(1, 3)
	stock.Price /= 2
	days = append(days, stock.Day(1, 3), stock.Day(1, 4))

	fit, err := estimate.Fit(days, estimate.SettingsFor(book.OrderFeed))
	if err != nil {
		log.Fatal(err)
	}
	worst := fit.Findings[0]
	fmt.Println(worst.Severity, worst.Code, worst.Flags)
	// Output: serious price-break [--days=2016-01-07..2016-01-08]
}
