package smallfile

import (
	"bytes"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/input/text"
)

// Betas reads a table with a column of levels and one for each symbol. It returns each symbol's coefficients from
// level 1 on, in the file's unit of ticks per 10,000 shares. Symbols are in upper case. A column may stop early.
func Betas(path string) (map[string][]float64, error) { return read(path, parseBetas) }

func parseBetas(name string, content []byte) (map[string][]float64, error) {
	s, err := parseSheet(name, content)
	if err != nil {
		return nil, err
	}
	header, levelAt, err := s.betasHeader()
	if err != nil {
		return nil, err
	}
	rows, err := s.byLevel(levelAt, len(header.cells))
	if err != nil {
		return nil, err
	}
	betas := map[string][]float64{}
	for at, heading := range header.cells {
		symbol := strings.ToUpper(string(heading))
		if at == levelAt || at < levelAt && isIndexHeading(text.Key(heading)) || isRemarks(rows, at) {
			continue
		}
		values, err := s.betasOf(rows, at, symbol)
		switch {
		case err != nil:
			return nil, err
		case len(values) == 0:
		case symbol == "":
			return nil, s.errorf(header, "column %d has no heading: write its symbol there", at+1)
		case betas[symbol] != nil:
			return nil, s.errorf(header, "%s has two columns: remove one", text.Quote(heading))
		default:
			betas[symbol] = values
		}
	}
	if len(betas) == 0 {
		return nil, s.errorf(header, "there are no coefficients: %s", betasLayout)
	}
	return betas, nil
}

const betasLayout = "start with a header such as level,AMZN,TSLA and give a row for each level"

func isLevelHeading(key string) bool { return key == "level" || key == "levels" || key == "lvl" }

func isIndexHeading(key string) bool { return key == "" || key == "index" || key == "unnamed0" }

// isRemarks reports whether no cell of a column starts like a number, or is a formula that failed to give one.
func isRemarks(rows []row, at int) bool {
	return !slices.ContainsFunc(rows, func(r row) bool {
		if at >= len(r.cells) {
			return false
		}
		cell := r.cells[at]
		return bytes.ContainsAny(cell[:min(len(cell), 2)], "0123456789") || failedCell.Match(cell)
	})
}

func (s *sheet) betasHeader() (header row, levelAt int, err error) {
	for _, header := range slices.Backward(s.above) {
		at := column(header, isLevelHeading)
		if at >= 0 && len(header.cells) > 1 {
			return header, at, nil
		}
	}
	return row{}, 0, s.errorf(s.rows[0], "no header above this row has a column called level: %s", betasLayout)
}

// byLevel puts the rows in order of level, which must run from 1 without a gap.
func (s *sheet) byLevel(levelAt, width int) ([]row, error) {
	if len(s.rows) > book.MaxLevels {
		return nil, s.errorf(s.rows[book.MaxLevels],
			"there are more levels than the limit of %d: remove the deeper ones", book.MaxLevels)
	}
	rows := make([]row, len(s.rows))
	for _, r := range s.rows {
		if len(r.cells) > width {
			return nil, s.errorf(r, "the row has %d cells and the header %d: "+
				"use decimal points, and give each column its symbol", len(r.cells), width)
		}
		value, err := s.number(r, levelAt, "level")
		if err != nil {
			return nil, err
		}
		level := int(value)
		inRange := value >= 1 && value <= float64(len(rows)) && float64(level) == value
		if !inRange || rows[level-1].line != 0 {
			return nil, s.errorf(r, "level %g is out of place: the %d rows must be levels 1 to %d, each once",
				value, len(rows), len(rows))
		}
		rows[level-1] = r
	}
	return rows, nil
}

func (s *sheet) betasOf(rows []row, at int, symbol string) ([]float64, error) {
	for len(rows) > 0 && (at >= len(rows[len(rows)-1].cells) || len(rows[len(rows)-1].cells[at]) == 0) {
		rows = rows[:len(rows)-1]
	}
	values := make([]float64, len(rows))
	for i, r := range rows {
		value, err := s.number(r, at, "beta of "+text.Quote([]byte(symbol)))
		if err != nil {
			return nil, err
		}
		values[i] = value
	}
	return values, nil
}
