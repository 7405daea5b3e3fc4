package fx

import (
	"strings"
	"testing"
)

func TestTheOrderOfDayAndMonthIsFound(t *testing.T) {
	// From 5 to 13 January, so only the last day shows the order.
	depth, trades := generate(t, 9, shortPair("GBPUSD", 60))
	o := options(DefaultSettings(), "GBPUSD")
	want := mustMeasure(t, files{"d": depth, "t": trades}, o)
	asParquet := func(csv string) string { return parquetOf(t, csv, false) }
	asPacked := func(csv string) string { return gzipped(csv) }
	for layout, save := range map[string]func(string) string{
		"01/02/2006,": strings.Clone, "1/2/06,": asPacked, "02.01.2006,": asParquet, "01-02-2006 ": strings.Clone,
	} {
		names := "Date,Time"
		if !strings.Contains(layout, ",") {
			names = "Date-Time"
		}
		resave := restamped(names, layout+"15:04:05.000000", 0)
		sameRecords(t, mustMeasure(t, files{"d": save(resave(depth)), "t": save(resave(trades))}, o), want)
	}

	// 13/01/26 could be in 2013.
	resave := restamped("Date,Time", "02/01/06,15:04:05.000000", 0)
	_, err := measureDir(t, files{"d": resave(depth), "t": trades}.write(t), o)
	wantError(t, err, "d:2", "which is the day")

	resave = restamped("Date,Time", "01/02/2006,15:04:05.000000", 0)
	mixed := strings.Replace(resave(depth), "01/06/2026", "14/01/2026", 1)
	_, err = measureDir(t, files{"d": mixed, "t": trades}.write(t), o)
	wantError(t, err, "d:2", "which is the day")
}

func TestAFilesNameCanShowTheOrder(t *testing.T) {
	depth, trades := generate(t, 1, shortPair("GBPUSD", 60))
	o := options(DefaultSettings(), "GBPUSD")
	want := mustMeasure(t, files{"d": depth, "t": trades}, o)
	for _, layout := range []string{"01/02/2006", "02/01/2006"} {
		resave := restamped("Date,Time", layout+",15:04:05.000000", 0)
		sameRecords(t, mustMeasure(t, files{"GBP_20260105.csv": resave(depth), "t": trades}, o), want)
		_, err := measureDir(t, files{"GBP_20260320.csv": resave(depth), "t": trades}.write(t), o)
		wantError(t, err, "which is the day")
	}
}
