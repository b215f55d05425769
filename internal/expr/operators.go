package expr

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

var operators = map[string]*function{
	"+":      {run: add, exact: true},
	"-":      {run: subtract, exact: true},
	"*":      {run: arithmetic(func(a, b float64) float64 { return a * b }, multiplyInts)},
	"%":      {run: arithmetic(func(a, b float64) float64 { return a - float64(b*math.Floor(a/b)) }, remainderInts), exact: true},
	"/":      {run: divide},
	"^":      binary("", power),
	"negate": signed(func(x float64) float64 { return 0 - x }, func(n int64) int64 { return -n }),
	"==":     comparison(false, true, false), "!=": comparison(true, false, true),
	"<": comparison(true, false, false), "<=": comparison(true, true, false),
	">": comparison(false, false, true), ">=": comparison(false, true, true),
	"and": connective(0), "or": connective(1),
	"not": {run: func(c call) (Vector, error) {
		x, err := c.conditions(0)
		if err != nil {
			return Vector{}, err
		}
		return c.generate(Bool, func(i int) float64 { return 1 - at(x, i) }), nil
	}},
	"in": {run: member},
}

var logicFunctions = map[string]*function{
	"if": {usage: "condition, value, ...", run: choose, exact: true, trace: traceChoice},
	"coalesce": {usage: "x, fallback, ...", exact: true, run: func(c call) (Vector, error) {
		return pick(c.rows, c.args, func(row int) int {
			for k, v := range c.args {
				if !v.Missing(row) {
					return k
				}
			}
			return -1
		})
	}},
	"is_missing": {usage: "x", run: func(c call) (Vector, error) {
		return c.generate(Bool, func(i int) float64 { return truth(c.args[0].Missing(i)) }), nil
	}},
	"is_finite": unary(Bool, func(x float64) float64 { return truth(!math.IsNaN(x) && !math.IsInf(x, 0)) }),
	"column": {usage: "name, fallback?", scope: window, trace: traceColumn, run: func(c call) (Vector, error) {
		if c.args[0].Kind != String || c.args[0].Len() != 1 {
			return Vector{}, fmt.Errorf("needs a column's name in quotes")
		}
		if v, ok := c.env.Vector(c.args[0].Text(0)); ok {
			return v, nil
		}
		if len(c.args) == 1 {
			return Vector{}, unknownColumn(c.args[0].Text(0), c.env)
		}
		return c.args[1].Expand(c.rows), nil
	}},
}

func power(a, b float64) float64 {
	switch {
	case b == 2:
		return a * a
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	}
	return math.Pow(a, b)
}

// arithmetic is binary for the operators that keep whole numbers whole.
func arithmetic(ofFloats func(a, b float64) float64, ofInts intOperation) func(call) (Vector, error) {
	return func(c call) (Vector, error) {
		if exact, ok := c.exactly(ofInts); ok {
			return exact, nil
		}
		return binary("", ofFloats).run(c)
	}
}

func add(c call) (Vector, error) {
	a, b := c.args[0], c.args[1]
	switch {
	case a.Kind == String && b.Kind == String:
		return concatenate(c)
	case a.Kind >= Date && b.Kind.Numeric():
		return advance(c, a, b, 1), nil
	case b.Kind >= Date && a.Kind.Numeric():
		return advance(c, b, a, 1), nil
	}
	return arithmetic(func(a, b float64) float64 { return a + b }, addInts)(c)
}

func subtract(c call) (Vector, error) {
	a, b := c.args[0], c.args[1]
	switch {
	case a.Kind >= Date && b.Kind.Numeric():
		return advance(c, a, b, -1), nil
	case a.Kind == Date && b.Kind == Date:
		return c.generate(Int, func(i int) float64 { return at(a.Floats, i) - at(b.Floats, i) }), nil
	case a.Kind == Time && b.Kind == Time:
		return c.generate(Float, func(i int) float64 {
			if a.Missing(i) || b.Missing(i) {
				return math.NaN()
			}
			return float64(at(a.Ints, i)-at(b.Ints, i)) / 1e9
		}), nil
	}
	return arithmetic(func(a, b float64) float64 { return a - b }, subtractInts)(c)
}

