package simulate

import "passiveimpact/solver"

const fanIntervals = 100

// A fan counts, for each inventory, the paths that came down to it in each part of the horizon.
type fan struct {
	horizon   float64
	perSecond float64
	arrivals  [][fanIntervals]uint32 // by units left; MaxPaths fits
}

func newFan(m solver.Model) *fan {
	return &fan{m.Horizon, fanIntervals / m.Horizon, make([][fanIntervals]uint32, m.Inventory)}
}

func (f *fan) add(seconds float64, units int) {
	f.arrivals[units][min(int(seconds*f.perSecond), fanIntervals-1)]++
}

func (f *fan) merge(other *fan) {
	for units := range f.arrivals {
		for i, n := range &other.arrivals[units] {
			f.arrivals[units][i] += n
		}
	}
}

func (f *fan) bands(paths int) []Band {
	atMost := make([]float64, len(f.arrivals)) // the paths with that many units or fewer
	var bands []Band
	for i := range fanIntervals + 1 {
		var held float64
		for units := range atMost {
			if i > 0 {
				atMost[units] += float64(f.arrivals[units][i-1])
			}
			held += float64(paths) - atMost[units]
		}
		quantiles := newQuantiles(func(share float64) float64 {
			units := 0
			for units < len(atMost) && atMost[units] < share*float64(paths) {
				units++
			}
			return float64(units)
		})
		bands = append(bands, Band{f.horizon * float64(i) / fanIntervals, held / float64(paths), quantiles})
	}
	return bands
}
