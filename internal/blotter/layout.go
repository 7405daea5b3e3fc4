package blotter

import (
	"slices"
	"strings"

	"passiveimpact/internal/input/text"
)

// role is what a column of a table holds.
type role int

const (
	timeRole role = iota
	symbolRole
	priceRole
	sizeRole
	sideRole
	dateRole
	orderRole
	parentRole
	eventRole
	feeRole
	commissionRole
	liquidityRole
	arrivalRole
	parentSizeRole
	executionRole
	// An export of execution reports has an order's own price and size beside those of its last fill.
	limitRole
	leavesRole
	// Those of a backtest's fills:
	secondsRole
	startRole
	policyRole
	passiveRole
	roles
)

// namesOf has each role's names as text.Key gives them. Where a file has several, the earlier wins:
// a fill's own price goes before an order's.
var namesOf = [roles]string{
	timeRole: "filltime exectime executiontime tradetime transacttime transactiontime time timestamp datetime " +
		"tradedatetime executedat ts",
	symbolRole: "symbol ticker sym instrument security contract pair ric stock",
	priceRole: "fillprice fillpx filledprice execprice execpx executionprice executedprice lastpx lastprice " +
		"tradeprice tprice price px",
	sizeRole: "fillqty fillquantity fillsize execqty executionqty lastqty lastshares lastquantity " +
		"filledqty filledquantity executedqty executedquantity size qty quantity shares volume",
	sideRole:       "side buysell bs direction",
	dateRole:       "date tradedate",
	orderRole:      "order orderid clordid childid childorder childorderid",
	parentRole:     "parent parentid parentorder parentorderid",
	eventRole:      "event eventtype exectype",
	feeRole:        "fee fees",
	commissionRole: "commission commissions comm commfee",
	liquidityRole:  "liquidity lastliquidityind liquidityflag makertaker",
	arrivalRole:    "arrival arrivaltime",
	parentSizeRole: "parentsize parentqty parentquantity",
	executionRole:  "execid executionid fillid",
	limitRole:      "limitprice limitpx orderprice limit price px",
	leavesRole:     "leavesqty orderqty ordersize orderquantity size qty quantity shares",
	secondsRole:    "timeseconds",
	startRole:      "startseconds",
	policyRole:     "policy",
	passiveRole:    "passive",
}

// layout has the column of each role, or -1.
type layout [roles]int

// keyOf returns a column's name as namesOf has it. It also reports whether the name states a zone, as "Time (UTC)" does.
func keyOf(name string) (key string, inUTC bool) {
	key = text.Key([]byte(name))
	for _, zone := range []string{"utc", "gmt"} {
		if bare := strings.TrimSuffix(strings.TrimPrefix(key, zone), zone); bare != key {
			return bare, true
		}
	}
	return key, false
}

func layoutOf(header []string) (l layout) {
	keys := make([]string, len(header))
	for n, name := range header {
		keys[n], _ = keyOf(name)
	}
	for role, names := range namesOf {
		l[role] = -1
		for name := range strings.FieldsSeq(names) {
			if l[role] < 0 {
				l[role] = slices.Index(keys, name)
			}
		}
	}
	if l[timeRole] < 0 && !l.ofBacktest() { // then the dates must hold the times too
		l[timeRole], l[dateRole] = l[dateRole], -1
	}
	return l
}

func (l *layout) ofBacktest() bool {
	return min(l[dateRole], l[secondsRole], l[startRole], l[policyRole], l[passiveRole]) >= 0
}

func (l layout) whole() bool {
	return min(l[symbolRole], l[priceRole], l[sizeRole]) >= 0 && (l[timeRole] >= 0 || l.ofBacktest())
}

// columns returns those that the table has of some roles.
func (l *layout) columns(roles ...role) (columns []int) {
	for _, role := range roles {
		if l[role] >= 0 {
			columns = append(columns, l[role])
		}
	}
	return columns
}

// vagueNames are those of columns that hold the side in one broker's export, the event in another's, and neither
// in a third. Their cells decide. Left unread, they would turn sales into purchases, and cancelled orders into fills.
var vagueNames = strings.Fields(
	"action type status state orderstatus ordstatus transactiontype tradetype transaction activity way operation")

func vagueColumns(header []string) (columns []int) {
	for n, name := range header {
		if slices.Contains(vagueNames, text.Key([]byte(name))) {
			columns = append(columns, n)
		}
	}
	return columns
}

// adopt gives a vague column the side or the event, if the table has none and some of its cells are words for that.
func (l *layout) adopt(column int, sample [][]byte) {
	isSide := func(cell []byte) bool {
		_, known := sideOf(cell)
		return known && !text.IsNumber(cell)
	}
	isFill := func(cell []byte) bool {
		kind, err := kindOf(cell)
		return err == nil && kind == Fill && len(cell) > 1
	}
	switch {
	case l[sideRole] < 0 && slices.ContainsFunc(sample, isSide):
		l[sideRole] = column
	case l[eventRole] < 0 && slices.ContainsFunc(sample, isFill):
		l[eventRole] = column
	}
}
