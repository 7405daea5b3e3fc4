package event_test

import (
	"context"
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"

	"passiveimpact/event"
)

type opener = func(event.Header) (event.Sink, error)

func TestAReaderFollowsARestart(t *testing.T) {
	catalog := catalogOf(func(open opener) (event.Sink, error) {
		wrong := sampleHeader()
		wrong.Tick *= 2
		feedRows(must(open(wrong)), sampleRows()[:3])
		sink := must(open(sampleHeader()))
		feedRows(sink, sampleRows())
		return sink, sink.Finish(sampleNotes)
	})
	r := must(event.Open(t.Context(), catalog, 0, event.Settings{}))
	defer r.Close()
	got := must(event.Feed(r, collect))
	diff := cmp.Diff(&collector{sampleHeader(), sampleRows(), sampleNotes}, got, cmp.AllowUnexported(collector{}))
	if diff != "" {
		t.Error(diff)
	}
}

func TestAReaderReportsTheFault(t *testing.T) {
	fault := errors.New("bad row")
	early := catalogOf(func(opener) (event.Sink, error) { return nil, fault })
	_, err := event.Open(t.Context(), early, 0, event.Settings{})
	if err != fault {
		t.Errorf("a day that cannot be opened gave %v", err)
	}
	late := catalogOf(func(open opener) (event.Sink, error) {
		feedRows(must(open(sampleHeader())), sampleRows())
		return nil, fault
	})
	_, err = event.Feed(must(event.Open(t.Context(), late, 0, event.Settings{})), collect)
	if err != fault {
		t.Errorf("a day that goes bad gave %v", err)
	}
}

func TestClosingAReaderStopsTheVendor(t *testing.T) {
	var stopped error
	catalog := catalogOf(func(open opener) (event.Sink, error) {
		stopped = feedRows(must(open(sampleHeader())), sampleRows())
		return nil, stopped
	})
	r := must(event.Open(t.Context(), catalog, 0, event.Settings{}))
	must(r.Read())
	r.Close()
	if stopped != context.Canceled {
		t.Errorf("the vendor ended with %v", stopped)
	}
}