// advance moves dates by days and times by seconds.
func advance(c call, from, by Vector, sign float64) Vector {
	steps := by.floats()
	if from.Kind == Date {
		return c.generate(Date, func(i int) float64 {
			if day := math.Floor(at(from.Floats, i) + sign*at(steps, i)); math.Abs(day) <= math.MaxInt32 {
				return day
			}
			return math.NaN()
		})
	}
	const farthest = 9e18 // nanoseconds from 1970
	times := slices.Repeat([]int64{MissingInt}, c.rows)
	for i := range times {
		step := math.Round(sign * at(steps, i) * 1e9)
		if !from.Missing(i) && math.Abs(step) < farthest && math.Abs(float64(at(from.Ints, i))+step) < farthest {
			times[i] = at(from.Ints, i) + int64(step)
		}
	}
	return Vector{Kind: Time, Ints: times, Zone: from.Zone}
}

// comparison makes an operator from its results for less, equal and greater.
func comparison(less, equal, greater bool) *function {
	results := [3]float64{truth(less), truth(equal), truth(greater)}
	return &function{run: func(c call) (Vector, error) {
		if err := Unify(c.args); err != nil {
			return Vector{}, err
		}
		a, b := c.args[0], c.args[1]
		switch a.Kind {
		case String:
			return c.generate(Bool, func(i int) float64 { return results[1+cmp.Compare(at(a.Strings, i), at(b.Strings, i))] }), nil
		case Int, Time:
			return c.generate(Bool, func(i int) float64 {
				if a.Missing(i) || b.Missing(i) {
					return math.NaN()
				}
				return results[1+a.Compare(i, b, i)]
			}), nil
		}
		return c.generate(Bool, func(i int) float64 {
			x, y := at(a.Floats, i), at(b.Floats, i)
			if math.IsNaN(x) || math.IsNaN(y) {
				return math.NaN()
			}
			return results[1+cmp.Compare(x, y)]
		}), nil
	}}
}

// connective makes "and" (decisive 0) or "or" (decisive 1). A decisive side outweighs a missing one.
func connective(decisive float64) *function {
	return &function{run: func(c call) (Vector, error) {
		a, errA := c.conditions(0)
		b, errB := c.conditions(1)
		if err := cmp.Or(errA, errB); err != nil {
			return Vector{}, err
		}
		return c.generate(Bool, func(i int) float64 {
			x, y := at(a, i), at(b, i)
			if x == decisive || y == decisive {
				return decisive
			}
			return x * y
		}), nil
	}}
}

func member(c call) (Vector, error) {
	all, err := Concat(c.args...)
	if err != nil {
		return Vector{}, err
	}
	codes, distinct := all.Codes()
	n := c.args[0].Len()
	listed := make([]bool, distinct)
	for _, code := range codes[n:] {
		listed[code] = true
	}
	return c.generate(Bool, func(i int) float64 { return truth(listed[at(codes[:n], i)]) }), nil
}

// choose is if(c1, v1, c2, v2, ..., otherwise). A missing condition counts as false.
func choose(c call) (Vector, error) {
	var conditions [][]float64
	var values []Vector
	for i := 0; i+1 < len(c.args); i += 2 {
		condition, err := c.conditions(i)
		if err != nil {
			return Vector{}, err
		}
		conditions = append(conditions, condition)
		values = append(values, c.args[i+1])
	}
	otherwise := -1
	if len(c.args)%2 == 1 {
		otherwise = len(values)
		values = append(values, c.args[len(c.args)-1])
	}
	return pick(c.rows, values, func(row int) int {
		for k, condition := range conditions {
			if at(condition, row) == 1 {
				return k
			}
		}
		return otherwise
	})
}

// pick takes each row from the vector that which names, or leaves it missing for -1.
// The vectors have their common kind by the time that which is called.
func pick(rows int, vectors []Vector, which func(row int) int) (Vector, error) {
	all, err := Concat(vectors...)
	if err != nil {
		return Vector{}, err
	}
	offsets := make([]int, len(vectors)+1)
	for k, v := range vectors {
		offsets[k+1] = offsets[k] + v.Len()
	}
	source := make([]int, rows)
	for i := range source {
		source[i] = -1
		if k := which(i); k >= 0 {
			source[i] = min(offsets[k]+i, offsets[k+1]-1)
		}
	}
	return all.Take(source), nil
}

// extreme makes the row-wise min (sign -1) or max (sign 1), which is missing if any argument is.
func extreme(sign int) *function {
	return &function{exact: true, run: func(c call) (Vector, error) {
		return pick(c.rows, c.args, func(row int) int {
			best := 0
			for k, v := range c.args {
				if v.Missing(row) {
					return -1
				}
				if v.Compare(row, c.args[best], row) == sign {
					best = k
				}
			}
			return best
		})
	}}
}
