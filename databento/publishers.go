package databento

import (
	"encoding/json"
	"io"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/input/source"
)

// publisherCME is the number of CME Globex.
const publisherCME = 1

// lastKnownPublisher is the highest number whose kind is known. Databento adds some each year.
const lastKnownPublisher = 107

// stockVenues are the first parts of the names of the datasets of US stocks.
var stockVenues = strings.Fields("XNAS XBOS XPSX BATS BATY EDGA EDGX XNYS XCIS XASE XCHI ARCX IEXG MEMX EPRL LTSE " +
	"DBEQ EQUS OCEA")

// isUSStock reports whether a publisher is one of the US stock markets. The others trade futures and options.
// One that is newer than this release is judged by its dataset, such as XNAS.ITCH, or a file name that starts so.
func isUSStock(publisher uint16, dataset string) bool {
	if publisher > lastKnownPublisher {
		dataset = strings.ToUpper(dataset)
		return slices.ContainsFunc(stockVenues, func(venue string) bool { return strings.HasPrefix(dataset, venue) })
	}
	for _, span := range [...][2]uint16{{2, 19}, {38, 56}, {59, 60}, {62, 83}, {86, 96}, {107, 107}} {
		if span[0] <= publisher && publisher <= span[1] {
			return true
		}
	}
	return false
}

// conditionName is the file in which a batch download says how sound each day is.
const conditionName = "condition.json"

// readConditions returns the days, in UTC, that are anything but available. A file that cannot be read says nothing.
func readConditions(file source.File) map[book.Date]string {
	content, err := source.Open(file)
	if err != nil {
		return nil
	}
	defer content.Close()
	var days []struct {
		Date      book.Date `json:"date"`
		Condition string    `json:"condition"`
	}
	json.NewDecoder(io.LimitReader(content, maxMetadataBytes)).Decode(&days)
	conditions := map[book.Date]string{}
	for _, day := range days {
		if slices.Contains([]string{"degraded", "pending", "missing"}, day.Condition) {
			conditions[day.Date] = day.Condition
		}
	}
	return conditions
}
