package report

import (
	"io"
	"math"
	"slices"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/params"
	"passiveimpact/solver"
)

// Source records the estimates that a model was converted from.
type Source struct {
	Symbol    string           `json:"symbol"`
	Market    book.Market      `json:"market"`
	Generated bool             `json:"generated"`
	LastDay   book.Date        `json:"last_day"`
	UnitSize  float64          `json:"unit_size"` // size units in one inventory unit
	Estimates params.Estimates `json:"estimates"`
	// FittedTicks is the range of depths on which k was fitted, if it is known.
	FittedTicks *params.Interval `json:"fitted_depths"`
	Traits      book.Traits      `json:"traits,omitzero"` // empty in files from before there were any
	MeanPrice   *float64         `json:"mean_price"`
}

// Solution describes a solved model. Quotes and simulations each carry their own.
type Solution struct {
	SchemaVersion int               `json:"schema_version"`
	Model         solver.Model      `json:"model"`
	Units         map[string]string `json:"units"`
	Given         []string          `json:"given"` // the fields of Model that flags set
	Source        *Source           `json:"source"`
	Tick          *float64          `json:"tick"`
	Value         float64           `json:"value"`
	Accuracy      solver.Accuracy   `json:"numerical_error"`
	Warnings      []string          `json:"warnings"`
	// Findings are the warnings as typed values, the most serious first.
	Findings finding.List `json:"findings"`
	// Cost and FilledShare are what the model expects of its own policy.
	Cost        Cost     `json:"cost"`
	FilledShare *float64 `json:"filled_share"`
	// Curves are what the page draws. They are stored, and not printed.
	Curves *Curves `json:"curves,omitempty"`
}

// Curves are a policy's depths over time.
type Curves struct {
	Seconds     []float64 `json:"t"`
	ByInventory []Curve   `json:"by_inventory"`        // up to 20 inventories, with no impact
	ByImpact    []Curve   `json:"by_impact,omitempty"` // the full inventory, under transient impact
}

// Curve is the depth in one state at each of Curves.Seconds. It is nil where the policy does not quote.
type Curve struct {
	Units  int        `json:"q"`
	Impact float64    `json:"i"`
	Depths []*float64 `json:"delta"`
}

// Quotes is what "calibrate solve" prints and stores.
type Quotes struct {
	Solution
	Quotes []Quote `json:"quotes"`
}

// Quote is the depth in one state. It is nil when the best action is not to quote.
type Quote struct {
	Seconds    float64  `json:"t" parquet:"t"`
	Units      int      `json:"q" parquet:"q"`
	Impact     *float64 `json:"i,omitempty" parquet:"i,optional"` // only under transient impact
	Depth      *float64 `json:"delta" parquet:"delta,optional"`
	DepthTicks *float64 `json:"delta_ticks" parquet:"delta_ticks,optional"` // where the tick is known
}

// NewSolution describes p, with no source, tick or warnings.
func NewSolution(p *solver.Policy) Solution {
	units := map[string]string{"value": "price * unit", "delta": "price", "i": "price", "t": "seconds", "q": "units"}
	for _, f := range modelFields(p.Model()) {
		units[f.name] = f.unit
	}
	return Solution{
		SchemaVersion: executionVersion, Model: p.Model(), Units: units, Given: []string{},
		Value: p.Value(), Accuracy: p.Accuracy(), Warnings: []string{}, Curves: newCurves(p),
	}
}

func newCurves(p *solver.Policy) *Curves {
	const intervals = 150
	m := p.Model()
	c := &Curves{}
	for i := range intervals + 1 {
		// They stop just short of the horizon, where a large terminal penalty would flatten the rest of a chart.
		c.Seconds = append(c.Seconds, m.Horizon*min(float64(i)/intervals, 0.999))
	}
	curve := func(units int, impact float64) Curve {
		depths := make([]*float64, len(c.Seconds))
		for i, t := range c.Seconds {
			depths[i] = depthOrNil(p, t, units, impact)
		}
		return Curve{units, impact, depths}
	}
	for _, units := range someInventories(m.Inventory, 20) {
		c.ByInventory = append(c.ByInventory, curve(units, 0))
	}
	if m.Rho > 0 {
		for _, impact := range LikelyImpacts(p) {
			c.ByImpact = append(c.ByImpact, curve(m.Inventory, impact))
		}
	}
	return c
}

// LikelyImpacts returns three round impacts, from 0 to about the highest on a typical path of p.
// When impact is permanent it returns only 0.
func LikelyImpacts(p *solver.Policy) []float64 {
	if p.Model().Rho == 0 {
		return []float64{0}
	}
	half := max(p.PeakImpact(), 0.1/p.Model().K) / 2
	perUnit := math.Pow10(-int(math.Floor(math.Log10(half))))
	digit := math.Floor(half * perUnit)
	return []float64{0, digit / perUnit, 2 * digit / perUnit}
}

// someInventories returns all the inventories, or 1 and then even steps up to the largest.
func someInventories(largest, most int) (units []int) {
	for i := range most + 1 {
		units = append(units, max(1, i*largest/most))
	}
	return slices.Compact(units)
}

func depthOrNil(p *solver.Policy, seconds float64, units int, impact float64) *float64 {
	if depth, quote := p.Depth(seconds, units, impact); quote {
		return &depth
	}
	return nil
}

// NewQuotes tabulates p at every inventory, for the given times and, under transient impact, impacts.
func NewQuotes(s Solution, p *solver.Policy, times, impacts []float64) *Quotes {
	q := &Quotes{Solution: s, Quotes: make([]Quote, 0, len(times)*len(impacts)*s.Model.Inventory)}
	for _, t := range times {
		for units := 1; units <= s.Model.Inventory; units++ {
			for i, impact := range impacts {
				row := Quote{Seconds: t, Units: units, Depth: depthOrNil(p, t, units, impact)}
				if s.Model.Rho > 0 {
					row.Impact = &impacts[i]
				}
				if s.Tick != nil && row.Depth != nil {
					row.DepthTicks = new(*row.Depth / *s.Tick)
				}
				q.Quotes = append(q.Quotes, row)
			}
		}
	}
	return q
}

// Save writes the table as CSV, Parquet and JSON, and the policy for solver.Load, in place of earlier ones
// for the same symbol and side. It returns the paths. Callers that may run at the same time must hold a lock on dir.
func (q *Quotes) Save(dir string, p *solver.Policy) ([]string, error) {
	stem := q.path(dir, quotesPrefix)
	return q.save(dir,
		File{Path: stem + ".policy", Write: p.Write},
		File{Path: stem + ".csv", Write: func(w io.Writer) error { return writeCSV(w, q.Quotes) }},
		File{Path: stem + ".parquet", Write: func(w io.Writer) error { return writeParquet(w, q.Quotes) }},
		File{Path: stem + ".json", Write: func(w io.Writer) error { return writeExecution(w, q) }})
}

// save ends with the JSON file, whose renaming completes it.
func (s *Solution) save(dir string, files ...File) (paths []string, err error) {
	if err := CheckExecution(dir, s.Source, s.Model.Side); err != nil {
		return nil, err
	}
	for _, f := range files {
		paths = append(paths, f.Path)
	}
	return paths, writeFiles(files...)
}
