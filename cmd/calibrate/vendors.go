package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/measure"
)

// vendors is the table from which each vendor's calibration, validate, inspect and backtest are built.
// It is in order of name.
var vendors []*vendor

// registerVendor adds to the table. Call it from an init function in the vendor's own file.
func registerVendor(v *vendor) {
	vendors = append(vendors, v)
	slices.SortFunc(vendors, func(a, b *vendor) int { return cmp.Compare(a.name, b.name) })
}

// vendor is all that the command knows of one kind of market data.
type vendor struct {
	name                 string // of its command
	short, long, example string // the command's help
	instruments          string // what it has, in the plural: "stocks"
	sample               string // flags that choose one, for examples: "--symbols AMZN"
	files                string // how its files are known: "they have names like ..."
	tickUsage            string // the help of --tick, if there is more to say than its default

	// traits word the help, and give the defaults that it shows for a fit. Each fit follows its own days' traits.
	traits book.Traits
	// settings are the defaults. With a MaxGap it has the flags of a feed of levels, and with a SizeUnit, --size-unit.
	settings measure.Settings
	// reachPerDistance raises ReachTicks to this multiple of --max-distance.
	reachPerDistance float64
	overnight        bool // --window may start the evening before
	// suits says that its catalog finds the window, the longest quiet time and the unit, where they are not given.
	suits       bool
	wholeMarket bool // one file holds thousands of symbols, so those too thin to fit are no failure
	// listsByWindow says that its catalog has only the days with rows inside the window.
	listsByWindow bool
	// check, if set, refuses settings that its files cannot be read with.
	check func(measure.Settings) error

	// symbolsFlag, if set, stands in place of --symbols and --symbol, and must be given.
	symbolsFlag, symbolsUsage string
	// spell, if set, turns a symbol as typed into the vendor's spelling. Case never matters.
	spell func(typed string) string

	// bind adds the vendor's own flags, of which --config may give those in perInstrument for one instrument.
	bind          func(*pflag.FlagSet) opener
	perInstrument []string
}

// An opener makes the event.Vendor once the flags are parsed.
type opener func(choice) (event.Vendor, error)

// choice is the instruments that the user asked for.
type choice struct {
	symbols []string // as the vendor spells them; none for all
	symbol  string   // that of --symbol, for files whose names have none
	alone   bool     // the user named the vendor
	// override returns what --config gives one instrument for a flag of perInstrument, or "".
	override func(symbol, flag string) string
}

// spellAll returns the symbols as the vendor spells them, with no blank or repeated one.
func (v *vendor) spellAll(typed ...string) (symbols []string) {
	for _, symbol := range typed {
		symbol = v.spelling(symbol)
		if symbol != "" && !slices.Contains(symbols, symbol) {
			symbols = append(symbols, symbol)
		}
	}
	return symbols
}

func (v *vendor) spelling(typed string) string {
	typed = strings.TrimSpace(typed)
	if v.spell == nil || typed == "" {
		return typed
	}
	return v.spell(typed)
}

// vendorNamed returns nil if there is none.
func vendorNamed(name string) *vendor {
	for _, v := range vendors {
		if strings.EqualFold(v.name, name) {
			return v
		}
	}
	return nil
}

// listVendors writes something of each vendor as "A, B or C".
func listVendors(word func(*vendor) string) string {
	var words []string
	for _, v := range vendors {
		words = append(words, word(v))
	}
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

func vendorNames() string { return listVendors(func(v *vendor) string { return v.name }) }

func vendorTitles() string { return listVendors(func(v *vendor) string { return v.traits.Vendor }) }
