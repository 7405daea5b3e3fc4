package blotter

import (
	"fmt"

	"passiveimpact/book"
	"passiveimpact/internal/basket"
	"passiveimpact/internal/input/text"
)

// sideOf reads a word, a sign or FIX's code, which may have been through a column of floats.
func sideOf(cell []byte) (book.Side, bool) {
	if side, known := basket.ParseSide(string(cell)); known {
		return side, true
	}
	code, err := text.Format{DecimalMark: '.'}.Whole(cell)
	if err == nil && code == -1 {
		return book.Sell, true
	}
	return fixSide(fmt.Append(nil, code))
}

// kindOf reads an event as a word or as FIX's ExecType. One that changes no order gives dropped.
func kindOf(cell []byte) (Kind, error) {
	switch text.Key(cell) {
	case "fill", "filled", "partialfill", "partial", "partiallyfilled", "partfilled", "fullfill",
		"trade", "execution", "exec", "executed", "f", "1", "2":
		return Fill, nil
	case "new", "submit", "submitted", "place", "placed", "accepted", "ack", "0":
		return New, nil
	case "cancel", "cancelled", "canceled", "expire", "expired", "doneforday", "3", "4", "c":
		return Cancel, nil
	case "replace", "replaced", "amend", "amended", "modify", "modified", "5":
		return Replace, nil
	case "reject", "rejected", "pendingnew", "pendingcancel", "pendingreplace", "orderstatus", "6", "8", "a", "e", "i":
		return dropped, nil
	}
	return Fill, fmt.Errorf("the event %s is not new, fill, cancel or replace: rename it, or remove the row", text.Quote(cell))
}

// liquidityOf leaves a venue's own codes unknown.
func liquidityOf(cell []byte) Liquidity {
	switch string(cell) { // the usual cells, without the cost of a key
	case "":
		return Unknown
	case "1", "maker":
		return Maker
	case "2", "taker":
		return Taker
	}
	switch text.Key(cell) {
	case "maker", "m", "a", "add", "added", "addedliquidity", "passive":
		return Maker
	case "taker", "t", "r", "remove", "removed", "removedliquidity", "taken", "take", "aggressive":
		return Taker
	}
	return Unknown
}
