package report

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"passiveimpact/internal/store/atomicfile"
	"passiveimpact/plan"
	"passiveimpact/replay"
	"passiveimpact/solver"
)

const planPrefix = "plan"

// planRow is one action of a plan, as its CSV file has it.
type planRow struct {
	Symbol      string   `parquet:"symbol"`
	UnitsLeft   int      `parquet:"units_left"`
	SizeLeft    float64  `parquet:"size_left"`
	FromSeconds float64  `parquet:"from"`
	Move        string   `parquet:"move"`
	DepthTicks  *float64 `parquet:"depth"`
	CrossUnits  *int     `parquet:"cross_units"`
}

func planRows(p *plan.Plan) (rows []planRow) {
	for _, r := range p.Rules {
		row := planRow{p.Symbol, r.UnitsLeft, p.Order.SizeLeft(r.UnitsLeft), r.FromSeconds, r.Move.String(), r.DepthTicks, nil}
		if r.Move == replay.Cross {
			row.CrossUnits = new(max(1, r.CrossUnits))
		}
		rows = append(rows, row)
	}
	return rows
}

func planPath(dir string, p *plan.Plan) string {
	return executionPath(dir, planPrefix, &Source{Symbol: p.Symbol}, solver.Side(p.Order.Side))
}

// SavePlan stores a plan in dir as JSON, which plan.Load reads, and its actions as CSV. It replaces any earlier one
// for the same symbol and side, and returns the paths that it wrote.
func SavePlan(dir string, p *plan.Plan) ([]string, error) {
	path := planPath(dir, p)
	return saveOrderFiles(dir, p.Generated,
		File{Path: path + ".csv", Write: func(w io.Writer) error { return writeCSV(w, planRows(p)) }},
		File{Path: path + ".json", Write: func(w io.Writer) error { return writeIndented(w, p) }})
}

// saveOrderFiles writes all of the files or none, unless dir holds estimates of the other origin.
func saveOrderFiles(dir string, generated bool, files ...File) (paths []string, err error) {
	err = Check(dir, generated)
	if err != nil {
		return nil, err
	}
	return writeAtOnce(files...)
}

func writeAtOnce(files ...File) (paths []string, err error) {
	var staged []atomicfile.File
	for _, file := range files {
		paths = append(paths, file.Path)
		staged = append(staged, atomicfile.File(file))
	}
	return paths, atomicfile.WriteAllAtOnce(staged...)
}

func writeIndented[T any](w io.Writer, document T) error {
	out := bufio.NewWriter(w)
	err := writeValue(out, document, 0)
	if err != nil {
		return err
	}
	out.WriteByte('\n')
	return out.Flush()
}

// loadStored reads the files in dir that are named prefix-*.json. pathOf gives the path, without its extension,
// that a document is stored under, so that a user's own copy is passed over.
func loadStored[T any](
	dir, prefix string, load func(path string) (T, error), pathOf func(string, T) string,
) (loaded []T, unread []error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, []error{err}
	}
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasPrefix(name, prefix+"-") || !strings.HasSuffix(name, ".json") {
			continue
		}
		path := filepath.Join(dir, name)
		document, err := load(path)
		if err != nil {
			unread = append(unread, errors.New(strings.ReplaceAll(err.Error(), path, name)))
		} else if pathOf(dir, document)+".json" == path {
			loaded = append(loaded, document)
		}
	}
	return loaded, unread
}
