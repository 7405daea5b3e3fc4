package blotter

import (
	"bytes"
	"strings"

	"passiveimpact/internal/input/text"
)

// ReadSymbolMap returns the market's names by the desk's, in upper case. Each item is OURS=THEIRS, or the path of a
// table of those two columns. A header there does no harm, since no symbol has its name.
func ReadSymbolMap(items []string) (map[string]string, error) {
	names := map[string]string{}
	for _, item := range items {
		// A RIC may end in an equals sign of its own.
		if ours, theirs, isPair := strings.Cut(item, "="); isPair {
			names[strings.ToUpper(strings.TrimSpace(ours))] = strings.TrimSpace(theirs)
			continue
		}
		content, err := text.ReadFile(item, 1<<24)
		if err != nil {
			return nil, err
		}
		splitter := text.Splitter{Format: text.Detect(content)}
		for n, line := range bytes.Split(content, []byte("\n")) {
			if text.Blank(line) {
				continue
			}
			cells, err := splitter.Split(line)
			if cells = text.TrimEmpty(cells); err != nil || len(cells) != 2 {
				return nil, text.Errorf(item, n+1, "a row must have two cells: your symbol, and the market's")
			}
			names[strings.ToUpper(string(cells[0]))] = string(cells[1])
		}
	}
	return names, nil
}
