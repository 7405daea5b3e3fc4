package solver

// banded is a square matrix that is 0 further than width from its diagonal. Gonum has no LU for one.
// It is factored without pivoting, which suits the dissipative systems here; a step whose Newton
// iteration suffers for it is halved.
type banded struct {
	n, width int
	cells    []float64
}

func newBanded(n, width int) banded {
	width = min(width, n-1)
	return banded{n, width, make([]float64, n*(2*width+1))}
}

// row returns a slice whose element j is the cell (i, j), for the j within the band.
func (b banded) row(i int) []float64 { return b.cells[i*2*b.width+b.width:] }

// factor replaces the matrix by its LU factors, with the reciprocals of the pivots on the diagonal.
func (b banded) factor() {
	for k := range b.n {
		end := min(b.n, k+b.width+1)
		pivotRow := b.row(k)
		pivotRow[k] = 1 / pivotRow[k]
		tail := pivotRow[k+1 : end]
		for i := k + 1; i < end; i++ {
			row := b.row(i)
			if row[k] == 0 {
				continue
			}
			ratio := row[k] * pivotRow[k]
			row[k] = ratio
			row = row[k+1 : end]
			for j, v := range tail {
				row[j] -= ratio * v
			}
		}
	}
}

// solve replaces x by the solution of the factored system.
func (b banded) solve(x []float64) {
	for i := range b.n {
		from := max(0, i-b.width)
		x[i] -= dot(b.row(i)[from:i], x[from:])
	}
	for i := b.n - 1; i >= 0; i-- {
		row := b.row(i)
		x[i] = (x[i] - dot(row[i+1:min(b.n, i+b.width+1)], x[i+1:])) * row[i]
	}
}

// dot sums over the length of a. These vectors are too short to repay a call into assembly.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}
