package text

import "bytes"

// currencySigns are those that a spreadsheet's money formats write.
const currencySigns = "$€£¥₹"

// Amount reads a cell as Float does, and also as a spreadsheet shows money: $1,200.50, -$0.35, 25,04 €, and
// (0.35) for a sum below 0.
func (f Format) Amount(cell []byte) (float64, error) {
	value, err := f.Float(cell)
	if err == nil {
		return value, nil
	}
	strip := func(cell []byte) []byte { return Trim(bytes.Trim(cell, currencySigns)) }
	bare, negative := bytes.CutPrefix(strip(cell), []byte("-"))
	if !negative && bytes.HasPrefix(bare, []byte("(")) && bytes.HasSuffix(bare, []byte(")")) {
		bare, negative = bare[1:len(bare)-1], true
	}
	value, fault := f.Float(strip(bare))
	switch {
	case fault != nil || negative && value < 0:
		return 0, err
	case negative:
		return -value, nil
	}
	return value, nil
}

// MarkOfAmounts is MarkOf for cells that may be money or percentages.
func MarkOfAmounts(cells [][]byte) byte {
	bare := make([][]byte, len(cells))
	for n, cell := range cells {
		bare[n] = Trim(bytes.Trim(cell, currencySigns+"%()-"))
	}
	return MarkOf(bare)
}

// IsTotal reports whether a cell labels the row of sums that a spreadsheet puts under a table.
func IsTotal(cell []byte) bool {
	switch Key(cell) {
	case "total", "totals", "subtotal", "grandtotal", "sum":
		return true
	}
	return false
}
