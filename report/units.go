package report

import (
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/render/table"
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
	short, abbreviated := abbreviations[traits.SizeUnit]
	u := sizeUnits{vendor: traits.Vendor, size: traits.SizeUnit, rate: traits.SizeUnit + "/s", impactScale: 1}
	u.impactPer = strings.TrimSuffix(traits.SizeUnit, "s")
	u.impact = "ticks/" + u.impactPer
	if abbreviated {
		u.rate = short + "/s"
		u.impact = "ticks/" + short
	}
	if traits.UnitSize > 0 && traits.UnitSize != 1 {
		u.impactScale = traits.UnitSize
		u.impactPer = table.Plain(traits.UnitSize) + " " + traits.SizeUnit
		u.impact = "ticks/" + table.Plain(traits.UnitSize)
	}
	return u
}

func (u sizeUnits) note() string {
	size := u.size
	if short, abbreviated := abbreviations[size]; abbreviated {
		size += " (" + short + ")"
	}
	return "Sizes are in " + size + ", and ξ is in ticks per " + u.impactPer + "."
}

func unitsOf(market book.Market) sizeUnits { return unitsFor(book.TraitsOf(market, book.Traits{})) }
