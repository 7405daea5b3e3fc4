package ticks

import (
	"bytes"
	"cmp"
	"errors"
	"hash/crc32"
	"slices"

	"passiveimpact/book"
	"passiveimpact/internal/feed/levels"
)

// interpret adds what a line says to its piece. r has its time and its line.
func (c *scan) interpret(cells [][]byte, r *row) error {
	venue := c.cell(cells, venueRole)
	if c.venue != "" && c.index.HasVenues && c.isElsewhere(venue, c.cell(cells, exchangeRole)) {
		return nil
	}
	if c.has(suspiciousRole) && isWord(cells[c.at[suspiciousRole]], "1", "true") {
		return c.drop(suspicious)
	}
	if c.has(idRole) {
		r.order, _ = c.numbers.Whole(cells[c.at[idRole]])
	}
	// A row only has to tell its venue from the others.
	if len(venue) == 1 {
		r.venue = uint32(venue[0])
	} else if len(venue) > 1 {
		r.venue = crc32.ChecksumIEEE(venue)
	}
	switch {
	case len(c.levels) > 0:
		return c.takeBook(cells, r)
	case c.has(snapshotRole):
		return c.takeLevel(cells, r)
	case c.has(typeRole):
		return c.takeTyped(cells, r)
	case !c.hasQuotes():
		return c.takeTrade(cells, r)
	case !c.has(priceRole) || isBlank(cells[c.at[priceRole]]):
		return c.takeQuote(cells, r)
	case isBlank(cells[c.at[bidRole]]) && isBlank(cells[c.at[askRole]]):
		return c.takeTrade(cells, r)
	case !c.joined:
		return errors.New("the row has both a quote and a price, which may be a trade's or only the last one's: " +
			"if each such row is a trade after its quote, name the column with --columns price=COLUMN; if not, give price=-")
	}
	quote := *r
	return cmp.Or(c.takeQuote(cells, &quote), c.takeTrade(cells, r))
}

// isElsewhere reports whether --venue keeps a row out. While it has kept out all, their venues are noted for the error.
func (c *scan) isElsewhere(venue, exchange []byte) bool {
	const mostNoted = 40
	if isWord(venue, c.venue) || isWord(exchange, c.venue) {
		return false
	}
	if noted := &c.index.OtherVenues; c.naming.piece.Rows == 0 && len(*noted) < mostNoted {
		name := cmp.Or(string(venue), string(exchange))
		if !slices.Contains(*noted, name) {
			*noted = append(*noted, name)
		}
	}
	return true
}

func (c *scan) drop(reason dropReason) error {
	c.naming.piece.Dropped[reason]++
	return nil
}

func (c *scan) takeTyped(cells [][]byte, r *row) error {
	side := book.Buy
	switch kind := cells[c.at[typeRole]]; {
	case isWord(kind, "trade", "t", "trd", "last"):
		return c.takeTrade(cells, r)
	case c.hasQuotes() && isWord(kind, "quote", "q", "bbo", "book"):
		return c.takeQuote(cells, r)
	case isWord(kind, "bid", "best_bid", "bid_best", "bestbid", "b"):
	case isWord(kind, "ask", "best_ask", "ask_best", "bestask", "offer", "a"):
		side = book.Sell
	default:
		return c.drop(otherType)
	}
	if !c.has(priceRole) || c.hasQuotes() && isBlank(cells[c.at[priceRole]]) {
		return c.takeQuote(cells, r)
	}
	r.venue = 0 // it names who has the best price, and not a book of its own
	err := c.readSide(r, side, cells[c.at[priceRole]], c.cell(cells, sizeRole))
	if err == nil {
		c.add(r)
	}
	return err
}

func (c *scan) readSide(r *row, side book.Side, price, size []byte) (err error) {
	r.kind |= bidRow << side
	r.price[side], err = c.numbers.price(price)
	if err == nil {
		r.size[side], err = c.numbers.size(size)
	}
	return err
}

