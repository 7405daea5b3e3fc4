package main

import (
	"context"
	"testing"
	"time"

	"passiveimpact/book"
)

func TestAShortStudyHolds(t *testing.T) {
	s := study{days: 10, trainDays: 5, window: book.Window{Start: 10 * time.Hour, End: 12 * time.Hour},
		firstOrderOnly: true}
	results, err := s.run(context.Background(), t.TempDir())
	if err != nil || len(results) != 3 {
		t.Fatal(results, err)
	}
	for _, r := range results {
		if r.miss() != "" {
			t.Errorf("%s: %+v", r.miss(), r)
		}
	}
}
