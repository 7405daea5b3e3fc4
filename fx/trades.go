package fx

import (
	"bytes"

	"passiveimpact/internal/feed/levels"
)

// trade is a row of Type Trade with a price.
type trade struct {
	timeNs   int64
	price    int64
	size     int64 // 0 if it is not known
	sequence int64 // the feed's number for it; 0 if it has none
	flag     levels.Aggressor
}

// rowCells is a row of CSV or of Parquet.
type rowCells interface {
	text(column int) []byte
	amount(column int, kind amountKind) (int64, error)
}

// addTradeRow takes a row of Time and Sales. Most types of row, such as Quote and Auction, are of no use.
func (rows *dayRows) addTradeRow(l *layout, cells rowCells, line int, timeNs int64) error {
	if l.kind != absent && !is(cells.text(l.kind), "Trade") {
		if is(cells.text(l.kind), "Correction") {
			rows.corrections = append(rows.corrections, l.correctionOf(cells, timeNs))
		}
		return nil
	}
	price, err := cells.amount(l.price, priceKind)
	if err != nil {
		return l.cellError(l.price, err)
	}
	if price <= 0 {
		return nil
	}
	t := trade{timeNs: timeNs, price: price, flag: l.flagOf(cells)}
	t.sequence, _ = optionalAmount(cells, l.sequence, sequenceKind)
	// The paper's estimates need no volume, so a bad one spoils no day.
	t.size, err = optionalAmount(cells, l.volume, sizeKind)
	if err != nil && rows.volumeFault.err == nil {
		rows.volumeFault = rowFault{line: line, err: l.cellError(l.volume, err)}
	}
	rows.trades = append(rows.trades, t)
	return nil
}

// optionalAmount is 0 for an absent column, a blank cell or an error.
func optionalAmount(cells rowCells, column int, kind amountKind) (int64, error) {
	if column == absent {
		return 0, nil
	}
	value, err := cells.amount(column, kind)
	return max(value, 0), err
}

// correctionOf reads a correction. One with a cell that cannot be read names no trade.
func (l *layout) correctionOf(cells rowCells, timeNs int64) correction {
	readable := true
	read := func(column int, kind amountKind) int64 {
		value, err := optionalAmount(cells, column, kind)
		readable = readable && err == nil
		return value
	}
	c := correction{timeNs: timeNs, price: read(l.price, priceKind), size: read(l.volume, sizeKind)}
	c.original.price = read(l.originalPrice, priceKind)
	c.original.size = read(l.originalVolume, sizeKind)
	if l.sequence != absent {
		c.original.sequence = read(l.originalSequence, sequenceKind)
	}
	if !readable {
		return correction{timeNs: timeNs}
	}
	return c
}

func (l *layout) flagOf(cells rowCells) levels.Aggressor {
	flag := levels.Unflagged
	if l.aggressor != absent {
		flag = aggressorOf(cells.text(l.aggressor))
	}
	if flag == levels.Unflagged && l.qualifiers != absent {
		flag = qualifiedAggressor(cells.text(l.qualifiers))
	}
	return flag
}

// qualifiedAggressor finds the flag in a list such as `v[ACT_TP_1];"BID  "[AGGRS_SID1]`.
func qualifiedAggressor(qualifiers []byte) levels.Aggressor {
	for len(qualifiers) > 0 {
		value, rest, _ := bytes.Cut(qualifiers, []byte{'['})
		field, rest, _ := bytes.Cut(rest, []byte{']'})
		if is(field, "AGGRS_SID1") {
			return aggressorOf(value)
		}
		qualifiers = rest
	}
	return levels.Unflagged
}

func aggressorOf(word []byte) levels.Aggressor {
	for len(word) > 0 && !isLetter(word[0]) {
		word = word[1:]
	}
	for len(word) > 0 && !isLetter(word[len(word)-1]) {
		word = word[:len(word)-1]
	}
	switch {
	case is(word, "BID"):
		return levels.Buyer
	case is(word, "ASK"):
		return levels.Seller
	}
	return levels.Unflagged
}

func isLetter(c byte) bool { return 'A' <= c && c <= 'Z' || 'a' <= c && c <= 'z' }
