//go:build unix

package main

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// awkward would run a command, or lose its meaning, if a shell or Slurm saw it unquoted.
const awkward = "it's $(touch hit) `touch hit`; é %j \"x\"\n#SBATCH --hold"

// standInFunctions are what the stand-ins for Slurm's commands are written with.
const standInFunctions = `
cd "$(dirname "$0")"; command=$(basename "$0"); echo "$*" >> $command.log
calls=$(($(cat $command.calls 2> /dev/null) + 1)); echo $calls > $command.calls
option() { name=$1; shift; for word; do case $word in "$name="*) value=${word#*=};; esac; done; echo "$value"; }
accept() { cat > job; last=$(option --array "$@"); echo ${last#0-} > last; option --comment "$@" > comment; }
run_tasks() { for id in $(seq ${1:-0} $(cat last)); do SLURM_ARRAY_TASK_ID=$id sh job 2>> tasks.log; done; }
refuse() { echo "sbatch: error: Batch job submission failed: $1" >&2; exit 1; }
`

// standIn is Slurm's three commands, as shell scripts. By default sbatch runs the tasks at once, and the queue is empty.
type standIn struct{ sbatch, squeue, scancel string }

// install puts the commands on the PATH, and returns what gives the arguments of one's calls.
func (s standIn) install(t *testing.T) (callsOf func(command string) string) {
	bin := t.TempDir()
	s.sbatch = cmp.Or(s.sbatch, `accept "$@"; run_tasks; echo 42`)
	for name, script := range map[string]string{"sbatch": s.sbatch, "squeue": s.squeue, "scancel": s.scancel} {
		err := os.WriteFile(filepath.Join(bin, name), []byte("#!/bin/sh"+standInFunctions+script+"\n"), 0o755)
		if err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
	return func(command string) string { return readTree(t, bin)[command+".log"] }
}

// clusterStore generates data under awkward names, and returns a command line for it and the results of a local run.
func clusterStore(t *testing.T, synthFlags ...string) (dir string, onSlurm []string, local tree) {
	dir = filepath.Join(t.TempDir(), awkward)
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	mustRunIn(t, dir, append([]string{"synth", "lobster", "--out", awkward, "--gzip"}, synthFlags...)...)
	mustRunIn(t, dir, "lobster", "--data", awkward, "--out", "local")
	onSlurm = []string{"lobster", "--data", awkward, "--out", "out", "--executor", "slurm", "--slurm-wait", "0"}
	return dir, onSlurm, readTree(t, filepath.Join(dir, "local"))
}

func TestAnUnrulySlurm(t *testing.T) {
	dir, onSlurm, local := clusterStore(t, "--days", "2", "--session", "10:00-10:20", "--levels", "2")
	out := filepath.Join(dir, "out")
	t.Setenv("OUT", out)
	t.Setenv("DATA", filepath.Join(dir, awkward))
	t.Setenv("SQUEUE_PARTITION", "elsewhere")
	t.Setenv("SCANCEL_STATE", "PENDING")
	const (
		timedOut    = `refuse "Socket timed out on send/recv operation"`
		onlyAccepts = `accept "$@"; echo 42`
	)
	for _, c := range []struct {
		name string
		standIn
		flags                     []string
		submissions               int
		stderr, sbatch, cancelled string // what each must mention
	}{{
		name:        "a lost task",
		standIn:     standIn{sbatch: `accept "$@"; run_tasks $((2 - calls)); echo 42`},
		flags:       []string{"--sbatch=--partition=a b"},
		submissions: 2, stderr: "1 day record missing", sbatch: "--partition=a b --parsable --array=0-0",
	}, {
		name: "records that show late",
		standIn: standIn{sbatch: `accept "$@"; run_tasks; mv "$OUT"/cache/lobster_SMALL hidden
			(sleep 2; mv hidden "$OUT"/cache/lobster_SMALL) > /dev/null 2>&1 &
			echo 42`},
		flags:       []string{"--slurm-wait=65s"},
		submissions: 1, stderr: "waiting up to 1m5s for 2 day records",
	}, {
		name: "a user's filters",
		standIn: standIn{sbatch: onlyAccepts, squeue: `env | grep -q '^SQUEUE_\|^SCANCEL_' && exit
			case $calls in 1) echo "RUNNING|None";; 2) run_tasks;; esac`},
		submissions: 1,
	}, {
		name: "a requeued job",
		standIn: standIn{sbatch: onlyAccepts, squeue: `case $calls in
			1) echo "COMPLETING|None";; 2) echo "PREEMPTED|None";; 3) echo "PENDING|BeginTime";; 4) run_tasks;; esac`},
		submissions: 1, stderr: "BeginTime",
	}, {
		name: "a task that is requeued and held",
		standIn: standIn{
			sbatch: `accept "$@"; [ $calls = 1 ] || run_tasks; echo 42`,
			squeue: `echo "PENDING|launch failed requeued held"`,
		},
		submissions: 2, stderr: "requeued and held", cancelled: "42",
	}, {
		name:        "a node that never completes",
		standIn:     standIn{squeue: `echo "COMPLETING|None"`},
		submissions: 1,
	}, {
		name: "no answer, and the job was taken",
		standIn: standIn{
			sbatch: `accept "$@"; run_tasks; ` + timedOut,
			squeue: `case "$*" in *--user*) echo "6|mine|(null)"; echo "77|mine|$(cat comment)";; esac`,
		},
		flags:       []string{"--sbatch=--job-name=mine"},
		submissions: 1, stderr: "submitted Slurm job 77",
	}, {
		name: "no answer, and the job shows after the next",
		standIn: standIn{
			sbatch: `accept "$@"; [ $calls = 1 ] && ` + timedOut + `; run_tasks; touch twin; echo 42`,
			squeue: `case "$*" in *--user*) [ ! -e twin ] || echo "41|$(cat comment)|";; esac`,
		},
		submissions: 2, stderr: "submitted Slurm job 42", cancelled: "--quiet 41",
	}, {
		name: "a small MaxArraySize",
		standIn: standIn{sbatch: `accept "$@"; [ $(cat last) -lt 2 ] || refuse "Invalid job array specification"
			run_tasks; echo 42`},
		submissions: 2, stderr: "trying 2; --slurm-tasks", sbatch: "--array=0-1",
	}, {
		name: "nodes that see other inodes",
		standIn: standIn{sbatch: `accept "$@"; mv "$DATA" original; cp -R original "$DATA"
			run_tasks; rm -r "$DATA"; mv original "$DATA"; echo 42`},
		submissions: 1,
	}} {
		t.Run(c.name, func(t *testing.T) {
			callsOf := c.install(t)
			os.RemoveAll(out)
			args := slices.Concat(onSlurm, []string{"--slurm-tasks=4"}, c.flags)
			p := startIn(t, dir, "calibrate", args...).expect(t, exitDone, c.stderr)
			readTree(t, out).results().mustEqual(t, local.results())
			submitted := callsOf("sbatch")
			if strings.Count(submitted, "--array") != c.submissions || !strings.Contains(submitted, c.sbatch) {
				t.Errorf("want %d submissions and %q; sbatch was given\n%s", c.submissions, c.sbatch, submitted)
			}
			if !strings.Contains(callsOf("scancel"), c.cancelled) || strings.Contains(p.stderr.String(), "reading") {
				t.Errorf("scancel was given %q, and the submitter says\n%s", callsOf("scancel"), &p.stderr)
			}
		})
	}
	_, err := os.Stat(filepath.Join(dir, "hit"))
	if err == nil {
		t.Error("a path was run as a command")
	}
}

func TestSubmissionsAreBounded(t *testing.T) {
	callsOf := standIn{sbatch: "echo 42", scancel: `env | grep ^SCANCEL_ >> scancel.log; true`}.install(t)
	t.Setenv("SCANCEL_STATE", "PENDING")
	dir, onSlurm, _ := clusterStore(t, "--days", "1", "--session", "10:00-10:20")
	startIn(t, dir, "calibrate", append(onSlurm, "--slurm-retries", "1")...).expect(t, exitFailed, "2 day records still missing")
	got := strings.Count(callsOf("sbatch"), "--array")
	if got != 2 || len(readTree(t, filepath.Join(dir, "out")).results()) != 0 {
		t.Errorf("%d submissions, want 2 and no results", got)
	}
	if cancelled := callsOf("scancel"); cancelled != "--quiet 42\n--quiet 42\n" {
		t.Errorf("scancel saw %q", cancelled)
	}
}

func TestASystemErrorOnANodeIsTriedAgain(t *testing.T) {
	standIn{sbatch: `accept "$@"; [ $calls = 1 ] && export ` + toyStaleVariable + `=1; run_tasks; echo 42`}.install(t)
	dir := writeToyDays(t)
	startIn(t, dir, "calibrate", "toy", "--executor=slurm", "--slurm-tasks=1", "--slurm-wait=0", "--skip-bad-days").
		expect(t, exitDone, "3 day records missing; submitting those again")
}

func TestBadDayOnTheCluster(t *testing.T) {
	standIn{}.install(t)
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
