package fx

import "bytes"

// stampedRow is one of a run of rows that share a RIC and an hour.
type stampedRow struct {
	timeNs int64
	end    int // the offset of its newline
}

// follow fills rows with those from offset on that match what has been learnt, and returns their number.
// The chunk must end in a newline, and be followed by text.Slack readable bytes.
func (r *knownRIC) follow(chunk []byte, offset int, rows []stampedRow) int {
	for n := range rows {
		end := offset + bytes.IndexByte(chunk[offset:], '\n')
		timeNs, ok := r.match(chunk[offset:max(end, offset)])
		if !ok {
			return n
		}
		rows[n] = stampedRow{timeNs, end}
		offset = end + 1
	}
	return len(rows)
}
