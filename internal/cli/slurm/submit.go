package slurm

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"
)

// MaxTasks is the largest array that Slurm takes by default.
const MaxTasks = 1000

const (
	submitTries = 5
	firstPause  = time.Second // before looking for a job that sbatch gave no answer about; it doubles with each try
)

// ErrTooManyTasks is the cause of Submit's error when the site would take a smaller array.
var ErrTooManyTasks = errors.New("the site allows fewer tasks")

var (
	submitted = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?\s*$`)
	// The refusals for MaxArraySize, and for a limit on the jobs that one user may have waiting.
	tooManyTasks = regexp.MustCompile(`Invalid job array specification|MaxArraySize|SubmitJobs?(PerUser|PerAccount)?Limit`)
	// After these the controller may have taken the job, or may take it at the next try.
	noAnswer = regexp.MustCompile(`Socket timed out|Unable to contact slurm controller|Zero Bytes were transmitted|` +
		`Connection (refused|reset|timed out)|Resource temporarily unavailable|in standby mode`)
)

// Array is a job array to submit.
type Array struct {
	Script  string
	LogDir  string
	Tasks   int      // numbered from 0
	Options []string // the site's, which override our name, comment and log files
	Warnf   func(format string, args ...any)
}

// Submit starts an array. If the controller gives no answer, it looks for the job in the queue before it tries again.
func Submit(ctx context.Context, a Array) (Job, error) {
	own := &search{mark: "calibrate-" + rand.Text()[:10], clusters: clustersOf(a.Options)}
	args := slices.Concat(
		[]string{"--job-name=" + own.mark, "--comment=" + own.mark, "--output=" + logPattern(a.LogDir), "--open-mode=append"},
		a.Options,
		[]string{"--parsable", fmt.Sprintf("--array=0-%d", a.Tasks-1)})

	job, err := sbatch(a.Script, args)
	if !unanswered(err) {
		return job, err
	}
	pause := firstPause
	for try := 1; unanswered(err); try++ {
		a.Warnf("%v; looking for the job in the queue", err)
		select {
		case <-ctx.Done():
			return Job{}, errors.Join(ctx.Err(), own.cancelAll())
		case <-time.After(pause):
		}
		pause *= 2
		found, _ := own.jobs()
		switch {
		case len(found) > 0:
			job = found[0]
			err = nil
		case try == submitTries:
			return Job{}, fmt.Errorf("%w; gave up after %d tries: if a job %s shows in the queue later, cancel it",
				err, try, own.mark)
		default:
			job, err = sbatch(a.Script, args)
		}
	}
	if err != nil {
		// What fills a limit on waiting jobs may be our own earlier try.
		own.cancelAll()
		return Job{}, err
	}
	job.doubted = own
	return job, nil
}

func unanswered(err error) bool {
	return err != nil && (errors.Is(err, context.DeadlineExceeded) || noAnswer.MatchString(err.Error()))
}

func sbatch(script string, args []string) (Job, error) {
	const remedy = "check the options given with --sbatch"
	out, err := command("sbatch", script, args...)
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return Job{}, errors.New("sbatch is not on the PATH: run --executor slurm on a host that can submit jobs")
	case unanswered(err):
		return Job{}, err
	case err != nil && tooManyTasks.MatchString(err.Error()):
		return Job{}, fmt.Errorf("%w; %w: see its MaxArraySize and your limit on jobs, and --slurm-tasks",
			err, ErrTooManyTasks)
	case err != nil:
		return Job{}, fmt.Errorf("%w; %s", err, remedy)
	}
	parts := submitted.FindStringSubmatch(out)
	if parts == nil {
		return Job{}, fmt.Errorf("sbatch printed %q, and no job id; %s", out, remedy)
	}
	return Job{ID: parts[1], cluster: parts[2]}, nil
}

// logPattern names each task's log. Slurm expands % in it, and cannot write a path with a backslash.
func logPattern(dir string) string {
	if strings.Contains(dir, `\`) {
		return "/dev/null"
	}
	return strings.ReplaceAll(dir, "%", "%%") + "/%A_%a.log"
}

// clustersOf returns the clusters that sbatch will choose among, or "" for the local one.
func clustersOf(options []string) string {
	clusters := os.Getenv("SBATCH_CLUSTERS")
	for n, option := range options {
		name, value, _ := strings.Cut(option, "=")
		switch {
		case (option == "-M" || option == "--clusters") && n+1 < len(options):
			clusters = options[n+1]
		case name == "--clusters" || name == "--cluster":
			clusters = value
		case strings.HasPrefix(option, "-M"):
			clusters = option[len("-M"):]
		}
	}
	return clusters
}

// search finds the jobs of one submission by a mark. That is both their name and their comment,
// since a site's options may replace either.
type search struct {
	mark, clusters string
}

func (s *search) jobs() (jobs []Job, err error) {
	user := fmt.Sprint("--user=", os.Getuid())
	out, err := command("squeue", "", on(s.clusters, "--noheader", "--all", user, "--format=%F|%j|%k")...)
	cluster := ""
	for line := range strings.Lines(out) {
		line = strings.TrimSpace(line)
		if name, ok := strings.CutPrefix(line, "CLUSTER: "); ok {
			cluster = name
		}
		fields := strings.Split(line, "|")
		job := Job{ID: fields[0], cluster: cluster}
		if slices.Contains(fields[1:], s.mark) && !slices.Contains(jobs, job) {
			jobs = append(jobs, job)
		}
	}
	return jobs, err
}

func (s *search) cancelAll() error {
	jobs, err := s.jobs()
	for _, job := range jobs {
		err = errors.Join(err, job.Cancel())
	}
	return err
}
