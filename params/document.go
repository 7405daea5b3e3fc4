package params

import (
	"cmp"
	"slices"
)

// New returns a document of the current schema, with its entries in order of market and symbol.
func New(instruments []Instrument, provenance []Provenance) *Document {
	d := &Document{
		SchemaVersion: SchemaVersion,
		Units:         units(),
		Instruments:   append([]Instrument{}, instruments...),
		Provenance:    append([]Provenance{}, provenance...),
	}
	slices.SortFunc(d.Instruments, func(a, b Instrument) int {
		return cmp.Or(cmp.Compare(a.Market, b.Market), cmp.Compare(a.Symbol, b.Symbol))
	})
	slices.SortFunc(d.Provenance, func(a, b Provenance) int {
		return cmp.Or(cmp.Compare(a.Market, b.Market), cmp.Compare(a.Symbol, b.Symbol))
	})
	return d
}

func units() map[string]string {
	return map[string]string{
		"size_unit": "each instrument's traits.size_unit; without traits, " +
			"lobster: shares; fx: millions of base currency",
		"tick":     "price units",
		"spread":   "ticks",
		"sigma":    "ticks / sqrt(second)",
		"lambda":   "size units / second",
		"k":        "1 / tick",
		"xi":       "ticks / size unit",
		"ell":      "1 / tick",
		"eta":      "ticks / second",
		"m":        "1 / tick",
		"beta":     "ticks / size unit",
		"distance": "ticks",
		"volume":   "size units",
		"exposure": "order-seconds",

		"mean_price": "price units",
		"depth":      "ticks",
		"seconds":    "seconds for which a probe stood, summed over both sides",
		"kept":       "ticks (kept_1s, kept_10s, kept_60s)",
		"unit_size":  "size units",
		"multiplier": "money / (size unit * price unit)",

		"last_price": "price units",
		"rho":        "1 / second",
		"day_sigma":  "ticks",
		"day_volume": "size units",
		"print_cap":  "size units",
		"signed":     "size units",
		"move":       "ticks (move, error, fitted)",
	}
}
