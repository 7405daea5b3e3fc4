package fx

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/currency"

	"passiveimpact/event"
)

// request asks for one pair. A RIC that is set is used in place of those that the pair matches.
type request struct {
	pair               string
	depthRIC, tradeRIC string
	multiplier         float64 // of a contract; 0 if it was not stated
	settings           event.Settings
}

var pairPattern = regexp.MustCompile(`^([A-Za-z]{3})/?([A-Za-z]{3})$`)

// PairName returns a currency pair as six capital letters, and anything else as it is.
func PairName(typed string) string {
	typed = strings.TrimSpace(typed)
	match := pairPattern.FindStringSubmatch(typed)
	if match != nil && isCurrencyCode(match[1]) && isCurrencyCode(match[2]) {
		return strings.ToUpper(match[1] + match[2])
	}
	return typed
}

// dollarQuoted are priced in dollars: GBP= is GBPUSD, while SGD= is USDSGD.
var dollarQuoted = []string{
	"EUR", "GBP", "AUD", "NZD", "XAU", "XAG", "XPT", "XPD", "BTC", "ETH", "BWP", "FJD", "PGK", "SBD", "TOP", "WST",
}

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

// isCurrency reports whether an instrument is named as a pair, or has the "=" of every currency's RIC.
func isCurrency(pair, ric string) bool {
	match := pairPattern.FindStringSubmatch(pair)
	return match != nil && isCurrencyCode(match[1]) && isCurrencyCode(match[2]) || strings.Contains(ric, "=")
}

// isCurrencyCode knows those of ISO 4217, and the others that are quoted as currencies. Six letters alone may be a stock.
func isCurrencyCode(code string) bool {
	code = strings.ToUpper(code)
	_, err := currency.ParseISO(code)
	return err == nil || code == "CNH" || slices.Contains(dollarQuoted, code)
}

func (r request) named(kind report) string {
	if kind == depthReport {
		return r.depthRIC
	}
	return r.tradeRIC
}

func (r request) matches(kind report, ric string) bool {
	named := r.named(kind)
	if named != "" {
		return ric == named
	}
	return ric == r.pair || PairOf(ric) == r.pair
}

// matching returns the RICs of one report that a request matches.
func (inv *inventory) matching(r request, kind report) []string {
	return slices.DeleteFunc(inv.rics(kind), func(ric string) bool { return !r.matches(kind, ric) })
}

func (inv *inventory) rics(kind report) []string {
	return slices.Sorted(maps.Keys(inv.segments[kind]))
}

// resolve returns the request with both of its RICs set.
func (inv *inventory) resolve(r request) (request, error) {
	depth := inv.matching(r, depthReport)
	trades := inv.matching(r, tradesReport)
	switch {
	case len(depth) > 1 || len(trades) > 1:
		return r, fmt.Errorf("%s matches several RICs (depth: %s; trades: %s): choose with --depth-ric and --trade-ric",
			r.pair, listOf(depth), listOf(trades))
	case len(depth) == 0 && len(trades) == 0:
		return r, inv.explain(fmt.Errorf("%s is not in the files, which hold %s: "+
			"give --pair one of them, or name RICs with --depth-ric and --trade-ric",
			r.pair, inv.describe()))
	case len(depth) == 0:
		return r, inv.explain(fmt.Errorf("%s has trades (%s) but no depth%s; RICs with depth: %s. "+
			"Name one with --depth-ric, or %s",
			r.pair, trades[0], under(r.depthRIC), listOf(inv.rics(depthReport)), askForDepth))
	case len(trades) == 0:
		return r, inv.explain(fmt.Errorf("%s has depth (%s) but no trades%s; RICs with trades: %s. "+
			"Name one with --trade-ric, or %s",
			r.pair, depth[0], under(r.tradeRIC), listOf(inv.rics(tradesReport)), askForTrades))
	}
	r.depthRIC = depth[0]
	r.tradeRIC = trades[0]
	return r, nil
}

func under(ric string) string {
	if ric == "" {
		return ""
	}
	return " under " + ric
}

// pairs returns the RICs of each pair in the files.
func (inv *inventory) pairs() map[string][]string {
	pairs := map[string][]string{}
	for _, ric := range slices.Concat(inv.rics(depthReport), inv.rics(tradesReport)) {
		pair := PairOf(ric)
		if !slices.Contains(pairs[pair], ric) {
			pairs[pair] = append(pairs[pair], ric)
		}
	}
	return pairs
}

func (inv *inventory) pairNames() []string { return slices.Sorted(maps.Keys(inv.pairs())) }

// everyRequest joins each depth RIC with each trade RIC of its pair, or with none.
func (inv *inventory) everyRequest() (requests []request) {
	pairs := inv.pairs()
	for _, pair := range inv.pairNames() {
		for _, depth := range inv.ricsOrNone(pairs[pair], depthReport) {
			for _, trades := range inv.ricsOrNone(pairs[pair], tradesReport) {
				requests = append(requests, request{pair: pair, depthRIC: depth, tradeRIC: trades})
			}
		}
	}
	return requests
}

func (inv *inventory) ricsOrNone(rics []string, kind report) []string {
	held := slices.DeleteFunc(slices.Clone(rics), func(ric string) bool { return inv.segments[kind][ric] == nil })
	if len(held) == 0 {
		return []string{""}
	}
	return held
}

func (inv *inventory) describe() string {
	var names []string
	for pair, rics := range inv.pairs() {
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
