//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// night is a store of twelve symbol-days, with last night's results for four of them in "before".
type night struct {
	dir, out      string
	before, after tree
	length        time.Duration // of an undisturbed run
}

var tonight = []string{"lobster", "--workers", "1", "--out", "out"}

func newNight(t *testing.T) *night {
	n := &night{dir: t.TempDir()}
	n.out = filepath.Join(n.dir, "out")
	mustRunIn(t, n.dir, "synth", "lobster", "--out", "data", "--days", "6", "--session", "10:00-12:00", "--gzip")
	mustRunIn(t, n.dir, "lobster", "--days", "..2016-01-05", "--out", "before")
	n.before = readTree(t, filepath.Join(n.dir, "before"))
	n.reset(t)
	started := time.Now()
	mustRunIn(t, n.dir, tonight...)
	n.length, n.after = time.Since(started), readTree(t, n.out)
	return n
}

func (n *night) reset(t *testing.T) { copyTree(t, filepath.Join(n.dir, "before"), n.out) }

// mustRecover requires that every result is whole, and that the next run keeps the finished days and ends as an undisturbed one.
func (n *night) mustRecover(t *testing.T) {
	t.Helper()
	left := readTree(t, n.out)
	for path, content := range n.before {
		if left[path] != content && left[path] != n.after[path] {
			t.Fatalf("%s is neither last night's nor tonight's", path)
		}
	}
	cached := fmt.Sprintf("%d of 12 symbol-days in the cache", countRecords(n.out))
	startIn(t, n.dir, "calibrate", tonight...).expect(t, exitDone, cached)
	readTree(t, n.out).mustEqual(t, n.after)
}

func TestDisturbedNights(t *testing.T) {
	t.Parallel()
	n := newNight(t)
	for name, test := range map[string]func(*testing.T){
		"killed":            n.testKilled,
		"killed in a write": n.testKilledInAWrite,
		"interrupted":       n.testInterrupted,
		"file size limit":   n.testFileSizeLimit,
		"full disk":         n.testFullDisk,
		"runs at once":      n.testRunsAtOnce,
	} {
		n.reset(t)
		t.Run(name, test)
	}
}

func (n *night) testKilled(t *testing.T) {
	const moments = 10
	for moment := range moments {
		n.reset(t)
		p := startIn(t, n.dir, "calibrate", tonight...)
		time.Sleep(n.length * time.Duration(2*moment+1) / (2 * moments))
		p.Process.Kill()
		p.Wait()
		n.mustRecover(t)
	}
}

func (n *night) testKilledInAWrite(t *testing.T) {
	for _, staged := range []string{"cache/*/.*.tmp", ".history.*.tmp", ".params.json.*.tmp", ".report.*.tmp"} {
		n.reset(t)
		p, ended := startIn(t, n.dir, "calibrate", tonight...), make(chan error, 1)
		go func() { ended <- p.Wait() }()
		for seen := []string(nil); seen == nil && len(ended) == 0; {
			seen, _ = filepath.Glob(filepath.Join(n.out, staged))
		}
		p.Process.Kill()
		<-ended
		n.mustRecover(t)
	}
}

func (n *night) testInterrupted(t *testing.T) {
	p := startIn(t, n.dir, "calibrate", tonight...)
	await(t, "a new record", func() bool { return countRecords(n.out) > 4 })
	p.Process.Signal(os.Interrupt)
	// On a busy machine the run can finish before the signal is sent.
	if p.Wait() != nil {
		p.expect(t, exitFailed, "interrupted")
		readTree(t, n.out).results().mustEqual(t, n.before.results())
	}
	n.mustRecover(t)
}

func (n *night) testFileSizeLimit(t *testing.T) {
	// The smaller limit stops a day record, and the larger one a result.
	for _, limit := range []int{2048, len(n.after["params.json"]) - 512} {
		startIn(t, n.dir, "sh", "-c", fmt.Sprintf("ulimit -f %d; exec calibrate %s", limit/512, strings.Join(tonight, " "))).
			expect(t, exitFailed, "cannot write")
		readTree(t, n.out).results().mustEqual(t, n.before.results())
	}
	n.mustRecover(t)
}

func (n *night) testFullDisk(t *testing.T) {
	if exec.Command("unshare", "-rm", "mount", "-t", "tmpfs", "tmpfs", t.TempDir()).Run() != nil {
		t.Skip("cannot mount a small file system here")
	}
	const script = `mount -t tmpfs -o size=32m tmpfs out && cp -R before/. out || exit 9
		head -c "$1" /dev/zero > out/room; cat /dev/zero > out/filler 2> /dev/null; rm out/room
		shift; calibrate "$@"; status=$?
		rm -rf out/filler left; cp -R out left; exit $status`
	growth := 0
	for path, content := range n.after {
		if _, old := n.before[path]; !old {
			growth += len(content) + 4096
		}
	}
	for _, room := range []int{0, growth / 2, growth + 8192} {
		startIn(t, n.dir, "unshare", slices.Concat([]string{"-rm", "sh", "-c", script, "sh", fmt.Sprint(room)}, tonight)...).
			expect(t, exitFailed, "no space left")
		copyTree(t, filepath.Join(n.dir, "left"), n.out)
		readTree(t, n.out).results().mustEqual(t, n.before.results())
		n.mustRecover(t)
	}
}

func (n *night) testRunsAtOnce(t *testing.T) {
	var runs []*process
	for _, symbol := range []string{"SMALL", "LARGE", "SMALL", "LARGE"} {
		runs = append(runs, startIn(t, n.dir, "calibrate", append(slices.Clip(tonight), "--symbols", symbol)...))
	}
	for _, p := range runs {
		p.expect(t, exitDone, "")
	}
	readTree(t, n.out).mustEqual(t, n.after)
}
