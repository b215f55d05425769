package covariance

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// entry is the estimate for an ordered pair of assets.
type entry struct {
	value float64
	// variance is the first asset's, by which the correlation and the other's beta are scaled.
	variance float64
	// returns is how many the estimate rests on, and window its bandwidth or the like. Both are 0 if it has none.
	returns, window int
}

var noEntry = entry{value: math.NaN(), variance: math.NaN()}

// matrix has a row and a column for each asset. Its values are symmetric.
type matrix [][]entry

// newMatrix fills a matrix from the entries on and above its diagonal, and scales them by the diagonal.
func newMatrix(size int, of func(i, j int) entry) matrix {
	m := make(matrix, size)
	for i := range m {
		m[i] = make([]entry, size)
	}
	for i := range m {
		for j := i; j < size; j++ {
			m[i][j] = of(i, j)
			m[j][i] = m[i][j]
		}
	}
	m.scaleBy(m)
	return m
}

func missingMatrix(size int) matrix {
	return newMatrix(size, func(int, int) entry { return noEntry })
}

// scaleBy takes the variances from a matrix's diagonal.
func (m matrix) scaleBy(whole matrix) {
	for i := range m {
		for j := range m {
			m[i][j].variance = whole[i][i].value
		}
	}
}

// correlation is NaN unless both variances are positive.
func (m matrix) correlation(i, j int) float64 {
	first, second := m[i][j].variance, m[j][i].variance
	if !(first > 0 && second > 0) {
		return math.NaN()
	}
	return m[i][j].value / math.Sqrt(first*second)
}

// beta is the slope of asset i's returns on asset j's. It is NaN unless the latter's variance is positive.
func (m matrix) beta(i, j int) float64 {
	if !(m[j][i].variance > 0) {
		return math.NaN()
	}
	return m[i][j].value / m[j][i].variance
}

// some reports whether any entry passes a test.
func (m matrix) some(test func(i, j int) bool) bool {
	for i := range m {
		for j := range m {
			if test(i, j) {
				return true
			}
		}
	}
	return false
}

func (m matrix) hasGaps() bool {
	return m.some(func(i, j int) bool { return math.IsNaN(m[i][j].value) })
}

func (m matrix) dense() *mat.SymDense {
	values := mat.NewSymDense(len(m), nil)
	for i := range m {
		for j := i; j < len(m); j++ {
			values.SetSym(i, j, m[i][j].value)
		}
	}
	return values
}

// semidefinite reports whether a matrix without gaps is positive semi-definite, but for rounding.
// It is if it has a Cholesky factor once each variance is raised by a trace.
func (m matrix) semidefinite() bool {
	const trace, least = 1e-10, 1e-200
	values := m.dense()
	for i := range m {
		values.SetSym(i, i, m[i][i].value*(1+trace)+least)
	}
	var factor mat.Cholesky
	return factor.Factorize(values)
}

// project makes a matrix without gaps the positive semi-definite one that is nearest in the
// Frobenius norm, by setting its negative eigenvalues to 0. It reports whether it could.
func (m matrix) project() bool {
	var eigen mat.EigenSym
	if !eigen.Factorize(m.dense(), true) {
		return false
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	eigenvalues := eigen.Values(nil)
	for i := range m {
		for j := range m {
			sum := 0.0
			for k, eigenvalue := range eigenvalues {
				product := vectors.At(i, k) * vectors.At(j, k)
				sum += float64(max(eigenvalue, 0) * product)
			}
			m[i][j].value = sum
		}
	}
	m.scaleBy(m)
	return true
}
