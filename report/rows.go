package report

import (
	"strings"

	"passiveimpact/params"
)

// The types here are the rows of the CSV and Parquet files. Their tags name the columns of both.

// instrumentKey starts every row.
type instrumentKey struct {
	Symbol    string `parquet:"symbol,dict"`
	Market    string `parquet:"market,dict"`
	Generated bool   `parquet:"generated"`
}

func keyOf(in *params.Instrument) instrumentKey {
	return instrumentKey{in.Symbol, string(in.Market), in.Generated}
}

type estimateColumns struct {
	Spread     *float64 `parquet:"spread"`
	Sigma      *float64 `parquet:"sigma"`
	Lambda     *float64 `parquet:"lambda"`
	K          *float64 `parquet:"k"`
	Xi         *float64 `parquet:"xi"`
	Ell        *float64 `parquet:"ell"`
	Eta        *float64 `parquet:"eta"`
	M          *float64 `parquet:"m"`
	SpreadLow  *float64 `parquet:"spread_low"`
	SpreadHigh *float64 `parquet:"spread_high"`
	SigmaLow   *float64 `parquet:"sigma_low"`
	SigmaHigh  *float64 `parquet:"sigma_high"`
	LambdaLow  *float64 `parquet:"lambda_low"`
	LambdaHigh *float64 `parquet:"lambda_high"`
	KLow       *float64 `parquet:"k_low"`
	KHigh      *float64 `parquet:"k_high"`
	XiLow      *float64 `parquet:"xi_low"`
	XiHigh     *float64 `parquet:"xi_high"`
	EllLow     *float64 `parquet:"ell_low"`
	EllHigh    *float64 `parquet:"ell_high"`
	EtaLow     *float64 `parquet:"eta_low"`
	EtaHigh    *float64 `parquet:"eta_high"`
	MLow       *float64 `parquet:"m_low"`
	MHigh      *float64 `parquet:"m_high"`
	Rejected   *bool    `parquet:"m_equals_k_rejected"`
}

func estimateColumnsOf(e params.Estimates, i params.Intervals, rejected *bool) estimateColumns {
	c := estimateColumns{
		Spread: e.Spread, Sigma: e.Sigma, Lambda: e.Lambda, K: e.K, Xi: e.Xi, Ell: e.Ell, Eta: e.Eta, M: e.M,
		Rejected: rejected,
	}
	c.SpreadLow, c.SpreadHigh = ends(i.Spread)
	c.SigmaLow, c.SigmaHigh = ends(i.Sigma)
	c.LambdaLow, c.LambdaHigh = ends(i.Lambda)
	c.KLow, c.KHigh = ends(i.K)
	c.XiLow, c.XiHigh = ends(i.Xi)
	c.EllLow, c.EllHigh = ends(i.Ell)
	c.EtaLow, c.EtaHigh = ends(i.Eta)
	c.MLow, c.MHigh = ends(i.M)
	return c
}

func ends(i *params.Interval) (low, high *float64) {
	if i == nil {
		return nil, nil
	}
	return &i[0], &i[1]
}

