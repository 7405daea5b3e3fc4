package fx

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// Request asks for one pair.
type Request struct {
	// Pair names the records. Six capital letters, such as GBPUSD, match the pair's RICs with any suffix;
	// anything else is a literal RIC.
	Pair string
	// DepthRIC and TradeRIC, if set, are used in place of the RICs that Pair matches.
	DepthRIC, TradeRIC string
	Settings           Settings
}

var pairPattern = regexp.MustCompile(`^([A-Za-z]{3})/?([A-Za-z]{3})$`)

// PairName returns a currency pair as six capital letters, and anything else as it is.
func PairName(typed string) string {
	typed = strings.TrimSpace(typed)
	if match := pairPattern.FindStringSubmatch(typed); match != nil {
		return strings.ToUpper(match[1] + match[2])
	}
	return typed
}

// dollarQuoted are priced in dollars: GBP= is GBPUSD, while SGD= is USDSGD.
var dollarQuoted = []string{"EUR", "GBP", "AUD", "NZD", "XAU", "XAG", "XPT", "XPD", "BTC", "ETH", "BWP", "FJD", "PGK", "SBD", "TOP", "WST"}

// PairOf returns the currency pair that a RIC stands for, or else the RIC.
func PairOf(ric string) string {
	stem, _, found := strings.Cut(ric, "=")
	switch {
	case !found || strings.ContainsFunc(stem, func(r rune) bool { return r < 'A' || r > 'Z' }):
		return ric
	case len(stem) == 6:
		return stem
	case len(stem) != 3:
		return ric
	case slices.Contains(dollarQuoted, stem):
		return stem + "USD"
	}
	return "USD" + stem
}

func (r Request) named(kind report) string {
	if kind == depthReport {
		return r.DepthRIC
	}
	return r.TradeRIC
}

func (r Request) matches(kind report, ric string) bool {
	if named := r.named(kind); named != "" {
		return ric == named
	}
	return ric == r.Pair || PairOf(ric) == r.Pair
}

// matching returns the RICs of one report that a request matches.
func (c *catalog) matching(r Request, kind report) []string {
	return slices.DeleteFunc(c.rics(kind), func(ric string) bool { return !r.matches(kind, ric) })
}

func (c *catalog) rics(kind report) []string { return slices.Sorted(maps.Keys(c.holdings[kind])) }

// resolve returns the request with both of its RICs set.
func (c *catalog) resolve(r Request) (Request, error) {
	depth, trades := c.matching(r, depthReport), c.matching(r, tradesReport)
	switch {
	case len(depth) > 1 || len(trades) > 1:
		return r, fmt.Errorf("%s matches several RICs (depth: %s; trades: %s): choose with --depth-ric and --trade-ric",
			r.Pair, listOf(depth), listOf(trades))
	case len(depth) == 0 && len(trades) == 0:
		return r, c.explain(fmt.Errorf("%s is not in the files, which hold %s: give --pair one of them, or name RICs with --depth-ric and --trade-ric",
			r.Pair, c.describe()))
	case len(depth) == 0:
		return r, c.explain(fmt.Errorf("%s has trades (%s) but no depth%s; RICs with depth: %s. Name one with --depth-ric, or %s",
			r.Pair, trades[0], under(r.DepthRIC), listOf(c.rics(depthReport)), askForDepth))
	case len(trades) == 0:
		return r, c.explain(fmt.Errorf("%s has depth (%s) but no trades%s; RICs with trades: %s. Name one with --trade-ric, or %s",
			r.Pair, depth[0], under(r.TradeRIC), listOf(c.rics(tradesReport)), askForTrades))
	}
	r.DepthRIC, r.TradeRIC = depth[0], trades[0]
	return r, nil
}

func under(ric string) string {
	if ric == "" {
		return ""
	}
	return " under " + ric
}

// pairs returns the RICs of each pair in the files.
func (c *catalog) pairs() map[string][]string {
	pairs := map[string][]string{}
	for _, ric := range slices.Concat(c.rics(depthReport), c.rics(tradesReport)) {
		if pair := PairOf(ric); !slices.Contains(pairs[pair], ric) {
			pairs[pair] = append(pairs[pair], ric)
		}
	}
	return pairs
}

func (c *catalog) describe() string {
	var names []string
	for pair, rics := range c.pairs() {
		if len(rics) > 1 || rics[0] != pair {
			pair += " (" + listOf(rics) + ")"
		}
		names = append(names, pair)
	}
	slices.Sort(names)
	return listOf(names)
}

func listOf(names []string) string {
	const most = 30
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return cmp.Or(strings.Join(names, ", "), "none")
}
