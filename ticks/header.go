package ticks

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"passiveimpact/internal/input/rows"
	"passiveimpact/internal/input/text"
)

// A role is what a column means.
type role uint8

const (
	dateRole role = iota
	timeRole
	symbolRole
	typeRole
	bidRole
	askRole
	bidSizeRole
	askSizeRole
	priceRole
	sizeRole
	sideRole
	venueRole
	conditionRole
	correctionRole
	suspiciousRole
	buyerMakerRole
	idRole
	suffixRole
	exchangeRole // whose book it is, in a vendor's files of many exchanges
	snapshotRole
	messageRole
	roles
)

// roleNames has each role's key in --columns, and then its usual names as text.Key spells them.
var roleNames = [roles][2]string{
	dateRole:    {"date", "date tradedate day"},
	timeRole:    {"time", "time times timestamp datetime ts timeutc timestamputc tradetime quotetime eventtime gmttime localtime"},
	symbolRole:  {"symbol", "symbol sym ticker symroot security instrument pair"},
	typeRole:    {"type", "type typ ticktype eventtype"},
	bidRole:     {"bid", "bid bidprice bidpx bestbid bestbidprice bp"},
	askRole:     {"ask", "ask askprice askpx bestask bestaskprice ap offer ofr offerprice bestoffer"},
	bidSizeRole: {"bid_size", "bidsize bsize bidsiz bidsz bidqty bidquantity bidamount bidvol bidvolume bestbidqty bestbidsize bs"},
	askSizeRole: {"ask_size", "asksize asize asksiz asksz askqty askquantity askamount askvol askvolume bestaskqty " +
		"bestasksize as offersize ofrsiz ofrsize osize offerqty"},
	priceRole:      {"price", "price value px tradeprice tradepx"},
	sizeRole:       {"size", "size volume qty quantity amount vol shares tradesize tradevolume tradeqty"},
	sideRole:       {"side", "side aggressor aggressorside takerside"},
	venueRole:      {"venue", "venue ex exch exchange"},
	conditionRole:  {"condition", "condition cond conditions conditioncodes condcode"},
	correctionRole: {"correction", "correction corr"},
	suspiciousRole: {"suspicious", "suspicious"},
	buyerMakerRole: {"buyer_maker", "buyermaker isbuyermaker"},
	idRole:         {"id", ""},
	suffixRole:     {"suffix", ""},
	exchangeRole:   {"exchange", ""},
	snapshotRole:   {"snapshot", ""},
	messageRole:    {"message", ""},
}

// ownOrders are columns that show a table to be a trader's own orders, not the market's.
var ownOrders = strings.Fields("order parent clordid account fee commission broker policy")

func showsOwnOrders(name string) bool { return slices.Contains(ownOrders, key(name)) }

func key(name string) string { return text.Key([]byte(name)) }

func roleOf(name string) (role, bool) {
	n := slices.IndexFunc(roleNames[:], func(names [2]string) bool { return key(names[0]) == key(name) })
	return role(n), n >= 0
}

// ParseColumns reads --columns, such as bid=BidPx,time=ts. A column named - is none.
func ParseColumns(items []string) (map[string]string, error) {
	columns := map[string]string{}
	for _, item := range items {
		meaning, name, _ := strings.Cut(item, "=")
		if _, known := roleOf(meaning); !known || strings.TrimSpace(name) == "" {
			var keys []string
			for _, names := range roleNames[:idRole+1] {
				keys = append(keys, names[0])
			}
			return nil, fmt.Errorf("--columns %q: write KEY=COLUMN, where KEY is one of %s", item, strings.Join(keys, ", "))
		}
		columns[meaning] = name
	}
	return columns, nil
}

// A binding says which column has each role in one table.
type binding struct {
	*layout
	at     [roles]int // -1 for none
	levels [][4]int   // of a table of whole books: each level's bid, its size, its ask and that size
	// joined says that the user has named both quotes and trades in one table, so that a row may hold both.
	joined bool
	named  []string // the keys of --columns that were of use
}

func (b *binding) has(r role) bool { return b.at[r] >= 0 }

func (b *binding) hasQuotes() bool { return b.has(bidRole) && b.has(askRole) }

// dateColumn returns the column that has the rows' dates, if any has.
func (b *binding) dateColumn() int {
	if b.has(dateRole) {
		return b.at[dateRole]
	}
	return b.at[timeRole]
}

// wanted returns the columns that are read, the time first.
func (b *binding) wanted() []int {
	columns := []int{b.at[timeRole]}
	all := b.at[:]
	for _, level := range b.levels {
		all = slices.Concat(all, level[:])
	}
	for _, column := range all {
		if column >= 0 && !slices.Contains(columns, column) {
			columns = append(columns, column)
		}
	}
	return columns
}

