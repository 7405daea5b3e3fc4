package report

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"passiveimpact/finding"
	"passiveimpact/params"
	"passiveimpact/solver"
)

// executionVersion is the schema_version of stored quotes and simulations.
const executionVersion = 1

const (
	quotesPrefix     = "quotes"
	simulationPrefix = "simulation"
	pathsPrefix      = "paths"
)

func (s *Solution) path(dir, prefix string) string {
	return executionPath(dir, prefix, s.Source, s.Model.Side)
}

// executionPath returns a path such as dir/quotes-AMZN-buy, which lacks only its extension.
func executionPath(dir, prefix string, source *Source, side solver.Side) string {
	name := []byte(prefix)
	if source != nil {
		name = append(name, '-')
		for _, c := range []byte(source.Symbol) {
			// Lower case is escaped too: some file systems ignore case, and "buy" could be a symbol.
			if c >= 'A' && c <= 'Z' || c >= '0' && c <= '9' || c == '.' || c == '_' {
				name = append(name, c)
			} else {
				name = fmt.Appendf(name, "%%%02X", c)
			}
		}
	}
	if side == solver.Buy {
		name = append(name, "-buy"...)
	}
	return filepath.Join(dir, string(name))
}

func writeExecution[T *Quotes | *Simulation](w io.Writer, document T) error {
	out := bufio.NewWriter(w)
	if err := writeValue(out, document, 0); err != nil {
		return err
	}
	out.WriteByte('\n')
	return out.Flush()
}

var errNewerExecution = errors.New("upgrade calibrate, or choose another --out")

// readExecution reads stored quotes, without their table, or a stored simulation.
func readExecution(path string) (*Simulation, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var s Simulation
	err = json.Unmarshal(data, &s)
	switch {
	case s.SchemaVersion > executionVersion:
		return nil, fmt.Errorf("%s has schema version %d, and this release knows up to %d: %w",
			path, s.SchemaVersion, executionVersion, errNewerExecution)
	case err != nil:
		return nil, fmt.Errorf("cannot read %s: %w; run its command again, or remove it", path, err)
	}
	s.complete()
	return &s, nil
}

// complete works out what a file from before there were traits, findings and costs does not hold.
func (s *Simulation) complete() {
	if s.Source != nil {
		s.Source.Traits = s.Source.traits()
	}
	if len(s.Findings) == 0 {
		for _, warning := range s.Warnings {
			s.Findings = append(s.Findings, finding.New("stored-warning", finding.Caution, "%s", warning))
		}
	}
	if pnl, left := s.Metrics.PnL.Mean, s.Metrics.FinalInventory.Mean; pnl != nil && left != nil {
		s.Expect(*pnl, *left)
	}
}

// CheckExecution reports what would keep quotes or a simulation of an order from being saved in dir.
// It changes nothing, and is meant to be called before a long run. source may be nil.
func CheckExecution(dir string, source *Source, side solver.Side) error {
	for _, prefix := range []string{quotesPrefix, simulationPrefix} {
		_, err := readExecution(executionPath(dir, prefix, source, side) + ".json")
		if errors.Is(err, errNewerExecution) {
			return err
		}
	}
	if source != nil {
		return Check(dir, source.Generated)
	}
	return checkWritable(dir)
}

// An execution is one solved model and, if there is one, the simulation of that very model.
type execution struct {
	Solution
	simulation *Simulation
	file       string
	// superseded marks a simulation of another model than that of the stored quotes for its symbol and side.
	superseded bool
}

// loadExecutions returns the quotes and simulations in dir by symbol and side, and why any file was left out.
// A simulation of another model than the stored quotes' stands on its own, after them, with its own curves.
func loadExecutions(dir string) (executions []execution, unread []error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, []error{err}
	}
	quoted := map[string]int{}
	for _, prefix := range []string{quotesPrefix, simulationPrefix} {
		for _, entry := range entries {
			name := entry.Name()
			if name != prefix+".json" && !(strings.HasPrefix(name, prefix+"-") && strings.HasSuffix(name, ".json")) {
				continue
			}
			s, err := readExecution(filepath.Join(dir, name))
			if err != nil {
				unread = append(unread, errors.New(strings.ReplaceAll(err.Error(), filepath.Join(dir, name), name)))
				continue
			}
			if s.Curves == nil || s.path("", prefix)+".json" != name {
				continue // a user's own copy
			}
			at, hasQuotes := quoted[s.path("", "")]
			switch {
			case prefix == quotesPrefix:
				quoted[s.path("", "")] = len(executions)
				executions = append(executions, execution{Solution: s.Solution, file: name})
			case hasQuotes && executions[at].sameProblem(&s.Solution):
				// The simulation has all that the quotes have, with further findings and the cost of its own paths.
				executions[at].Solution = s.Solution
				executions[at].simulation = s
			default:
				executions = append(executions, execution{s.Solution, s, name, hasQuotes})
			}
		}
	}
	slices.SortStableFunc(executions, func(a, b execution) int { return cmp.Compare(a.path("", ""), b.path("", "")) })
	return executions, unread
}

func (s *Solution) sameProblem(other *Solution) bool {
	return reflect.DeepEqual(s.Model, other.Model) && reflect.DeepEqual(s.Source, other.Source) &&
		reflect.DeepEqual(s.Tick, other.Tick)
}

// findings returns what a page must say of e: how it is out of date, and its own findings.
// It leaves out those that e carries from a calibration that is on the page itself.
func (e *execution) findings(doc *params.Document) finding.List {
	var found finding.List
	if e.superseded {
		found = append(found, finding.New("other-order", finding.Caution,
			"this simulation is not of the quotes in %s.json: it has other parameters, "+
				"shown here with its own policy; run simulate with the flags of solve to replace it",
			e.path("", quotesPrefix)))
	}
	at := slices.IndexFunc(doc.Instruments, func(in params.Instrument) bool {
		return e.Source != nil && in.Symbol == e.Source.Symbol && in.Market == e.Source.Market
	})
	if at >= 0 && !reflect.DeepEqual(doc.Instruments[at].Estimates, e.Source.Estimates) {
		found = append(found, finding.New("other-estimates", finding.Caution,
			"%s comes from other estimates (to %s) than those on this page: run its command again",
			e.file, e.Source.LastDay))
	}
	for _, f := range e.Findings {
		if at < 0 || !strings.HasPrefix(f.Message, FromCalibration) {
			found = append(found, f)
		}
	}
	return found.With()
}
