//go:build unix

// Package usage measures what a command takes, for the benchmarks.
package usage

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"time"
)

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
