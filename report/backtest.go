package report

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"iter"
	"os"
	"slices"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/internal/input/text"
	"passiveimpact/params"
	"passiveimpact/replay"
	"passiveimpact/solver"
)

// BacktestVersion is the schema_version of a printed or stored backtest.
const BacktestVersion = 1

const backtestPrefix = "backtest"

// Backtests is what the backtest command prints as JSON. Each stored file has the same form, with one symbol.
type Backtests struct {
	SchemaVersion int          `json:"schema_version"`
	Backtests     []*Backtest  `json:"backtests"`
	Warnings      []string     `json:"warnings"`
	Findings      finding.List `json:"findings"` // of the whole run; each symbol has its own
}

// Backtest says how one symbol's orders went under some policies.
type Backtest struct {
	Symbol    string      `json:"symbol"`
	Market    book.Market `json:"market"`
	Traits    book.Traits `json:"traits"`
	Generated bool        `json:"generated"`
	Tick      float64     `json:"tick"`
	Days      int         `json:"days"` // that had orders
	FirstDay  book.Date   `json:"first_day"`
	LastDay   book.Date   `json:"last_day"`

	Settings BacktestSettings `json:"settings"`
	// DaysInFit counts the replayed days that the estimates were fitted on. It is nil if no policy used estimates.
	DaysInFit *int `json:"days_in_fit"`
	// VolumeShare is an order's size over the mean volume that others traded in its horizon; nil if that is none.
	VolumeShare *float64 `json:"volume_share"`

	// InterruptedOrders counts, for each policy, the orders that are left out because the latest book was invalid at
	// their start or their end, or a halt, a feed gap or a change of contract touched them.
	InterruptedOrders int `json:"interrupted_orders"`

	Policies []PolicyResult      `json:"policies"`
	Saving   *Saving             `json:"saving"` // nil without both a plan and a simple policy
	Daily    []BacktestDay       `json:"daily"`
	Example  *ExampleOrder       `json:"example,omitempty"` // stored, not printed
	Skipped  []params.SkippedDay `json:"skipped_days"`
	Warnings []string            `json:"warnings"`
	Findings finding.List        `json:"findings"`

	// Replayed yields the days in order. SaveBacktest writes every order and fill from it, in several
	// goroutines at once.
	Replayed iter.Seq2[ReplayedDay, error] `json:"-"`
}

// BacktestSettings holds what shapes a backtest's numbers.
type BacktestSettings struct {
	Window         string  `json:"window"`
	Side           string  `json:"side"` // sell, buy or both
	Size           float64 `json:"size"`
	UnitSize       float64 `json:"unit_size"`
	HorizonSeconds float64 `json:"horizon"`
	RequoteSeconds float64 `json:"requote_seconds"`
	LatencySeconds float64 `json:"latency_seconds"`
	replay.Fees
	TrainDays int      `json:"train_days"` // 0 unless each day had estimates from the days before it
	Seed      uint64   `json:"seed"`
	Limit     *float64 `json:"limit,omitempty"`
	Impact    string   `json:"impact,omitempty"` // the model of own impact, if the estimates had one
	Currency  string   `json:"currency,omitempty"`
}

// Saving is by how much a plan's total cost was under that of the simple policy that turned out the cheapest.
type Saving struct {
	Policy      string          `json:"policy"`
	Versus      string          `json:"versus"`
	Ticks       replay.Estimate `json:"ticks"`
	replay.Cost                 // for each order
}

// BacktestDay has the mean of each policy's total cost on one day.
type BacktestDay struct {
	Date       book.Date `json:"date"`
	Orders     int       `json:"orders"`
	TotalTicks []float64 `json:"total_ticks"`
}

