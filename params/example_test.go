package params_test

import (
	"fmt"
	"log"

	"passiveimpact/params"
)

func ExampleLoad() {
	document, err := params.Load("testdata") // a file that has warnings as text alone, and no traits
	if err != nil {
		log.Fatal(err)
	}
	for _, in := range document.Instruments {
		fmt.Printf("%s: lambda is %g %s a second\n", in.Symbol, *in.Lambda, in.MarketTraits().SizeUnit)
		for _, found := range in.Findings {
			fmt.Println(found.Severity, found.Code)
		}
	}
	// Output:
	// AAA: lambda is 60 shares a second
	// caution stored-warning
	// note ridge-shrinks
}
