//go:build unix

// Package harness is what the benchmarks share: data that is made once, and the measuring of a command.
package harness

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"time"
)

// Prepare fills a folder, unless an earlier run did. One that was cut short does not count.
func Prepare(dir string, fill func(dir string) error) error {
	if _, err := os.Stat(dir); err == nil {
		return nil
	}
	unfinished := dir + ".part"
	if err := cmp.Or(os.RemoveAll(unfinished), os.MkdirAll(unfinished, 0o777)); err != nil {
		return err
	}
	if err := fill(unfinished); err != nil {
		return err
	}
	return os.Rename(unfinished, dir)
}

// Usage is that of one run.
type Usage struct {
	Seconds, CPUSeconds float64
	PeakBytes           int64
}

// Run runs a command. Its standard error is shown only if it fails.
func Run(cmd *exec.Cmd) (Usage, error) {
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	start := time.Now()
	err := cmd.Run()
	if err != nil {
		return Usage{}, fmt.Errorf("%s: %w\n%s", cmd, err, &complaints)
	}
	state := cmd.ProcessState
	return Usage{time.Since(start).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), PeakBytes(state)}, nil
}

// PeakBytes returns the most memory that a process held. On Linux that is at least what its parent held when it
// was started, so a benchmark must stay small itself.
func PeakBytes(process *os.ProcessState) int64 {
	peak := int64(process.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak << 10
}
