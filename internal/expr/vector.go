package expr

import (
	"cmp"
	"fmt"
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

// MissingTime marks a missing value in Vector.Times.
const MissingTime = math.MinInt64

const maxExactInt = 1 << 53

// A Vector is a column of values. Exactly one of its slices is in use.
type Vector struct {
	Kind    Kind
	Floats  []float64      // Bool (0 or 1), Int, Float, Date (days since 1970); NaN is missing
	Strings []string       // String; "" is missing
	Times   []int64        // Time, in nanoseconds since 1970
	Zone    *time.Location // of Times; nil is UTC
}

func scalar(kind Kind, x float64) Vector { return Vector{Kind: kind, Floats: []float64{x}} }

// Len returns the number of values.
func (v Vector) Len() int { return len(v.Floats) + len(v.Strings) + len(v.Times) }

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
	case Time:
		return at(v.Times, row) == MissingTime
	}
	return math.IsNaN(at(v.Floats, row))
}

// Take returns the values in the given rows. A negative row gives a missing value.
func (v Vector) Take(rows []int) Vector {
	out := Vector{Kind: v.Kind, Zone: v.Zone}
	switch v.Kind {
	case String:
		out.Strings = take(v.Strings, rows, "")
	case Time:
		out.Times = take(v.Times, rows, MissingTime)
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
	case v.Kind == Time:
		return cmp.Compare(at(v.Times, i), at(w.Times, j))
	}
	return cmp.Compare(at(v.Floats, i), at(w.Floats, j))
}

// Moment returns a Date as its midnight in UTC, and a Time in its zone.
func (v Vector) Moment(row int) time.Time {
	if v.Kind == Date {
		return time.Unix(int64(at(v.Floats, row))*date.SecondsPerDay, 0).UTC()
	}
	return time.Unix(0, at(v.Times, row)).In(cmp.Or(v.Zone, time.UTC))
}

// Text returns a value in full, or "" if it is missing.
func (v Vector) Text(row int) string {
	switch {
	case v.Missing(row):
		return ""
	case v.Kind == String:
		return at(v.Strings, row)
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

// Unify converts vectors, in place, to one kind: the widest of numeric kinds, or dates or times
// where these meet text such as "2016-01-22". A vector with no value at all takes any kind.
func Unify(vectors []Vector) error {
	var like Vector
	for _, v := range vectors {
		if v.Kind > like.Kind {
			like = v
		}
	}
	for i, v := range vectors {
		converted, err := v.convert(like)
		if err != nil {
			return err
		}
		vectors[i] = converted
	}
	return nil
}

func (v Vector) convert(like Vector) (Vector, error) {
	switch {
	case v.Kind == like.Kind:
		return v, nil
	case v.Kind.Numeric() && like.Kind.Numeric():
		v.Kind = like.Kind
		return v, nil
	case v.Kind == String:
		return parseMoments(v, like)
	}
	rows := make([]int, v.Len())
	for i := range rows {
		if rows[i] = -1; !v.Missing(i) {
			return Vector{}, fmt.Errorf("cannot mix %s (%s) with %s", v.Kind, v.Text(i), like.Kind)
		}
	}
	return like.Take(rows), nil
}

func parseMoments(texts, like Vector) (Vector, error) {
	out := Vector{Kind: like.Kind, Zone: like.Zone}
	for _, text := range texts.Strings {
		moment, err := date.Parse(text, cmp.Or(like.Zone, time.UTC))
		switch {
		case text == "" && like.Kind == Date:
			out.Floats = append(out.Floats, math.NaN())
		case text == "":
			out.Times = append(out.Times, MissingTime)
		case err != nil:
			return Vector{}, err
		case like.Kind == Date:
			out.Floats = append(out.Floats, dayNumber(moment))
		default:
			out.Times = append(out.Times, moment.UnixNano())
		}
	}
	return out, nil
}

func dayNumber(t time.Time) float64 { return float64(date.Day(t)) }

// Concat joins vectors end to end, in their common kind.
func Concat(vectors ...Vector) (Vector, error) {
	if err := Unify(vectors); err != nil {
		return Vector{}, err
	}
	var out Vector
	for _, v := range vectors {
		out.Kind, out.Zone = v.Kind, cmp.Or(out.Zone, v.Zone)
		out.Floats = append(out.Floats, v.Floats...)
		out.Strings = append(out.Strings, v.Strings...)
		out.Times = append(out.Times, v.Times...)
	}
	return out, nil
}

// Codes numbers the distinct values from 0 in order of first appearance. All missing values are equal.
func (v Vector) Codes() (codes []int, distinct int) {
	switch v.Kind {
	case String:
		return Encode(v.Strings)
	case Time:
		return Encode(v.Times)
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
