package blotter

import (
	"bytes"
	"slices"
	"strconv"
)

// The tags that are read.
const (
	tagLength          = 9
	tagChecksum        = 10
	tagClOrdID         = 11
	tagCommission      = 12
	tagCommissionType  = 13
	tagCumQty          = 14
	tagExecID          = 17
	tagExecRefID       = 19
	tagTransType       = 20
	tagLastPx          = 31
	tagLastQty         = 32
	tagMsgType         = 35
	tagOrderID         = 37
	tagOrderQty        = 38
	tagOrdType         = 40
	tagOrigClOrdID     = 41
	tagPrice           = 44
	tagSecurityID      = 48
	tagSender          = 49
	tagSendingTime     = 52
	tagSide            = 54
	tagSymbol          = 55
	tagTransactTime    = 60
	tagSymbolSuffix    = 65
	tagOrigSendingTime = 122
	tagExecType        = 150
	tagLeavesQty       = 151
	tagLiquidity       = 851
)

// message has the fields of one FIX message, until the next is cut.
//
// It is cut here because a FIX engine's parser refuses a log whose lengths and checksums were spoilt by scrubbing,
// and quotes the message in doing so.
type message struct {
	tags   []int
	values [][]byte
}

// get returns the first value of a tag, or nil.
func (m *message) get(tag int) []byte {
	if n := slices.Index(m.tags, tag); n >= 0 {
		return m.values[n]
	}
	return nil
}

func (m *message) has(tag int) bool { return len(m.get(tag)) > 0 }

func (m *message) is(tag int, values ...string) bool {
	return slices.Contains(values, string(m.get(tag)))
}

// separators are what loggers write between fields.
var separators = []string{"\x01", "|", "^A", "^", ";", "\u2401", "<SOH>", `\u0001`, `\x01`, `\001`}

// findMessage returns where the first message of a text starts, or -1, and what parts its fields.
// It asks for a version and a separator, since a value may well say "FIX", as in 58=FIX session lost.
func findMessage(line []byte) (start int, separator []byte) {
	const opening = "8=FIX"
	for from := 0; ; from = start + len(opening) {
		found := bytes.Index(line[from:], []byte(opening))
		if found < 0 {
			return -1, nil
		}
		start = from + found
		version := bytes.TrimPrefix(line[start+len(opening):], []byte("T")) // of FIXT.1.1
		rest := bytes.TrimLeft(version, ".0123456789")
		for _, one := range separators {
			if len(rest) < len(version) && len(rest) >= len(one) && string(rest[:len(one)]) == one {
				return start, rest[:len(one)]
			}
		}
	}
}

// cut takes the message that a text starts with, and returns what follows it. A message ends at its checksum, or
// where another starts: a logger that was killed leaves half of one, and the next run writes on from there.
func (m *message) cut(line, separator []byte) (rest []byte, whole bool) {
	end := len(line)
	if next, _ := findMessage(line[1:]); next >= 0 {
		end = 1 + next
	}
	m.tags, m.values = m.tags[:0], m.values[:0]
	bodyBytes := 0 // as tag 9 counts them: from after its own field, with one for each separator
	for fields := line[:end]; len(fields) > 0; {
		var field []byte
		field, fields, _ = bytes.Cut(fields, separator)
		bodyBytes += len(field) + 1
		tag, value, isField := cutTag(field)
		if !isField {
			continue
		}
		m.tags, m.values = append(m.tags, tag), append(m.values, value)
		switch tag {
		case tagLength:
			bodyBytes = 0
		case tagChecksum:
			return line[end:], true
		}
	}
	// Some loggers drop the checksum. The stated length then tells a message that was cut short, even within
	// its last value, where 32=10 would pass for 32=100.
	stated, _ := strconv.Atoi(string(m.get(tagLength)))
	return line[end:], bodyBytes >= stated
}

func cutTag(field []byte) (tag int, value []byte, isField bool) {
	const mostDigits = 9
	field = bytes.TrimLeft(field, " ")
	for n, c := range field {
		switch {
		case c == '=' && n > 0:
			return tag, bytes.TrimRight(field[n+1:], " "), true
		case c < '0' || c > '9' || n == mostDigits:
			return 0, nil, false
		}
		tag = 10*tag + int(c-'0')
	}
	return 0, nil, false
}
