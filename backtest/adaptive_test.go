package backtest_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"passiveimpact/backtest"
	"passiveimpact/book"
	"passiveimpact/fixtures"
	"passiveimpact/handoff"
	"passiveimpact/measure"
	"passiveimpact/params"
	"passiveimpact/pipeline"
	"passiveimpact/plan"
	"passiveimpact/replay"
	"passiveimpact/report"
	"passiveimpact/ticks"
)

func stockWith(signal float64) fixtures.Ticks {
	stock := fixtures.TickStock()
	stock.Session = book.Window{Start: 10 * time.Hour, End: 14 * time.Hour}
	stock.Signal = signal
	return stock
}

func tablesIn(dir string) pipeline.Request {
	settings := func(string) measure.Settings { return ticks.DefaultSettings() }
	return pipeline.Request{Vendor: ticks.Vendor{}, Paths: []string{dir}, Measure: settings}
}

func generate(t testing.TB, stock fixtures.Ticks, first string, days int) pipeline.Request {
	t.Helper()
	dir := t.TempDir()
	date, _ := book.ParseDate(first)
	err := stock.WriteFiles(context.Background(), dir, fixtures.Weekdays(date, days))
	if err != nil {
		t.Fatal(err)
	}
	return tablesIn(dir)
}

func estimatesOf(t testing.TB, stock fixtures.Ticks, days int) *params.Document {
	t.Helper()
	result, err := pipeline.Calibrate(context.Background(), generate(t, stock, "2026-01-05", days))
	if err != nil {
		t.Fatal(err)
	}
	return result.Document
}

func policiesNamed(t testing.TB, names ...string) (policies []backtest.Policy) {
	t.Helper()
	for _, name := range names {
		policy, err := backtest.ParsePolicy(name, handoff.Overrides{}, plan.Order{})
		if err != nil {
			t.Fatal(err)
		}
		policies = append(policies, policy)
	}
	return policies
}

func replayed(t testing.TB, request backtest.Request) *report.Backtest {
	t.Helper()
	result, err := backtest.Run(context.Background(), request)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(result.Close)
	return result.Backtests.Backtests[0]
}

func TestTheAdaptivePlanFindsASignalAndInventsNone(t *testing.T) {
	t.Parallel()
	for _, signal := range []float64{0, 1.5} {
		stock := stockWith(signal)
		b := replayed(t, backtest.Request{
			Data: []pipeline.Request{generate(t, stock, "2026-03-02", 20)}, Estimates: estimatesOf(t, stock, 10),
			Size: 1000, Horizon: 5 * time.Minute, Impact: "none", Policies: policiesNamed(t, "adaptive", "plan", "simple"),
		})
		adaptive, fixed, saving := b.Policies[0], b.Policies[1], b.Saving.Ticks
		cost := adaptive.ShortfallTicks.Mean
		t.Logf("signal %g: adaptive %.3f, forecast %.3f, fixed %.3f, saving %.3f from %.3f",
			signal, cost, *adaptive.Forecast.ShortfallTicks, fixed.ShortfallTicks.Mean, saving.Mean, *saving.Low)
		const noiseTicks, forecastTicks = 0.04, 0.1 // of a spread of 1
		if miss := cost - *adaptive.Forecast.ShortfallTicks; miss > forecastTicks || miss < -forecastTicks {
			t.Errorf("with a signal of %g the forecast misses by %.3f ticks", signal, miss)
		}
		switch gain := fixed.ShortfallTicks.Mean - cost; {
		case gain < -noiseTicks:
			t.Errorf("with a signal of %g it is %.3f ticks dearer than the fixed plan", signal, -gain)
		case signal == 0 && saving.Mean > 2*noiseTicks:
			t.Errorf("with no signal it saves %.3f ticks: look for a hole in the replay", saving.Mean)
		case signal > 0 && (gain < 0.25 || *saving.Low < 0.2):
			t.Errorf("it saves only %.3f ticks on the fixed plan, and %.3f on the best simple policy", gain, saving.Mean)
		}
	}
}

// decisions logs what some policies see and do.
type decisions struct {
	mu    sync.Mutex
	lines map[string]time.Duration // to the time of each
}

// watch also keeps the plans, which do not depend on the replayed day, for the next run.
func (d *decisions) watch(policy backtest.Policy) backtest.Policy {
	prepare := policy.Prepare
	var prepared *backtest.Prepared
	policy.Prepare = func(ctx context.Context, brief backtest.Brief) (backtest.Prepared, error) {
		if prepared == nil {
			made, err := prepare(ctx, brief)
			if err != nil {
				return made, err
			}
			prepared = &made
		}
		return backtest.Prepared{Start: func(side book.Side) replay.Policy {
			inner := prepared.Start(side)
			return replay.PolicyFunc(func(s replay.State) replay.Action {
				action := inner.Act(s)
				d.mu.Lock()
				defer d.mu.Unlock()
				now := s.Start + s.Elapsed
				d.lines[fmt.Sprint(policy.Name, side, now, s.Left, s.Quote, s.TradedSize, s.Market, action)] = now
				return action
			})
		}}, nil
	}
	return policy
}

