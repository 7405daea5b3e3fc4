package reproduction

import "passiveimpact/book"

// The numbers here are those printed in Barzykin, Boyce, Neuman and Tuschmann, "Optimal Execution with
// Passive Market Impact", except for levelBetas.

// mean is a published mean over 1,000 paths and the ends of its 95% interval, each rounded to three decimals.
type mean struct{ value, low, high float64 }

// publishedRow is one row of a simulation table, in the order of metrics.
type publishedRow struct {
	setting float64
	means   [4]mean
}

var etaRows = []publishedRow{
	{0, [4]mean{{1.003, 0.932, 1.074}, {0.320, 0.301, 0.339}, {-0.035, -0.037, -0.034}, {284.918, 283.257, 286.578}}},
	{0.005, [4]mean{{1.928, 1.816, 2.040}, {0.071, 0.049, 0.093}, {-0.019, -0.021, -0.017}, {290.153, 288.674, 291.631}}},
	{0.01, [4]mean{{6.367, 6.195, 6.538}, {-0.011, -0.040, 0.019}, {-0.061, -0.063, -0.058}, {298.314, 297.617, 299.012}}},
}

var mRows = []publishedRow{
	{40, [4]mean{{0.044, 0.031, 0.057}, {0.469, 0.442, 0.496}, {-0.024, -0.025, -0.022}, {266.987, 265.213, 268.762}}},
	{50, [4]mean{{0.071, 0.054, 0.088}, {0.766, 0.737, 0.796}, {-0.039, -0.040, -0.037}, {275.043, 273.607, 276.480}}},
	{60, [4]mean{{0.081, 0.063, 0.099}, {0.939, 0.908, 0.969}, {-0.047, -0.049, -0.046}, {276.956, 275.618, 278.295}}},
}

var rhoRows = []publishedRow{
	{0, [4]mean{{0.059, 0.044, 0.074}, {0.717, 0.688, 0.747}, {-0.036, -0.038, -0.035}, {273.812, 272.312, 275.312}}},
	{0.01, [4]mean{{0.104, 0.084, 0.124}, {0.981, 0.949, 1.013}, {-0.049, -0.051, -0.048}, {282.984, 281.884, 284.083}}},
	{0.02, [4]mean{{0.094, 0.075, 0.113}, {1.047, 1.016, 1.079}, {-0.053, -0.054, -0.051}, {280.880, 279.676, 282.084}}},
}

// publishedInstrument is one column of the paper's NASDAQ table (2016) or FX table (2026).
type publishedInstrument struct {
	market                  book.Market
	symbol                  string
	tick, spread, k, ell, m float64
}

var publishedInstruments = []publishedInstrument{
	{book.LOBSTER, "AMZN", 0.01, 36.7, 0.4807, 0.0167, 0.4974},
	{book.LOBSTER, "TSLA", 0.01, 19.2, 0.5657, 0.0209, 0.5866},
	{book.LOBSTER, "NFLX", 0.01, 4.0, 0.8584, 0.0150, 0.8734},
	{book.LOBSTER, "ORCL", 0.01, 1.2, 1.5781, -0.0650, 1.5131},
	{book.LOBSTER, "CSCO", 0.01, 1.1, 3.7247, -0.1015, 3.6232},
	{book.LOBSTER, "MU", 0.01, 1.1, 1.6858, -0.0637, 1.6221},
	{book.FX, "USDMXN", 0.001, 4.4, 0.52, 0.23, 0.75},
	{book.FX, "GBPUSD", 0.00005, 2.7, 0.49, 0.27, 0.76},
	{book.FX, "AUDUSD", 0.00005, 2.3, 0.54, 0.13, 0.67},
	{book.FX, "USDTHB", 0.005, 2.1, 0.62, 0.33, 0.95},
	{book.FX, "USDSGD", 0.0001, 1.5, 0.61, 0.26, 0.87},
}

// levelBetas are the ridge coefficients of levels 1 to 10, in ticks per 10,000 shares, from Table 8 of
// Xu, Gould and Howison's study of multi-level order-flow imbalance.
var levelBetas = map[string][]float64{
	"AMZN": {2.17, 1.99, 1.85, 1.44, 1.21, 1.09, 1.01, 0.92, 0.89, 1.01},
	"TSLA": {1.28, 1.04, 0.90, 0.78, 0.70, 0.69, 0.63, 0.57, 0.53, 0.60},
	"NFLX": {0.46, 0.42, 0.39, 0.37, 0.34, 0.32, 0.33, 0.32, 0.36, 0.46},
	"ORCL": {0.05, 0.06, 0.05, 0.05, 0.07, 0.09, 0.09, 0.08, 0.07, 0.09},
	"CSCO": {0.03, 0.04, 0.03, 0.05, 0.06, 0.08, 0.08, 0.08, 0.07, 0.06},
	"MU":   {0.04, 0.04, 0.06, 0.08, 0.08, 0.09, 0.08, 0.08, 0.07, 0.07},
}
