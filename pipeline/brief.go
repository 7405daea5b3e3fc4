package pipeline

import (
	"fmt"
	"strings"
)

// mostListed is how many things a message names before it counts the rest.
const mostListed = 8

// brief lists the first few of many things.
func brief[T any](things []T) string {
	var names []string
	for _, thing := range things[:min(len(things), mostListed)] {
		names = append(names, fmt.Sprint(thing))
	}
	text := strings.Join(names, ", ")
	if len(things) > mostListed {
		text += fmt.Sprintf(" and %d more", len(things)-mostListed)
	}
	return text
}

// briefLines gives a line each to the first few of many files' faults.
func briefLines(faults []string) string {
	text := strings.Join(faults[:min(len(faults), mostListed)], "\n")
	if len(faults) > mostListed {
		text += fmt.Sprintf("\nand %d more, which 'calibrate inspect' lists", len(faults)-mostListed)
	}
	return text
}
