package report

import (
	"io"

	"passiveimpact/internal/render/table"
	"passiveimpact/simulate"
	"passiveimpact/solver"
)

// Simulation is what "calibrate simulate" prints and stores. Its histograms are stored, and not printed.
type Simulation struct {
	Solution
	Paths      int                               `json:"paths"`
	Seed       uint64                            `json:"seed"`
	Metrics    simulate.Metrics[simulate.Metric] `json:"metrics"`
	Inventory  []simulate.Band                   `json:"inventory"`
	Comparison []simulate.Alternative            `json:"comparison,omitempty"`
	Sweep      *Sweep                            `json:"sweep,omitempty"`
	Risk       *simulate.Risk                    `json:"estimation_risk,omitempty"`
	// Of SamplePaths, the stored JSON keeps only the first.
	SamplePaths []simulate.Path `json:"sample_paths,omitempty"`
}

// Sweep holds a simulation for each of several values of one parameter, on the same random numbers.
type Sweep struct {
	Parameter string     `json:"parameter"`
	Runs      []SweepRun `json:"runs"`
}

// SweepRun is the optimal policy, and how it fares, at one setting of the swept parameter.
type SweepRun struct {
	Setting    float64                           `json:"setting"`
	Model      solver.Model                      `json:"model"`
	Value      float64                           `json:"value"`
	Cost       Cost                              `json:"cost"`
	Metrics    simulate.Metrics[simulate.Metric] `json:"metrics"`
	Comparison []simulate.Alternative            `json:"comparison,omitempty"`
}

// Save writes the metrics as JSON, CSV and Parquet, and the sample paths as CSV and Parquet, in place of earlier
// ones for the same symbol and side. It returns the paths.
// Callers that may run at the same time must hold a lock on dir.
func (s *Simulation) Save(dir string) ([]string, error) {
	stored := *s
	stored.SamplePaths = s.SamplePaths[:min(1, len(s.SamplePaths))]
	stem := s.path(dir, simulationPrefix)
	pathStem := s.path(dir, pathsPrefix)
	metrics, points := s.metricRows(), s.pointRows()
	return s.save(dir,
		File{Path: pathStem + ".csv", Write: func(w io.Writer) error { return writeCSV(w, points) }},
		File{Path: pathStem + ".parquet", Write: func(w io.Writer) error { return writeParquet(w, points) }},
		File{Path: stem + ".csv", Write: func(w io.Writer) error { return writeCSV(w, metrics) }},
		File{Path: stem + ".parquet", Write: func(w io.Writer) error { return writeParquet(w, metrics) }},
		File{Path: stem + ".json", Write: func(w io.Writer) error { return writeExecution(w, &stored) }})
}

// Print writes s. Only JSON has room for the sample paths.
func (s *Simulation) Print(w io.Writer, format Format) error {
	switch format {
	case FormatJSON:
		printed := *s
		printed.Curves = nil
		printed.Metrics = WithoutHistograms(s.Metrics)
		return writeExecution(w, &printed)
	case FormatCSV:
		return writeCSV(w, s.metricRows())
	}
	tables := append([]table.Table{s.answerTable(s.answer()), s.metricsTable()}, s.furtherTables()...)
	return table.Write(w, format, append(tables, s.inventoryTable(), s.modelTable())...)
}

// WithoutHistograms returns m without what only a page needs.
func WithoutHistograms(m simulate.Metrics[simulate.Metric]) simulate.Metrics[simulate.Metric] {
	for _, metric := range []*simulate.Metric{&m.FinalInventory, &m.PnL, &m.Shortfall, &m.TradingTime, &m.Objective} {
		metric.Histogram = nil
	}
	return m
}

// metricNames are in the order of simulate.Metrics.All.
var metricNames = [...]string{"final_inventory", "pnl", "shortfall", "trading_time", "objective"}

type metricRow struct {
	Parameter string   `parquet:"parameter"` // of a sweep
	Setting   *float64 `parquet:"setting,optional"`
	Run       string   `parquet:"run"`
	Metric    string   `parquet:"metric"`
	Mean      *float64 `parquet:"mean,optional"`
	Low       *float64 `parquet:"low,optional"`
	High      *float64 `parquet:"high,optional"`
	Deviation *float64 `parquet:"sd,optional"`
	P1        *float64 `parquet:"p1,optional"`
	P5        *float64 `parquet:"p5,optional"`
	P25       *float64 `parquet:"p25,optional"`
	P50       *float64 `parquet:"p50,optional"`
	P75       *float64 `parquet:"p75,optional"`
	P95       *float64 `parquet:"p95,optional"`
	P99       *float64 `parquet:"p99,optional"`
}

func (s *Simulation) metricRows() []metricRow {
	rows := append(distributionRows(simulate.Optimal, s.Metrics), comparisonRows(s.Comparison)...)
	if s.Risk != nil {
		rows = append(rows, distributionRows("with_estimation_risk", s.Risk.Metrics)...)
		rows = append(rows, estimateRows("expected_across_draws", s.Risk.Expected)...)
	}
	if s.Sweep == nil {
		return rows
	}
	for _, run := range s.Sweep.Runs {
		for _, row := range append(distributionRows(simulate.Optimal, run.Metrics), comparisonRows(run.Comparison)...) {
			row.Parameter = s.Sweep.Parameter
			row.Setting = &run.Setting
			rows = append(rows, row)
		}
	}
	return rows
}

func distributionRows(run string, metrics simulate.Metrics[simulate.Metric]) (rows []metricRow) {
	for i, m := range metrics.All() {
		row := metricRow{
			Run: run, Metric: metricNames[i], Mean: m.Mean, Low: m.Low, High: m.High, Deviation: m.Deviation,
		}
		if q := m.Quantiles; q != nil {
			row.P1 = &q.P1
			row.P5 = &q.P5
			row.P25 = &q.P25
			row.P50 = &q.P50
			row.P75 = &q.P75
			row.P95 = &q.P95
			row.P99 = &q.P99
		}
		rows = append(rows, row)
	}
	return rows
}

func estimateRows(run string, metrics simulate.Metrics[simulate.Estimate]) (rows []metricRow) {
	for i, e := range metrics.All() {
		rows = append(rows, metricRow{Run: run, Metric: metricNames[i], Mean: e.Mean, Low: e.Low, High: e.High})
	}
	return rows
}

func comparisonRows(comparison []simulate.Alternative) (rows []metricRow) {
	for _, a := range comparison {
		if a.Difference != nil {
			rows = append(rows, estimateRows(a.Policy, a.Metrics)...)
			rows = append(rows, estimateRows(a.Policy+"_less_optimal", *a.Difference)...)
		}
	}
	return rows
}

type pointRow struct {
	Path       int      `parquet:"path"`
	Seconds    float64  `parquet:"t"`
	Unaffected float64  `parquet:"unaffected_mid"`
	Mid        float64  `parquet:"mid"`
	Impact     float64  `parquet:"impact"`
	Quote      *float64 `parquet:"quote,optional"`
	Fill       bool     `parquet:"fill"`
	Inventory  int      `parquet:"inventory"`
	Cash       float64  `parquet:"cash"`
}

func (s *Simulation) pointRows() (rows []pointRow) {
	for n, path := range s.SamplePaths {
		for _, p := range path.Points {
			rows = append(rows, pointRow{
				n + 1, p.Seconds, p.Unaffected, p.Mid, p.Impact, p.Quote, p.Fill, p.Inventory, p.Cash,
			})
		}
	}
	return rows
}
