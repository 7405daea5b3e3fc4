package backtest

import "passiveimpact/replay"

// meanForecast averages the days' forecasts over their orders.
type meanForecast struct{ shortfall, passive, impact, margin mean }

type mean struct{ value, weight float64 }

// add keeps a running mean, which is exact for as long as the values are all the same.
func (m *mean) add(value *float64, weight int) {
	if value != nil {
		m.weight += float64(weight)
		m.value += float64((*value - m.value) * (float64(weight) / m.weight))
	}
}

func (m mean) known() *float64 {
	if m.weight == 0 {
		return nil
	}
	return &m.value
}

func (f *meanForecast) add(forecast *replay.Forecast, orders int) {
	if forecast != nil {
		f.shortfall.add(forecast.ShortfallTicks, orders)
		f.passive.add(&forecast.PassiveShare, orders)
		f.impact.add(forecast.ImpactTicks, orders)
		f.margin.add(forecast.ErrorTicks, orders)
	}
}

func (f *meanForecast) mean() *replay.Forecast {
	if f.passive.weight == 0 {
		return nil
	}
	return &replay.Forecast{
		ShortfallTicks: f.shortfall.known(), ErrorTicks: f.margin.known(),
		PassiveShare: f.passive.value, ImpactTicks: f.impact.known(),
	}
}
