package main

import (
	"strings"
	"testing"
	"time"

	"passiveimpact/estimate"
	"passiveimpact/internal/dev/sample"
)

func smallScenario() scenario {
	in := sample.Stock()
	in.Settings.Levels = 5
	s := newScenario("small", in, estimate.Loglinear, new(fixedRidge))
	s.instrument.Settings.Window.End -= time.Hour
	s.instrument.Orders *= 2
	return s
}

// The study in small: fewer samples, of shorter and shallower days.
func TestCoverageAndDrift(t *testing.T) {
	s := smallScenario()
	truth, err := s.truth(3000)
	if err != nil {
		t.Fatal(err)
	}
	steady, jumped, err := s.fitSamples(200, targetDays)
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range parameters {
		if covered := p.coverage(steady, truth); covered < minCoverage || covered > maxCoverage {
			t.Errorf("the interval of %s covers the truth in %.1f%% of samples", p.name, covered)
		}
	}
	if flagged := jumpsFlagged(jumped); flagged < minJumpsFlagged {
		t.Errorf("%.1f%% of jumps are flagged", flagged)
	}
	if days, estimates := alarms(steady), estimateAlarms(steady); max(days, estimates) >= maxFalseAlarms {
		t.Errorf("%.1f%% of steady days and %.1f%% of steady estimates are flagged", days, estimates)
	}
}

func TestMissedTargetFails(t *testing.T) {
	// One day is a poor truth, which the intervals miss.
	var tables strings.Builder
	err := run(&tables, []plan{{smallScenario(), []int{targetDays}}}, 20, 1)
	if err == nil || !strings.Contains(err.Error(), "the coverage of k") || !strings.Contains(tables.String(), "| small") {
		t.Errorf("got %v and\n%s", err, &tables)
	}
}
