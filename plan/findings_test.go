package plan

import (
	"testing"

	"passiveimpact/book"
	"passiveimpact/finding"
)

func TestALongHorizonDoesNotHideARush(t *testing.T) {
	p := &problem{market: &market{tradedPerSecond: 100}} // 6,000 in a minute
	for _, c := range []struct {
		size, seconds, beyondShare float64
		want                       finding.Severity
	}{
		{50_000, 0, 0.9, finding.Serious},
		{50_000, 7200, 0.9, finding.Caution}, // patient, in files of one level
		{50_000, 0, 0.4, finding.Caution},    // the book shows most of it
		{1000, 0, 0.9, finding.Caution},      // a sixth of a minute's volume
	} {
		p.Size = c.size
		found := p.judgeDepth(Forecast{SecondsToFinish: c.seconds, BeyondShare: c.beyondShare}, book.Traits{})
		if len(found) != 1 || found[0].Severity != c.want {
			t.Errorf("%+v finds %v", c, found)
		}
	}
}
