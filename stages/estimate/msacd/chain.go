package msacd

import (
	"errors"

	"gonum.org/v1/gonum/mat"
)

// vector has an element for each regime.
type vector = [MaxRegimes]float64

// chain is a transition matrix with its ergodic distribution.
type chain struct {
	size    int
	next    [MaxRegimes]vector // next[i][j] is p_ji
	ergodic vector
	system  mat.LU // of I - P + 11', which maps the ergodic distribution to ones
}

// Ergodic returns the long-run probability of each regime. It fails unless that is unique.
func Ergodic(regimes []Regime) ([]float64, error) {
	var c chain
	if len(regimes) == 0 || len(regimes) > MaxRegimes || !c.set(regimes) {
		return nil, errors.New("the chain has no single long-run distribution: some regimes never lead to each other")
	}
	return c.ergodic[:c.size], nil
}

func (c *chain) set(regimes []Regime) (ok bool) {
	c.size = len(regimes)
	system, ones := mat.NewDense(c.size, c.size, nil), mat.NewVecDense(c.size, nil)
	for i, from := range regimes {
		copy(c.next[i][:], from.Next)
		ones.SetVec(i, 1)
		for j := range c.size {
			system.Set(j, i, 1-c.next[i][j])
		}
		system.Set(i, i, 2-c.next[i][i])
	}
	c.system.Factorize(system)
	if c.system.SolveVecTo(mat.NewVecDense(c.size, c.ergodic[:c.size]), false, ones) != nil {
		return false
	}
	for j, p := range c.ergodic {
		c.ergodic[j] = max(p, 0)
	}
	return true
}

// predict is equation (10).
func (c *chain) predict(predicted, filtered *vector) {
	*predicted = vector{}
	for i, weight := range filtered[:c.size] {
		for j, p := range c.next[i][:c.size] {
			predicted[j] += float64(p * weight)
		}
	}
}

// lookAhead is the transpose of predict: it averages values of the next regime, given each regime.
func (c *chain) lookAhead(expected, ahead *vector) {
	for i := range c.size {
		total := 0.0
		for j, p := range c.next[i][:c.size] {
			total += float64(p * ahead[j])
		}
		expected[i] = total
	}
}

// total adds in the order of the vector kernels.
func total(v *vector) float64 { return (v[0] + v[1]) + (v[2] + v[3]) + (v[4] + v[5]) }

// addErgodicGradient turns derivatives in the ergodic probabilities into derivatives in Next, and adds them.
func (c *chain) addErgodicGradient(gradient []Regime, byErgodic vector) {
	var solved mat.VecDense
	if c.system.SolveVecTo(&solved, true, mat.NewVecDense(c.size, byErgodic[:c.size])) != nil {
		return // set has refused such a chain
	}
	for i, from := range gradient {
		for j := range from.Next {
			from.Next[j] += solved.AtVec(j) * c.ergodic[i]
		}
	}
}
