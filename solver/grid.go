package solver

import "math"

// stencilReach is how many nodes a difference in impact may use on each side.
const stencilReach = 2

// A grid holds the impact states at which the value is kept: just 0, when impact is permanent.
// Impact rises while a quote rests and falls as it decays. Each of the two movements takes its own
// third-order difference, leaning the way that it goes, so no boundary condition is needed.
type grid struct {
	nodes  []float64
	rising []stencil
	decay  []stencil
	slack  []float64 // multiplies the tolerance: the outer nodes only close the grid
}

// A stencil gives a derivative from the values at consecutive nodes.
type stencil struct {
	first   int
	weights []float64
}

func (s stencil) apply(values []float64, stride int) (sum float64) {
	// The weights sum to 0, so taking out one value only spares the rounding of large ones.
	base := values[s.first*stride]
	for i, w := range s.weights {
		sum += w * (values[(s.first+i)*stride] - base)
	}
	return sum
}

func permanentGrid() *grid {
	return &grid{nodes: []float64{0}, rising: []stencil{{}}, decay: []stencil{{}}, slack: []float64{1}}
}

// newGrid spaces its nodes almost evenly up to scale, and geometrically from there to top.
func newGrid(intervals int, scale, top float64) *grid {
	g := &grid{}
	for i := range intervals + 1 {
		g.nodes = append(g.nodes, scale*math.Expm1(float64(i)/float64(intervals)*math.Log1p(top/scale)))
	}
	over := func(from, to, at int) stencil {
		from = max(from, 0)
		to = min(to, intervals)
		return stencil{from, slopeWeights(g.nodes[from:to+1], g.nodes[at])}
	}
	for i, node := range g.nodes {
		if i < intervals-1 {
			g.rising = append(g.rising, over(i-1, i+2, i))
		} else {
			g.rising = append(g.rising, over(intervals-1, intervals, i)) // the value is taken as linear beyond the top
		}
		g.decay = append(g.decay, over(i-2, i+1, i))
		g.slack = append(g.slack, 1+node/scale)
	}
	return g
}
