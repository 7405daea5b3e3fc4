//go:build unix

package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"passiveimpact/backtest"
	"passiveimpact/book"
	"passiveimpact/measure"
	"passiveimpact/pipeline"
	"passiveimpact/plan"
	"passiveimpact/replay"
	"passiveimpact/ticks"
)

const liveStem = "today/STOCK_2016-02-01"

// liveDesk calibrates some days in a new folder, and generates another under today.
func liveDesk(t *testing.T) string {
	dir := t.TempDir()
	generate := []string{"synth", "ticks", "--signal=1", "--session=10:00-11:00"}
	mustRunIn(t, dir, append(generate, "--out=data")...)
	mustRunIn(t, dir, append(generate, "--out=today", "--days=1", "--start=2016-02-01")...)
	mustRunIn(t, dir, "ticks", "--no-report")
	return dir
}

// marketLine is a row of generated tables, and a line for follow.
type marketLine struct {
	Time    time.Time `json:"time"`
	Type    string    `json:"type"`
	Bid     float64   `json:"bid,omitempty"`
	Ask     float64   `json:"ask,omitempty"`
	BidSize float64   `json:"bid_size,omitempty"`
	AskSize float64   `json:"ask_size,omitempty"`
	Price   float64   `json:"price,omitempty"`
	Size    float64   `json:"size,omitempty"`
}

func marketLines(t *testing.T, stem string) (lines []marketLine) {
	for _, kind := range []string{"trade", "book"} {
		content, err := os.ReadFile(stem + map[string]string{"trade": "_trades.csv", "book": "_quotes.csv"}[kind])
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range slices.Collect(strings.Lines(string(content)))[1:] {
			cells := strings.Split(row, ",")
			line := marketLine{Type: kind}
			line.Time, _ = time.Parse(time.DateTime, cells[0])
			numbers := []*float64{&line.Price, &line.Size}
			if kind == "book" {
				numbers = []*float64{&line.Bid, &line.Ask, &line.BidSize, &line.AskSize}
			}
			for n, number := range numbers {
				*number, _ = strconv.ParseFloat(cells[2+n], 64)
			}
			lines = append(lines, line)
		}
	}
	slices.SortStableFunc(lines, func(a, b marketLine) int { return a.Time.Compare(b.Time) })
	return lines
}

// logging notes each decision of a policy, with the quote that its earlier instructions have left standing.
func logging(policy replay.Policy, log map[time.Duration][]string) replay.Policy {
	return replay.PolicyFunc(func(s replay.State) replay.Action {
		action := policy.Act(s)
		log[s.Start] = append(log[s.Start], fmt.Sprint(s.Elapsed, s.Left, s.Quote, action))
		return action
	})
}

func TestABacktestTheLibraryAndFollowGiveTheSameInstructions(t *testing.T) {
	t.Parallel()
	dir := liveDesk(t)
	mustRunIn(t, dir, "plan", "--size=3000", "--horizon=10m", "--side=buy", "--latency=200ms", "--no-report")
	stored := filepath.Join(dir, "calibration/plan-STOCK-buy.json")
	made, err := plan.Load(stored)
	if err != nil {
		t.Fatal(err)
	}
	policy, _ := made.Policy()
	order := made.LiveOrder()
	settings := ticks.DefaultSettings()
	settings.Probes.UnitSize = order.UnitSize
	replayed, lived := map[time.Duration][]string{}, map[time.Duration][]string{}
	result, err := backtest.Run(context.Background(), backtest.Request{
		Data: []pipeline.Request{{
			Vendor: ticks.Vendor{}, Paths: []string{filepath.Join(dir, "today")},
			Measure: func(string) measure.Settings { return settings },
		}},
		Size: order.Size, Horizon: order.Horizon, Latency: order.Latency, Sides: []book.Side{book.Buy},
		Policies: []backtest.Policy{backtest.Fixed("stored", logging(policy, replayed))},
	})
	if err != nil {
		t.Fatal(err)
	}
	result.Close()

	lines := marketLines(t, filepath.Join(dir, liveStem))
	var input bytes.Buffer
	for _, line := range lines {
		json.NewEncoder(&input).Encode(line)
	}
	kinds := map[replay.InstructionKind]bool{}
	for start := 10 * time.Hour; start < 11*time.Hour; start += order.Horizon {
		var sent []string
		order.Start, order.Simulate = lines[0].Time.Truncate(24*time.Hour).Add(start), true
		order.Send = func(m replay.Message) {
			kinds[m.Kind] = true
			if m.Kind == replay.SendCancel {
				m.Size = 0
			}
			sent = append(sent, fmt.Sprint(m.Time.UnixNano(), m.ID, m.Kind, " ", m.Size, m.Price))
		}
		feed(t, order, logging(policy, lived), lines)
		if len(lived[start]) == 0 || !slices.Equal(lived[start], replayed[start]) {
			t.Fatalf("from %s the library decides\n%v\nand the backtest\n%v", start, lived[start], replayed[start])
		}
		follower := exec.Command("calibrate", "follow", "--plan", stored, "--simulate", "--start", order.Start.Format(time.RFC3339))
		follower.Stdin = bytes.NewReader(input.Bytes())
		output, _ := follower.Output()
		if followed := instructionsIn(output); !slices.Equal(followed, sent) {
			t.Fatalf("from %s follow sends\n%v\nand the library\n%v", start, followed, sent)
		}
	}
	if len(kinds) != 3 {
		t.Errorf("only these kinds of instruction were compared: %v", kinds)
	}
}

