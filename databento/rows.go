package databento

import (
	"bufio"
	"errors"
	"slices"
	"strings"

	"passiveimpact/internal/input/rows"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/text"
)

func namesEventTime(name string) bool { return text.Key([]byte(name)) == "tsevent" }

// openRows returns errNotDatabento unless the file is a table with a column ts_event.
func openRows(file source.File, content *bufio.Reader) (rows.Source, error) {
	table, err := rows.Open(file, content, func(names []string) bool { return slices.ContainsFunc(names, namesEventTime) })
	if errors.Is(err, rows.ErrNoTable) {
		return nil, errNotDatabento
	}
	return table, err
}

// columnsByKey finds each column by its name as text.Key spells it. Of two with one name the first counts.
func columnsByKey(names []string) map[string]int {
	columns := map[string]int{}
	for column, name := range slices.Backward(names) {
		columns[text.Key([]byte(strings.TrimSpace(name)))] = column
	}
	return columns
}
