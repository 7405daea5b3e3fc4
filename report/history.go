package report

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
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
}

func compareHistoryRows(a, b historyRow) int {
	return cmp.Or(cmp.Compare(a.Market, b.Market), cmp.Compare(a.Symbol, b.Symbol), cmp.Compare(a.LastDay, b.LastDay))
}

// LoadHistory returns the history that dir holds, which is empty if it has none.
func LoadHistory(dir string) (History, error) {
	path := filepath.Join(dir, historyFile)
	rows, err := readHistory(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return History{}, fmt.Errorf("cannot read %s, so it is left as it is: %w; restore it, or move it away to start a new history", path, err)
	}
	for _, row := range rows {
		if row.SchemaVersion < 1 || row.SchemaVersion > params.SchemaVersion {
			return History{}, fmt.Errorf("%s has schema version %d, and this release knows 1 to %d: upgrade calibrate, or choose another --out",
				path, row.SchemaVersion, params.SchemaVersion)
		}
	}
	slices.SortStableFunc(rows, compareHistoryRows)
	return History{rows}, nil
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
	var rows []historyRow
	for n := range instruments {
		rows = append(rows, historyRowOf(&instruments[n]))
	}
	rows = append(rows, h.rows...)
	slices.SortStableFunc(rows, compareHistoryRows)
	return History{slices.CompactFunc(rows, func(a, b historyRow) bool { return compareHistoryRows(a, b) == 0 })}
}

func historyRowOf(in *params.Instrument) historyRow {
	settings, _ := json.Marshal(in.Settings) // plain finite fields, which cannot fail
	return historyRow{
		instrumentKey: keyOf(in), LastDay: in.LastDay.String(), FirstDay: in.FirstDay.String(), Days: int64(in.Days), Tick: in.Tick,
		estimateColumns: estimateColumnsOf(in.Estimates, in.Intervals, in.EqualDecayRejected),
		Ridge:           in.Ridge, Drift: len(in.Drift) > 0, Settings: string(settings),
		Version: version.Release, SchemaVersion: params.SchemaVersion,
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
	row := h.rows[n-1]
	previous = params.Instrument{
		Symbol: row.Symbol, Market: book.Market(row.Market), Generated: row.Generated, Tick: row.Tick, Days: int(row.Days), Ridge: row.Ridge,
		Estimates: params.Estimates{Spread: row.Spread, Sigma: row.Sigma, Lambda: row.Lambda, K: row.K, Xi: row.Xi, Ell: row.Ell, Eta: row.Eta, M: row.M},
		Intervals: params.Intervals{
			Spread: between(row.SpreadLow, row.SpreadHigh), Sigma: between(row.SigmaLow, row.SigmaHigh),
			Lambda: between(row.LambdaLow, row.LambdaHigh), K: between(row.KLow, row.KHigh),
			Xi: between(row.XiLow, row.XiHigh), Ell: between(row.EllLow, row.EllHigh),
			Eta: between(row.EtaLow, row.EtaHigh), M: between(row.MLow, row.MHigh),
		},
	}
	err := errors.Join(json.Unmarshal([]byte(row.Settings), &previous.Settings),
		previous.FirstDay.UnmarshalText([]byte(row.FirstDay)), previous.LastDay.UnmarshalText([]byte(row.LastDay)))
	for _, day := range current.Daily {
		if previous.FirstDay <= day.Date && day.Date <= previous.LastDay {
			previous.Daily = append(previous.Daily, day)
		}
	}
	return previous, err == nil
}

func between(low, high *float64) *params.Interval {
	if low == nil || high == nil {
		return nil
	}
	return &params.Interval{*low, *high}
}
