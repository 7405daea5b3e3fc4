package ticks

import (
	"bufio"
	"bytes"
	"io"
	"math"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/internal/input/source"
)

// streamHeader is that of an Arrow stream of events.
type streamHeader = event.Header

// startsStream looks for the mark before an Arrow message, and the key of an event's header in it.
func startsStream(head []byte) bool {
	return bytes.HasPrefix(head, []byte("\xff\xff\xff\xff")) && bytes.Contains(head, []byte("calibrate.events."))
}

func isStream(content *bufio.Reader) bool {
	head, _ := content.Peek(content.Size())
	return startsStream(head)
}

// scanStream counts a stream's rows as one piece. They are not spooled, since the file holds nothing else.
func scanStream(file source.File, content io.Reader) (*fileIndex, error) {
	reader, err := event.NewIPCReader(file.String(), content)
	if err != nil {
		return nil, err
	}
	header := reader.Header()
	p := &piece{pieceKey: pieceKey{Symbol: header.Symbol, Date: header.Date}, Kinds: bidRow | askRow | tradeRow}
	for {
		batch, err := reader.Read()
		if err == io.EOF {
			return &fileIndex{Pieces: []*piece{p}, Symbols: []string{header.Symbol}, HasQuotes: true, Stream: &header}, nil
		}
		if err != nil {
			return nil, err
		}
		for n, kind := range batch.Kind {
			at := max(0, min(int(batch.TimeNs[n]/int64(slot)), slots-1))
			counts := &p.Quotes
			if kind == event.Trade || kind == event.Execute || kind == event.Hidden {
				counts = &p.Trades
			}
			counts[at] = min(counts[at], math.MaxUint16-1) + 1
			p.Rows++
		}
	}
}

// playStream feeds a stream's rows to a sink, as a day of this vendor's.
func playStream(file source.File, symbol string, open func(event.Header) (event.Sink, error)) (event.Sink, error) {
	content, err := source.Open(file)
	if err != nil {
		return nil, err
	}
	defer content.Close()
	reader, err := event.NewIPCReader(file.String(), content)
	if err != nil {
		return nil, err
	}
	return event.Feed(reader, func(header event.Header) (event.Sink, error) {
		header.Traits = book.TraitsOf(header.Market, header.Traits)
		header.Market = Market
		header.Symbol = symbol
		return open(header)
	})
}