// spliced returns the rows of one table before a time of day, and those of another from then on.
func spliced(early, late *bytes.Buffer, at time.Duration) []byte {
	clock := time.Time{}.Add(at).Format("15:04:05.000000")
	isLate := func(row string) bool { return row[len("2026-03-02 "):] >= clock }
	before, after := slices.Collect(strings.Lines(early.String())), slices.Collect(strings.Lines(late.String()))[1:]
	before = before[:1+slices.IndexFunc(before[1:], isLate)]
	return []byte(strings.Join(append(before, after[slices.IndexFunc(after, isLate):]...), ""))
}

func TestNoRowChangesADecisionBeforeIt(t *testing.T) {
	t.Parallel()
	stock := stockWith(1)
	stock.Session.End = 11 * time.Hour
	estimates := estimatesOf(t, stock, 5)
	date, _ := book.ParseDate("2026-03-02")
	var quotes, trades [2]bytes.Buffer
	for n := range quotes {
		stock.Seed++
		stock.WriteDay(date, &quotes[n], &trades[n])
	}
	var log decisions
	policies := policiesNamed(t, "adaptive", "plan", "simple", "twap", "vwap", "pov:10%")
	for n := range policies {
		policies[n] = log.watch(policies[n])
	}
	run := func(quotes, trades []byte) map[string]time.Duration {
		dir := t.TempDir()
		os.WriteFile(filepath.Join(dir, "STOCK_quotes.csv"), quotes, 0o666)
		os.WriteFile(filepath.Join(dir, "STOCK_trades.csv"), trades, 0o666)
		log.lines = map[string]time.Duration{}
		replayed(t, backtest.Request{
			Data: []pipeline.Request{tablesIn(dir)}, Estimates: estimates, Size: 2000, Horizon: 5 * time.Minute,
			Latency: 300 * time.Millisecond, Policies: policies,
		})
		return log.lines
	}
	whole := run(quotes[0].Bytes(), trades[0].Bytes())
	random := rand.New(rand.NewPCG(1, 2))
	for range 8 {
		// Just after a decision, where a look ahead would be shortest.
		at := stock.Session.Start + time.Duration(60+random.IntN(3000))*time.Second + time.Microsecond
		changed := run(spliced(&quotes[0], &quotes[1], at), spliced(&trades[0], &trades[1], at))
		var kept, lost int
		for line, now := range whole {
			_, same := changed[line]
			switch {
			case !same && now < at:
				t.Fatalf("rows from %s on change the decision %s", at, line)
			case !same:
				lost++
			case now < at:
				kept++
			}
		}
		if kept == 0 || lost == 0 {
			t.Errorf("a change at %s tests nothing: %d decisions come before it, and %d differ", at, kept, lost)
		}
	}
}

func TestAPartOfAUnitIsForecastAsItReplays(t *testing.T) {
	t.Parallel()
	stock := stockWith(0)
	stock.TouchSize = 200 // so that a whole unit would go past the book
	data := generate(t, stock, "2026-01-05", 4)
	settings := ticks.DefaultSettings()
	settings.Probes.UnitSize = 5000
	data.Measure = func(string) measure.Settings { return settings }
	b := replayed(t, backtest.Request{
		Data: []pipeline.Request{data}, TrainDays: 2, Size: 20, Horizon: 20 * time.Second, Impact: "none",
		Policies: policiesNamed(t, "plan"),
	})
	forecast, cost := *b.Policies[0].Forecast.ShortfallTicks, b.Policies[0].ShortfallTicks.Mean
	if math.Abs(forecast-cost) > 0.1 {
		t.Errorf("the forecast is %.2f ticks, and the replay %.2f", forecast, cost)
	}
}

// BenchmarkWalkForward plans and replays 116 days, each from the 20 before it, starting from the files.
func BenchmarkWalkForward(b *testing.B) {
	stock := stockWith(1)
	stock.MovesPerSecond, stock.QuotesPerSecond, stock.TradesPerSecond = 0.01, 0.1, 0.03
	data := generate(b, stock, "2026-01-05", 136)
	for b.Loop() {
		data.Cache = b.TempDir()
		replayed(b, backtest.Request{
			Data: []pipeline.Request{data}, TrainDays: 20, Size: 5000, Horizon: 15 * time.Minute,
			Policies: policiesNamed(b, "adaptive", "plan", "simple", "touch", "market"),
		})
	}
}
