// Package impact prices an order's own impact, from its fills or ahead of them.
package impact

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"passiveimpact/params"
	"passiveimpact/replay"
)

// Kind is a model of own impact.
type Kind uint8

// The models.
const (
	Measured Kind = iota // concave and decaying: see params.OwnImpact
	Paper                // linear and permanent, by xi and ell
	Root                 // the square-root law: as Measured, with a given Y and no decay
	None
)

// LawY is the middle of what studies of parent orders find.
const LawY = 0.75

// Choice is a value of --impact.
type Choice struct {
	Kind Kind
	Y    float64 // of Root
}

// Parse reads measured, paper, root:Y or none. The empty text is measured.
func Parse(text string) (Choice, error) {
	const largestY = 100
	name := strings.ToLower(strings.TrimSpace(text))
	kind, named := map[string]Kind{"": Measured, "measured": Measured, "paper": Paper, "none": None}[name]
	if named {
		return Choice{Kind: kind}, nil
	}
	number, isRoot := strings.CutPrefix(name, "root:")
	y, err := strconv.ParseFloat(number, 64)
	if !isRoot || err != nil || !(y > 0 && y <= largestY) {
		return Choice{}, fmt.Errorf("--impact %q: use measured, paper, none, or root:Y with Y above 0, such as root:0.75",
			text)
	}
	return Choice{Root, y}, nil
}

// String undoes Parse.
func (c Choice) String() string {
	if c.Kind == Root {
		return fmt.Sprintf("root:%g", c.Y)
	}
	return [...]string{Measured: "measured", Paper: "paper", None: "none"}[c.Kind]
}

// Model prices the impact of one instrument's orders. The zero Model charges nothing.
type Model struct {
	// The price is displaced by Strength * sqrt(J) ticks, where J is the order's volume so far, decayed at the rate Rho.
	Strength, Rho float64
	// Or it is displaced for good by Xi * exp(-Ell * depth) ticks for each size unit.
	Xi, Ell float64
}

// Of returns the model of a choice, unless the estimates lack what it needs.
func Of(in *params.Instrument, c Choice) (m Model, known bool) {
	own := in.OwnImpact
	switch {
	case c.Kind == None:
		return m, true
	case c.Kind == Paper && in.Xi != nil:
		m.Xi = *in.Xi
		if in.Ell != nil {
			m.Ell = *in.Ell
		}
		return m, true
	case c.Kind == Measured && own != nil:
		return Model{Strength: own.Y * own.DaySigma / math.Sqrt(own.DayVolume), Rho: own.Rho}, true
	case c.Kind == Root && own != nil:
		return Model{Strength: c.Y * own.DaySigma / math.Sqrt(own.DayVolume)}, true
	case c.Kind == Root && in.Sigma != nil && in.Probing != nil && in.Probing.TradedPerSecond > 0:
		// A day's variance and its volume both grow with its length, which so drops out.
		return Model{Strength: c.Y * *in.Sigma / math.Sqrt(in.Probing.TradedPerSecond)}, true
	}
	return m, false
}

// Usable returns the model that a valid --impact names, and its name. Estimates that have no measured impact give
// the paper's in its place. The model is nil if they lack that too.
func Usable(in *params.Instrument, asked string) (*Model, string) {
	choice, _ := Parse(asked)
	if choice.Kind == Measured && in.OwnImpact == nil {
		choice.Kind = Paper
	}
	if model, known := Of(in, choice); known {
		return &model, choice.String()
	}
	return nil, ""
}

// TrailOf returns the trail of a replayed order. A quote's depth is taken from the mid a second after its fill.
func (m Model) TrailOf(order *replay.Order) Trail {
	trail := Trail{Model: m}
	for _, fill := range order.Fills {
		var depthTicks float64
		if fill.Passive {
			depthTicks = fill.KeptTicks[0]
		}
		trail.Add((fill.Time - order.Start).Seconds(), fill.Size, depthTicks)
	}
	return trail
}

// Trail follows the displacement that one order's fills leave.
type Trail struct {
	Model
	seconds, state float64 // of the last fill, and J just after it
	lastingTicks   float64
	size, paid     float64
}

// built returns what it costs to build J up from nothing at once: the integral of Strength * sqrt(J).
func (m Model) built(state float64) float64 {
	return float64(2.0 / 3 * m.Strength * state * math.Sqrt(state))
}

// Add takes the next fill. depthTicks is a quote's distance from the mid, and 0 for a market order.
func (t *Trail) Add(seconds, size, depthTicks float64) {
	before := t.stateAt(seconds)
	t.seconds, t.state = seconds, before+size
	t.paid += t.built(t.state) - t.built(before)
	if t.Xi != 0 {
		push := float64(t.Xi * math.Exp(-t.Ell*max(0, depthTicks)) * size)
		t.paid += float64(size * (t.lastingTicks + push/2))
		t.lastingTicks += push
	}
	t.size += size
}

