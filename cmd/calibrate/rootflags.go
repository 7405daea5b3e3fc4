package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"passiveimpact/internal/cli/config"
	"passiveimpact/internal/input/text"
)

const (
	maxConfigBytes = 16 << 20
	// maxWorkers is more than any machine's cores. Each worker holds buffers of its own.
	maxWorkers = 1024
)

// bindRootFlags adds the flags that every command has.
func bindRootFlags(a *app, root *cobra.Command) {
	flags := root.PersistentFlags()
	configPath := flags.String("config", "", "a TOML `FILE` of flags, with overrides for each instrument")
	logFormat := flags.String("log-format", "text", "the `form` of messages on standard error: text or json")
	flags.BoolVar(&a.verbose, "verbose", false, "show every finding, notes included")
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if *configPath != "" {
			if err := a.applyConfig(cmd, *configPath); err != nil {
				return err
			}
		}
		if *logFormat != "text" && *logFormat != "json" {
			return fmt.Errorf("--log-format %q: use text or json", *logFormat)
		}
		a.applyLogFormat(root)
		if workers, err := cmd.Flags().GetInt("workers"); err == nil && (workers < 0 || workers > maxWorkers) {
			return fmt.Errorf("--workers %d: give a number of cores, up to %d, or leave it out to use all", workers, maxWorkers)
		}
		return nil
	}
}

func (a *app) applyLogFormat(root *cobra.Command) {
	if root.Flag("log-format").Value.String() == "json" {
		a.log.UseJSON()
	}
}

func (a *app) applyConfig(cmd *cobra.Command, path string) error {
	content, err := readConfig(path)
	if err != nil {
		return err
	}
	commands, current := map[string]*pflag.FlagSet{}, ""
	for _, top := range cmd.Root().Commands() {
		flags := pflag.NewFlagSet(top.Name(), pflag.ContinueOnError)
		for _, c := range append([]*cobra.Command{top}, top.Commands()...) {
			flags.AddFlagSet(c.Flags())
			if c == cmd {
				current = top.Name()
			}
		}
		flags.AddFlagSet(cmd.Root().PersistentFlags())
		commands[top.Name()] = flags
	}
	a.config, err = config.Parse(path, content, current, commands)
	if err != nil {
		return err
	}
	return a.config.Apply(cmd.Flags())
}

// readConfig returns the file as UTF-8, however an editor saved it.
func readConfig(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", fmt.Errorf("--config: %w", err)
	}
	defer f.Close()
	lines := text.NewScanner(path, f)
	defer lines.Close()
	var content strings.Builder
	for lines.Next() {
		fmt.Fprintf(&content, "%s\n", lines.Bytes())
		if content.Len() > maxConfigBytes {
			return "", lines.Errorf("the file is over %d MiB, which is the limit: check that it is the configuration",
				maxConfigBytes>>20)
		}
	}
	return content.String(), lines.Err()
}
