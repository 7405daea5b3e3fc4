package main

import (
	"context"
	"errors"
	"fmt"

	"passiveimpact/report"

	"github.com/spf13/cobra"
)

// Exit statuses.
const (
	exitDone       = 0
	exitFailed     = 1
	exitUsage      = 2
	exitIncomplete = 3 // results were written, but a day, an instrument, a row or the page was left out
	exitDrift      = 4 // results were written, and --fail-on-drift found drift
	exitStale      = 5 // results were written, from data older than --max-age
)

// statusError is an error with an exit status other than exitFailed.
type statusError struct {
	status int
	error
}

func (e statusError) Unwrap() error { return e.error }

// withStatus gives err, if it is not nil, an exit status.
func withStatus(status int, err error) error {
	if err == nil {
		return nil
	}
	return statusError{status, err}
}

// usageError marks err, if it is not nil, as the fault of the command line.
func usageError(err error) error { return withStatus(exitUsage, err) }

func usageErrorf(format string, args ...any) error { return usageError(fmt.Errorf(format, args...)) }

// trackStart returns a flag that is set once a command's own code runs. Any error before that is wrong usage.
func trackStart(root *cobra.Command) *bool {
	started := new(bool)
	var wrap func(*cobra.Command)
	wrap = func(cmd *cobra.Command) {
		if runE := cmd.RunE; runE != nil {
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				*started = true
				return runE(cmd, args)
			}
		}
		for _, sub := range cmd.Commands() {
			wrap(sub)
		}
	}
	wrap(root)
	return started
}

// exitStatus reports err and returns its exit status.
func (a *app) exitStatus(cmd *cobra.Command, err error) int {
	var marked statusError
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, context.Canceled):
		a.log.Errorf("interrupted")
		return exitFailed
	case errors.Is(err, report.ErrPage) && !errors.As(err, &marked):
		a.log.Errorf("%v", err)
		return exitIncomplete // 1 would promise that the earlier results are untouched
	case !errors.As(err, &marked):
		a.log.Errorf("%v", err)
		return exitFailed
	}
	a.log.Errorf("%v", err)
	if marked.status == exitUsage {
		a.log.Infof("See '%s --help'.", cmd.CommandPath())
	}
	return marked.status
}

// unprinted is the failure to print results that are stored. Status 1 would promise that the earlier ones are untouched.
func unprinted(err error) error {
	return withStatus(exitIncomplete, fmt.Errorf("the results are written, but could not be printed: %w", err))
}
