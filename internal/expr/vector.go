package expr

import (
	"cmp"
	"math"
	"strconv"
	"time"

	"github.com/tickpaper/tickpaper/internal/text/date"
)

// A Kind is the type of a vector's values.
type Kind int

// The kinds. Bool, Int and Float convert upwards in that order.
const (
	untyped Kind = iota // the constant "missing", which takes the kind of what it meets
	Bool
	Int
	Float
	String
	Date
	Time
)

func (k Kind) String() string {
	return [...]string{"missing", "true or false", "a whole number", "a number", "text", "a date", "a time"}[k]
}

// Numeric reports whether arithmetic applies to the kind.
func (k Kind) Numeric() bool { return k <= Float }

// MissingInt marks a missing value in Vector.Ints.
const MissingInt = math.MinInt64

// A Vector is a column of values. One of Floats, Strings and Ints holds them.
type Vector struct {
	Kind    Kind
	Floats  []float64      // Bool (0 or 1), Float, Date (days since 1970); NaN is missing
	Strings []string       // String; "" is missing
	Ints    []int64        // Int, and Time in nanoseconds since 1970
	Zone    *time.Location // of a Time; nil is UTC
	// Faults is nil, or says for each value that Eval returns what went wrong on the way to it, if anything.
	Faults []string
}

func scalar(kind Kind, x float64) Vector { return numeric(kind, []float64{x}) }

// Len returns the number of values.
func (v Vector) Len() int { return len(v.Floats) + len(v.Strings) + len(v.Ints) }

// at reads a slice that has a value for every row, or one value for all.
func at[T any](values []T, row int) T {
	if len(values) == 1 {
		return values[0]
	}
	return values[row]
}

// Missing reports whether the value in a row is missing.
func (v Vector) Missing(row int) bool {
	switch v.Kind {
	case String:
		return at(v.Strings, row) == ""
	case Int, Time:
		return at(v.Ints, row) == MissingInt
	}
	return math.IsNaN(at(v.Floats, row))
}

// Take returns the values in the given rows. A negative row gives a missing value.
func (v Vector) Take(rows []int) Vector {
	out := Vector{Kind: v.Kind, Zone: v.Zone}
	switch v.Kind {
	case String:
		out.Strings = take(v.Strings, rows, "")
	case Int, Time:
		out.Ints = take(v.Ints, rows, MissingInt)
	default:
		out.Floats = take(v.Floats, rows, math.NaN())
	}
	return out
}

func take[T any](values []T, rows []int, missing T) []T {
	out := make([]T, len(rows))
	for i, row := range rows {
		if row < 0 {
			out[i] = missing
		} else {
			out[i] = at(values, row)
		}
	}
	return out
}

// Expand repeats a single value n times. A vector of n values is returned as it is.
func (v Vector) Expand(n int) Vector {
	if v.Len() == n {
		return v
	}
	return v.Take(make([]int, n))
}

// Compare orders row i of v and row j of w, which has the same kind. Missing values come last.
func (v Vector) Compare(i int, w Vector, j int) int {
	switch a, b := v.Missing(i), w.Missing(j); {
	case a && b:
		return 0
	case a:
		return 1
	case b:
		return -1
	case v.Kind == String:
		return cmp.Compare(at(v.Strings, i), at(w.Strings, j))
	case v.Kind == Int || v.Kind == Time:
		return cmp.Compare(at(v.Ints, i), at(w.Ints, j))
	}
	return cmp.Compare(at(v.Floats, i), at(w.Floats, j))
}

// Moment returns a Date as its midnight in UTC, and a Time in its zone.
func (v Vector) Moment(row int) time.Time {
	if v.Kind == Date {
		return time.Unix(int64(at(v.Floats, row))*date.SecondsPerDay, 0).UTC()
	}
	return time.Unix(0, at(v.Ints, row)).In(cmp.Or(v.Zone, time.UTC))
}

// Text returns a value in full, or "" if it is missing.
func (v Vector) Text(row int) string {
	switch {
	case v.Missing(row):
		return ""
	case v.Kind == String:
		return at(v.Strings, row)
	case v.Kind == Int:
		return strconv.FormatInt(at(v.Ints, row), 10)
	case v.Kind == Date:
		return v.Moment(row).Format(time.DateOnly)
	case v.Kind == Time:
		return v.Moment(row).Format("2006-01-02 15:04:05.999999999")
	}
	x := at(v.Floats, row)
	if v.Kind == Bool {
		return strconv.FormatBool(x != 0)
	}
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e16) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x+0, 'f', -1, 64) // adding 0 turns -0 into 0
}

// Codes numbers the distinct values from 0 in order of first appearance. All missing values are equal.
func (v Vector) Codes() (codes []int, distinct int) {
	switch v.Kind {
	case String:
		return Encode(v.Strings)
	case Int, Time:
		return Encode(v.Ints)
	}
	bits := make([]uint64, len(v.Floats))
	for i, x := range v.Floats {
		if math.IsNaN(x) {
			bits[i] = math.MaxUint64
		} else if x != 0 {
			bits[i] = math.Float64bits(x)
		}
	}
	return Encode(bits)
}

// Encode numbers the distinct values from 0 in order of first appearance.
func Encode[T comparable](values []T) (codes []int, distinct int) {
	codes = make([]int, len(values))
	seen := map[T]int{}
	for i, value := range values {
		if i > 0 && value == values[i-1] { // keys mostly come in runs
			codes[i] = codes[i-1]
			continue
		}
		code, ok := seen[value]
		if !ok {
			code = len(seen)
			seen[value] = code
		}
		codes[i] = code
	}
	return codes, len(seen)
}
