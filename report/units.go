package report

import (
	"cmp"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

// sizeUnits is how people read one market's sizes.
type sizeUnits struct {
	vendor      string
	size        string  // in the plural
	rate        string  // of λ, short enough to head a column
	impact      string  // of ξ and β, likewise
	impactPer   string  // the size that impact is quoted for
	impactScale float64 // that size, in size units
}

// abbreviations keep a table of eight parameters within a terminal's width.
var abbreviations = map[string]string{"millions": "mn", "contracts": "ct"}

func sizeUnitsOf(in *params.Instrument) sizeUnits { return unitsFor(in.MarketTraits()) }

// unitsFor quotes impact for the market's usual quote: 100 shares as in the paper, a million, a contract.
func unitsFor(traits book.Traits) sizeUnits {
	u := sizeUnits{vendor: traits.Vendor, size: traits.SizeUnit, impactScale: cmp.Or(traits.UnitSize, 1)}
	u.rate = cmp.Or(abbreviations[u.size], u.size) + "/s"
	if u.impactScale == 1 {
		u.impactPer = u.singular()
		u.impact = "ticks/" + cmp.Or(abbreviations[u.size], u.singular())
	} else {
		u.impactPer = words.Amount(u.impactScale, u.size)
		u.impact = "ticks/" + table.Plain(u.impactScale)
	}
	return u
}

func (u sizeUnits) singular() string { return strings.TrimSuffix(u.size, "s") }

func (u sizeUnits) note() string {
	size := u.size
	if short, abbreviated := abbreviations[size]; abbreviated {
		size += " (" + short + ")"
	}
	return "Sizes are in " + size + ", and ξ is in ticks per " + u.impactPer + "."
}
