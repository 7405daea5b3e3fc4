package pipeline

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"passiveimpact/internal/cli/slurm"
	"passiveimpact/internal/render/words"
)

// DefaultSettle is a little over the minute for which NFS may remember what a folder held.
const DefaultSettle = 65 * time.Second

// bytesPerTask is some seconds of work, against a second of scheduling.
const bytesPerTask = 4e9

// Cluster says how to have Slurm build the missing records.
type Cluster struct {
	// Command must open the same request and call BuildShard. It is given --shard=I/N and --share-file=FILE, and
	// unless OwnWorkers is set, --workers with the cores that the task has.
	Command    []string
	OwnWorkers bool
	Options    []string // for sbatch
	Tasks      int      // the most in one job array; 0 to choose by size
	Retries    int      // how many more times what is missing is submitted
	// Settle is how long after a job's end its records may take to show on this machine, as DefaultSettle for NFS.
	Settle time.Duration
}

// buildOnCluster returns when every day has a record in the cache, or is left out.
// The records on disk are the only measure of success.
func (r *Run) buildOnCluster(ctx context.Context, days []*day) error {
	missing, err := r.unbuilt(ctx, days)
	if err != nil {
		return err
	}
	if len(missing) < len(days) {
		r.log.Infof("%d of %s in the cache", len(days)-len(missing), symbolDays(len(days)))
	}
	if len(missing) == 0 {
		return nil
	}
	dir, err := r.newJobDir()
	if err != nil {
		return err
	}
	s := submitter{Run: r, Cluster: *r.request.Cluster, dir: dir}
	for attempt := 0; len(missing) > 0; attempt++ {
		records := words.Count(len(missing), "day record")
		if attempt > s.Retries {
			return fmt.Errorf("%s still missing (%s) after %s, so nothing was fitted: the tasks' logs are in %s%s",
				records, words.Brief(missing), words.Count(attempt, "submission"), dir, lastWords(dir))
		}
		if attempt > 0 {
			r.log.Warnf("the job ended with %s missing; submitting those again", records)
		}
		missing, err = s.runJob(ctx, missing)
		if err != nil {
			return err
		}
	}
	// The parent stays: a node might remember that it was absent.
	os.RemoveAll(dir)
	return nil
}

// newJobDir makes a folder for shares and logs in the cache, which the nodes are known to see.
func (r *Run) newJobDir() (string, error) {
	parent, err := filepath.Abs(r.cache.Jobs())
	if err != nil {
		return "", err
	}
	err = os.MkdirAll(parent, 0o777)
	if err != nil {
		return "", err
	}
	return os.MkdirTemp(parent, "job-")
}

// submitter runs the job arrays of one run.
type submitter struct {
	*Run
	Cluster
	dir        string
	shareFiles []string // those written so far
}

// runJob runs one job array to its end, and returns the days that are still missing.
func (s *submitter) runJob(ctx context.Context, missing []*day) ([]*day, error) {
	job, err := s.submit(ctx, missing)
	if err != nil {
		return nil, err
	}
	add, stop := s.log.Progress("job "+job.ID, bytesOf(missing))
	defer stop()
	w := &watch{Run: s.Run, job: job, shareFile: s.shareFiles[len(s.shareFiles)-1], missing: missing, progress: add}
	err = w.untilEnded(ctx)
	if err != nil || len(w.missing) > 0 || job.MayHaveTwins() {
		cancelErr := job.Cancel()
		if cancelErr != nil {
			s.log.Warnf("%v: cancel job %s yourself if it is still in the queue", cancelErr, job.ID)
		} else if err != nil {
			s.log.Infof("cancelled Slurm job %s", job.ID)
		}
	}
	if err != nil {
		return nil, err
	}
	err = w.untilSettled(ctx, s.Settle)
	return w.missing, err
}

// submit starts an array for the days, with fewer tasks for as long as the site refuses its size.
func (s *submitter) submit(ctx context.Context, days []*day) (slurm.Job, error) {
	for {
		tasks := s.Tasks
		if tasks == 0 {
			tasks = min(max(2, int(bytesOf(days)/bytesPerTask)), slurm.MaxTasks)
		}
		shares := slices.DeleteFunc(split(days, tasks), func(share []*day) bool { return len(share) == 0 })
		size := words.Count(len(shares), "task")
		script, err := s.script(shares)
		if err != nil {
			return slurm.Job{}, err
		}
		job, err := slurm.Submit(ctx, slurm.Array{
			Script: script, LogDir: s.dir, Tasks: len(shares), Options: s.Options, Warnf: s.log.Warnf,
		})
		if errors.Is(err, slurm.ErrTooManyTasks) && len(shares) > 1 {
			s.Tasks = len(shares) / 2
			s.log.Warnf("Slurm refuses an array of %s, so trying %d; --slurm-tasks sets the most", size, s.Tasks)
			continue
		}
		if err == nil {
			s.log.Infof("submitted Slurm job %s: %s (%s) in %s",
				job.ID, symbolDays(len(days)), words.Bytes(bytesOf(days)), size)
		}
		return job, err
	}
}

// script writes a share file, and returns the batch script that builds its shares.
func (s *submitter) script(shares [][]*day) (string, error) {
	// Each has a new name, which no node can have stale content for.
	path := filepath.Join(s.dir, fmt.Sprintf("shares-%d.json", len(s.shareFiles)))
	s.shareFiles = append(s.shareFiles, path)
	err := writeShares(path, shares)
	if err != nil {
		return "", err
	}
	workDir, err := os.Getwd()
	if err != nil {
		return "", err
	}
	var words []string
	for _, word := range s.Command {
		words = append(words, slurm.Quote(word))
	}
	words = append(words, slurm.Quote("--share-file="+path), fmt.Sprintf(`"--shard=$SLURM_ARRAY_TASK_ID/%d"`, len(shares)))
	if !s.OwnWorkers {
		words = append(words, `"--workers=${SLURM_CPUS_ON_NODE:-1}"`)
	}
	return fmt.Sprintf("#!/bin/sh\ncd %s || exit\nexec %s\n", slurm.Quote(workDir), strings.Join(words, " ")), nil
}

// lastWords returns the last error in the newest log that has one.
func lastWords(dir string) string {
	entries, _ := os.ReadDir(dir)
	for _, entry := range slices.Backward(entries) {
		if filepath.Ext(entry.Name()) != ".log" {
			continue
		}
		content, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		for _, line := range slices.Backward(strings.Split(string(content), "\n")) {
			if strings.Contains(strings.ToLower(line), "error") {
				return fmt.Sprintf("\n%s has: %s", entry.Name(), line)
			}
		}
	}
	return ""
}
