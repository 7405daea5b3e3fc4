//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// awkward would run a command, or lose its meaning, if a shell or Slurm saw it unquoted.
const awkward = "it's $(touch hit) `touch hit`; é %j \"x\"\n#SBATCH --hold"

// standInSlurm puts commands on the PATH that run an array's tasks at once, but for the first $LOSE tasks ever submitted.
func standInSlurm(t *testing.T, lose string) (submissions func() string) {
	bin := t.TempDir()
	for name, script := range map[string]string{
		"squeue": "", "scancel": "",
		"sbatch": `cd "$(dirname "$0")"; cat > job; echo "$*" >> submissions
			for option; do case $option in --array=0-*) last=${option#*=0-};; esac; done
			for id in $(seq 0 $last); do
				echo >> tasks; [ $(wc -l < tasks) -le $LOSE ] || SLURM_ARRAY_TASK_ID=$id sh job 2> /dev/null
			done; echo 42`,
	} {
		if err := os.WriteFile(filepath.Join(bin, name), []byte("#!/bin/sh\n"+script+"\n"), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
	t.Setenv("LOSE", lose)
	return func() string { return readTree(t, bin)["submissions"] }
}

// clusterStore generates data under awkward names, and returns a command line for it and the results of a local run.
func clusterStore(t *testing.T, synthFlags ...string) (dir string, onSlurm []string, local tree) {
	dir = filepath.Join(t.TempDir(), awkward)
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	mustRunIn(t, dir, append([]string{"synth", "lobster", "--out", awkward, "--gzip"}, synthFlags...)...)
	mustRunIn(t, dir, "lobster", "--data", awkward, "--out", "local")
	return dir, []string{"lobster", "--data", awkward, "--out", "out", "--executor", "slurm"}, readTree(t, filepath.Join(dir, "local"))
}

func TestLostTasksAreSubmittedAgain(t *testing.T) {
	submissions := standInSlurm(t, "1")
	dir, onSlurm, local := clusterStore(t, "--days", "2", "--session", "10:00-11:00")
	startIn(t, dir, "calibrate", append(onSlurm, "--slurm-tasks", "4", "--sbatch=--partition=a b")...).expect(t, exitDone, "1 day record missing")
	readTree(t, filepath.Join(dir, "out")).mustEqual(t, local)
	if got := submissions(); !strings.Contains(got, "--partition=a b --parsable --array=0-3") || !strings.HasSuffix(got, "--array=0-0\n") {
		t.Errorf("sbatch was given\n%s", got)
	}
	if _, err := os.Stat(filepath.Join(dir, "hit")); err == nil {
		t.Error("a path was run as a command")
	}
}

func TestSubmissionsAreBounded(t *testing.T) {
	submissions := standInSlurm(t, "1000")
	dir, onSlurm, _ := clusterStore(t, "--days", "1", "--session", "10:00-11:00")
	startIn(t, dir, "calibrate", append(onSlurm, "--slurm-retries", "1")...).expect(t, exitFailed, "2 day records still missing")
	if got := strings.Count(submissions(), "--array"); got != 2 || len(readTree(t, filepath.Join(dir, "out")).results()) != 0 {
		t.Errorf("%d submissions, want 2 and no results", got)
	}
}

func TestBadDayOnTheCluster(t *testing.T) {
	standInSlurm(t, "0")
	dir, onSlurm, _ := clusterStore(t, "--days", "2", "--session", "10:00-11:00")
	os.WriteFile(filepath.Join(dir, awkward, "SMALL_2016-01-06_message_1.csv"), []byte("36000,1,1,1,100,1\n35000,1,2,1,100,1\n"), 0o644)
	os.WriteFile(filepath.Join(dir, awkward, "SMALL_2016-01-06_orderbook_1.csv"), []byte("200000,1,100000,1\n200000,1,100000,2\n"), 0o644)
	startIn(t, dir, "calibrate", onSlurm...).expect(t, exitFailed, "message_1.csv:2: time runs backwards")
	startIn(t, dir, "calibrate", append(onSlurm, "--skip-bad-days")...).expect(t, exitIncomplete, "1 bad day")
	startIn(t, dir, "calibrate", "lobster", "--data", awkward, "--out", "local", "--skip-bad-days").expect(t, exitIncomplete, "1 bad day")
	if got, want := readTree(t, filepath.Join(dir, "out")), readTree(t, filepath.Join(dir, "local")); got["params.json"] != want["params.json"] {
		t.Error("params.json differs from a local run's")
	}
}
