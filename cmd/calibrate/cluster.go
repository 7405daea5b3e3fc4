package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/pflag"

	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/cli/slurm"
	"passiveimpact/internal/nightly"
)

// clusterFlags shares the reading of days among processes.
type clusterFlags struct {
	shardText, shareFile string
	executor             string
	sbatchOptions        []string
	tasks, retries       int

	shard nightly.Shard
}

func (f *clusterFlags) bind(flags *pflag.FlagSet) {
	flags.StringVar(&f.shardText, "shard", "", "build only share `I/N` of the day records, and fit nothing")
	flags.StringVar(&f.shareFile, "share-file", "", "with --shard, take the shares from this `FILE`, as --executor slurm does")
	flags.Lookup("share-file").Hidden = true
	flags.StringVar(&f.executor, "executor", "local", "`where` days are read: local or slurm")
	flags.StringArrayVar(&f.sbatchOptions, "sbatch", nil, "an `option` for sbatch, such as --sbatch=--partition=research; repeatable")
	flags.IntVar(&f.tasks, "slurm-tasks", 0, "the most tasks in the job array, `N` (default one for each 4 GB, from 2 to 1000)")
	flags.IntVar(&f.retries, "slurm-retries", 2, "submit what is still missing up to `N` more times")
}

func (f *clusterFlags) onSlurm() bool { return f.executor == "slurm" }

func (f *clusterFlags) inUse() bool { return f.shardText != "" || f.onSlurm() }

func (f *clusterFlags) resolve(c *calibration) (err error) {
	switch {
	case f.executor != "local" && !f.onSlurm():
		return usageErrorf("--executor %q: use local or slurm", f.executor)
	case f.tasks < 0 || f.tasks > slurm.MaxTasks:
		return usageErrorf("--slurm-tasks %d: it must be from 1 to %d", f.tasks, slurm.MaxTasks)
	case f.retries < 0:
		return usageErrorf("--slurm-retries %d: it cannot be negative", f.retries)
	case f.inUse() && (c.noCache || c.cachedOnly):
		return usageErrorf("--shard and --executor slurm build records in the cache: drop --no-cache and --cached-only")
	case f.shardText != "" && f.onSlurm():
		return usageErrorf("--executor slurm makes its own shards: drop --shard")
	case f.shardText != "":
		f.shard, err = nightly.ParseShard(f.shardText)
	}
	return usageError(err)
}

func (c *calibration) buildShard(ctx context.Context, run *nightly.Run) error {
	share, err := run.Share(c.cluster.shard, c.cluster.shareFile)
	if err != nil {
		return err
	}
	bad, err := run.Build(ctx, share)
	if err != nil {
		return err
	}
	c.log.Infof("shard %s has %s (%s) in %s; when every shard is done, fit with --cached-only in place of --shard",
		c.cluster.shardText, console.Count(len(share)-bad, "day record"), console.Bytes(run.Bytes(share)), run.Cache)
	if bad > 0 {
		return statusError{exitIncomplete, fmt.Errorf("the shard leaves out %s", console.Count(bad, "bad day"))}
	}
	return nil
}

// buildOnSlurm has the cluster run this same command in shards, and leaves run to fit from the cache alone.
func (c *calibration) buildOnSlurm(ctx context.Context, run *nightly.Run) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	command := slices.Concat([]string{program}, c.args, []string{"--executor=local"})
	if len(c.data) == 0 {
		// The site may keep the environment from its tasks.
		paths, err := c.dataPaths()
		if err != nil {
			return err
		}
		command = append(command, "--data="+paths[0])
	}
	run.CachedOnly = true
	return run.BuildOnCluster(ctx, nightly.Cluster{
		Command: command, OwnWorkers: c.workers > 0, Options: c.cluster.sbatchOptions, Tasks: c.cluster.tasks, Retries: c.cluster.retries,
	})
}
