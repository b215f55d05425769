package montecarlo

import "math"

// observations are the rows of all replications. Slices that were not given are nil.
type observations struct {
	reps   int
	rep    []int // each row's replication, from 0
	values [][]float64

	truth, se, lower, upper []float64
	count, meanSquare       []float64 // of rows that are means within a replication
	z, size                 float64
}

// cell is one statistic of one value column in one group of rows.
type cell struct {
	estimate
	row                  int // the group's first
	name, stat, contrast string
	n                    float64
	missing              int64
}

func (o *observations) summarise(rows []int, column int, stat string) cell {
	var c cell
	byRep := make([]moments, o.reps)
	origin := math.NaN()
	for _, row := range rows {
		value := o.values[column][row]
		x, count, spread := o.term(row, value, stat), 1.0, 0.0
		if o.count != nil {
			count = o.count[row]
		}
		if o.meanSquare != nil && (stat == "rmse" || stat == "sd") {
			spread = max(0, o.meanSquare[row]-float64(value*value))
		}
		if total := x + count + spread; math.IsNaN(total) || math.IsInf(total, 0) {
			c.missing++
			continue
		}
		if stat == "sd" {
			if math.IsNaN(origin) {
				origin = x
			}
			x -= origin
		}
		m := &byRep[o.rep[row]]
		m.count += count
		m.sum += float64(count * x)
		m.squares += float64(count * (spread + float64(x*x)))
		c.n += count
	}
	switch stat {
	case "rmse":
		c.estimate = rootMeanSquare(byRep)
	case "sd":
		c.estimate = standardDeviation(byRep)
	default:
		c.estimate = mean(byRep)
	}
	return c
}

// term is what one row contributes to a statistic, or NaN.
func (o *observations) term(row int, value float64, stat string) float64 {
	truth := 0.0
	if o.truth != nil {
		truth = o.truth[row]
	}
	switch {
	case stat == "mean":
		return value
	case stat == "rejection":
		return within(value, math.Inf(-1), o.size)
	case stat == "coverage" && o.se != nil:
		return within(truth-value, -o.z*o.se[row], o.z*o.se[row])
	case stat == "coverage":
		return within(truth, o.lower[row], o.upper[row])
	}
	return value - truth
}

// within is 1 if x is in [lower, upper], 0 if not, and NaN if any of them is.
func within(x, lower, upper float64) float64 {
	switch {
	case math.IsNaN(x) || math.IsNaN(lower) || math.IsNaN(upper):
		return math.NaN()
	case lower <= x && x <= upper:
		return 1
	}
	return 0
}
