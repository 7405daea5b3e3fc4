//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"passiveimpact/finding"
	"passiveimpact/params"
	"passiveimpact/pipeline"
)

func TestTheLibraryExampleHasTheCommandsFindings(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, start := range []string{"2016-01-04", "2016-01-06"} {
		mustRunIn(t, dir, "synth", "lobster", "--out=data", "--kind=small", "--days=1", "--session=10:00-10:30", "--start", start)
	}
	var doc params.Document
	var order struct{ Findings finding.List }
	json.Unmarshal(mustRunIn(t, dir, "lobster", "--no-report", "--format=json").stdout.Bytes(), &doc)
	solve := []string{"solve", "--params=calibration", "--size=1000", "--horizon=300", "--no-report", "--format=json"}
	json.Unmarshal(mustRunIn(t, dir, solve...).stdout.Bytes(), &order)
	if !doc.Instruments[0].Findings.Has(pipeline.MissingDays) || len(order.Findings) == 0 {
		t.Fatalf("the commands find too little to compare: %v and %v", doc.Instruments[0].Findings, order.Findings)
	}
	var want strings.Builder
	for _, f := range doc.Instruments[0].Findings {
		fmt.Fprintf(&want, "calibration, %s: %s\n", f.Severity, f.Message)
	}
	for _, f := range order.Findings {
		fmt.Fprintf(&want, "order, %s: %s\n", f.Severity, f.Message)
	}

	library := startIn(t, "../..", "go", "run", "./examples/library", filepath.Join(dir, "data"), "SMALL")
	got := library.expect(t, exitDone, "").stdout.String()
	if !strings.HasPrefix(got, want.String()+"k is ") {
		t.Errorf("the example prints\n%s\nand the commands find\n%s", got, &want)
	}
}

func TestTheNightlyScriptTellsTheOperator(t *testing.T) {
	dir := t.TempDir()
	script, _ := filepath.Abs("../../examples/nightly/nightly.sh")
	os.WriteFile(filepath.Join(dir, "mail"), []byte("#!/bin/sh\n{ echo \"$*\"; cat; } > mail.txt\n"), 0o755)
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	t.Setenv("NIGHTLY_MAIL", "desk@example.com")
	mustRunIn(t, dir, "synth", "lobster", "--out=data", "--kind=small", "--days=1", "--session=10:00-10:20")

	for _, night := range []struct {
		flag           string
		status         int
		subject, cause string
	}{
		{"--days=2016", exitDone, "", ""},
		{"--days=2017", exitFailed, "FAILED with status 1", "no day matches"},
		{"--symbols=SMALL,NONE", exitIncomplete, "was left out", "NONE: the data has no such symbol"},
		{"--max-age=5d", exitStale, "older than --max-age", "2016-01-04"},
	} {
		printed := startIn(t, dir, script, "lobster", "--no-report", night.flag).expect(t, night.status, "").stdout.String()
		files := readTree(t, dir)
		if !strings.Contains(files["table.txt"], "SMALL") {
			t.Errorf("with %s the table is %q", night.flag, files["table.txt"])
		}
		for _, told := range []string{printed, files["mail.txt"]} {
			tells := strings.Contains(told, night.subject) && strings.Contains(told, night.cause)
			if !tells || (told == "") != (night.status == exitDone) {
				t.Errorf("with %s the operator is told %q", night.flag, told)
			}
		}
	}
}
