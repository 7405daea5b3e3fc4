package finding_test

import (
	"errors"
	"fmt"

	"passiveimpact/finding"
)

func ExampleList_With() {
	found := finding.List{}.With(
		finding.New("ridge-shrinks", finding.Note, "the penalty shrinks the betas"),
		finding.New("coarse-tick", finding.Serious, "prices move in steps of %g", 0.05).MendedBy("--tick=0.05"),
	)
	for _, f := range found {
		fmt.Println(f.Severity, f.Code, f.Flags)
	}
	// Output:
	// serious coarse-tick [--tick=0.05]
	// note ridge-shrinks []
}

func ExampleError() {
	cause := finding.New("reversed-aggressor", finding.Serious, "the flags are reversed").MendedBy("--swap-aggressor")
	err := fmt.Errorf("GBPUSD: %w", &finding.Error{Err: errors.New("no fills"), Findings: finding.List{cause}})

	if failure, ok := errors.AsType[*finding.Error](err); ok {
		fmt.Printf("%v; try %s\n", err, failure.Findings[0].Flags[0])
	}
	// Output: GBPUSD: no fills; try --swap-aggressor
}
