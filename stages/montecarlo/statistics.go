// Package montecarlo summarises the replications of a Monte Carlo study. Every
// summary has a standard error that treats replications as independent and the
// rows within one as dependent in any way.
package montecarlo

import "math"

// moments are the sums over one replication's rows of one cell.
type moments struct{ count, sum, squares float64 }

// estimate is a statistic with each replication's first-order influence on it.
// Influences add, so averages and contrasts of cells that share replications
// get their standard errors too.
type estimate struct {
	value     float64
	influence []float64 // by replication
	present   []bool    // whether the replication contributed
}

// ratio estimates the pooled mean of total(m) per row.
func ratio(byRep []moments, total func(moments) float64) estimate {
	var count, sum float64
	for _, m := range byRep {
		count += m.count
		sum += total(m)
	}
	e := estimate{sum / count, make([]float64, len(byRep)), make([]bool, len(byRep))}
	for r, m := range byRep {
		e.influence[r] = (total(m) - e.value*m.count) / count
		e.present[r] = m.count > 0
	}
	return e
}

func mean(byRep []moments) estimate {
	return ratio(byRep, func(m moments) float64 { return m.sum })
}

func rootMeanSquare(byRep []moments) estimate {
	return ratio(byRep, func(m moments) float64 { return m.squares }).sqrt()
}

// standardDeviation has divisor n - 1. The sums should be taken around a value
// near the mean, lest they cancel.
func standardDeviation(byRep []moments) estimate {
	centre, n := mean(byRep).value, 0.0
	for _, m := range byRep {
		n += m.count
	}
	return ratio(byRep, func(m moments) float64 {
		return max(0, m.squares-2*centre*m.sum+centre*centre*m.count) * n / (n - 1)
	}).sqrt()
}

func (e estimate) sqrt() estimate {
	root := math.Sqrt(e.value)
	if root == 0 {
		return e
	}
	return linearised(root, []estimate{e}, []float64{0.5 / root})
}

// linearised is the delta method: a function of parts, given its value and gradient.
func linearised(value float64, parts []estimate, gradient []float64) estimate {
	reps := len(parts[0].influence)
	e := estimate{value, make([]float64, reps), make([]bool, reps)}
	for k, part := range parts {
		for r := range reps {
			e.influence[r] += float64(gradient[k] * part.influence[r])
			e.present[r] = e.present[r] || part.present[r]
		}
	}
	return e
}

func average(parts []estimate) estimate {
	weights, sum := make([]float64, len(parts)), 0.0
	for k, part := range parts {
		weights[k] = 1 / float64(len(parts))
		sum += part.value
	}
	return linearised(sum/float64(len(parts)), parts, weights)
}

func difference(e, baseline estimate) estimate {
	return linearised(e.value-baseline.value, []estimate{e, baseline}, []float64{1, -1})
}

func percentDifference(e, baseline estimate) estimate {
	relative := e.value / baseline.value
	return linearised(100*(relative-1), []estimate{e, baseline}, []float64{100 / baseline.value, -100 * relative / baseline.value})
}

// reps counts the replications that contributed.
func (e estimate) reps() int {
	n := 0
	for _, present := range e.present {
		if present {
			n++
		}
	}
	return n
}

// standardError is NaN with fewer than two replications.
func (e estimate) standardError() float64 {
	reps := float64(e.reps())
	if reps < 2 {
		return math.NaN()
	}
	sum := 0.0
	for _, influence := range e.influence {
		sum += float64(influence * influence)
	}
	return math.Sqrt(sum * reps / (reps - 1))
}
