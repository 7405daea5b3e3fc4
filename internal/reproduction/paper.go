// Package reproduction recomputes the tables and model figures of Barzykin, Boyce, Neuman and Tuschmann,
// "Optimal Execution with Passive Market Impact", and sets them beside the published ones.
package reproduction

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"passiveimpact/internal/progress"
	"passiveimpact/params"
	"passiveimpact/simulate"
	"passiveimpact/solver"
)

// Verdict says how one of our numbers stands to the paper's.
type Verdict string

// The verdicts.
const (
	Agrees        Verdict = "agrees"
	Differs       Verdict = "differs"
	NotComparable Verdict = "not comparable"
)

// Row is one number, ours and the paper's. Either may lack an interval, or be missing.
type Row struct {
	Case     string            `json:"case"`
	Quantity string            `json:"quantity"`
	Ours     simulate.Estimate `json:"ours"`
	Paper    simulate.Estimate `json:"paper"`
	Verdict  Verdict           `json:"verdict,omitempty"`
}

// Table is one table of the paper.
type Table struct {
	Name  string   `json:"name"`
	Title string   `json:"title"`
	Rows  []Row    `json:"rows"`
	Notes []string `json:"notes"`

	decimals int
}

// Reproduction holds everything that is compared and drawn.
type Reproduction struct {
	SchemaVersion int     `json:"schema_version"`
	Paths         int     `json:"paths"`
	Seed          uint64  `json:"seed"`
	Tables        []Table `json:"tables"`

	runs map[variant]run
	path simulate.Path
}

// A variant is the baseline with one parameter changed.
type variant struct {
	parameter string
	setting   float64
}

var (
	baseline  = variant{"rho", 0}
	transient = variant{"rho", 0.01}
	twap      = variant{parameter: "target"}
)

func (v variant) String() string { return fmt.Sprintf("%s = %g", v.parameter, v.setting) }

func (v variant) model() solver.Model {
	m := solver.Baseline()
	switch v.parameter {
	case "eta":
		m.Eta = v.setting
	case "m":
		m.M = v.setting
	case "rho":
		m.Rho = v.setting
	case "target":
		m.Target = solver.TWAP(m.Inventory, m.Horizon)
	}
	return m
}

type run struct {
	*solver.Policy
	*simulate.Result
}

var simulationTables = []struct {
	parameter string
	rows      []publishedRow
	note      string
}{
	{"eta", etaRows, "This table does not follow from the paper's own parameters: " +
		"it has a final inventory of 1.003 at eta = 0 " +
		"and 1.928 at 0.005, yet its rho = 0 row, at eta = 0.0028, has 0.059."},
	{"m", mRows, ""},
	{"rho", rhoRows, "With rho above 0 the paper's trading times are about 2 s longer " +
		"than those of a solution on a fine grid."},
}

// Reproduce solves and simulates every case. estimates may be nil.
func Reproduce(ctx context.Context, o simulate.Options, estimates *params.Document) (*Reproduction, error) {
	r := &Reproduction{SchemaVersion: 1, Paths: o.Paths, Seed: o.Seed, runs: map[variant]run{}}
	for _, published := range simulationTables {
		t := Table{Name: published.parameter, Title: "Summary statistics by " + published.parameter, decimals: 3}
		for _, row := range published.rows {
			v := variant{published.parameter, row.setting}
			if err := r.run(ctx, v, o); err != nil {
				return nil, err
			}
			t.Rows = append(t.Rows, compareMeans(v, r.runs[v].Metrics, row)...)
		}
		if published.note != "" {
			t.Notes = append(t.Notes, published.note)
		}
		t.Notes = append(t.Notes, fmt.Sprintf("Ours are means over %d paths, and the paper's over 1000. "+
			"They agree when their 95%% intervals meet.", o.Paths))
		r.Tables = append(r.Tables, t)
	}
	if err := r.run(ctx, twap, o); err != nil {
		return nil, err
	}
	paths, err := simulate.SamplePaths(ctx, r.runs[baseline].Policy, 1, o.Seed)
	if err != nil {
		return nil, err
	}
	r.path = paths[0]
	r.Tables = append(r.Tables, ellTable())
	if estimates != nil {
		r.Tables = append(r.Tables, estimateTables(estimates)...)
	}
	return r, nil
}

func (r *Reproduction) run(ctx context.Context, v variant, o simulate.Options) error {
	ctx = progress.Within(ctx, v.String())
	policy, err := solver.Solve(ctx, v.model(), solver.Options{MaxImpact: drawnImpacts[len(drawnImpacts)-1]})
	if err != nil {
		return err
	}
	result, err := simulate.Run(ctx, policy, o)
	r.runs[v] = run{policy, result}
	return err
}

func compareMeans(v variant, ours simulate.Metrics[simulate.Metric], published publishedRow) (rows []Row) {
	const rounding = 0.0005 // the paper prints three decimals
	for i, quantity := range []string{"final_inventory", "pnl", "shortfall", "trading_time"} {
		our := ours.All()[i].Estimate
		their := published.means[i]
		row := Row{v.String(), quantity, our,
			simulate.Estimate{Mean: &their.value, Low: &their.low, High: &their.high}, Differs}
		switch {
		case our.Low == nil || our.High == nil:
			row.Verdict = NotComparable
		case *our.Low <= their.high+rounding && *our.High >= their.low-rounding:
			row.Verdict = Agrees
		}
		rows = append(rows, row)
	}
	return rows
}

// ellTable fits log beta on levels that are one tick apart.
func ellTable() Table {
	// The ell of these two rests on level gaps that are unpublished.
	wideGaps := map[string]bool{"AMZN": true, "TSLA": true}
	const tolerance = 0.00015 // one in the paper's last digit, and its rounding
	t := Table{Name: "ell", Title: "Impact decay from the level coefficients of Xu, Gould and Howison", decimals: 4,
		Notes: []string{"Ours take the levels to be one tick apart. " +
			"Those of AMZN and TSLA are further apart, by gaps that the paper does not give."}}
	for _, in := range publishedInstruments {
		var levels, logs []float64
		for level, beta := range levelBetas[in.symbol] {
			levels = append(levels, float64(level))
			logs = append(logs, math.Log(beta))
		}
		if levels == nil {
			continue
		}
		_, slope := stat.LinearRegression(levels, logs, nil, false)
		row := Row{in.symbol, "ell", simulate.Estimate{Mean: new(-slope)}, simulate.Estimate{Mean: &in.ell}, Differs}
		switch {
		case wideGaps[in.symbol]:
			row.Verdict = NotComparable
		case math.Abs(-slope-in.ell) <= tolerance:
			row.Verdict = Agrees
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
