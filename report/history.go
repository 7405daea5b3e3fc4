package report

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/parquet-go/parquet-go"

	"passiveimpact/book"
	"passiveimpact/internal/version"
	"passiveimpact/params"
)

// historyFile is the history itself; history.csv is a copy for reading.
const historyFile = "history.parquet"

// History holds every run's estimates, one row for each instrument and last day.
type History struct {
	rows []historyRow
}

type historyRow struct {
	instrumentKey
	LastDay  string  `parquet:"last_day"`
	FirstDay string  `parquet:"first_day"`
	Days     int64   `parquet:"days"`
	Tick     float64 `parquet:"tick"`
	estimateColumns
	Ridge         *float64 `parquet:"ridge"`
	Drift         bool     `parquet:"drift"`
	Settings      string   `parquet:"settings,dict"` // JSON, as in params.json
	Version       string   `parquet:"version,dict"`
	SchemaVersion int64    `parquet:"schema_version"`
	MeanPrice     *float64 `parquet:"mean_price"` // earlier files lack the column
}

func compareHistoryRows(a, b historyRow) int {
	return cmp.Or(cmp.Compare(a.Market, b.Market), cmp.Compare(a.Symbol, b.Symbol), cmp.Compare(a.LastDay, b.LastDay))
}

// LoadHistory returns the history that dir holds, which is empty if it has no results. A row that cannot be decoded
// is an error. If a run was killed after it had saved its estimates and before its history, their rows are made up.
func LoadHistory(dir string) (History, error) {
	path := filepath.Join(dir, historyFile)
	rows, err := readHistory(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return History{}, damagedHistory(path, err)
	}
	for n, row := range rows {
		if row.SchemaVersion > params.SchemaVersion {
			return History{}, fmt.Errorf("%s has schema version %d, and this release knows 1 to %d: "+
				"upgrade calibrate, or choose another --out", path, row.SchemaVersion, params.SchemaVersion)
		}
		if _, err := row.instrument(); err != nil {
			return History{}, damagedHistory(path, fmt.Errorf("row %d (%s): %w", n+1, row.Symbol, err))
		}
	}
	if historyMayLag(dir) {
		held, err := Load(dir)
		if err != nil {
			return History{}, err
		}
		rows = append(rows, historyRows(held.Instruments)...)
	}
	return newHistory(rows), nil
}

func damagedHistory(path string, cause error) error {
	return fmt.Errorf("cannot read %s, so it is left as it is: %w; restore it, or move it away to start a new history",
		path, cause)
}

// historyMayLag spares most nights a reading of params.json: a save that ends well writes the history after it.
func historyMayLag(dir string) bool {
	estimates, err := os.Stat(filepath.Join(dir, paramsFile))
	if err != nil {
		return false
	}
	history, err := os.Stat(filepath.Join(dir, historyFile))
	return err != nil || history.ModTime().Before(estimates.ModTime())
}

// newHistory sorts rows, and keeps the first for each instrument and last day.
func newHistory(rows []historyRow) History {
	slices.SortStableFunc(rows, compareHistoryRows)
	return History{slices.CompactFunc(rows, func(a, b historyRow) bool { return compareHistoryRows(a, b) == 0 })}
}

func readHistory(path string) (rows []historyRow, err error) {
	// The library panics on columns of the wrong type.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	return parquet.ReadFile[historyRow](path)
}

// With returns the history with a row for each of these estimates, in place of any for the same last day.
func (h History) With(instruments []params.Instrument) History {
	return newHistory(append(historyRows(instruments), h.rows...))
}

func historyRows(instruments []params.Instrument) []historyRow {
	var rows []historyRow
	for n := range instruments {
		rows = append(rows, historyRowOf(&instruments[n]))
	}
	return rows
}

func historyRowOf(in *params.Instrument) historyRow {
	settings, _ := json.Marshal(in.Settings) // plain finite fields, which cannot fail
	return historyRow{
		instrumentKey:   keyOf(in),
		LastDay:         in.LastDay.String(),
		FirstDay:        in.FirstDay.String(),
		Days:            int64(in.Days),
		Tick:            in.Tick,
		estimateColumns: estimateColumnsOf(in.Estimates, in.Intervals, in.EqualDecayRejected),
		Ridge:           in.Ridge,
		Drift:           len(in.Drift) > 0,
		Settings:        string(settings),
		Version:         version.Release,
		SchemaVersion:   params.SchemaVersion,
		MeanPrice:       in.MeanPrice,
	}
}

// Files returns the history's files, for Save to write with the results.
func (h History) Files(dir string) []File {
	return []File{
		{Path: filepath.Join(dir, "history.csv"), Write: func(w io.Writer) error { return writeCSV(w, h.rows) }},
		{Path: filepath.Join(dir, historyFile), Write: func(w io.Writer) error { return writeParquet(w, h.rows) }},
	}
}

// Before returns the instrument's newest estimate that ends before current's last day, so that running a night again
// meets the same one. The history has no daily fits: it takes those of current that fall within that estimate's days.
func (h History) Before(current params.Instrument) (previous params.Instrument, ok bool) {
	n, _ := slices.BinarySearchFunc(h.rows, historyRowOf(&current), compareHistoryRows)
	if n == 0 || h.rows[n-1].instrumentKey != keyOf(&current) {
		return previous, false
	}
	previous, _ = h.rows[n-1].instrument() // LoadHistory has refused any row that fails
	previous.Traits = current.Traits
	for _, day := range current.Daily {
		if previous.FirstDay <= day.Date && day.Date <= previous.LastDay {
			previous.Daily = append(previous.Daily, day)
		}
	}
	return previous, true
}

// instrument returns as much of an instrument as its row holds.
func (row historyRow) instrument() (params.Instrument, error) {
	in := params.Instrument{
		Symbol:    row.Symbol,
		Market:    book.Market(row.Market),
		Generated: row.Generated,
		Tick:      row.Tick,
		Days:      int(row.Days),
		Ridge:     row.Ridge,
		MeanPrice: row.MeanPrice,
		Estimates: params.Estimates{
			Spread: row.Spread, Sigma: row.Sigma, Lambda: row.Lambda, K: row.K,
			Xi: row.Xi, Ell: row.Ell, Eta: row.Eta, M: row.M,
		},
		Intervals: params.Intervals{
			Spread: between(row.SpreadLow, row.SpreadHigh), Sigma: between(row.SigmaLow, row.SigmaHigh),
			Lambda: between(row.LambdaLow, row.LambdaHigh), K: between(row.KLow, row.KHigh),
			Xi: between(row.XiLow, row.XiHigh), Ell: between(row.EllLow, row.EllHigh),
			Eta: between(row.EtaLow, row.EtaHigh), M: between(row.MLow, row.MHigh),
		},
	}
	if row.SchemaVersion < 1 {
		return in, errors.New("it has no schema_version")
	}
	if err := json.Unmarshal([]byte(row.Settings), &in.Settings); err != nil {
		return in, fmt.Errorf("settings: %w", err)
	}
	if err := in.FirstDay.UnmarshalText([]byte(row.FirstDay)); err != nil {
		return in, fmt.Errorf("first_day: %w", err)
	}
	if err := in.LastDay.UnmarshalText([]byte(row.LastDay)); err != nil {
		return in, fmt.Errorf("last_day: %w", err)
	}
	return in, nil
}

func between(low, high *float64) *params.Interval {
	if low == nil || high == nil {
		return nil
	}
	return &params.Interval{*low, *high}
}