func layoutOf(names []string) *layout {
	keys := map[string]bool{}
	for _, name := range names {
		keys[key(name)] = true
	}
	fits := func(l *layout) bool {
		return l.file == nil && !slices.ContainsFunc(strings.Fields(l.marks), func(mark string) bool { return !keys[mark] })
	}
	return layouts[slices.IndexFunc(layouts, fits)]
}

// bind gives each role its column: by the user's word, or the layout's, or else by the usual names.
func bind(l *layout, names []string, given map[string]string) (*binding, error) {
	b := &binding{layout: l}
	keys := make([]string, len(names))
	for n, name := range names {
		keys[n] = key(name)
	}
	var settled [roles]bool
	for r := range b.at {
		b.at[r] = -1
	}
	name := func(meaning, column string) bool {
		r, known := roleOf(meaning)
		at := slices.Index(names, column)
		if at < 0 && column != "-" {
			at = slices.Index(keys, key(column))
		}
		if !known || settled[r] || at < 0 && column != "-" {
			return false
		}
		b.at[r] = at
		settled[r] = true
		return true
	}
	for _, meaning := range slices.Sorted(maps.Keys(given)) {
		if name(meaning, given[meaning]) {
			b.named = append(b.named, meaning)
			b.joined = b.joined || key(meaning) == "price"
		}
	}
	for item := range strings.SplitSeq(l.columns, ",") {
		meaning, column, _ := strings.Cut(item, "=")
		name(meaning, column)
	}
	var doubt *unclearTable
	for r := range roles {
		var found []int
		for column, k := range keys {
			if !settled[r] && slices.Contains(strings.Fields(roleNames[r][1]), k) && !slices.Contains(b.at[:], column) {
				found = append(found, column)
			}
		}
		if len(found) > 0 {
			b.at[r] = found[0]
		}
		if len(found) > 1 && doubt == nil {
			doubt = &unclearTable{
				names: names, why: fmt.Sprintf("both %s and %s could be the %s", names[found[0]], names[found[1]], roleNames[r][0]),
				flag: roleNames[r][0] + "=" + names[found[0]],
			}
		}
	}
	if !b.has(timeRole) {
		b.at[timeRole], b.at[dateRole] = b.at[dateRole], -1
	}
	b.bindLevels(keys)
	if lacking := b.lacks(names); lacking != nil {
		return nil, lacking
	}
	if doubt != nil {
		return nil, doubt
	}
	return b, nil
}

func (b *binding) bindLevels(keys []string) {
	for depth := 0; ; depth++ {
		var level [4]int
		for n, pattern := range []string{"bids%dprice", "bids%damount", "asks%dprice", "asks%damount"} {
			level[n] = slices.Index(keys, fmt.Sprintf(pattern, depth))
		}
		if slices.Contains(level[:], -1) {
			return
		}
		b.levels = append(b.levels, level)
	}
}

// lacks names the roles without which the table is neither of quotes nor of trades.
func (b *binding) lacks(names []string) *unclearTable {
	ofQuotes := []role{timeRole, bidRole, askRole, bidSizeRole, askSizeRole}
	needed := []role{timeRole, priceRole}
	switch {
	case len(b.levels) > 0:
		needed = needed[:1]
	case slices.ContainsFunc(ofQuotes[1:], b.has):
		needed = ofQuotes
	case b.has(typeRole), b.has(snapshotRole):
		needed = append(needed, sizeRole)
	case !b.has(priceRole):
		needed = slices.Concat(ofQuotes, []role{priceRole, sizeRole})
	}
	var lacking, flags []string
	for _, r := range slices.DeleteFunc(needed, b.has) {
		lacking = append(lacking, roleNames[r][0])
		flags = append(flags, roleNames[r][0]+"=COLUMN")
	}
	if len(lacking) == 0 {
		return nil
	}
	return &unclearTable{
		names: names, why: "none is known as " + strings.Join(lacking, ", "), flag: strings.Join(flags, ","), lacks: true,
	}
}

// unclearTable is the fault of a table whose columns cannot be told.
type unclearTable struct {
	names     []string
	why, flag string
	lacks     bool // some role has no column, so it may be no market data at all
}

func (e *unclearTable) Error() string {
	const mostShown = 40
	if rows.MostlyNumbers(e.names) {
		return "it has no header: add a first line that names its columns, such as time,symbol,bid,ask,bid_size,ask_size"
	}
	var shown []string
	for _, name := range e.names[:min(len(e.names), mostShown)] {
		shown = append(shown, strings.Trim(text.Quote([]byte(name)), `"`))
	}
	flag := e.flag
	if strings.ContainsFunc(flag, func(r rune) bool { return r != '=' && r != ',' && r != '_' && key(string(r)) == "" }) {
		flag = "'" + strings.ReplaceAll(flag, "'", `'\''`) + "'"
	}
	return fmt.Sprintf("its columns are %s, and %s: say which with --columns %s", strings.Join(shown, ", "), e.why, flag)
}
