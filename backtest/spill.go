package backtest

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"sync/atomic"

	"passiveimpact/book"
	"passiveimpact/event"
	"passiveimpact/finding"
	"passiveimpact/replay"
)

// storedDay is all that is kept of a replayed day.
type storedDay struct {
	storedRows
	storedRest
}

// storedRows is what the files of orders and fills are written from. It is read back for each of those.
type storedRows struct {
	Header   event.Header
	Orders   storedOrders
	Policies []storedPolicy
}

// storedRest follows it in the file.
type storedRest struct {
	Settings    replay.Settings
	Interrupted int
	Impact      string // the model behind the orders' ImpactTicks, if there is one
	Trace       []replay.Moment
	Record      book.Day // without its buckets
}

type storedPolicy struct {
	Forecast *replay.Forecast
	Findings finding.List
}

// GobEncode goes through JSON, since gob would turn a pointer to 0 into nil.
func (p storedPolicy) GobEncode() ([]byte, error) { return json.Marshal(p) }

// GobDecode undoes GobEncode.
func (p *storedPolicy) GobDecode(data []byte) error { return json.Unmarshal(data, p) }

// spill keeps days in a temporary file. They finish in any order and are summed in order of date,
// and a year of them need not fit in memory.
type spill struct {
	file *os.File
	end  atomic.Int64
}

// extent says where in the spill a day lies.
type extent struct{ offset, length int64 }

func newSpill() (*spill, error) {
	file, err := os.CreateTemp("", "calibrate-backtest-")
	if err != nil {
		return nil, fmt.Errorf("%w: set TMPDIR to a folder with room for the orders", err)
	}
	os.Remove(file.Name()) // where an open file can be removed, even a kill leaves nothing behind
	return &spill{file: file}, nil
}

func (s *spill) put(day *storedDay) (extent, error) {
	var data bytes.Buffer
	encoder := gob.NewEncoder(&data)
	err := cmp.Or(encoder.Encode(&day.storedRows), encoder.Encode(&day.storedRest))
	if err != nil {
		return extent{}, err
	}
	length := int64(data.Len())
	at := extent{s.end.Add(length) - length, length}
	_, err = s.file.WriteAt(data.Bytes(), at.offset)
	if err != nil {
		return at, fmt.Errorf("%w: set TMPDIR to a folder with room for the orders", err)
	}
	return at, nil
}

// get leaves out the rest of a day, unless it is to be whole.
func (s *spill) get(at extent, whole bool) (*storedDay, error) {
	day := new(storedDay)
	decoder := gob.NewDecoder(io.NewSectionReader(s.file, at.offset, at.length))
	err := decoder.Decode(&day.storedRows)
	if err == nil && whole {
		err = decoder.Decode(&day.storedRest)
	}
	return day, err
}

func (s *spill) close() {
	s.file.Close()
	os.Remove(s.file.Name())
}
