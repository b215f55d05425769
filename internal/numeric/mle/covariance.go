package mle

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// ErrSingular reports that no standard errors exist at the estimates.
var ErrSingular = errors.New("the Hessian is not negative definite, so some parameters are not identified")

// Covariance returns the inverse of minus the Hessian at the estimates. Parameters that are fixed or
// on a bound are treated as known: their rows and columns are zero. On an error the whole matrix is zero,
// so that [StandardErrors] gives NaN throughout.
func Covariance(p Problem, r Result) ([]float64, error) {
	p.Parameters = Interior(p.Parameters, r)
	s := newSearch(p, r.Theta)
	if p.Exact {
		s.information()
	} else {
		copy(s.gradient, r.Gradient)
		for i, parameter := range p.Parameters {
			if parameter.Fixed {
				s.gradient[i] = 0
			}
		}
		s.differences(true)
	}
	return Invert(s.curvature, p.Parameters)
}

// Interior returns a copy of parameters in which those that r left on a bound are fixed.
func Interior(parameters []Parameter, r Result) []Parameter {
	interior := append([]Parameter(nil), parameters...)
	for i, atBound := range r.AtBound {
		interior[i].Fixed = interior[i].Fixed || atBound
	}
	return interior
}

// Invert inverts an information matrix over the parameters that are not fixed, and leaves zeros elsewhere.
func Invert(info []float64, parameters []Parameter) ([]float64, error) {
	k := len(parameters)
	inverse := make([]float64, k*k)
	var free []int
	var scale []float64
	for i, parameter := range parameters {
		if !parameter.Fixed {
			free, scale = append(free, i), append(scale, 1/math.Sqrt(info[i*k+i]))
		}
	}
	if len(free) == 0 {
		return inverse, nil
	}
	scaled := mat.NewSymDense(len(free), nil)
	for a, i := range free {
		for b, j := range free[:a+1] {
			value := info[i*k+j] * scale[a] * scale[b]
			if !finite(value) {
				return inverse, ErrSingular
			}
			scaled.SetSym(a, b, value)
		}
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(scaled) || cholesky.Cond() > 1e11 || cholesky.InverseTo(scaled) != nil {
		return inverse, ErrSingular
	}
	for a, i := range free {
		for b, j := range free {
			inverse[i*k+j] = scaled.At(a, b) * scale[a] * scale[b]
		}
	}
	return inverse, nil
}

// Sandwich returns White's (1982) robust covariance C B C, from an ordinary covariance C and
// the sum B of the outer products of the observations' scores.
func Sandwich(covariance, outer []float64) []float64 {
	k := order(covariance)
	bread := mat.NewDense(k, k, covariance)
	sandwich := mat.NewDense(k, k, nil)
	sandwich.Product(bread, mat.NewDense(k, k, outer), bread)
	return sandwich.RawMatrix().Data
}

// AddOuter adds the outer product of one observation's score to a matrix.
func AddOuter(outer, score []float64) {
	k := len(score)
	for i, a := range score {
		row := outer[i*k : (i+1)*k]
		for j, b := range score {
			row[j] += a * b
		}
	}
}

// StandardErrors returns the square roots of a covariance's diagonal, and NaN where that is not positive.
func StandardErrors(covariance []float64) []float64 {
	k := order(covariance)
	se := make([]float64, k)
	for i := range se {
		se[i] = math.NaN()
		if variance := covariance[i*k+i]; variance > 0 {
			se[i] = math.Sqrt(variance)
		}
	}
	return se
}

// DeltaError returns the standard error of a function of the parameters, given its gradient.
// It is NaN if the function depends on no estimated parameter.
func DeltaError(covariance, gradient []float64) float64 {
	k := len(gradient)
	v := mat.NewVecDense(k, gradient)
	if variance := mat.Inner(v, mat.NewDense(k, k, covariance), v); variance > 0 {
		return math.Sqrt(variance)
	}
	return math.NaN()
}

func order(matrix []float64) int { return int(math.Round(math.Sqrt(float64(len(matrix))))) }

// NoteUnidentified is the note on a free parameter that has no standard error.
const NoteUnidentified = "not identified"

// Notes says for each parameter why it has no standard error, or is empty.
func Notes(parameters []Parameter, r Result, se []float64) []string {
	notes := make([]string, len(parameters))
	for i, parameter := range parameters {
		switch {
		case parameter.Fixed:
			notes[i] = "fixed"
		case r.AtBound[i] && r.Theta[i] == parameter.Lower:
			notes[i] = "at its lower bound"
		case r.AtBound[i]:
			notes[i] = "at its upper bound"
		case math.IsNaN(se[i]):
			notes[i] = NoteUnidentified
		}
	}
	return notes
}
