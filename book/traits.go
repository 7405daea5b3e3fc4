package book

// Feed says what a market's files show, and so how its fills are measured.
type Feed string

// The two kinds of feed.
const (
	// OrderFeed shows every order, so fills are those of real orders.
	OrderFeed Feed = "orders"
	// LevelFeed shows books and trades alone, so fills are those of imaginary quotes.
	LevelFeed Feed = "levels"
)

// Traits are all that measuring, fitting and printing may know of a market. They travel with each day and each
// instrument, since one vendor can sell both stocks and futures, as orders or as levels.
type Traits struct {
	Vendor   string `json:"vendor"`    // as a sentence names it: "LOBSTER"
	Feed     Feed   `json:"feed"`      // orders or levels
	Clock    string `json:"clock"`     // what times of day are read on: "exchange time", "UTC"
	SizeUnit string `json:"size_unit"` // in the plural: "shares", "millions", "contracts"
	// UnitSize is the size of one quote unless the user gives another: 100 shares, 1 million, 1 contract.
	UnitSize float64 `json:"unit_size"`
	// Multiplier is the money that one size unit gains when the price rises by 1: 1 for a share, 1e6 for a million.
	Multiplier float64 `json:"multiplier"`
}

// TraitsOf returns stated, unless it is empty, as it is in files of format 1. Those imply it by their market's name.
// Of any other market that states nothing, only the name is known.
func TraitsOf(market Market, stated Traits) Traits {
	switch {
	case stated != Traits{}:
		return stated
	case market == LOBSTER:
		return Traits{Vendor: "LOBSTER", Feed: OrderFeed, Clock: "exchange time", SizeUnit: "shares", UnitSize: 100, Multiplier: 1}
	case market == FX:
		return Traits{Vendor: "Tick History", Feed: LevelFeed, Clock: "UTC", SizeUnit: "millions", UnitSize: 1, Multiplier: 1e6}
	}
	return Traits{Vendor: string(market), Feed: OrderFeed, Clock: "the files' time", SizeUnit: "size units", UnitSize: 1, Multiplier: 1}
}

// MarketTraits returns the traits of the day's market.
func (d *Day) MarketTraits() Traits { return TraitsOf(d.Market, d.Traits) }

// CurrencyHint returns a text that differs between instruments which are surely or likely priced in different
// currencies: a pair's quote currency, or else the market's clock. No file names the currency itself.
func CurrencyHint(market Market, symbol string, stated Traits) string {
	const pair = 6
	if market == FX && len(symbol) == pair {
		return symbol[pair/2:]
	}
	return TraitsOf(market, stated).Zone().String()
}
