//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// TestCluster needs the two nodes that 'make test-cluster' starts. It leaves one of them dead.
func TestCluster(t *testing.T) {
	clusterDir := os.Getenv("CALIBRATE_TEST_CLUSTER")
	if clusterDir == "" {
		t.Skip("run 'make test-cluster'")
	}
	dir, onSlurm, local := clusterStore(t, "--days", "8")
	onSlurm = append(onSlurm, "--slurm-tasks", "4")
	out := filepath.Join(dir, "out")
	run := func(t *testing.T, disturb func(), stderr string) *process {
		os.RemoveAll(out)
		p := startIn(t, dir, "calibrate", onSlurm...)
		disturb()
		t.Log(&p.expect(t, exitDone, stderr).stderr)
		readTree(t, out).mustEqual(t, local)
		return p
	}
	runOnce := func(t *testing.T, disturb func()) {
		if said := run(t, disturb, "").stderr.String(); strings.Count(said, "submitted Slurm job") != 1 {
			t.Error("a live job was taken for ended")
		}
	}

	t.Run("undisturbed", func(t *testing.T) { run(t, func() {}, "in 4 tasks") })
	t.Run("a task killed", func(t *testing.T) {
		run(t, func() { syscall.Kill(awaitTask(t, clusterDir, "n"), syscall.SIGKILL) }, "submitting those again")
	})
	t.Run("a user's filters", func(t *testing.T) {
		t.Setenv("SQUEUE_PARTITION", "other")
		t.Setenv("SQUEUE_STATES", "SUSPENDED")
		runOnce(t, func() {})
	})
	t.Run("a task requeued", func(t *testing.T) {
		runOnce(t, func() {
			task := awaitTask(t, clusterDir, "n")
			id := jobOf(t, task)
			slurmCommand(t, "scontrol", "requeue", id)
		})
	})
	t.Run("an array that is too large", func(t *testing.T) {
		os.RemoveAll(out)
		startIn(t, dir, "calibrate", append(onSlurm, "--slurm-tasks=16")...).expect(t, exitDone, "in 8 tasks")
		readTree(t, out).mustEqual(t, local)
	})
	t.Run("interrupted", func(t *testing.T) {
		os.RemoveAll(out)
		p := startIn(t, dir, "calibrate", append(onSlurm, "--sbatch=--begin=now+1hour")...)
		await(t, "the job", func() bool { return queue(t) != "" })
		p.Process.Signal(os.Interrupt)
		p.expect(t, exitFailed, "cancelled Slurm job")
		await(t, "an empty queue", func() bool { return queue(t) == "" })
	})
	t.Run("a node killed", func(t *testing.T) {
		run(t, func() {
			task := awaitTask(t, clusterDir, "n1")
			pid, _ := os.ReadFile(filepath.Join(clusterDir, "n1.pid"))
			daemon, _ := strconv.Atoi(strings.TrimSpace(string(pid)))
			for _, victim := range []int{daemon, parentOf(task), task} {
				if victim <= 1 || syscall.Kill(victim, syscall.SIGKILL) != nil {
					t.Fatalf("cannot kill process %d of node n1", victim)
				}
			}
		}, "")
	})
}

func slurmCommand(t *testing.T, name string, args ...string) string {
	out, err := exec.Command(name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v: %s", name, err, out)
	}
	return string(out)
}

func queue(t *testing.T) string { return slurmCommand(t, "squeue", "--noheader") }

// jobOf returns the id of the array's element that a process belongs to, such as 7_2.
func jobOf(t *testing.T, pid int) string {
	environment, err := os.ReadFile(fmt.Sprintf("/proc/%d/environ", pid))
	if err != nil {
		t.Fatal(err)
	}
	values := map[string]string{}
	for variable := range strings.SplitSeq(string(environment), "\x00") {
		name, value, _ := strings.Cut(variable, "=")
		values[name] = value
	}
	return values["SLURM_ARRAY_JOB_ID"] + "_" + values["SLURM_ARRAY_TASK_ID"]
}

// awaitTask returns a running shard of our own cluster, stopped so that it cannot finish, on a node whose name starts so.
func awaitTask(t *testing.T, clusterDir, node string) (pid int) {
	await(t, "a task", func() bool {
		processes, _ := filepath.Glob("/proc/[0-9]*")
		for _, process := range processes {
			if command, _ := os.ReadFile(process + "/cmdline"); !bytes.Contains(command, []byte("\x00--share-file=")) {
				continue
			}
			environment, _ := os.ReadFile(process + "/environ")
			if bytes.Contains(environment, []byte("SLURMD_NODENAME="+node)) && bytes.Contains(environment, []byte(clusterDir)) {
				pid, _ = strconv.Atoi(filepath.Base(process))
				return syscall.Kill(pid, syscall.SIGSTOP) == nil
			}
		}
		return false
	})
	return pid
}

func parentOf(pid int) (parent int) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), "PPid:")
	fmt.Sscan(rest, &parent)
	return parent
}