func (c *scan) takeQuote(cells [][]byte, r *row) error {
	for side := range book.Side(2) {
		price, size := cells[c.at[bidRole+role(side)]], cells[c.at[bidSizeRole+role(side)]]
		err := c.readSide(r, side, price, size)
		if err != nil {
			return err
		}
		if r.price[side] == 0 && (c.zeroKeeps || c.blankKeeps && isBlank(price) && isBlank(size)) {
			r.kind &^= bidRow << side
			r.size[side] = 0
		}
	}
	if r.kind != 0 {
		c.add(r)
	}
	return nil
}

func (c *scan) takeTrade(cells [][]byte, r *row) error {
	condition := c.cell(cells, conditionRole)
	// TAQ's corrections are 00 for none and 01 for a trade that stands as corrected. Any other is void.
	correction := bytes.TrimLeft(c.cell(cells, correctionRole), "0")
	switch {
	case !c.has(priceRole):
		return errors.New("the row is a trade, and no column is known as its price: give --columns price=COLUMN,size=COLUMN")
	case c.offExchange != "" && string(c.cell(cells, venueRole)) == c.offExchange:
		return c.drop(offExchange)
	case !isBlank(correction) && !isWord(correction, "1", "1.0", ".0", "false"):
		return c.drop(corrected)
	case c.regular != nil && !isBlank(condition) && !c.regular(condition):
		return c.drop(irregular)
	}
	size := c.cell(cells, sizeRole)
	err := c.readSide(r, book.Buy, cells[c.at[priceRole]], size)
	if err != nil {
		return err
	}
	if r.price[0] <= 0 || r.size[0] == 0 && !isBlank(size) {
		return c.drop(sizeless)
	}
	r.kind = tradeRow
	r.aggressor, err = c.aggressorOf(cells)
	if c.summaries && len(condition) > 0 {
		c.index.Unfiltered = true
		if bytes.Contains(condition, []byte("TSUM")) { // Bloomberg's code
			r.kind |= summary
		}
	}
	if err == nil {
		c.add(r)
	}
	return err
}

func (c *scan) aggressorOf(cells [][]byte) (levels.Aggressor, error) {
	side := c.cell(cells, sideRole)
	switch maker := c.cell(cells, buyerMakerRole); {
	case isWord(maker, "true", "1"), isWord(side, "sell", "s", "-1", "seller"):
		return levels.Seller, nil
	case isWord(maker, "false", "0"), isWord(side, "buy", "b", "1", "+1", "buyer"):
		return levels.Buyer, nil
	case isBlank(side), isWord(side, "unknown", "0", "n", "u"):
		return levels.Unflagged, nil
	}
	return 0, unknownWord("aggressor", side, "write buy or sell; to sign trades by the quotes, give --columns side=-, "+
		"and if the rows are best quotes, --columns type=COLUMN")
}

// takeLevel takes the new size of one level.
func (c *scan) takeLevel(cells [][]byte, r *row) error {
	side := book.Buy
	switch word := c.cell(cells, sideRole); {
	case isWord(word, "ask"):
		side = book.Sell
	case !isWord(word, "bid"):
		return unknownWord("side", word, "write bid or ask")
	}
	r.kind = levelRow
	p := c.naming.piece
	isSnapshot := isWord(cells[c.at[snapshotRole]], "true", "1")
	if isSnapshot {
		r.kind |= inSnapshot
	}
	if isSnapshot && (!p.inSnapshot || r.timeNs > p.codec.last.timeNs+slackNs) {
		r.kind |= clearsBook
	}
	p.inSnapshot = isSnapshot
	err := c.readSide(r, side, cells[c.at[priceRole]], cells[c.at[sizeRole]])
	if err == nil {
		c.add(r)
	}
	return err
}

// takeBook takes a line of several levels as a snapshot of them.
func (c *scan) takeBook(cells [][]byte, line *row) error {
	line.order = cmp.Or(line.order, line.timeNs)
	for depth, at := range c.levels {
		r := *line
		r.kind = levelRow | inSnapshot
		if depth == 0 {
			r.kind |= clearsBook
		}
		bidErr := c.readSide(&r, book.Buy, cells[at[0]], cells[at[1]])
		askErr := c.readSide(&r, book.Sell, cells[at[2]], cells[at[3]])
		err := cmp.Or(bidErr, askErr)
		if err != nil {
			return err
		}
		c.add(&r)
	}
	return nil
}
