package fx

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestTradesThatDoNotSuitTheBooks(t *testing.T) {
	depth, trades := generate(t, 1, shortPair("GBPUSD", 3000))
	o := options(DefaultSettings(), "GBPUSD")
	header, rows := lines(trades)
	changing := func(name string, change func(string) string) files {
		column := slices.Index(strings.Split(header, ","), name)
		return files{"d": depth, "t": edit(trades, ",", func(row int, cells []string) []string {
			if row > 0 {
				cells[column] = change(cells[column])
			}
			return cells
		})}
	}
	if q := mustMeasure(t, files{"d": depth, "t": trades}, o)[0].Quality; q.TradesStray() || q.Silence > 2*time.Minute {
		t.Errorf("the clean day has %+v", q)
	}
	if q := mustMeasure(t, changing("Price", func(string) string { return "1.34" }), o)[0].Quality; !q.TradesStray() {
		t.Errorf("with rounded prices the day has %+v", q)
	}
	holed := slices.DeleteFunc(rows, func(row string) bool { return strings.Contains(row, "T06:1") })
	q := mustMeasure(t, files{"d": depth, "t": header + strings.Join(holed, "")}, o)[0].Quality
	if q.Silence.Truncate(2*time.Minute) != 10*time.Minute || q.SilenceEnd.Truncate(time.Minute) != 6*time.Hour+20*time.Minute {
		t.Errorf("with no trades from 06:10 to 06:20 the silence is %s, up to %s", q.Silence, q.SilenceEnd)
	}
	_, err := measureDir(t, changing("Date-Time", func(cell string) string { return cell[:17] + "00Z" }).write(t), o)
	wantError(t, err, "t:2:", "lost their seconds")
}

func TestADaysFilesMustAgreeOnTheSizeUnit(t *testing.T) {
	depth, trades := generate(t, 1, shortPair("GBPUSD", 3000))
	header, rows := lines(depth)
	names, half := strings.Split(header, ","), len(rows)/2
	inUnits := edit(header+strings.Join(rows[half:], ""), ",", func(row int, cells []string) []string {
		for n := range cells {
			if row > 0 && strings.Contains(names[n], "Size") {
				cells[n] += "000000"
			}
		}
		return cells
	})
	_, err := measureDir(t, files{"early": header + strings.Join(rows[:half], ""), "late": inUnits, "t": trades}.write(t), options(DefaultSettings(), "GBPUSD"))
	wantError(t, err, "late has sizes in units", "early in millions")
}
