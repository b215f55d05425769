package expr

import (
	"fmt"
	"maps"
	"math"
	"strings"
)

// A scope says which rows a function's value depends on.
type scope int

const (
	perRow    scope = iota
	window          // a value for each row, from all rows
	aggregate       // one value from all rows
)

type function struct {
	usage     string // the arguments; "?" marks an optional one and "..." any further number
	scope     scope
	run       func(call) (Vector, error)
	ofSeveral *function // takes over when there is more than one argument
	// exact functions keep whole numbers exact where they can, so that it is a fault if they round one.
	exact bool
	// computes marks an aggregate that has a value on any sample of two or more, unless its arithmetic fails.
	computes bool
	// trace, if set, finds the fault behind a row of the result in place of the rule of its scope.
	trace func(c call, row int) string
}

func (f *function) accepts(count int) bool {
	names := strings.Fields(f.usage)
	if strings.HasSuffix(f.usage, "...") {
		return count >= len(names)-1
	}
	return len(names)-strings.Count(f.usage, "?") <= count && count <= len(names)
}

var functions = map[string]*function{}

func init() {
	for _, family := range []map[string]*function{
		logicFunctions, mathFunctions, textFunctions, dateFunctions, windowFunctions, aggregateFunctions,
	} {
		maps.Copy(functions, family)
	}
}

// foreignNames maps what R, SQL and pandas call a function to our name.
var foreignNames = map[string]string{
	"ifelse": "if", "if_else": "if", "case_when": "if", "is.na": "is_missing", "isnan": "is_missing", "is_na": "is_missing",
	"n": "count", "n_distinct": "count_distinct", "avg": "mean", "std": "sd", "ln": "log", "paste": "concat",
	"paste0": "concat", "sprintf": "format", "pmin": "min", "pmax": "max", "shift": "lag", "strftime": "format_time",
	"str": "text", "string": "text", "float": "number",
}

// A call holds a function's arguments. Each has one value or a value for each of the rows.
type call struct {
	args []Vector
	rows int
	env  Env
}

// numbers returns argument i, which must be numeric, as floats: one value or one for each row.
func (c call) numbers(i int) ([]float64, error) {
	if !c.args[i].Kind.Numeric() {
		return nil, fmt.Errorf("needs a number, found %s", c.args[i].Kind)
	}
	return c.args[i].floats(), nil
}

// column returns argument i, which must be numeric, with a value for each row.
func (c call) column(i int) ([]float64, error) {
	if _, err := c.numbers(i); err != nil {
		return nil, err
	}
	return c.args[i].Expand(c.rows).floats(), nil
}

// constant returns argument i, which must be one number, or the fallback if it was left out.
func (c call) constant(i int, fallback float64) (float64, error) {
	if i >= len(c.args) {
		return fallback, nil
	}
	x, err := c.numbers(i)
	if err != nil {
		return 0, err
	}
	if len(x) == 0 {
		return fallback, nil
	}
	for _, other := range x {
		if other != x[0] {
			return 0, fmt.Errorf("argument %d must be the same number in every row", i+1)
		}
	}
	return x[0], nil
}

// count is constant for a whole number of at least the given size, which is also the fallback for 1.
func (c call) count(i, least int) (int, error) {
	x, err := c.constant(i, 1)
	if err == nil && (x != math.Trunc(x) || x < float64(least) || x > math.MaxInt32) {
		err = fmt.Errorf("argument %d must be a whole number of at least %d, found %v", i+1, least, x)
	}
	return int(x), err
}

func (c call) conditions(i int) ([]float64, error) {
	if c.args[i].Kind > Bool {
		return nil, fmt.Errorf("needs true or false, found %s", c.args[i].Kind)
	}
	return c.args[i].Floats, nil
}

// generate makes a numeric vector or one of dates from the value of each row.
func (c call) generate(kind Kind, value func(row int) float64) Vector {
	out := make([]float64, c.rows)
	for i := range out {
		out[i] = value(i)
	}
	return numeric(kind, out)
}

func (c call) generateText(value func(row int) string) Vector {
	out := make([]string, c.rows)
	for i := range out {
		out[i] = value(i)
	}
	return Vector{Kind: String, Strings: out}
}

// countKind is the kind of sums and differences of the given kinds.
func countKind(kinds ...Kind) Kind {
	for _, kind := range kinds {
		if kind != Int && kind != Bool {
			return Float
		}
	}
	return Int
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
