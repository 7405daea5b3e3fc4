package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"passiveimpact/internal/cli/slurm"
	"passiveimpact/internal/render/words"
	"passiveimpact/pipeline"
)

// clusterFlags shares the reading of days among processes.
type clusterFlags struct {
	shardText, shareFile string
	executor             string
	sbatchOptions        []string
	tasks, retries       int
	settle               time.Duration

	shard pipeline.Shard
}

func (f *clusterFlags) bind(flags *pflag.FlagSet) {
	flags.StringVar(&f.shardText, "shard", "", "build only share `I/N` of the day records, and fit nothing")
	flags.StringVar(&f.shareFile, "share-file", "",
		"with --shard, take the shares from this `FILE`, as --executor slurm does")
	flags.Lookup("share-file").Hidden = true
	flags.StringVar(&f.executor, "executor", "local", "`where` days are read: local or slurm")
	flags.StringArrayVar(&f.sbatchOptions, "sbatch", nil,
		"an `option` for sbatch, such as --sbatch=--partition=research; repeatable")
	flags.IntVar(&f.tasks, "slurm-tasks", 0,
		"the most tasks in the job array, `N` (default one for each 4 GB, from 2 to 1000)")
	flags.IntVar(&f.retries, "slurm-retries", 2, "submit what is still missing up to `N` more times")
	f.settle = pipeline.DefaultSettle
	flags.Var((*durationValue)(&f.settle), "slurm-wait",
		"the `time` that a job's records may take to show on this host, before they count as missing")
}

func (f *clusterFlags) onSlurm() bool { return f.executor == "slurm" }

func (f *clusterFlags) resolve(data *dataFlags) (err error) {
	sharded := f.shardText != ""
	switch {
	case f.executor != "local" && !f.onSlurm():
		return usageErrorf("--executor %q: use local or slurm", f.executor)
	case f.tasks < 0 || f.tasks > slurm.MaxTasks:
		return usageErrorf("--slurm-tasks %d: it must be from 1 to %d", f.tasks, slurm.MaxTasks)
	case f.retries < 0:
		return usageErrorf("--slurm-retries %d: it cannot be negative", f.retries)
	case f.settle < 0:
		return usageErrorf("--slurm-wait %s: it cannot be negative", f.settle)
	case (sharded || f.onSlurm()) && (data.noCache || data.cachedOnly):
		return usageErrorf("--shard and --executor slurm build records in the cache: drop --no-cache and --cached-only")
	case sharded && f.onSlurm():
		return usageErrorf("--executor slurm makes its own shards: drop --shard")
	case sharded:
		f.shard, err = pipeline.ParseShard(f.shardText)
		f.shard.File = f.shareFile
	}
	return usageError(err)
}

func (f *clusterFlags) buildShard(ctx context.Context, run *pipeline.Run) error {
	bad, err := run.BuildShard(ctx, f.shard)
	if err == nil && bad > 0 {
		return withStatus(exitIncomplete, fmt.Errorf("the shard leaves out %s", words.Count(bad, "bad day")))
	}
	return err
}

// slurm returns the cluster that runs this same command line in shards, or nil for a local run.
func (f *clusterFlags) slurm(args []string, data *dataFlags, paths []string) (*pipeline.Cluster, error) {
	if !f.onSlurm() {
		return nil, nil
	}
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	command := slices.Concat([]string{program}, args, []string{"--executor=local"})
	if len(data.data) == 0 {
		// The site may keep the environment from its tasks.
		command = append(command, "--data="+paths[0])
	}
	return &pipeline.Cluster{
		Command: command, OwnWorkers: data.workers > 0, Options: f.sbatchOptions,
		Tasks: f.tasks, Retries: f.retries, Settle: f.settle,
	}, nil
}
