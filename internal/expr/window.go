package expr

import (
	"cmp"
	"math"
	"slices"
)

var windowFunctions = map[string]*function{
	"lag":  {usage: "x, n?, fallback?", scope: window, exact: true, run: shift(-1), trace: traceShift(-1)},
	"lead": {usage: "x, n?, fallback?", scope: window, exact: true, run: shift(1), trace: traceShift(1)},
	"diff": {usage: "x, n?", scope: window, trace: traceDifference, run: func(c call) (Vector, error) {
		earlier, err := shift(-1)(c)
		if err != nil {
			return Vector{}, err
		}
		return subtract(call{args: []Vector{c.args[0], earlier}, rows: c.rows})
	}},
	"cumsum":  running(func(total, x float64) float64 { return total + x }, addInts),
	"cumprod": running(func(total, x float64) float64 { return total * x }, multiplyInts),
	"cummin":  running(math.Min, func(a, b int64) (int64, bool) { return min(a, b), false }),
	"cummax":  running(math.Max, func(a, b int64) (int64, bool) { return max(a, b), false }),
	"cummean": {usage: "x", scope: window, run: func(c call) (Vector, error) {
		x, err := c.column(0)
		if err != nil {
			return Vector{}, err
		}
		var total, count float64
		return c.generate(Float, func(i int) float64 {
			if math.IsNaN(x[i]) {
				return x[i]
			}
			total += x[i]
			count++
			return total / count
		}), nil
	}},
	"rolling_sum":  rolling(func(total float64, _ int) float64 { return total }),
	"rolling_mean": rolling(func(total float64, n int) float64 { return total / float64(n) }),
	"row_number": {scope: window, run: func(c call) (Vector, error) {
		return c.generate(Int, func(i int) float64 { return float64(i + 1) }), nil
	}},
	"index": {usage: "x", scope: window, run: func(c call) (Vector, error) {
		codes, _ := c.args[0].Expand(c.rows).Codes()
		return c.generate(Int, func(i int) float64 { return float64(codes[i] + 1) }), nil
	}},
	"rank":       {usage: "x", scope: window, run: rank(false)},
	"dense_rank": {usage: "x", scope: window, run: rank(true)},
	"ntile": {usage: "x, n", scope: window, run: func(c call) (Vector, error) {
		n, err := c.count(1, 1)
		if err != nil {
			return Vector{}, err
		}
		tiles := c.generate(Int, func(int) float64 { return math.NaN() })
		order := ascending(c.args[0], c.rows)
		for place, row := range order {
			tiles.Ints[row] = int64(place*n/len(order) + 1)
		}
		return tiles, nil
	}},
	"fill": {usage: "x", scope: window, run: func(c call) (Vector, error) {
		rows, last := make([]int, c.rows), -1
		for i := range rows {
			if !c.args[0].Missing(i) {
				last = i
			}
			rows[i] = last
		}
		return c.args[0].Take(rows), nil
	}},
}

func shift(direction int) func(call) (Vector, error) {
	return func(c call) (Vector, error) {
		n, err := c.count(1, 0)
		if err != nil {
			return Vector{}, err
		}
		rows := make([]int, c.rows)
		for i := range rows {
			rows[i] = i + direction*n
			if rows[i] >= c.rows {
				rows[i] = -1
			}
		}
		shifted := c.args[0].Take(rows)
		if len(c.args) < 3 {
			return shifted, nil
		}
		return pick(c.rows, []Vector{shifted, c.args[2]}, func(i int) int { return int(truth(rows[i] < 0)) })
	}
}

// running makes a cumulative function. A missing value stays missing and does not end the run.
func running(step func(total, x float64) float64, ofInts intOperation) *function {
	return &function{usage: "x", scope: window, run: func(c call) (Vector, error) {
		if totals, _, ok := c.accumulate(ofInts); ok {
			return Vector{Kind: Int, Ints: totals}, nil
		}
		x, err := c.column(0)
		if err != nil {
			return Vector{}, err
		}
		var total float64
		started := false
		return c.generate(Float, func(i int) float64 {
			switch {
			case math.IsNaN(x[i]):
				return x[i]
			case started:
				total = step(total, x[i])
			default:
				total, started = x[i], true
			}
			return total
		}), nil
	}}
}

// rolling makes a function of the sum of the last n rows. The sum is a suffix of one block of n rows
// plus a prefix of the next, so it costs O(1) and no rounding error or missing value outlives its window.
func rolling(finish func(total float64, n int) float64) *function {
	return &function{usage: "x, n", scope: window, run: func(c call) (Vector, error) {
		x, errX := c.column(0)
		n, errN := c.count(1, 1)
		if err := cmp.Or(errX, errN); err != nil {
			return Vector{}, err
		}
		suffix := slices.Clone(x)
		for i := len(x) - 2; i >= 0; i-- {
			if (i+1)%n != 0 {
				suffix[i] += suffix[i+1]
			}
		}
		var prefix float64
		return c.generate(Float, func(i int) float64 {
			if i%n == 0 {
				prefix = 0
			}
			prefix += x[i]
			switch start := i - n + 1; {
			case start < 0:
				return math.NaN()
			case start%n != 0:
				return finish(suffix[start]+prefix, n)
			}
			return finish(prefix, n)
		}), nil
	}}
}

// rank gives tied values their lowest rank; dense leaves no gaps after ties.
func rank(dense bool) func(call) (Vector, error) {
	return func(c call) (Vector, error) {
		v := c.args[0]
		ranks := c.generate(Int, func(int) float64 { return math.NaN() })
		order, current := ascending(v, c.rows), 0
		for place, row := range order {
			if place == 0 || v.Compare(row, v, order[place-1]) != 0 {
				current++
				if !dense {
					current = place + 1
				}
			}
			ranks.Ints[row] = int64(current)
		}
		return ranks, nil
	}
}

// ascending lists the rows that have a value, from the least value up, ties in row order.
func ascending(v Vector, rows int) []int {
	order := present(v, rows)
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(v.Compare(i, v, j), i-j) })
	return order
}

func present(v Vector, rows int) []int {
	found := make([]int, 0, rows)
	for i := range rows {
		if !v.Missing(i) {
			found = append(found, i)
		}
	}
	return found
}
