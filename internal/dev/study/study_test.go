package main

import (
	"io"
	"math"
	"strings"
	"testing"
	"time"
)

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

func TestCoverageOfFewUnlikeDays(t *testing.T) {
	s := smallScenario()
	truth, err := s.truth(1000)
	if err != nil {
		t.Fatal(err)
	}
	for _, days := range []int{3, 7} {
		steady, _, err := s.fitSamples(150, days)
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range parameters {
			if covered := p.coverage(steady, truth); covered < minShortCoverage {
				t.Errorf("with %d days, the interval of %s covers the truth in %.1f%% of samples", days, p.name, covered)
			}
		}
	}
}

func TestBreaks(t *testing.T) {
	if err := studyBreaks(io.Discard, 10); err != nil {
		t.Error(err)
	}
}

func TestShareOfRuns(t *testing.T) {
	// The seventh instrument is in no whole run of two, and one run has two alarms.
	if got := percentOfRuns([]bool{true, true, false, false, false, true, true}, 2); got != 200.0/3 {
		t.Errorf("got %g%%, want two runs of three", got)
	}
}

func TestAPlantedImpactIsFound(t *testing.T) {
	const samples = 4
	for _, p := range []plantedImpact{{0.05, 20 * time.Minute, 20}, {0.08, 80 * time.Minute, 20}} {
		var strength, halfLife float64 // over the planted ones
		for seed := range uint64(samples) {
			fit, err := p.fit(seed + 1)
			if err != nil {
				t.Fatal(err)
			}
			strength += *fit.OwnImpact.RawY / p.y(fit.OwnImpact) / samples
			halfLife += fit.OwnImpact.HalfLifeSeconds / p.halfLife.Seconds() / samples
		}
		if math.Abs(strength-1) > 0.1 || math.Abs(halfLife-1) > 0.2 {
			t.Errorf("of %+v it finds %.2f times the strength and %.2f times the half-life", p, strength, halfLife)
		}
	}
	fit, err := plantedImpact{0, time.Hour, 10}.fit(1)
	if err != nil || !fit.Findings.Has("impact-unexplained") || fit.OwnImpact.Y != 0.75 {
		t.Errorf("with no impact planted: %v, %+v and %v", err, fit.OwnImpact, fit.Findings)
	}
}
