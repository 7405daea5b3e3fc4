package databento

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/input/source"
)

// symbologyName is the file in which a batch download maps symbols to numbers, for the data files beside it.
const symbologyName = "symbology.json"

// mappings say what each instrument's number stands for. Some exchanges give out new numbers every day.
type mappings map[uint32][]mapping

type mapping struct {
	from, until book.Date // in UTC; until is the first day after
	symbol      string
}

// add passes over a span with no number, as that of a symbol before it was listed.
func (m mappings) add(number, symbol string, from, until book.Date) {
	id, err := strconv.ParseUint(number, 10, 32)
	if err == nil && symbol != "" && symbol != number {
		m[uint32(id)] = append(m[uint32(id)], mapping{from, until, symbol})
	}
}

// symbolsOf returns those of a number on a date: several, if two continuous symbols then stand for one contract.
// A number that only ever has one symbol keeps it.
func (m mappings) symbolsOf(id uint32, date book.Date) (symbols []string) {
	spans := m[id]
	for _, span := range spans {
		if span.from <= date && date < span.until && !slices.Contains(symbols, span.symbol) {
			symbols = append(symbols, span.symbol)
		}
	}
	isOther := func(s mapping) bool { return s.symbol != spans[0].symbol }
	if symbols != nil || len(spans) == 0 || slices.ContainsFunc(spans, isOther) {
		return symbols
	}
	return []string{spans[0].symbol}
}

// readSymbology reads a batch download's symbology.json.
func readSymbology(file source.File) (mappings, error) {
	content, err := source.Open(file)
	if err != nil {
		return nil, err
	}
	defer content.Close()
	var document struct {
		Result map[string][]struct {
			From  book.Date `json:"d0"`
			Until book.Date `json:"d1"`
			Given string    `json:"s"`
		} `json:"result"`
		AskedType string `json:"stype_in"`
	}
	err = json.NewDecoder(io.LimitReader(content, maxMetadataBytes)).Decode(&document)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be read (%w): download it again", file, err)
	}
	symbols := mappings{}
	for _, asked := range slices.Sorted(maps.Keys(document.Result)) {
		for _, span := range document.Result[asked] {
			if document.AskedType == "instrument_id" {
				symbols.add(asked, span.Given, span.From, span.Until)
			} else {
				symbols.add(span.Given, asked, span.From, span.Until)
			}
		}
	}
	return symbols, nil
}

// isSpread tells a combination of contracts, such as ESH4-ESM4 or CL:BF F4-G4-H4, from a single one.
func (in *instrument) isSpread() bool { return !in.stock && strings.ContainsAny(in.key.Symbol, "-:") }
