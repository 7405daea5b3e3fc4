package solver

// A level is the value of one inventory, at each node of the impact grid, as a piecewise polynomial in the
// time left. Each level has its own pieces, because each has its sharp turn at a time of its own.
type level struct {
	breaks []float64 // seconds left, from 0 to the horizon
	coefs  []float64 // by piece, node and power of the position in the piece, which runs from -1 to 1
}

// locate returns the piece that holds a time, and the position in it.
func (l *level) locate(left float64) (piece int, position float64) {
	for n := len(l.breaks) - 1; n > 1; {
		half := n / 2
		if l.breaks[piece+half] < left {
			piece += half
		}
		n -= half
	}
	from, to := l.breaks[piece], l.breaks[piece+1]
	return piece, 2*(left-from)/(to-from) - 1
}

// values sets into[i*stride] to the value at node first+i, for count nodes.
func (l *level) values(s shape, left float64, first, count int, into []float64, stride int) {
	piece, x := l.locate(left)
	coefs := l.coefs[(piece*s.nodes+first)*s.terms:]
	for i := range count {
		c := coefs[i*s.terms:][:s.terms]
		sum := 0.0
		for j := len(c) - 1; j >= 0; j-- {
			sum = sum*x + c[j]
		}
		into[i*stride] = sum
	}
}

// shape is the layout of a level's coefficients.
type shape struct{ nodes, terms int }
