package expr

import (
	"math"
	"slices"
)

// Whole numbers are exact to 64 bits, as identifiers and times in nanoseconds need.
// A result that overflows makes its whole column floats.

// maxExactInt is the size up to which a float holds every whole number.
const maxExactInt = 1 << 53

// floats returns the values of a vector that is neither text nor times.
func (v Vector) floats() []float64 {
	if v.Kind != Int {
		return v.Floats
	}
	floats := make([]float64, len(v.Ints))
	for i, n := range v.Ints {
		floats[i] = float64(n)
		if n == MissingInt {
			floats[i] = math.NaN()
		}
	}
	return floats
}

// ints returns the values of a numeric vector whose values are whole or missing.
func (v Vector) ints() []int64 {
	if v.Kind == Int {
		return v.Ints
	}
	ints := make([]int64, len(v.Floats))
	for i, x := range v.Floats {
		ints[i] = int64(x)
		if math.IsNaN(x) {
			ints[i] = MissingInt
		}
	}
	return ints
}

// numeric wraps values, as Float if the kind is Int but they may have been rounded.
func numeric(kind Kind, values []float64) Vector {
	floats := Vector{Kind: Float, Floats: values}
	switch {
	case kind != Int:
		return Vector{Kind: kind, Floats: values}
	case slices.ContainsFunc(values, func(x float64) bool { return math.Abs(x) > maxExactInt }):
		return floats
	}
	return Vector{Kind: Int, Ints: floats.ints()}
}

func isLarge(n int64) bool { return n != MissingInt && (n > maxExactInt || n < -maxExactInt) }

// large reports whether the vector has a whole number that a float may round.
func (v Vector) large() bool { return v.Kind == Int && slices.ContainsFunc(v.Ints, isLarge) }

// fitsInts reports whether the vector is numeric, and all its values are whole numbers of 64 bits.
func (v Vector) fitsInts() bool {
	return v.Kind.Numeric() && !slices.ContainsFunc(v.Floats, func(x float64) bool {
		return !math.IsNaN(x) && (x != math.Trunc(x) || math.Abs(x) >= 1<<63)
	})
}

// needInts reports whether floats would round some of the vectors, and whole numbers hold them all.
func needInts(vectors ...Vector) bool {
	return slices.ContainsFunc(vectors, Vector.large) && !slices.ContainsFunc(vectors, func(v Vector) bool { return !v.fitsInts() })
}

// An intOperation is exact unless it reports an overflow. Its operands are not missing.
type intOperation func(a, b int64) (result int64, overflow bool)

func addInts(a, b int64) (int64, bool) {
	total := a + b
	return total, (total > a) != (b > 0) || total == MissingInt
}

func subtractInts(a, b int64) (int64, bool) { return addInts(a, -b) }

func multiplyInts(a, b int64) (int64, bool) {
	product := a * b
	return product, a != 0 && (product/a != b || product == MissingInt)
}

// remainderInts has the sign of b.
func remainderInts(a, b int64) (int64, bool) {
	if b == 0 {
		return MissingInt, false
	}
	rest := a % b
	if rest != 0 && (rest < 0) != (b < 0) {
		rest += b
	}
	return rest, false
}

// truncateInts is int(a / b). Division by zero is left to floats.
func truncateInts(a, b int64) (int64, bool) {
	if b == 0 {
		return 0, true
	}
	return a / b, false
}

// floorInts is floor(a / b).
func floorInts(a, b int64) (int64, bool) {
	quotient, overflow := truncateInts(a, b)
	if !overflow && a%b != 0 && (a < 0) != (b < 0) {
		quotient--
	}
	return quotient, overflow
}

// exactly applies an operation to the first two arguments. It fails on floats, unless the other side needs them whole.
func (c call) exactly(operation intOperation) (Vector, bool) {
	if countKind(c.args[0].Kind, c.args[1].Kind) != Int && !needInts(c.args[:2]...) {
		return Vector{}, false
	}
	a, b := c.args[0].ints(), c.args[1].ints()
	out := slices.Repeat([]int64{MissingInt}, c.rows)
	for i := range out {
		if at(a, i) == MissingInt || at(b, i) == MissingInt {
			continue
		}
		result, overflow := operation(at(a, i), at(b, i))
		if overflow {
			return Vector{}, false
		}
		out[i] = result
	}
	return Vector{Kind: Int, Ints: out}, true
}

// accumulate runs an operation along the first argument, past missing values. It fails on floats and on overflow.
func (c call) accumulate(operation intOperation) (totals []int64, total int64, ok bool) {
	if countKind(c.args[0].Kind) != Int {
		return nil, 0, false
	}
	totals = slices.Clone(c.args[0].Expand(c.rows).ints())
	started := false
	for i, n := range totals {
		switch {
		case n == MissingInt:
			continue
		case started:
			var overflow bool
			total, overflow = operation(total, n)
			if overflow {
				return nil, 0, false
			}
		default:
			total = n
			started = true
		}
		totals[i] = total
	}
	return totals, total, true
}

// divide takes the whole part of a quotient before it rounds a large dividend.
func divide(c call) (Vector, error) {
	out, err := binary("", func(a, b float64) float64 { return a / b }).run(c)
	if err != nil || !needInts(c.args...) {
		return out, err
	}
	dividends, divisors := c.args[0].ints(), c.args[1].ints()
	for i := range out.Floats {
		a, b := at(dividends, i), at(divisors, i)
		if isLarge(a) && b != 0 && b != MissingInt {
			out.Floats[i] = float64(a/b) + float64(a%b)/float64(b)
		}
	}
	return out, nil
}

// wholeQuotients stand in for floor(a / b) and int(a / b), so that the quotient is not rounded first.
var wholeQuotients = map[string]*function{
	"floor": wholeQuotient(math.Floor, floorInts),
	"int":   wholeQuotient(math.Trunc, truncateInts),
}

func wholeQuotient(round func(float64) float64, operation intOperation) *function {
	return &function{run: func(c call) (Vector, error) {
		if exact, ok := c.exactly(operation); ok {
			return exact, nil
		}
		v, err := binary("", func(a, b float64) float64 { return round(a / b) }).run(c)
		return numeric(Int, v.Floats), err
	}}
}

// rounding makes a function that leaves whole numbers as they are.
func rounding(round func(float64) float64) *function {
	return &function{usage: "x", run: func(c call) (Vector, error) {
		if c.args[0].Kind == Int {
			return c.args[0].Expand(c.rows), nil
		}
		return unary(Int, round).run(c)
	}}
}

// signed makes a function that changes at most the sign.
func signed(ofFloat func(float64) float64, ofInt func(int64) int64) *function {
	return &function{usage: "x", run: func(c call) (Vector, error) {
		if countKind(c.args[0].Kind) != Int {
			return unary(Float, ofFloat).run(c)
		}
		out := slices.Clone(c.args[0].Expand(c.rows).ints())
		for i, n := range out {
			if n != MissingInt {
				out[i] = ofInt(n)
			}
		}
		return Vector{Kind: Int, Ints: out}, nil
	}}
}

// ofSpread makes a statistic that ignores location see large whole numbers less the first of them.
func ofSpread(f *function) *function {
	run := f.run
	f.run = func(c call) (Vector, error) {
		for k, v := range c.args {
			if !v.large() {
				continue
			}
			origin := v.Take([]int{slices.IndexFunc(v.Ints, isLarge)})
			if shifted, ok := (call{args: []Vector{v, origin}, rows: v.Len()}).exactly(subtractInts); ok {
				c.args[k] = shifted
			}
		}
		return run(c)
	}
	return f
}
