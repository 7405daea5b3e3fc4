package pipeline

import (
	"fmt"
	"strings"
)

// mostListed is how many things a message names before it counts the rest.
const mostListed = 8

// briefLines gives a line each to the first few of many files' faults.
func briefLines(faults []string) string {
	text := strings.Join(faults[:min(len(faults), mostListed)], "\n")
	if len(faults) > mostListed {
		text += fmt.Sprintf("\nand %d more, which 'calibrate inspect' lists", len(faults)-mostListed)
	}
	return text
}