// paramRow is a row of params.csv and params.parquet.
type paramRow struct {
	instrumentKey
	Tick     float64 `parquet:"tick"`
	Days     int64   `parquet:"days"`
	FirstDay string  `parquet:"first_day"`
	LastDay  string  `parquet:"last_day"`
	estimateColumns
	Fit             string   `parquet:"fit"`
	Ridge           *float64 `parquet:"ridge"`
	LoglinearLambda *float64 `parquet:"loglinear_lambda"`
	LoglinearK      *float64 `parquet:"loglinear_k"`
	LoglinearR2     *float64 `parquet:"loglinear_r2"`
	PoissonLambda   *float64 `parquet:"poisson_lambda"`
	PoissonK        *float64 `parquet:"poisson_k"`
	PoissonR2       *float64 `parquet:"poisson_r2"`
	ImpactR2        *float64 `parquet:"impact_r2"`
	BuyLambda       *float64 `parquet:"buy_lambda"`
	BuyK            *float64 `parquet:"buy_k"`
	BuyXi           *float64 `parquet:"buy_xi"`
	BuyEll          *float64 `parquet:"buy_ell"`
	SellLambda      *float64 `parquet:"sell_lambda"`
	SellK           *float64 `parquet:"sell_k"`
	SellXi          *float64 `parquet:"sell_xi"`
	SellEll         *float64 `parquet:"sell_ell"`
	Drift           bool     `parquet:"drift"`
	Warnings        string   `parquet:"warnings"`
	SchemaVersion   int64    `parquet:"schema_version"`

	// New columns go last, for scripts that count them.
	MeanPrice     *float64 `parquet:"mean_price"`
	MeanPriceLow  *float64 `parquet:"mean_price_low"`
	MeanPriceHigh *float64 `parquet:"mean_price_high"`
	SizeUnit      string   `parquet:"size_unit,dict"`
	Severity      string   `parquet:"severity,dict"` // of the worst finding
}

func paramRows(doc *params.Document) []paramRow {
	var rows []paramRow
	for i := range doc.Instruments {
		in := &doc.Instruments[i]
		buy, sell := in.Sides.Buy, in.Sides.Sell
		row := paramRow{
			instrumentKey: keyOf(in),
			Tick:          in.Tick, Days: int64(in.Days), FirstDay: in.FirstDay.String(), LastDay: in.LastDay.String(),
			estimateColumns: estimateColumnsOf(in.Estimates, in.Intervals, in.EqualDecayRejected),
			Fit:             in.Settings.Fit, Ridge: in.Ridge, ImpactR2: in.Impact.R2,
			LoglinearLambda: in.Loglinear.Lambda, LoglinearK: in.Loglinear.K, LoglinearR2: in.Loglinear.R2,
			PoissonLambda: in.Poisson.Lambda, PoissonK: in.Poisson.K, PoissonR2: in.Poisson.R2,
			BuyLambda: buy.Lambda, BuyK: buy.K, BuyXi: buy.Xi, BuyEll: buy.Ell,
			SellLambda: sell.Lambda, SellK: sell.K, SellXi: sell.Xi, SellEll: sell.Ell,
			Drift: len(in.Drift) > 0, Warnings: strings.Join(in.Warnings, " | "), SchemaVersion: params.SchemaVersion,
			MeanPrice: in.MeanPrice, SizeUnit: in.MarketTraits().SizeUnit, Severity: string(worstSeverity(in)),
		}
		row.MeanPriceLow, row.MeanPriceHigh = ends(in.Intervals.MeanPrice)
		rows = append(rows, row)
	}
	return rows
}

// periodRow is a row of --format csv with --by.
type periodRow struct {
	instrumentKey
	Period string `parquet:"period"`
	Days   int64  `parquet:"days"`
	estimateColumns
}

func periodRows(doc *params.Document, by By) []periodRow {
	var rows []periodRow
	for i := range doc.Instruments {
		in := &doc.Instruments[i]
		for _, g := range by.groups(in) {
			estimates := estimateColumnsOf(g.Estimates, g.Intervals, rejectsEqualDecay(g))
			rows = append(rows, periodRow{keyOf(in), g.Label, int64(g.Days), estimates})
		}
	}
	return rows
}

// binRow is a row of fill_bins.parquet.
type binRow struct {
	instrumentKey
	Distance     float64  `parquet:"distance"`
	Fills        int64    `parquet:"fills"`
	Volume       float64  `parquet:"volume"`
	Exposure     float64  `parquet:"exposure"`
	Intensity    *float64 `parquet:"intensity"`
	FillChance   *float64 `parquet:"fill_chance"`
	Used         bool     `parquet:"used"`
	BuyFills     int64    `parquet:"buy_fills"`
	BuyVolume    float64  `parquet:"buy_volume"`
	BuyExposure  float64  `parquet:"buy_exposure"`
	SellFills    int64    `parquet:"sell_fills"`
	SellVolume   float64  `parquet:"sell_volume"`
	SellExposure float64  `parquet:"sell_exposure"`
}

