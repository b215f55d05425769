package expr

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Aggregates skip missing values.
var aggregateFunctions = map[string]*function{
	"count": {usage: "x?", scope: aggregate, run: func(c call) (Vector, error) {
		if len(c.args) == 0 {
			return scalar(Int, float64(c.rows)), nil
		}
		return scalar(Int, float64(len(present(c.args[0], c.rows)))), nil
	}},
	"count_distinct": {usage: "x", scope: aggregate, run: func(c call) (Vector, error) {
		_, distinct := c.args[0].Take(present(c.args[0], c.rows)).Codes()
		return scalar(Int, float64(distinct)), nil
	}},
	"sum": {usage: "x", scope: aggregate, computes: true, run: func(c call) (Vector, error) {
		if _, total, ok := c.accumulate(addInts); ok {
			return Vector{Kind: Int, Ints: []int64{total}}, nil
		}
		x, err := c.sample()
		return scalar(Float, sum(x)), err
	}},
	"mean":     statistic(1, mean),
	"var":      ofSpread(statistic(2, func(x []float64) float64 { return stats.Describe(x).Variance })),
	"sd":       ofSpread(statistic(2, func(x []float64) float64 { return stats.Describe(x).SD })),
	"rms":      statistic(1, func(x []float64) float64 { return math.Sqrt(vecmath.SumSquares(x) / float64(len(x))) }),
	"skewness": ofSpread(statistic(2, func(x []float64) float64 { return stats.Describe(x).Skewness })),
	"kurtosis": ofSpread(statistic(2, func(x []float64) float64 { return stats.Describe(x).Kurtosis })),
	"median":   statistic(1, func(x []float64) float64 { return quantile(x, 0.5) }),
	"quantile": {usage: "x, p", scope: aggregate, run: func(c call) (Vector, error) {
		p, err := c.constant(1, 0.5)
		if err == nil && !isProbability(p) {
			err = fmt.Errorf("p must be between 0 and 1, found %v", p)
		}
		if err != nil {
			return Vector{}, err
		}
		return statistic(1, func(x []float64) float64 { return quantile(x, p) }).run(c)
	}},
	"cor":           ofSpread(pairStatistic("x, y", 2, correlation)),
	"cov":           ofSpread(pairStatistic("x, y", 2, func(x, y []float64) float64 { return stat.Covariance(x, y, nil) })),
	"weighted_mean": pairStatistic("x, weight", 1, stat.Mean),
	"autocor": {usage: "x, lag?", scope: aggregate, run: func(c call) (Vector, error) {
		lag, err := c.count(1, 0)
		if err != nil {
			return Vector{}, err
		}
		return ofSpread(statistic(lag+1, func(x []float64) float64 { return stats.Autocorrelation(x, lag) })).run(c)
	}},
	"min":    {usage: "x, ...", scope: aggregate, run: atExtreme(-1), ofSeveral: extreme(-1)},
	"max":    {usage: "x, ...", scope: aggregate, run: atExtreme(1), ofSeveral: extreme(1)},
	"at_min": {usage: "x, by", scope: aggregate, run: atExtreme(-1)},
	"at_max": {usage: "x, by", scope: aggregate, run: atExtreme(1)},
	"first":  atEnd(func([]int) int { return 0 }),
	"last":   atEnd(func(rows []int) int { return len(rows) - 1 }),
	"any":    quantifier(1),
	"all":    quantifier(0),
	"list": {usage: "x", scope: aggregate, run: func(c call) (Vector, error) {
		var texts []string
		for _, row := range present(c.args[0], c.rows) {
			texts = append(texts, c.args[0].Text(row))
		}
		return Vector{Kind: String, Strings: []string{strings.Join(texts, ", ")}}, nil
	}},
}

// sample returns the first argument without its missing values. It must not be changed.
func (c call) sample() ([]float64, error) {
	x, err := c.column(0)
	if slices.ContainsFunc(x, math.IsNaN) {
		x = slices.DeleteFunc(slices.Clone(x), math.IsNaN)
	}
	return x, err
}

// statistic makes an aggregate that is missing for fewer than least values.
func statistic(least int, f func([]float64) float64) *function {
	return &function{usage: "x", scope: aggregate, computes: true, run: func(c call) (Vector, error) {
		x, err := c.sample()
		if len(x) < least {
			return scalar(Float, math.NaN()), err
		}
		return scalar(Float, f(x)), nil
	}}
}

func pairStatistic(usage string, least int, f func(x, y []float64) float64) *function {
	return &function{usage: usage, scope: aggregate, computes: true, run: func(c call) (Vector, error) {
		a, errA := c.column(0)
		b, errB := c.column(1)
		if err := cmp.Or(errA, errB); err != nil {
			return Vector{}, err
		}
		var x, y []float64
		for i := range a {
			if !math.IsNaN(a[i]) && !math.IsNaN(b[i]) {
				x = append(x, a[i])
				y = append(y, b[i])
			}
		}
		if len(x) < least {
			return scalar(Float, math.NaN()), nil
		}
		return scalar(Float, f(x, y)), nil
	}}
}

// sum adds in halves, which keeps rounding error at O(log n) and is the same on every processor.
func sum(x []float64) float64 {
	if len(x) > 128 {
		return sum(x[:len(x)/2]) + sum(x[len(x)/2:])
	}
	var total float64
	for _, value := range x {
		total += value
	}
	return total
}

// mean is exact for a constant series, so that x - mean(x) is exactly 0.
func mean(x []float64) float64 {
	if !slices.ContainsFunc(x, func(value float64) bool { return value != x[0] }) {
		return x[0]
	}
	return sum(x) / float64(len(x))
}

func correlation(x, y []float64) float64 {
	if stats.Describe(x).Variance == 0 || stats.Describe(y).Variance == 0 {
		return math.NaN()
	}
	return stat.Correlation(x, y, nil)
}

func quantile(x []float64, p float64) float64 { return stats.Quantile(stats.Sorted(x), p) }

// atExtreme gives the first argument in the first row where the last is least (sign -1) or greatest.
func atExtreme(sign int) func(call) (Vector, error) {
	return func(c call) (Vector, error) {
		by, best := c.args[len(c.args)-1], -1
		for i := range c.rows {
			if !by.Missing(i) && (best < 0 || by.Compare(i, by, best) == sign) {
				best = i
			}
		}
		return c.args[0].Take([]int{best}), nil
	}
}

func atEnd(end func(rows []int) int) *function {
	return &function{usage: "x", scope: aggregate, run: func(c call) (Vector, error) {
		row := -1
		if rows := present(c.args[0], c.rows); len(rows) > 0 {
			row = rows[end(rows)]
		}
		return c.args[0].Take([]int{row}), nil
	}}
}

// quantifier makes "any" (decisive 1) or "all" (decisive 0).
func quantifier(decisive float64) *function {
	return &function{usage: "condition", scope: aggregate, run: func(c call) (Vector, error) {
		x, err := c.conditions(0)
		if c.rows > 0 && slices.Contains(x, decisive) {
			return scalar(Bool, decisive), nil
		}
		return scalar(Bool, 1-decisive), err
	}}
}
