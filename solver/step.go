package solver

import "math"

// An equation is the value equation of a model, with tau the time left and every price multiplied by k:
//
//	dv(q)/dtau = rho*i*(q - dv/di) - penalty(q, tau) + gain(v(q) - v(q-1), q - dv/di)
//
// Level q depends only on level q-1, so the levels are solved one after another.
type equation struct {
	model     Model
	rule      rule
	scheme    *scheme
	grid      *grid
	tolerance float64 // of one step
	relative  float64 // added to it, as a share of the value
}

func (e *equation) shape() shape { return shape{len(e.grid.nodes), e.scheme.degree + 1} }

func (e *equation) penalty(q, left float64) float64 {
	m := &e.model
	if m.Gamma > 0 {
		return m.K * m.Gamma * m.Sigma * m.Sigma * q * q / 2
	}
	gap := q - m.Target.At(m.Horizon-left)
	return m.K * m.Phi * gap * gap
}

// A stepper takes collocation steps along one level. Its arrays of stages run by node, then stage.
type stepper struct {
	equation
	q     float64
	lower *level // nil at q = 0

	start, startLower []float64 // by node, at the start of the step
	trend             []float64 // by node: the slope of v(q) - v(q-1) over the last step
	allowed           []float64 // by node: the error that this step may make
	times, penalties  []float64 // by stage
	rises             []float64 // scratch for one node
	stages, lowers    []float64
	residual          []float64
	jacobian          banded
}

func newStepper(e equation) *stepper {
	nodes := len(e.grid.nodes)
	degree := e.scheme.degree
	floats := func(n int) []float64 { return make([]float64, n) }
	return &stepper{
		equation: e,
		start:    floats(nodes), startLower: floats(nodes), trend: floats(nodes), allowed: floats(nodes),
		times: floats(degree), penalties: floats(degree), rises: floats(degree),
		stages: floats(nodes * degree), lowers: floats(nodes * degree), residual: floats(nodes * degree),
		jacobian: newBanded(nodes*degree, stencilReach*degree),
	}
}

// drift returns dv/dtau at a node, less the penalty. values holds the level at one time, stride apart.
func (s *stepper) drift(values []float64, stride, node int, lower, left float64) (float64, action) {
	if s.lower == nil {
		return 0, action{}
	}
	// Further impact never helps, but a difference across a sharp turn can say that it does.
	exposed := s.q - s.grid.rising[node].apply(values, stride)
	a := s.rule(state{s.q, left, values[node*stride] - lower, max(exposed, 0)})
	if exposed <= 0 {
		a.push = 0
	}
	if node == 0 {
		return a.gain, a
	}
	return a.gain + s.model.Rho*s.grid.nodes[node]*(s.q-s.grid.decay[node].apply(values, stride)), a
}

// try attempts the step of length h from a time, and returns its error as a share of what is allowed.
func (s *stepper) try(from, h float64) float64 {
	s.prepare(from, h)
	if !s.newton(h) {
		return math.Inf(1)
	}
	return s.estimateError(from, h)
}

func (s *stepper) prepare(from, h float64) {
	degree := s.scheme.degree
	for stage, c := range s.scheme.nodes {
		left := from + c*h
		s.times[stage] = left
		s.penalties[stage] = s.penalty(s.q, left)
		if s.lower != nil {
			s.lower.values(s.shape(), left, 0, len(s.start), s.lowers[stage:], degree)
		}
		for node, v := range s.start {
			at := node*degree + stage
			s.stages[at] = s.lowers[at] + (v - s.startLower[node]) + s.trend[node]*c*h
		}
	}
	// A value that moves within the last instants grows like a logarithm, which forgets early errors.
	tolerance := min(0.1, s.tolerance*(1+1e-7*s.model.Horizon/(from+h)))
	for node, v := range s.start {
		size := math.Abs(v) + math.Abs(s.startLower[node]) + h*s.penalties[0]
		s.allowed[node] = tolerance*s.grid.slack[node] + s.relative*size
	}
}

// newton solves the collocation equations for the stages.
func (s *stepper) newton(h float64) bool {
	// With m < k the fill rate jumps to 0 where quoting stops paying, and under transient impact the value slides
	// along that border. A small correction can cross it, so no Jacobian is reused and no slow start is given up on.
	kinked := s.model.M < s.model.K && len(s.start) > 1
	last := math.Inf(1)
	for iteration := range 12 {
		refresh := kinked || last*last > s.tolerance || iteration%4 == 0
		s.linearise(h, refresh)
		if refresh {
			s.jacobian.factor()
		}
		s.jacobian.solve(s.residual)
		change, settled := s.correct()
		if settled {
			return true
		}
		stalled := !kinked && iteration > 1 && change > 0.9*last
		if stalled || !(change < math.Inf(1)) {
			return false
		}
		last = change
	}
	return false
}

