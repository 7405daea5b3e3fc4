package book

import (
	"testing"
	"time"
)

func TestOvernightWindows(t *testing.T) {
	for _, c := range []struct {
		text, written string
		want          Window
	}{
		{"10:00-15:30", "10:00-15:30", Window{10 * time.Hour, 15*time.Hour + 30*time.Minute}},
		{"17:00-16:00", "17:00-16:00", Window{-7 * time.Hour, 16 * time.Hour}},
		{"23:30-0:30", "23:30-00:30", Window{-30 * time.Minute, 30 * time.Minute}},
		{"18:00-00:00", "18:00-24:00", Window{18 * time.Hour, 24 * time.Hour}},
	} {
		got, err := ParseOvernightWindow(c.text)
		if err != nil || got != c.want || got.String() != c.written {
			t.Errorf("%s gives %s (%d, %d) and %v", c.text, got, got.Start, got.End, err)
		}
	}
	for _, text := range []string{"10:00-10:00", "00:00-00:00", "25:00-10:00", "24:00-10:00", "10:00-25:00", "17-16"} {
		_, err := ParseOvernightWindow(text)
		if err == nil {
			t.Errorf("%s is accepted", text)
		}
	}
}

func TestAnOrdinaryWindowStaysWithinItsDay(t *testing.T) {
	_, err := ParseWindow("17:00-16:00")
	if err == nil {
		t.Error("a window that ends before it starts is accepted")
	}
}

func TestTheHalfHourBeforeMidnightReadsBack(t *testing.T) {
	label := Window{-30 * time.Minute, 0}.String()
	if label != "23:30-24:00" {
		t.Errorf("it is written %s", label)
	}
}
