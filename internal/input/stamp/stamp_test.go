package stamp

import (
	"testing"
	"time"
)

func TestFormsOfTime(t *testing.T) {
	want := time.Date(2024, 1, 2, 14, 30, 5, 250e6, time.UTC).UnixNano()
	for _, c := range []struct {
		form       Form
		date, time string
		zoned      bool
	}{
		{Written, "", "2024-01-02T09:30:05.25-05:00", true},
		{Written, "", "20240102-14:30:05.250", false},
		{Written, "", "2024.01.02D14:30:05.250000000", false},
		{Written, "", "02-JAN-2024 2:30:05.25 PM", false},
		{Written, "", "1704205805250", true},
		{Written, "", "1704205805250000000", true},
		{Written, "", "1704205805.25", true},
		{Written, "2024-01-02", "0D14:30:05.25", false},
		{Written, "20240102", "52205.25", false},
		{MillisOfDay, "20240102", "52205250", false},
		{PackedClock, "20240102", "143005250000", false},
	} {
		var date []byte
		if c.date != "" {
			date = []byte(c.date)
		}
		got, err := (&Reader{TimeForm: c.form}).Read(date, []byte(c.time))
		if err != nil || got != (Time{want, c.zoned}) {
			t.Errorf("%s %s is %+v (%v)", c.date, c.time, got, err)
		}
	}
	for _, cell := range []string{"45293.6", "2024-01-02 14:30", "1.70421E+12", "20240102143005", "14:30:05", "01/02/2024 14:30:05"} {
		if got, err := new(Reader).Read(nil, []byte(cell)); err == nil {
			t.Errorf("%s is read as %+v", cell, got)
		}
	}
}

func FuzzATimeDoesNotDependOnTheOneBefore(f *testing.F) {
	f.Add("2024-01-02 14:30:05.1Z", "2024-01-02 14:30:59.123456789Z")
	f.Add("2024-01-02 02:30:05 PM", "2024-01-02 02:30:06.5 PM")
	f.Fuzz(func(t *testing.T, before, cell string) {
		var warm, cold Reader
		warm.Read(nil, []byte(before))
		got, gotErr := warm.Read(nil, append([]byte(cell), "1111111111"...)[:len(cell)])
		want, err := cold.Read(nil, []byte(cell))
		if got != want || (gotErr == nil) != (err == nil) {
			t.Errorf("after %q, %q is %v (%v), want %v (%v)", before, cell, got, gotErr, want, err)
		}
	})
}
