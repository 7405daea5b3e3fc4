package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"passiveimpact/finding"
	"passiveimpact/internal/basket"
	"passiveimpact/internal/input/text"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/internal/store/atomicfile"
	"passiveimpact/plan"
	"passiveimpact/solver"
)

// A basket is stored as basket-orders.json and .csv, with each plan in a folder of that name.
// An order's horizons are stored as basket-horizons-SYMBOL.json and .csv.
const (
	basketPrefix = "basket"
	basketName   = basketPrefix + "-orders"
)

// costRow is one plan's costs. They are those of the plan to follow, and then those of the other ways.
type costRow struct {
	ID             string   `parquet:"id"`
	Symbol         string   `parquet:"symbol"`
	Side           string   `parquet:"side"`
	Size           float64  `parquet:"size"`
	HorizonSeconds float64  `parquet:"horizon"`
	Price          *float64 `parquet:"price"`
	Policy         string   `parquet:"policy"`
	Money          float64  `parquet:"cost_money"`
	BPS            *float64 `parquet:"cost_bps"`
	Low            *float64 `parquet:"p05_money"`
	High           *float64 `parquet:"p95_money"`
	ShortfallTicks float64  `parquet:"shortfall_ticks"`
	ImpactTicks    *float64 `parquet:"impact_ticks"`
	FeeTicks       float64  `parquet:"fee_ticks"`
	RiskTicks      *float64 `parquet:"risk_ticks"`
	PassiveShare   float64  `parquet:"passive_share"`
	VolumeShare    *float64 `parquet:"volume_share"`
	FixedMoney     float64  `parquet:"fixed_plan_money"`
	SimpleMoney    *float64 `parquet:"best_simple_money"`
	Currency       string   `parquet:"currency"`
	Worst          string   `parquet:"worst_finding"`
	PlanFile       string   `parquet:"plan_file"` // in a basket's folder
}

func costRowOf(p *plan.Plan) costRow {
	f, cost := p.Lead()
	row := costRow{
		ID: p.Order.ID, Symbol: p.Symbol, Side: p.Order.Side, Size: p.Order.Size, HorizonSeconds: p.Order.HorizonSeconds,
		Price: p.Pricing().Price, Policy: waysOf(p)[0].Policy, Money: cost.Money, BPS: cost.BPS,
		ShortfallTicks: f.ShortfallTicks.Mean, ImpactTicks: f.ImpactTicks, FeeTicks: f.FeeTicks, RiskTicks: f.RiskTicks,
		PassiveShare: f.PassiveShare, VolumeShare: p.VolumeShare, FixedMoney: p.Cost.Money, Currency: p.Order.Currency,
	}
	if p.Order.ID != "" {
		row.PlanFile = basket.PlanFile(p.Order.ID)
	}
	row.Low, row.High = outcomeRange(p, f)
	if p.BestSimple != nil {
		row.SimpleMoney = &p.BestSimple.Cost.Money
	}
	if len(p.Findings) > 0 {
		row.Worst = string(p.Findings[0].Severity) + ": " + string(p.Findings[0].Code)
	}
	return row
}

func writeCostRows(w io.Writer, r *basket.Result) error {
	var rows []costRow
	for _, p := range r.Plans {
		rows = append(rows, costRowOf(p))
	}
	return writeCSV(w, rows)
}

// PrintBasket writes the costs of a basket, with the dearest orders first, or of one order's horizons.
func PrintBasket(w io.Writer, r *basket.Result, format Format) error {
	const mostOnScreen = 25
	switch {
	case format == FormatJSON:
		return writeIndented(w, r)
	case format == FormatCSV:
		return writeCostRows(w, r)
	case r.Total == nil:
		return writeAnswer(w, format, horizonsAnswer(r), horizonsTable(r))
	}
	t := basketTable(r)
	if more := len(t.Rows) - mostOnScreen; more > 0 && format == table.Terminal {
		t.Rows = t.Rows[:mostOnScreen]
		t.Notes = append(t.Notes, fmt.Sprintf("%s are in %s.csv.", words.Count(more, "cheaper order"), basketName))
	}
	return writeAnswer(w, format, basketAnswer(r), t)
}

func basketAnswer(r *basket.Result) []string {
	total, currency := r.Total.Lead(), r.Total.Currency
	orders := words.Count(len(r.Plans), "order")
	if r.Plans[0].Generated {
		orders += " (generated data)"
	}
	answer := []string{
		fmt.Sprintf("The basket of %s is expected to cost %s.", orders, costWords(total.Cost, currency)),
		fmt.Sprintf("Nine times in ten it costs from %s to %s if the prices move independently, "+
			"and up to %s if they move as one.", words.Money(total.Low), words.Money(total.High), words.Money(total.HighTogether)),
	}
	if simple := r.Total.BestSimple; simple != nil {
		answer = append(answer, fmt.Sprintf("Under the fixed plans it would cost %s, and under the best simple policies %s.",
			words.Money(r.Total.Money), words.Money(simple.Money)))
	}
	doubted := slices.DeleteFunc(slices.Clone(r.Plans), func(p *plan.Plan) bool { return !anySerious(p.Findings) })
	if len(doubted) > 0 {
		answer = append(answer, fmt.Sprintf("There is a serious finding on %s, which the total counts all the same.",
			words.Count(len(doubted), "order")))
	}
	if len(r.Refused) > 0 {
		answer = append(answer, fmt.Sprintf("That leaves out %s that could not be priced.", words.Count(len(r.Refused), "row")))
	}
	return answer
}

