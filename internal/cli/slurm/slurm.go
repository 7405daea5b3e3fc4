// Package slurm submits, watches and cancels one job array, through sbatch, squeue and scancel.
// It does not use sacct, which needs accounting storage that a site may lack.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"
)

// MaxTasks is the largest array that Slurm takes by default.
const MaxTasks = 1000

const commandTimeout = 2 * time.Minute

// Job is a submitted array.
type Job struct {
	ID      string
	cluster string // set if the site's options sent it to another cluster
}

var submitted = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?\s*$`)

// Submit starts tasks copies of a script, numbered from 0. The site's options override our name and log files.
// It takes no context: a submission cut short could leave a job that nobody knows of.
func Submit(script, logDir string, tasks int, options []string) (Job, error) {
	args := slices.Concat(
		[]string{"--job-name=calibrate", "--output=" + logPattern(logDir), "--open-mode=append"},
		options,
		[]string{"--parsable", fmt.Sprintf("--array=0-%d", tasks-1)})
	out, err := command("sbatch", script, args...)
	if errors.Is(err, exec.ErrNotFound) {
		return Job{}, errors.New("sbatch is not on the PATH: run --executor slurm on a host that can submit jobs")
	}
	if err != nil {
		return Job{}, fmt.Errorf("%w; check the options given with --sbatch", err)
	}
	parts := submitted.FindStringSubmatch(out)
	if parts == nil {
		return Job{}, fmt.Errorf("sbatch printed %q, and no job id; check the options given with --sbatch", out)
	}
	return Job{parts[1], parts[2]}, nil
}

// logPattern names each task's log. Slurm expands % in it, and cannot write a path with a backslash.
func logPattern(dir string) string {
	if strings.Contains(dir, `\`) {
		return "/dev/null"
	}
	return strings.ReplaceAll(dir, "%", "%%") + "/%A_%a.log"
}

// State is what the queue shows of a job.
type State struct {
	Running, Pending int    // lines of the queue; tasks that wait together share one
	Reason           string // why tasks are pending
}

// Active reports whether any task may still do work.
func (s State) Active() bool { return s.Running+s.Pending > 0 }

// State asks the queue about the job.
func (j Job) State() (State, error) {
	out, err := command("squeue", "", j.args("--noheader", "--all", "--format=%T|%r", "--jobs="+j.ID)...)
	if err != nil && strings.Contains(err.Error(), "Invalid job id") {
		return State{}, nil
	}
	var s State
	for line := range strings.Lines(out) {
		state, reason, ok := strings.Cut(strings.TrimSpace(line), "|")
		switch {
		// A task that failed to launch is held for ever, and one on a dead node can be completing for as long.
		case !ok || slices.Contains(endStates, state) || strings.Contains(reason, "requeued held"):
		case state == "PENDING":
			s.Pending, s.Reason = s.Pending+1, reason
		default:
			s.Running++
		}
	}
	return s, err
}

var endStates = strings.Fields("COMPLETING COMPLETED CANCELLED FAILED TIMEOUT NODE_FAIL BOOT_FAIL DEADLINE OUT_OF_MEMORY SPECIAL_EXIT")

// Cancel ends whatever is left of the job.
func (j Job) Cancel() error {
	_, err := command("scancel", "", j.args("--quiet", j.ID)...)
	return err
}

func (j Job) args(args ...string) []string {
	if j.cluster != "" {
		return append([]string{"--clusters=" + j.cluster}, args...)
	}
	return args
}

func command(name, input string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), commandTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, name, args...)
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &stderr
	shieldFromInterrupt(cmd)
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", name, err, strings.TrimSpace(stderr.String()))
	}
	return string(out), nil
}

// Quote makes text one word of a shell command, whatever it holds.
func Quote(text string) string {
	// sbatch refuses a script in which a carriage return ends a line.
	return "'" + strings.NewReplacer("'", `'\''`, "\r", "\r''").Replace(text) + "'"
}