func feed(t *testing.T, order replay.LiveOrder, policy replay.Policy, lines []marketLine) {
	live, err := replay.NewLive(order, policy)
	for _, line := range lines {
		if err == nil && line.Type == "trade" {
			err = live.Trade(line.Time, line.Price, line.Size, nil)
		} else if err == nil {
			bids := []replay.PriceLevel{{Price: line.Bid, Size: line.BidSize}}
			err = live.Book(line.Time, bids, []replay.PriceLevel{{Price: line.Ask, Size: line.AskSize}})
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	live.Stop()
}

func instructionsIn(output []byte) (sent []string) {
	for text := range bytes.Lines(output) {
		var r struct {
			Time               time.Time
			ID                 int
			Action             string
			Size, Price, Limit float64
		}
		json.Unmarshal(text, &r)
		if r.ID > 0 {
			sent = append(sent, fmt.Sprint(r.Time.UnixNano(), r.ID, " ", r.Action, " ", r.Size, r.Price+r.Limit))
		}
	}
	return sent
}

func TestFollowLeavesNoQuoteStanding(t *testing.T) {
	t.Parallel()
	const opening = `{"time":"2026-01-30T10:00:00Z","type":"book","bid":99.95,"bid_size":500,"ask":100.05,"ask_size":500}
{"time":"2026-01-30T10:00:00Z","type":"clock"}
`
	for name, c := range map[string]struct {
		line   string
		signal os.Signal
		status int
	}{
		"the end of its input": {status: exitIncomplete},
		"a cut line":           {line: `{"time":"2026-01-30T10:00:00.1Z","type":"fi`, status: exitFailed},
		"a fill with no price": {line: `{"time":"2026-01-30T10:00:00.1Z","type":"fill","size":5}`, status: exitFailed},
		"another symbol":       {line: `{"time":"2026-01-30T10:00:00.1Z","type":"clock","symbol":"X"}`, status: exitFailed},
		"an interrupt":         {signal: os.Interrupt, status: exitFailed},
		"a termination":        {signal: syscall.SIGTERM, status: exitFailed},
		"a hang-up":            {signal: syscall.SIGHUP, status: exitFailed},
	} {
		follower := exec.Command("calibrate", "follow", "--plan", "../../plan/testdata/v1.json")
		in, _ := follower.StdinPipe()
		out, _ := follower.StdoutPipe()
		if err := follower.Start(); err != nil {
			t.Fatal(err)
		}
		answers := bufio.NewScanner(out)
		expect := func(action string) {
			if !answers.Scan() || !strings.Contains(answers.Text(), `"action":"`+action+`"`) {
				t.Errorf("on %s it answers %q, want %s", name, answers.Text(), action)
			}
		}
		fmt.Fprint(in, opening)
		expect("quote")
		expect("idle")
		switch {
		case c.signal != nil:
			follower.Process.Signal(c.signal)
		case c.line != "":
			fmt.Fprintln(in, c.line)
		default:
			in.Close()
		}
		expect("cancel")
		if c.signal == nil {
			in.Close()
		}
		follower.Wait()
		if got := follower.ProcessState.ExitCode(); got != c.status {
			t.Errorf("on %s its status is %d, want %d", name, got, c.status)
		}
	}
}

func TestTheDeskScriptWorksAnOrderThatCanBeReviewed(t *testing.T) {
	t.Parallel()
	script, _ := filepath.Abs("../../examples/desk.py")
	dir := liveDesk(t)
	basket := "id,symbol,side,size,horizon\nfirst,STOCK,buy,2000,5m\nsecond,STOCK,sell,500,2m\n"
	os.WriteFile(filepath.Join(dir, "basket.csv"), []byte(basket), 0o666)
	printed := startIn(t, dir, "python3", script, "basket.csv", liveStem+"_quotes.csv").expect(t, exitDone, "").stdout.String()
	pattern := `^first: buy 2000 STOCK should cost \S+\nsecond: sell 500 STOCK should cost \S+\nfirst: filled 2000 at (\S+)\n$`
	match := regexp.MustCompile(pattern).FindStringSubmatch(printed)
	if match == nil {
		t.Fatalf("it prints\n%s", printed)
	}
	reviewed := mustRunIn(t, dir, "review", "--fills=calibration/fills.csv", "--data=today", "--format=csv", "--no-report")
	rows := strings.Split(reviewed.stdout.String(), "\n")
	header, cells := strings.Split(rows[0], ","), strings.Split(rows[1], ",")
	price, _ := strconv.ParseFloat(cells[slices.Index(header, "mean_price")], 64)
	if len(rows) != 3 || cells[slices.Index(header, "size")] != "2000" || fmt.Sprintf("%.4f", price) != match[1] {
		t.Errorf("after a mean price of %s, the review has\n%s", match[1], &reviewed.stdout)
	}
}