func basketTable(r *basket.Result) table.Table {
	money := moneyUnit(r.Total.Currency)
	t := table.Table{Columns: headings("id", "symbol", "side", "size", "horizon", "cost|"+money, "cost|bps",
		"5%|"+money, "95%|"+money, "of volume|%", "worst finding")}
	var rows []costRow
	for _, p := range r.Plans {
		rows = append(rows, costRowOf(p))
	}
	slices.SortStableFunc(rows, func(a, b costRow) int { return cmp.Compare(b.Money, a.Money) })
	for _, row := range rows {
		if strings.HasPrefix(row.Worst, string(finding.Note)) {
			row.Worst = ""
		}
		t.Rows = append(t.Rows, []table.Cell{
			table.Text(row.ID), table.Text(row.Symbol), table.Text(row.Side), table.Exact(row.Size),
			table.Text(timeWords(row.HorizonSeconds)), moneyCell(&row.Money), scaled(row.BPS, 1),
			table.Optional(row.Low).Decimals(0), table.Optional(row.High).Decimals(0),
			scaled(row.VolumeShare, 100).Decimals(1), table.Text(row.Worst),
		})
	}
	return t
}

func horizonsAnswer(r *basket.Result) []string {
	p := r.Plans[0]
	order := fmt.Sprintf("To %s %s of %s", p.Order.Side, words.Amount(p.Order.Size, p.Traits.SizeUnit), p.Symbol)
	best := timeWords(r.BestHorizonSeconds)
	answer := []string{fmt.Sprintf("%s at %s urgency, the best of these horizons is %s.", order, p.Order.Urgency, best)}
	if p.Order.Urgency == plan.None {
		answer = []string{fmt.Sprintf("%s, the best of these horizons is %s. "+
			"That gives risk no weight: --urgency low, medium or high does.", order, best)}
	}
	var tooFast []string
	for _, one := range r.Plans {
		if basket.TooFast(one) {
			tooFast = append(tooFast, timeWords(one.Order.HorizonSeconds))
		}
	}
	if len(tooFast) > 0 {
		answer = append(answer, fmt.Sprintf("In %s the order would be too much of the market, and would cost more than is shown.",
			words.Brief(tooFast)))
	}
	return answer
}

// inMoney converts a plan's ticks, if there are any.
func inMoney(p *plan.Plan, ticks *float64) *float64 {
	if ticks == nil {
		return nil
	}
	return new(p.Pricing().Cost(*ticks, p.Order.Size).Money)
}

func horizonsTable(r *basket.Result) table.Table {
	money := moneyUnit(r.Plans[0].Order.Currency)
	t := table.Table{
		Columns: headings("horizon", "cost|"+money, "cost|bps", "shortfall|"+money, "own impact|"+money, "risk|± "+money,
			"with risk|"+money, "by quotes|%", "of volume|%"),
		Notes: []string{"Risk is the standard deviation of the cost, from the price's own moves. The best horizon is the " +
			"shortest whose cost, with what the urgency charges for risk, is within 2% of the least."},
	}
	for _, p := range r.Plans {
		f, cost := p.Lead()
		t.Rows = append(t.Rows, []table.Cell{
			table.Text(timeWords(p.Order.HorizonSeconds)), moneyCell(&cost.Money), scaled(cost.BPS, 1),
			moneyCell(inMoney(p, &f.ShortfallTicks.Mean)), moneyCell(inMoney(p, f.ImpactTicks)),
			moneyCell(inMoney(p, f.RiskTicks)), moneyCell(inMoney(p, new(p.BurdenTicks()))),
			table.Number(100 * f.PassiveShare).Decimals(0), scaled(p.VolumeShare, 100).Decimals(1),
		})
	}
	return t
}

func basketPath(dir string, r *basket.Result) string {
	if r.Total != nil {
		return filepath.Join(dir, basketName)
	}
	p := r.Plans[0]
	return executionPath(dir, horizonsPrefix, &Source{Symbol: p.Symbol}, solver.Side(p.Order.Side))
}

// SaveBasket stores the costs of a basket or of an order's horizons, and returns the paths that it wrote.
// plans, unless it is empty, is a folder in dir that KeepPlan has filled. It takes the place of the last basket's.
func SaveBasket(dir string, r *basket.Result, plans string) ([]string, error) {
	path := basketPath(dir, r)
	brief := *r
	brief.Plans = nil
	for _, p := range r.Plans {
		brief.Plans = append(brief.Plans, p.Summary())
	}
	written, err := saveOrderFiles(dir, r.Plans[0].Generated,
		File{Path: path + ".csv", Write: func(w io.Writer) error { return writeCostRows(w, r) }},
		File{Path: path + ".json", Write: func(w io.Writer) error { return writeIndented(w, brief) }})
	if err != nil || plans == "" {
		return written, err
	}
	err = os.RemoveAll(path)
	if err != nil {
		return written, err
	}
	return append(written, path), os.Rename(plans, path)
}

// KeepPlan writes one plan of a basket into a folder, under its id.
func KeepPlan(dir string, p *plan.Plan) error {
	path := filepath.Join(dir, basket.PlanFile(p.Order.ID))
	return atomicfile.WriteDisposable(path, func(w io.Writer) error { return writeIndented(w, p) })
}

func readBasket(path string) (*basket.Result, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var r basket.Result
	err = json.Unmarshal(content, &r)
	switch {
	case r.SchemaVersion > basket.Version:
		return nil, laterVersion(path, r.SchemaVersion, basket.Version)
	case err != nil || len(r.Plans) == 0 || slices.Contains(r.Plans, nil):
		return nil, text.Errorf(path, 0, "this is not a whole basket: run its command again, or remove it")
	}
	return &r, nil
}

func laterVersion(path string, stored, known int) error {
	return text.Errorf(path, 0, "its schema_version is %d, and this release knows up to %d: upgrade calibrate", stored, known)
}