// PolicyResult is a policy's replay, and what its own model forecast.
type PolicyResult struct {
	replay.Summary
	Forecast *PolicyForecast `json:"forecast"` // nil for a policy with no model
	// ImpactTicks is the own impact that its fills would have had; nil without estimates.
	ImpactTicks *float64 `json:"impact_ticks"`
	// The total adds that and the fees to the shortfall, as a plan's cost does. An earlier release stored none.
	TotalTicks *float64     `json:"total_ticks"`
	Total      *replay.Cost `json:"total"`
}

// PolicyForecast is the mean, over the replayed orders, of what was forecast for them.
type PolicyForecast = replay.Forecast

// ExampleOrder is the first order of the adaptive plan, or else of the first policy, decision by decision. Prices are in price units.
type ExampleOrder struct {
	Policy       string        `json:"policy"`
	Date         book.Date     `json:"date"`
	Side         string        `json:"side"`
	StartSeconds float64       `json:"start_seconds"` // since midnight
	Seconds      []float64     `json:"seconds"`       // since the start
	Bids         []float64     `json:"bids"`
	Asks         []float64     `json:"asks"`
	Quotes       []*float64    `json:"quotes"` // nil where nothing stands
	Fills        []ExampleFill `json:"fills"`
}

// ExampleFill is one fill of an ExampleOrder.
type ExampleFill struct {
	Seconds float64 `json:"seconds"`
	Price   float64 `json:"price"`
	Size    float64 `json:"size"`
	Passive bool    `json:"passive"`
}

// ReplayedDay holds one day's orders. Their Strategy is an index in Backtest.Policies.
type ReplayedDay struct {
	Header event.Header
	Orders []*replay.Order
	// Forecasts has what each policy expected of that day's orders, or nil for one with no model.
	Forecasts []*replay.Forecast
}

func backtestPath(dir string, b *Backtest) string {
	return executionPath(dir, backtestPrefix, &Source{Symbol: b.Symbol}, solver.Sell)
}

// SaveBacktest stores a backtest in dir, in place of any earlier one for its symbol: the summary as JSON, and every
// order and fill as CSV and Parquet. It returns the paths that it wrote.
func SaveBacktest(dir string, b *Backtest) ([]string, error) {
	return saveOrderFiles(dir, b.Generated, backtestFiles(dir, b)...)
}

// Save is SaveBacktest for every symbol. It reads the folder's estimates once, however many there are.
func (all *Backtests) Save(ctx context.Context, dir string) (written []string, err error) {
	folder, err := OpenFolder(dir)
	for _, b := range all.Backtests {
		if err == nil {
			err = folder.Check(b.Generated)
		}
	}
	for _, b := range all.Backtests {
		if err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		var paths []string
		paths, err = writeAtOnce(backtestFiles(dir, b)...)
		written = append(written, paths...)
	}
	return written, err
}

func backtestFiles(dir string, b *Backtest) []File {
	path := backtestPath(dir, b)
	alone := Backtests{SchemaVersion: BacktestVersion, Backtests: []*Backtest{b}, Warnings: []string{}}
	files := slices.Concat(
		rowFiles(path+"-orders", BacktestVersion, dayRows(b, orderRows)),
		rowFiles(path+"-fills", BacktestVersion, dayRows(b, fillRows)))
	summary := File{Path: path + ".json", Write: func(w io.Writer) error { return writeIndented(w, alone) }}
	return append(files, summary)
}

func readBacktest(path string) (*Backtest, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var stored Backtests
	err = json.Unmarshal(content, &stored)
	switch {
	case stored.SchemaVersion > BacktestVersion:
		return nil, laterVersion(path, stored.SchemaVersion, BacktestVersion)
	case err != nil || len(stored.Backtests) == 0 || stored.Backtests[0] == nil:
		return nil, text.Errorf(path, 0, "this is not a whole backtest: run its command again, or remove it")
	}
	b := stored.Backtests[0]
	if slices.ContainsFunc(b.Daily, func(d BacktestDay) bool { return len(d.TotalTicks) != len(b.Policies) }) {
		return nil, text.Errorf(path, 0, `its "daily" lacks some policies: run its command again, or remove it`)
	}
	return b, nil
}