func (t *Trail) stateAt(seconds float64) float64 {
	if t.state == 0 {
		return 0
	}
	return float64(t.state * math.Exp(-t.Rho*(seconds-t.seconds)))
}

// CostTicks returns what each size unit so far has paid.
func (t *Trail) CostTicks() float64 { return t.paid / t.size }

// DisplacementTicks returns how far the fills so far have moved the price, at a time after the last.
func (t *Trail) DisplacementTicks(seconds float64) float64 {
	return float64(t.Strength*math.Sqrt(t.stateAt(seconds))) + t.lastingTicks
}

// Trade is one fill of an order.
type Trade struct {
	Seconds, Size, DepthTicks float64
}

// BorneTicks returns how far a real order had displaced the price at the fills of a replay, for each size unit of
// those. The market data hold that displacement, so the replay has paid it already. A fill in the same instant as
// real ones pays what they did, so that a replay which repeats the order bears just the order's own cost.
func (m Model) BorneTicks(real, replayed []Trade) float64 {
	const instantSeconds = 1e-6
	before := Trail{Model: m}
	var size, borne float64
	for _, fill := range replayed {
		for len(real) > 0 && real[0].Seconds < fill.Seconds-instantSeconds {
			before.Add(real[0].Seconds, real[0].Size, real[0].DepthTicks)
			real = real[1:]
		}
		during := before
		for _, one := range real {
			if one.Seconds > fill.Seconds+instantSeconds {
				break
			}
			during.Add(one.Seconds, one.Size, one.DepthTicks)
		}
		ticks := before.DisplacementTicks(fill.Seconds)
		if during.size > before.size {
			ticks = (during.paid - before.paid) / (during.size - before.size)
		}
		size += fill.Size
		borne += float64(fill.Size * ticks)
	}
	return borne / size
}

// EvenPaceTicks returns what each size unit pays when market orders trade a size evenly over some time.
//
// Then J(t) = size/(rho T) * (1 - exp(-rho t)). With s = sqrt(1 - exp(-rho T)), the mean of its root is
// sqrt(size/(rho T)) * (1 + 2*(ln(1+s) - s)/(rho T)), which tends to 2/3 * sqrt(size) as rho T does to 0.
func (m Model) EvenPaceTicks(size, seconds float64) float64 {
	lasting := float64(m.Xi * size / 2)
	decays := m.Rho * seconds
	if decays < 1e-6 {
		return m.built(size)/size + lasting
	}
	s := math.Sqrt(-math.Expm1(-decays))
	return float64(m.Strength*math.Sqrt(size/decays)*(1+2*(math.Log1p(s)-s)/decays)) + lasting
}

// Holding returns what a second costs an order that has some size left, in ticks times size units, over the least
// that it can. It is nil if the pace does not matter. A dynamic programme that does not know J can add it up.
//
// With f(J) the displacement, any order costs built(J(T)) + the integral of rho*J*f(J). That is least if J jumps to a
// level L, stays there, and jumps to 9/4 L at the end, so size = L*(rho T + 9/4). Less its multiplier for the
// size, the integrand is rho * Strength * (J^1.5 - 1.5*sqrt(L)*J), which is least at L. Here J is L plus the order's
// lead over that best schedule, of which decay leaves a part: w/sqrt(w^2 + rho^2) of a half wave, w = pi/T.
func (m Model) Holding(size, horizonSeconds float64) func(seconds, left float64) float64 {
	if m.Strength == 0 || m.Rho == 0 {
		return nil
	}
	decays := m.Rho * horizonSeconds
	level := size / (decays + 2.25)
	kept := math.Pi / math.Hypot(math.Pi, decays)
	root := math.Sqrt(level)
	return func(seconds, left float64) float64 {
		lead := size - left - float64(level*(1+float64(m.Rho*seconds)))
		state := level + float64(kept*lead)
		excess := float64(state*(math.Sqrt(max(0, state))-float64(1.5*root))) + float64(level*root/2)
		return m.Rho * m.Strength * excess
	}
}

// Spread returns the factors that take a measured cost to the ends of its 95% interval, from those of Y and of the
// half-life. They are joined as if independent, which is cautious: a fit trades one against the other.
func Spread(own *params.OwnImpact, size, seconds float64) (low, high float64) {
	cost := func(halfLifeSeconds float64) float64 {
		return Model{Strength: 1, Rho: params.RhoOf(halfLifeSeconds)}.EvenPaceTicks(size, seconds)
	}
	reach := func(end int) float64 {
		return math.Hypot(math.Log(own.YInterval[end]/own.Y), math.Log(cost(own.HalfLifeInterval[end])/cost(own.HalfLifeSeconds)))
	}
	return math.Exp(-reach(0)), math.Exp(reach(1))
}
