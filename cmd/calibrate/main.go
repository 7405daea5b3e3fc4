// Calibrate says what an order will cost and how to work it, and tests that on real order flow and a desk's own
// fills. It also measures fill decay and passive price impact, and solves for the paper's optimal quotes.
package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"passiveimpact/internal/cli/config"
	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/version"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal a second one kills at once.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// app is what every command shares.
type app struct {
	args    []string
	stdin   io.Reader
	stdout  io.Writer
	log     *console.Console
	config  *config.File // nil without --config
	verbose bool         // --verbose: show the notes among the findings too
	scratch []string     // folders to delete at the end
}

// commands are those beside each vendor's own. A command's file adds it with register.
var commands []func(*app) *cobra.Command

// register adds a command to the program. Call it from an init function.
func register(newCommand func(*app) *cobra.Command) {
	commands = append(commands, newCommand)
}

// run executes one command line and returns its exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	a := &app{args: args, stdin: os.Stdin, stdout: stdout, log: console.New(stderr)}
	root := newRootCommand(a)
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	started := trackStart(root)
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && !*started {
		err = usageError(err)
	}
	for _, dir := range a.scratch {
		os.RemoveAll(dir)
	}
	a.applyLogFormat(root)
	return a.exitStatus(cmd, err)
}

func newRootCommand(a *app) *cobra.Command {
	root := &cobra.Command{
		Use:   "calibrate",
		Short: "Say what an order will cost and how to work it, and test that on real order flow",
		Example: `  calibrate demo
  calibrate ticks --data ./data
  calibrate plan --symbol AMZN --size 5000 --horizon 20m
  calibrate backtest --data ./data --symbol AMZN --size 5000 --horizon 20m --train-days 20
  calibrate review --fills orders.csv --data ./data --params calibration`,
		Version:       version.Release,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	bindRootFlags(a, root)
	root.AddCommand(newDemoCommand(a), newInspectCommand(a), newValidateCommand(a), newCacheCommand(a),
		newSolveCommand(a), newSimulateCommand(a), newReportCommand(a), newReproduceCommand(a), newSynthCommand(a))
	for _, v := range vendors {
		root.AddCommand(newCalibrationCommand(a, v))
	}
	for _, newCommand := range commands {
		root.AddCommand(newCommand(a))
	}
	arrangeHelp(root)
	return root
}
