package nightly

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"passiveimpact/internal/cli/console"
	"passiveimpact/internal/cli/slurm"
)

const (
	bytesPerTask = 4e9 // some seconds of work, against a second of scheduling

	firstPoll, slowestPoll = 250 * time.Millisecond, 15 * time.Second
	queuePatience          = 10 * time.Minute // for a controller that is restarting
)

// Cluster says how to have Slurm build the missing records.
type Cluster struct {
	Command    []string // runs this same plan, once --shard and --share-file are added
	OwnWorkers bool     // Command sets --workers; otherwise each task uses the cores that it was given
	Options    []string // for sbatch
	Tasks      int      // 0 to choose by size
	Retries    int
}

// BuildOnCluster returns when every day has a record in the cache, or a noted fault.
// The records on disk are the only measure of success.
func (r *Run) BuildOnCluster(ctx context.Context, c Cluster) error {
	good, err := r.setAsideProblems(r.Days())
	if err != nil {
		return err
	}
	missing := r.unbuilt(good)
	if len(missing) == 0 {
		return nil
	}
	dir, err := r.newJobDir()
	if err != nil {
		return err
	}
	for attempt := 0; len(missing) > 0; attempt++ {
		if attempt > c.Retries {
			return fmt.Errorf("%s still missing (%s) after %s, so nothing was fitted: the tasks' logs are in %s%s",
				console.Count(len(missing), "day record"), brief(r.labels(missing)), console.Count(attempt, "submission"), dir, lastWords(dir))
		}
		if attempt > 0 {
			r.Log.Warnf("the job ended with %s missing; submitting those again", console.Count(len(missing), "day record"))
		}
		if missing, err = r.submit(ctx, c, dir, attempt, missing); err != nil {
			return err
		}
	}
	os.RemoveAll(dir)
	os.Remove(filepath.Dir(dir)) // unless other jobs have their folders there
	return nil
}

// newJobDir makes a folder for shares and logs in the cache, which the nodes are known to see.
func (r *Run) newJobDir() (string, error) {
	parent, err := filepath.Abs(filepath.Join(string(r.Cache), "slurm"))
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return "", err
	}
	return os.MkdirTemp(parent, "job-")
}

// submit runs one job array to its end, and returns the days that are still missing.
func (r *Run) submit(ctx context.Context, c Cluster, dir string, attempt int, missing []int) ([]int, error) {
	tasks := c.Tasks
	if tasks == 0 {
		tasks = min(max(2, int(r.Bytes(missing)/bytesPerTask)), slurm.MaxTasks)
	}
	shares := slices.DeleteFunc(r.Split(missing, tasks), func(share []int) bool { return len(share) == 0 })
	shareFile := filepath.Join(dir, fmt.Sprintf("shares-%d.json", attempt))
	if err := r.writeShares(shareFile, shares); err != nil {
		return nil, err
	}
	workDir, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	job, err := slurm.Submit(c.script(workDir, shareFile, len(shares)), dir, len(shares), c.Options)
	if err != nil {
		return nil, err
	}
	r.Log.Infof("submitted Slurm job %s: %s (%s) in %s", job.ID,
		console.Count(len(missing), "symbol-day"), console.Bytes(r.Bytes(missing)), console.Count(len(shares), "task"))
	missing, err = r.watch(ctx, job, missing)
	if len(missing) > 0 || err != nil {
		if cancelErr := job.Cancel(); cancelErr != nil {
			r.Log.Warnf("%v: cancel job %s yourself if it is still in the queue", cancelErr, job.ID)
		} else if err != nil {
			r.Log.Infof("cancelled Slurm job %s", job.ID)
		}
	}
	return missing, err
}

func (c Cluster) script(workDir, shareFile string, tasks int) string {
	var words []string
	for _, word := range append(slices.Clip(c.Command), "--share-file="+shareFile) {
		words = append(words, slurm.Quote(word))
	}
	words = append(words, fmt.Sprintf(`"--shard=$SLURM_ARRAY_TASK_ID/%d"`, tasks))
	if !c.OwnWorkers {
		words = append(words, `"--workers=${SLURM_CPUS_ON_NODE:-1}"`)
	}
	return fmt.Sprintf("#!/bin/sh\ncd %s || exit\nexec %s\n", slurm.Quote(workDir), strings.Join(words, " "))
}

// watch shows progress until the job has left the queue, and returns the days that are still missing.
func (r *Run) watch(ctx context.Context, job slurm.Job, missing []int) ([]int, error) {
	progress := r.Log.Progress("job "+job.ID, r.Bytes(missing))
	defer progress.Stop()
	answered, reasons := time.Now(), map[string]bool{"": true, "None": true, "Resources": true}
	for pause := firstPoll; ; pause = min(pause+pause/8, slowestPoll) {
		select {
		case <-ctx.Done():
			return missing, ctx.Err()
		case <-time.After(pause):
		}
		// Ask the queue first, so that a task which ends between the two looks is not taken for lost.
		state, queueErr := job.State()
		var err error
		if missing, err = r.stillMissing(missing, progress); err != nil {
			return missing, err
		}
		switch {
		case queueErr == nil && !state.Active():
			return missing, nil
		case queueErr == nil:
			answered = time.Now()
		case len(missing) == 0:
			return nil, nil
		case time.Since(answered) > queuePatience:
			return missing, queueErr
		}
		if !reasons[state.Reason] {
			reasons[state.Reason] = true
			r.Log.Infof("job %s has tasks waiting: %s", job.ID, state.Reason)
		}
	}
}

// stillMissing drops the days that tasks have finished. A bad day ends the run at once, unless it may be skipped.
func (r *Run) stillMissing(days []int, progress *console.Progress) (missing []int, err error) {
	for _, index := range days {
		if !r.Cache.Has(r.keys[index]) {
			fault := r.Cache.Fault(r.keys[index])
			if fault == nil {
				missing = append(missing, index)
				continue
			}
			if !r.SkipBadDays {
				return days, r.badDay(index, fault)
			}
		}
		progress.Add(r.Found[index].Bytes)
	}
	return missing, nil
}

// lastWords returns the last line of the newest log that ends in an error.
func lastWords(dir string) string {
	entries, _ := os.ReadDir(dir)
	for _, entry := range slices.Backward(entries) {
		content, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		lines := strings.Split(strings.TrimSpace(string(content)), "\n")
		if last := lines[len(lines)-1]; filepath.Ext(entry.Name()) == ".log" && strings.Contains(strings.ToLower(last), "error") {
			return fmt.Sprintf("\n%s ends: %s", entry.Name(), last)
		}
	}
	return ""
}