func binRows(doc *params.Document) []binRow {
	var rows []binRow
	for i := range doc.Instruments {
		in := &doc.Instruments[i]
		for _, b := range in.Bins {
			rows = append(rows, binRow{
				keyOf(in), b.DistanceTicks, b.Fills, b.Volume, b.ExposureSeconds,
				intensity(b.Counts), b.FillChance, b.Used,
				b.Buy.Fills, b.Buy.Volume, b.Buy.ExposureSeconds, b.Sell.Fills, b.Sell.Volume, b.Sell.ExposureSeconds,
			})
		}
	}
	return rows
}

func intensity(c params.Counts) *float64 {
	if c.ExposureSeconds <= 0 {
		return nil
	}
	return new(c.Volume / c.ExposureSeconds)
}

// levelRow is a row of impact_levels.parquet.
type levelRow struct {
	instrumentKey
	Level     int64    `parquet:"level"`
	Distance  *float64 `parquet:"distance"`
	Beta      *float64 `parquet:"beta"`
	BetaError *float64 `parquet:"beta_se"`
	BuyBeta   *float64 `parquet:"buy_beta"`
	SellBeta  *float64 `parquet:"sell_beta"`
}

func levelRows(doc *params.Document) []levelRow {
	var rows []levelRow
	for i := range doc.Instruments {
		in := &doc.Instruments[i]
		for d, l := range in.Levels {
			rows = append(rows, levelRow{
				keyOf(in), int64(l.Level), l.DistanceTicks, l.Beta, l.BetaError,
				at(in.Sides.Buy.Betas, d), at(in.Sides.Sell.Betas, d),
			})
		}
	}
	return rows
}

func at(values []float64, i int) *float64 {
	if i >= len(values) {
		return nil
	}
	return &values[i]
}

// probeRow is a row of probes.parquet.
type probeRow struct {
	instrumentKey
	Depth       int64    `parquet:"depth"`
	Seconds     float64  `parquet:"seconds"`
	Volume      float64  `parquet:"volume"`
	Rate        *float64 `parquet:"rate"`
	RateLow     *float64 `parquet:"rate_low"`
	RateHigh    *float64 `parquet:"rate_high"`
	Kept1s      *float64 `parquet:"kept_1s"`
	Kept1sLow   *float64 `parquet:"kept_1s_low"`
	Kept1sHigh  *float64 `parquet:"kept_1s_high"`
	Kept10s     *float64 `parquet:"kept_10s"`
	Kept10sLow  *float64 `parquet:"kept_10s_low"`
	Kept10sHigh *float64 `parquet:"kept_10s_high"`
	Kept60s     *float64 `parquet:"kept_60s"`
	Kept60sLow  *float64 `parquet:"kept_60s_low"`
	Kept60sHigh *float64 `parquet:"kept_60s_high"`
}

func probeRows(doc *params.Document) []probeRow {
	var rows []probeRow
	for i := range doc.Instruments {
		in := &doc.Instruments[i]
		for _, p := range in.Probes {
			row := probeRow{
				instrumentKey: keyOf(in), Depth: int64(p.DepthTicks), Seconds: p.Seconds, Volume: p.Volume,
				Rate: probeRate(p.ProbeFills), Kept1s: p.Kept1s, Kept10s: p.Kept10s, Kept60s: p.Kept60s,
			}
			row.RateLow, row.RateHigh = ends(p.Intervals.Rate)
			row.Kept1sLow, row.Kept1sHigh = ends(p.Intervals.Kept1s)
			row.Kept10sLow, row.Kept10sHigh = ends(p.Intervals.Kept10s)
			row.Kept60sLow, row.Kept60sHigh = ends(p.Intervals.Kept60s)
			rows = append(rows, row)
		}
	}
	return rows
}

// probeRate is the volume filled for each second that the probe stood.
func probeRate(p params.ProbeFills) *float64 {
	return intensity(params.Counts{Volume: p.Volume, ExposureSeconds: p.Seconds})
}
