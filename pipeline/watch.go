package pipeline

import (
	"context"
	"os"
	"strings"
	"time"

	"passiveimpact/internal/cli/slurm"
	"passiveimpact/internal/render/words"
)

const (
	firstPoll   = 250 * time.Millisecond
	slowestPoll = 15 * time.Second

	queuePatience = 10 * time.Minute // for a controller that is restarting
	// endingPatience is for tasks that are completing. One that is requeued waits again soon after,
	// but one on a dead node can stay so for days.
	endingPatience = 5 * time.Minute
)

// watch follows one job array by the queue and by the records that its tasks leave.
type watch struct {
	*Run
	job       slurm.Job
	shareFile string
	missing   []*day
	progress  func(bytes int64)
}

// untilEnded returns when no task of the job can do more work.
func (w *watch) untilEnded(ctx context.Context) error {
	lastAnswer := time.Now()
	lastActive := time.Now()
	told := map[string]bool{"": true, "None": true, "Resources": true}
	for pause := firstPoll; ; pause = min(pause+pause/8, slowestPoll) {
		err := sleep(ctx, pause)
		if err != nil {
			return err
		}
		// A job may wait for days, and pruning must not take its shares meanwhile.
		os.Chtimes(w.shareFile, time.Time{}, time.Now())
		// Ask the queue first, so that a task which ends between the two looks is not taken for lost.
		state, queueErr := w.job.State()
		err = w.look(ctx)
		if err != nil {
			return err
		}
		if queueErr != nil {
			if len(w.missing) == 0 {
				return nil
			}
			if time.Since(lastAnswer) > queuePatience {
				return queueErr
			}
			continue
		}
		lastAnswer = time.Now()
		if state.Held > 0 && !told["held"] {
			told["held"] = true
			w.log.Warnf("job %s has tasks that were requeued and held; they are not waited for, and count as failed", w.job.ID)
		}
		if state.Active() {
			lastActive = time.Now()
		} else if state.Ending == 0 || len(w.missing) == 0 || time.Since(lastActive) > endingPatience {
			return nil
		}
		if !told[state.Reason] {
			told[state.Reason] = true
			remedy := ""
			if strings.HasPrefix(state.Reason, "JobHeld") {
				remedy = "; they stay so until 'scontrol release " + w.job.ID + "'"
			}
			w.log.Infof("job %s has tasks waiting: %s%s", w.job.ID, state.Reason, remedy)
		}
	}
}

// untilSettled gives the last records time to show on this machine.
func (w *watch) untilSettled(ctx context.Context, settle time.Duration) error {
	if len(w.missing) == 0 || settle <= 0 {
		return nil
	}
	w.log.Infof("job %s has ended; waiting up to %s for %s to show here (--slurm-wait)",
		w.job.ID, settle, words.Count(len(w.missing), "day record"))
	deadline := time.Now().Add(settle)
	for len(w.missing) > 0 && time.Now().Before(deadline) {
		err := sleep(ctx, min(retryPause, time.Until(deadline)))
		if err != nil {
			return err
		}
		err = w.look(ctx)
		if err != nil {
			return err
		}
	}
	return nil
}

// look drops the days that tasks have finished. A bad day ends the run at once, unless it may be skipped.
func (w *watch) look(ctx context.Context) error {
	missing, held, err := w.locate(ctx, w.missing, silence{})
	if err != nil {
		return err
	}
	missing, err = w.leaveOutNoted(missing, held)
	if err != nil {
		return err
	}
	w.progress(bytesOf(w.missing) - bytesOf(missing))
	w.missing = missing
	return nil
}
