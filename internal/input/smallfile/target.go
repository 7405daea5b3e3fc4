package smallfile

import (
	"regexp"
	"slices"

	"passiveimpact/internal/input/text"
)

// Point is one row of a target schedule.
type Point struct {
	TimeSeconds    float64
	InventoryUnits float64
}

// Target reads a schedule of time,inventory. It has a row or more, its times rise, and no value is negative.
func Target(path string) ([]Point, error) { return read(path, parseTarget) }

var (
	timeHeading      = regexp.MustCompile(`^(t|time|elapsed)?(in)?(s|secs?|seconds)?$`)
	otherTimeHeading = regexp.MustCompile(`^(t|time|elapsed)?(in)?` +
		`(ms|millis(econds)?|mins?|minutes?|hrs?|hours?)$|^time[mh]$`)
	inventoryHeading = regexp.MustCompile(`^(target)?` +
		`(q|inventory|position|quantity|qty|remaining|units|target)(in)?(units)?$`)
	tradedHeading = regexp.MustCompile(`sold|bought|traded|filled|executed|percent|pct|fraction|shares`)
)

func parseTarget(name string, content []byte) ([]Point, error) {
	s, err := parseSheet(name, content)
	if err != nil {
		return nil, err
	}
	timeAt, inventoryAt, width, err := s.targetColumns()
	if err != nil {
		return nil, err
	}
	points := make([]Point, len(s.rows))
	for i, r := range s.rows {
		p := &points[i]
		if len(r.cells) > width {
			return nil, s.errorf(r,
				"the row has %d cells, not %d: write time,inventory, with decimal points and no thousands separators",
				len(r.cells), width)
		}
		p.TimeSeconds, err = s.number(r, timeAt, "time in seconds")
		if err != nil {
			return nil, err
		}
		p.InventoryUnits, err = s.number(r, inventoryAt, "inventory")
		if err != nil {
			return nil, err
		}
		if p.TimeSeconds < 0 || p.InventoryUnits < 0 {
			return nil, s.errorf(r,
				"a value is negative: give the seconds since the start and the units still to trade, whatever the side")
		}
		if i > 0 && p.TimeSeconds <= points[i-1].TimeSeconds {
			return nil, s.errorf(r, "the time %g is not after the row before's, %g: "+
				"put the rows in order of time, with time in the first column",
				p.TimeSeconds, points[i-1].TimeSeconds)
		}
	}
	return points, nil
}

// targetColumns goes by the header if that names both columns, and else takes time, then inventory.
func (s *sheet) targetColumns() (timeAt, inventoryAt, width int, err error) {
	for _, header := range slices.Backward(s.above) {
		if len(header.cells) < 2 {
			continue
		}
		timeAt = column(header, func(key string) bool { return key != "" && timeHeading.MatchString(key) })
		inventoryAt = column(header, inventoryHeading.MatchString)
		if timeAt >= 0 && inventoryAt >= 0 {
			return timeAt, inventoryAt, len(header.cells), nil
		}
		if at := column(header, otherTimeHeading.MatchString); at >= 0 {
			return 0, 0, 0, s.errorf(header, "the column %s is not in seconds: convert it, and call it time",
				text.Quote(header.cells[at]))
		}
		if at := column(header, tradedHeading.MatchString); at >= 0 && timeAt >= 0 {
			return 0, 0, 0, s.errorf(header, "the column %s may not be the inventory units still to trade: "+
				"convert it, and call it inventory", text.Quote(header.cells[at]))
		}
		if timeAt > 0 || inventoryAt == 0 || inventoryAt > 1 {
			return 0, 0, 0, s.errorf(header, "the columns cannot be told apart: call them time and inventory")
		}
	}
	return 0, 1, 2, nil
}
