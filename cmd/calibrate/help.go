package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A helpGroup is a heading of --help, and the names under it, in order.
type helpGroup struct{ title, names string }

// The group with no names takes whatever the others leave: each vendor's command, and the flags that are its own.
var (
	commandGroups = []helpGroup{
		{"Your orders", "plan backtest review follow"},
		{"Calibrate first, from your vendor's files", ""},
		{"Look around", "demo inspect report"},
		{"The paper's model", "solve simulate validate reproduce"},
		{"Tools", "synth export cache completion help"},
	}
	flagGroups = []helpGroup{
		{"Your fills", "fills fills-zone time-shift symbol-map"},
		{"The order", "size inventory horizon side at urgency target limit price show orders"},
		{"Costs", "latency maker-fee taker-fee impact currency"},
		{"The data", "data symbol symbols pair market vendor days window zone tick skip-bad-days max-age"},
		{"Policies and estimates", "policy params train-days unit-size requote fail-on-drift"},
		{"Results", "out to format by no-report times impacts sample-paths drop seed"},
		{"Reading a vendor's files", ""},
		{"The paper's estimates", "fit max-distance min-fills levels bucket regression-window ridge betas"},
		{"The paper's model", "phi alpha gamma rho lambda k eta m sigma mid paths compare sweep estimation-risk"},
		{"Running", "workers cache no-cache cached-only shard executor sbatch slurm-tasks slurm-retries slurm-wait help"},
	}
)

// placeOf returns the group of a name, and its place in that.
func placeOf(groups []helpGroup, name string) (group, place int) {
	for n, g := range groups {
		if at := slices.Index(strings.Fields(g.names), name); at >= 0 {
			return n, at
		}
	}
	return slices.IndexFunc(groups, func(g helpGroup) bool { return g.names == "" }), 0
}

func init() {
	cobra.EnableCommandSorting = false
	cobra.AddTemplateFunc("flagsByPurpose", flagsByPurpose)
}

// arrangeHelp groups the commands, and each one's flags, by purpose.
func arrangeHelp(root *cobra.Command) {
	for _, g := range commandGroups {
		root.AddGroup(&cobra.Group{ID: g.title, Title: g.title + ":"})
	}
	last := commandGroups[len(commandGroups)-1].title
	root.SetHelpCommandGroupID(last)
	root.SetCompletionCommandGroupID(last)
	all := slices.Clone(root.Commands())
	slices.SortStableFunc(all, func(a, b *cobra.Command) int {
		_, first := placeOf(commandGroups, a.Name())
		_, second := placeOf(commandGroups, b.Name())
		return first - second
	})
	root.ResetCommands()
	for _, cmd := range all {
		group, _ := placeOf(commandGroups, cmd.Name())
		cmd.GroupID = commandGroups[group].title
		root.AddCommand(cmd)
	}
	const plain = "Flags:\n{{.LocalFlags.FlagUsages | trimTrailingWhitespaces}}"
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), plain, "{{flagsByPurpose .LocalFlags}}", 1))
}

// flagsByPurpose lists a command's flags, under headings if they are too many to take in at once.
func flagsByPurpose(flags *pflag.FlagSet) string {
	const mostUngrouped = 20
	var all []*pflag.Flag
	flags.VisitAll(func(flag *pflag.Flag) { all = append(all, flag) })
	if len(all) <= mostUngrouped {
		return "Flags:\n" + strings.TrimRight(flags.FlagUsages(), "\n")
	}
	slices.SortStableFunc(all, func(a, b *pflag.Flag) int {
		_, first := placeOf(flagGroups, a.Name)
		_, second := placeOf(flagGroups, b.Name)
		return first - second
	})
	var sections []string
	for n, g := range flagGroups {
		set := pflag.NewFlagSet(g.title, pflag.ContinueOnError)
		set.SortFlags = false
		for _, flag := range all {
			if group, _ := placeOf(flagGroups, flag.Name); group == n {
				set.AddFlag(flag)
			}
		}
		if set.HasAvailableFlags() {
			sections = append(sections, g.title+":\n"+strings.TrimRight(set.FlagUsages(), "\n"))
		}
	}
	return strings.Join(sections, "\n\n")
}
