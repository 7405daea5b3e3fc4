//go:build unix

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"time"

	"passiveimpact/internal/dev/harness"
)

// follow works one order through a whole day, as a caller would: it sends a book and the clock, and waits for idle.
// The time is the caller's, so it holds both pipes and both wakings. That of cat is what those alone take.
func (b *bench) follow() error {
	estimates, err := b.calibrated()
	if err != nil {
		return err
	}
	out := filepath.Join(b.dir, "desk-follow.out")
	_, err = b.calibrate("plan --symbol AAA --size 5% --horizon 390m --no-report --params", estimates, "--out", out)
	if err != nil {
		return err
	}
	for _, c := range []struct {
		name, last, target string
		cmd                *exec.Cmd
	}{
		{"follow", `"idle"`, "under 100 µs at the 99th, and no growth",
			exec.Command(b.binary, "follow", "--plan", filepath.Join(out, "plan-AAA.json"))},
		{"cat, on the same pipes", `"clock"`, "", exec.Command("cat")},
	} {
		day := &liveDay{last: []byte(c.last), random: rand.New(rand.NewPCG(1, 2)), bidTicks: 2500}
		used, err := day.run(c.cmd)
		if err != nil {
			return err
		}
		printRow(fmt.Sprintf("%s: %d books of a day", c.name, len(day.waits)), day.result(), used, c.target)
	}
	return nil
}

// liveDay is a market with ten books a second, and a broker that fills a part of a quote now and then.
type liveDay struct {
	last   []byte // what the last answer to a clock holds
	random *rand.Rand

	bidTicks int
	quote    instruction
	reports  []string // the fields of those to send with the next book

	waits, decisions []time.Duration // the second are those of the first that had one
	instructions     int
	residentMB       []float64 // after the first hour, and at the end
}

type instruction struct {
	ID                 int
	Action             string
	Price, Limit, Size float64
}

func (d *liveDay) run(cmd *exec.Cmd) (harness.Usage, error) {
	const step, length = 100 * time.Millisecond, 390 * time.Minute
	in, _ := cmd.StdinPipe() // these fail only once it has started
	out, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		return harness.Usage{}, err
	}
	answers := bufio.NewReader(out)
	open := time.Date(2016, 2, 1, 9, 30, 0, 0, time.UTC)
	// The caller collects its own garbage between exchanges, or that would be timed too.
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	var err error
	for elapsed := time.Duration(0); elapsed <= length && err == nil; elapsed += step {
		err = d.exchange(in, answers, open.Add(elapsed))
		if elapsed%time.Second == 0 && err == nil {
			d.decisions = append(d.decisions, d.waits[len(d.waits)-1])
		}
		if elapsed%(10*time.Minute) == 0 {
			runtime.GC()
		}
		if elapsed == time.Hour || elapsed == length {
			d.residentMB = append(d.residentMB, residentMB(cmd.Process.Pid))
		}
	}
	in.Close()
	io.Copy(io.Discard, answers)
	cmd.Wait() // its status says that the order is unfinished, or else err does more
	state := cmd.ProcessState
	return harness.Usage{CPUSeconds: (state.UserTime() + state.SystemTime()).Seconds(), PeakBytes: harness.PeakBytes(state)}, err
}

func (d *liveDay) exchange(in io.Writer, answers *bufio.Reader, now time.Time) error {
	var lines []byte
	for _, fields := range append(d.market(), `"type":"clock"`) {
		lines = fmt.Appendf(lines, `{"time":%q,%s}`+"\n", now.Format(time.RFC3339Nano), fields)
	}
	var said [][]byte
	start := time.Now()
	_, err := in.Write(lines)
	for err == nil {
		var answer []byte
		if answer, err = answers.ReadSlice('\n'); bytes.Contains(answer, d.last) {
			break
		}
		said = append(said, bytes.Clone(answer))
	}
	d.waits = append(d.waits, time.Since(start))
	for _, answer := range said {
		d.take(answer)
	}
	return err
}

// market returns the fields of the next lines: any reports, perhaps a trade, and a book.
func (d *liveDay) market() (lines []string) {
	lines, d.reports = d.reports, nil
	if d.random.IntN(100) == 0 {
		d.bidTicks += 2*d.random.IntN(2) - 1
	}
	bid, ask := float64(d.bidTicks)/100, float64(d.bidTicks+1)/100
	if d.random.IntN(10) == 0 {
		lines = append(lines, fmt.Sprintf(`"type":"trade","price":%g,"size":100`, []float64{bid, ask}[d.random.IntN(2)]))
	}
	if size := min(d.quote.Size, 100); size > 0 && d.random.IntN(500) == 0 {
		d.quote.Size -= size
		lines = append(lines, fmt.Sprintf(`"type":"fill","price":%g,"size":%g`, d.quote.Price, size))
	}
	return append(lines, fmt.Sprintf(`"type":"book","bid":%g,"bid_size":%d,"ask":%g,"ask_size":%d`,
		bid, 1500+d.random.IntN(2000), ask, 1500+d.random.IntN(2000)))
}

func (d *liveDay) take(answer []byte) {
	var in instruction
	if json.Unmarshal(answer, &in) != nil || in.Action == "" || in.ID == 0 {
		return
	}
	d.instructions++
	if in.Action == "cross" { // it fills little, so that the order lasts the day
		d.reports = append(d.reports, fmt.Sprintf(`"type":"fill","price":%g,"size":1`, in.Limit))
	} else {
		d.quote = in
	}
	d.reports = append(d.reports, fmt.Sprintf(`"type":"ack","id":%d`, in.ID))
}

func (d *liveDay) result() string {
	microseconds := func(waits []time.Duration, percent int) int64 {
		slices.Sort(waits)
		return waits[len(waits)*percent/100].Microseconds()
	}
	result := fmt.Sprintf("%d µs at the median, %d at the 99th", microseconds(d.waits, 50), microseconds(d.waits, 99))
	if d.instructions == 0 {
		return result
	}
	return result + fmt.Sprintf(", and %d there at decisions; %d instructions; %.1f MB after an hour, %.1f at the close",
		microseconds(d.decisions, 99), d.instructions, d.residentMB[0], d.residentMB[1])
}

// residentMB returns the memory that a process holds now, or 0 if ps does not say.
func residentMB(pid int) float64 {
	said, _ := exec.Command("ps", "-o", "rss=", "-p", strconv.Itoa(pid)).Output()
	kilobytes, _ := strconv.ParseFloat(string(bytes.TrimSpace(said)), 64)
	return kilobytes * 1024 / 1e6
}
