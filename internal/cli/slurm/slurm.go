// Package slurm submits, watches and cancels one job array, through sbatch, squeue and scancel.
// It does not use sacct, which needs accounting storage that a site may lack.
package slurm

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

const commandTimeout = 2 * time.Minute

// Job is a submitted array.
type Job struct {
	ID      string
	cluster string // set if the site's options sent it to another cluster

	// doubted is set if sbatch gave no answer at some try, and so may have made a job that we know nothing of.
	doubted *search
}

// State is what the queue shows of a job, in lines. Tasks that wait together share one.
type State struct {
	Running, Pending int
	// Ending tasks are being cleaned up after. One that was requeued or pre-empted will then wait again.
	Ending int
	// Held tasks were requeued and then held, and will not start again unless someone releases them.
	Held   int
	Reason string // why tasks are pending
}

// Active reports whether any task is working or waiting to.
func (s State) Active() bool { return s.Running+s.Pending > 0 }

var (
	endingStates = strings.Fields("COMPLETING PREEMPTED STAGE_OUT")
	endedStates  = strings.Fields(
		"COMPLETED CANCELLED FAILED TIMEOUT NODE_FAIL BOOT_FAIL DEADLINE OUT_OF_MEMORY SPECIAL_EXIT")
)

// State asks the queue about the job.
func (j Job) State() (State, error) {
	out, err := command("squeue", "", on(j.cluster, "--noheader", "--all", "--format=%T|%r", "--jobs="+j.ID)...)
	if err != nil && strings.Contains(err.Error(), "Invalid job id") {
		return State{}, nil
	}
	var s State
	for line := range strings.Lines(out) {
		state, reason, ok := strings.Cut(strings.TrimSpace(line), "|")
		switch {
		case !ok || slices.Contains(endedStates, state):
		case isHeldForGood(state, reason):
			s.Held++
		case slices.Contains(endingStates, state):
			s.Ending++
		case state == "PENDING":
			s.Pending++
			s.Reason = reason
		default:
			s.Running++
		}
	}
	return s, err
}

// isHeldForGood leaves out a task that its owner or an administrator has paused, which is only waiting.
func isHeldForGood(state, reason string) bool {
	reason = strings.ToLower(reason)
	return strings.HasSuffix(state, "_HOLD") ||
		strings.Contains(reason, "requeue") && (strings.Contains(reason, "held") || strings.Contains(reason, "hold"))
}

// MayHaveTwins reports whether the same array may be in the queue under another id, which Cancel would end.
func (j Job) MayHaveTwins() bool { return j.doubted != nil }

// Cancel ends whatever is left of the job, and of its twins.
func (j Job) Cancel() error {
	_, err := command("scancel", "", on(j.cluster, "--quiet", j.ID)...)
	if j.doubted != nil {
		err = cmp.Or(err, j.doubted.cancelAll())
	}
	return err
}

// on adds the cluster, if there is one, to a command's arguments.
func on(cluster string, args ...string) []string {
	if cluster == "" {
		return args
	}
	return append([]string{"--clusters=" + cluster}, args...)
}

// command takes no context: a submission cut short could leave a job that nobody knows of,
// and a job must be cancelled after an interrupt.
func command(name, input string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), commandTimeout)
	defer cancel()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), filtersJobs)
	cmd.Stdin = strings.NewReader(input)
	cmd.Stderr = &stderr
	shieldFromInterrupt(cmd)
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", name, cmp.Or(ctx.Err(), err), strings.TrimSpace(stderr.String()))
	}
	return string(out), nil
}

// filtersJobs reports whether a variable of the environment is one of a user's defaults for squeue or scancel,
// which could hide our job from them.
func filtersJobs(variable string) bool {
	return strings.HasPrefix(variable, "SQUEUE_") || strings.HasPrefix(variable, "SCANCEL_")
}

// Quote makes text one word of a shell command, whatever it holds.
func Quote(text string) string {
	// sbatch refuses a script in which a carriage return ends a line.
	return "'" + strings.NewReplacer("'", `'\''`, "\r", "\r''").Replace(text) + "'"
}
