package lsq

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
)

// A Factor gives each row one of some levels, numbered from 0. Every level has a row.
type Factor struct {
	Level  []int
	Levels int
}

// NewFactor numbers keys in order of first appearance.
func NewFactor[K comparable](keys []K) Factor {
	levels := map[K]int{}
	f := Factor{Level: make([]int, len(keys))}
	for row, key := range keys {
		if _, seen := levels[key]; !seen {
			levels[key] = len(levels)
		}
		f.Level[row] = levels[key]
	}
	f.Levels = len(levels)
	return f
}

func (f Factor) sums(x []float64) []float64 {
	sums := make([]float64, f.Levels)
	for row, level := range f.Level {
		sums[level] += x[row]
	}
	return sums
}

// Effects are fixed effects for one factor or two.
type Effects []Factor

// ErrWeaklyConnected says that two factors' effects could not be told apart to full precision.
var ErrWeaklyConnected = errors.New("too few rows connect the levels of the two fixed effects; enter one of them as dummies in x")

// Remove takes the effects out of x, one factor after the other until nothing moves (Gaure 2013).
// It returns the effect of each factor's levels.
func (e Effects) Remove(x []float64) ([][]float64, error) {
	const (
		maxSweeps = 20000
		settled   = 1e-14 // of the largest deviation from the mean
	)
	ones := slices.Repeat([]float64{1}, len(x))
	effects := make([][]float64, len(e))
	counts := make([][]float64, len(e))
	for k, f := range e {
		effects[k] = make([]float64, f.Levels)
		counts[k] = f.sums(ones)
	}
	floats.AddConst(centre(x), effects[0])
	tolerance := settled * floats.Norm(x, math.Inf(1))
	for range maxSweeps {
		moved := 0.0
		for k, f := range e {
			means := f.sums(x)
			floats.Div(means, counts[k])
			for row, level := range f.Level {
				x[row] -= means[level]
			}
			floats.Add(effects[k], means)
			moved = max(moved, floats.Norm(means, math.Inf(1)))
		}
		if len(e) == 1 || moved <= tolerance {
			return effects, nil
		}
	}
	return nil, ErrWeaklyConnected
}

// Components numbers the sets of levels that rows connect, and returns the number of each factor's levels.
// The sum of two factors' effects is identified only within a set.
func (e Effects) Components() (of [2][]int, count int) {
	levels := simple.NewUndirectedGraph()
	for row, level := range e[0].Level {
		levels.SetEdge(simple.Edge{F: simple.Node(level), T: simple.Node(e[0].Levels + e[1].Level[row])})
	}
	numbers := make([]int, e[0].Levels+e[1].Levels)
	components := topo.ConnectedComponents(levels)
	for number, component := range components {
		for _, node := range component {
			numbers[node.ID()] = number
		}
	}
	return [2][]int{numbers[:e[0].Levels], numbers[e[0].Levels:]}, len(components)
}

// rank is the number of independent dummies that the effects stand for.
func (e Effects) rank() int {
	if len(e) == 1 {
		return e[0].Levels
	}
	_, components := e.Components()
	return e[0].Levels + e[1].Levels - components
}

// Regress is [Regress] with a dummy for every level, whose coefficients it leaves out. The columns x have no intercept.
func (e Effects) Regress(y []float64, x [][]float64) (Fit, error) {
	if len(y) <= len(x) || len(y) <= len(x)+e.rank() {
		return Fit{}, ErrTooFewRows
	}
	var within [][]float64
	var noise []float64 // what counts as nothing of each variable
	for _, variable := range append(slices.Clip(x), y) {
		left := slices.Clone(variable)
		centre(left)
		noise = append(noise, collinear*floats.Norm(left, 2)+rounding*floats.Norm(variable, 2))
		if _, err := e.Remove(left); err != nil {
			return Fit{}, err
		}
		within = append(within, left)
	}
	fit, err := Regress(within[len(x)], within[:len(x)])
	if err != nil {
		return Fit{}, err
	}
	// The norm of an influence is one over that of what the effects and the other regressors leave.
	for j := len(x) - 1; j >= 0; j-- {
		if floats.Norm(fit.Influence[j], 2)*noise[j] >= 1 {
			return Fit{}, &CollinearError{Column: j}
		}
	}
	if floats.Norm(fit.Residuals, 2) <= noise[len(x)] {
		fit.Exact = true
		clear(fit.Residuals)
	}
	fit.Absorbed = e.rank()
	return fit, nil
}

// ClusteredSE allows for any correlation within the levels of one factor, or of either of two (Cameron, Gelbach
// and Miller 2011). Each term has the factor G / (G - 1) for its G clusters, and the sum has (n - 1) / (n - k).
// An error is NaN where the variance is not positive, as it can be with two factors.
func (f Fit) ClusteredSE(clusters []Factor) []float64 {
	term := func(cluster Factor, scores []float64) float64 {
		if cluster.Levels < 2 {
			return math.NaN()
		}
		sums := cluster.sums(scores)
		return floats.Dot(sums, sums) * float64(cluster.Levels) / float64(cluster.Levels-1)
	}
	var both Factor
	if len(clusters) == 2 {
		pairs := make([][2]int, len(f.Residuals))
		for row := range pairs {
			pairs[row] = [2]int{clusters[0].Level[row], clusters[1].Level[row]}
		}
		both = NewFactor(pairs)
	}
	return f.RobustSE(func(scores []float64) float64 {
		variance := term(clusters[0], scores)
		if len(clusters) == 2 {
			variance += term(clusters[1], scores) - term(both, scores)
		}
		return variance * float64(len(scores)-1) / f.Freedom()
	})
}
