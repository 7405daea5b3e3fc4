package params

import "fmt"

// Validate refuses estimates that no calibration gives, as after an edit by hand. It names the first such field.
func (in *Instrument) Validate() error {
	var c checker
	c.positive("tick", &in.Tick)
	c.positive("spread", in.Spread)
	c.atLeast0("sigma", in.Sigma)
	c.positive("traits.multiplier", new(in.MarketTraits().Multiplier))
	for name, value := range map[string]*float64{"xi": in.Xi, "ell": in.Ell, "mean_price": in.MeanPrice, "last_price": in.LastPrice} {
		c.bounded(name, value)
	}
	if own := in.OwnImpact; own != nil {
		c.positive("own_impact", &own.Y, &own.HalfLifeSeconds, &own.Rho, &own.DaySigma, &own.DayVolume,
			&own.YInterval[0], &own.YInterval[1], &own.HalfLifeInterval[0], &own.HalfLifeInterval[1])
	}
	if in.Probing != nil {
		c.probing(in.Probing)
	}
	for n := range in.Probes {
		c.fills("probes", &in.Probes[n].ProbeFills)
	}
	if c.fault != nil {
		return fmt.Errorf("the estimates of %s cannot be right: %w. Calibrate again", in.Symbol, c.fault)
	}
	return nil
}

// checker keeps the first fault, by the name of its field.
type checker struct {
	name  string
	fault error
}

const smallest, largest = 1e-15, 1e15

func (c *checker) within(name string, least float64, must string, values []*float64) {
	for _, value := range values {
		if value != nil && !(least <= *value && *value <= largest) && (c.fault == nil || name < c.name) {
			c.name, c.fault = name, fmt.Errorf("%q has %g, and must be %s", name, *value, must)
		}
	}
}

func (c *checker) positive(name string, values ...*float64) {
	c.within(name, smallest, "above 0", values)
}

func (c *checker) atLeast0(name string, values ...*float64) { c.within(name, 0, "0 or more", values) }

func (c *checker) bounded(name string, values ...*float64) {
	c.within(name, -largest, "of a market's size", values)
}

func (c *checker) fills(name string, f *ProbeFills) {
	c.atLeast0(name, &f.Seconds, &f.Volume, &f.IndependentFills)
	c.bounded(name, f.Kept1s, f.Kept10s, f.Kept60s)
}

func (c *checker) probing(p *Probing) {
	c.positive("probing.unit_size", &p.UnitSize)
	c.within("probing.requote_seconds", 1e-9, "above 0", []*float64{&p.RequoteSeconds})
	c.atLeast0("probing", &p.TradedPerSecond, &p.CrossingDeviation)
	c.fills("probing.touch", &p.Touch)
	for n := range p.Crossing {
		c.positive("probing.crossing", &p.Crossing[n].Size, &p.Crossing[n].CostTicks)
	}
	for n := range p.Queue {
		age := &p.Queue[n]
		c.positive("probing.queue", &age.EndSeconds)
		c.atLeast0("probing.queue", &age.NewVolume, &age.OldVolume, &age.FirstVolume)
	}
}