// correct takes Newton's corrections off the stages. It returns the largest, and whether all are well within
// what is allowed.
func (s *stepper) correct() (largest float64, settled bool) {
	settled = true
	for node, allowed := range s.allowed {
		for at := node * s.scheme.degree; at < (node+1)*s.scheme.degree; at++ {
			s.stages[at] -= s.residual[at]
			size := math.Abs(s.residual[at])
			largest = max(largest, size)
			settled = settled && size <= 0.3*allowed
		}
	}
	return largest, settled
}

// linearise sets the residual of the collocation equations and, if asked, their Jacobian.
func (s *stepper) linearise(h float64, withJacobian bool) {
	degree := s.scheme.degree
	if withJacobian {
		clear(s.jacobian.cells)
	}
	for node := range s.start {
		s.setRises(node)
		for stage, slope := range s.scheme.slope {
			at := node*degree + stage
			drift, a := s.drift(s.stages[stage:], degree, node, s.lowers[at], s.times[stage])
			s.residual[at] = dot(slope, s.rises) - h*(drift-s.penalties[stage])
			if !withJacobian {
				continue
			}
			row := s.jacobian.row(at)
			copy(row[node*degree:], slope)
			row[at] += h * a.fills
			if s.lower != nil {
				s.grid.rising[node].addTo(row[stage:], degree, -h*a.push)
				s.grid.decay[node].addTo(row[stage:], degree, h*s.model.Rho*s.grid.nodes[node])
			}
		}
	}
}

func (s stencil) addTo(row []float64, stride int, factor float64) {
	for i, w := range s.weights {
		row[(s.first+i)*stride] += factor * w
	}
}

func (s *stepper) setRises(node int) {
	for stage := range s.rises {
		s.rises[stage] = s.stages[node*len(s.rises)+stage] - s.start[node]
	}
}

// estimateError takes the larger of two measures: the last Chebyshev coefficient of the step's polynomial,
// and the error implied by how far it misses the equation at its start, where it was not made to meet it.
func (s *stepper) estimateError(from, h float64) (worst float64) {
	degree := s.scheme.degree
	penalty := s.penalty(s.q, from)
	for node, allowed := range s.allowed {
		s.setRises(node)
		tail := s.scheme.tail(s.rises)
		drift, a := s.drift(s.start, 1, node, s.startLower[node], from)
		stiffness := a.fills
		if len(s.start) > 1 {
			stiffness += (a.push + s.model.Rho*s.grid.nodes[node]) * math.Abs(s.grid.rising[node].weights[0])
		}
		defect := (dot(s.scheme.start, s.rises) - h*(drift-penalty)) / (float64(2*degree*degree) + h*stiffness)
		worst = max(worst, math.Abs(tail)/allowed, math.Abs(defect)/allowed)
	}
	return worst
}

// accept appends the step just tried to l, and moves the start to its end.
func (s *stepper) accept(l *level, h, to float64) {
	degree := s.scheme.degree
	for node, v := range s.start {
		s.setRises(node)
		l.coefs = s.scheme.appendPolynomial(l.coefs, v, s.rises)
		end := s.stages[(node+1)*degree-1]
		endLower := s.lowers[(node+1)*degree-1]
		s.trend[node] = (end - endLower - (v - s.startLower[node])) / h
		s.start[node] = end
		s.startLower[node] = endLower
	}
	l.breaks = append(l.breaks, to)
}

// leap takes the first instant by backward Euler, solved by bisection. Under a large terminal penalty the
// first slope is the exponential of thousands, which no polynomial follows and no float holds.
// The instant is too short for impact to decay, so every node gets the same value.
func (s *stepper) leap(l *level, h float64) {
	s.prepare(0, h)
	from := s.start[0]
	lower := s.lowers[s.scheme.degree-1]
	below := func(v float64) bool {
		return !(v-from >= h*(s.rule(state{s.q, h, v - lower, s.q}).gain-s.penalty(s.q, h)))
	}
	reach := 1.0
	for reach < 1e300 && (below(from+reach) || !below(from-reach)) {
		reach *= 4
	}
	end := bisect(from-reach, from+reach, below)
	for at := range s.stages {
		s.stages[at] = from + (end-from)*s.scheme.nodes[at%s.scheme.degree]
	}
	s.accept(l, h, h)
	clear(s.trend)
}
