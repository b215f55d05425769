// Package expr is the column expression language of the table stages: "log(price) - lag(log(price))".
//
// An expression is evaluated on whole columns. A constant or an aggregate is a vector of one
// value, which is repeated where it meets a column.
package expr

import (
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
)

// Limits on one expression.
const (
	MaxDepth  = 200     // levels of operators, calls and brackets
	MaxLength = 1 << 16 // bytes
)

// An Env holds the rows on which an expression is evaluated.
type Env interface {
	Len() int
	Names() []string
	Vector(name string) (Vector, bool)
}

// A Summary is an Env of one row whose aggregates look at other rows.
type Summary struct {
	Env
	Rows Env
}

// An Expr is a parsed expression. It may be evaluated concurrently.
type Expr struct {
	source string
	root   *node
}

// An Error is a fault at a position in an expression.
type Error struct {
	Source  string
	Offset  int // in bytes
	Message string
}

func (e *Error) Error() string {
	return fmt.Sprintf("in %.200q at character %d: %s", e.Source, utf8.RuneCountInString(e.Source[:e.Offset])+1, e.Message)
}

func errorAt(pos int, format string, args ...any) *Error {
	return &Error{Offset: pos, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) in(source string) error {
	e.Source = source
	return e
}

// Parse checks an expression's syntax, function names and argument counts.
func Parse(source string) (*Expr, error) {
	_, e, err := parse(source, false)
	return e, err
}

// ParseAssignment parses "name = expression". A lone column name stands for "name = name".
func ParseAssignment(source string) (name string, e *Expr, err error) {
	return parse(source, true)
}

func parse(source string, named bool) (string, *Expr, error) {
	if len(source) > MaxLength {
		return "", nil, errorAt(0, "longer than %d bytes", MaxLength).in(source)
	}
	tokens, err := lex(source)
	if err != nil {
		return "", nil, err.in(source)
	}
	first := tokens[0]
	if named {
		isName := first.kind == nameToken || first.kind == quotedNameToken && first.text != ""
		switch {
		case isName && tokens[1].is("="):
			tokens = tokens[2:]
		case !isName || tokens[1].kind != endToken:
			return "", nil, errorAt(0, `expected "name = expression"`).in(source)
		}
	}
	root, err := (&parser{tokens: tokens}).whole()
	if err != nil {
		return "", nil, err.in(source)
	}
	return first.text, &Expr{source, root}, nil
}

// String returns the source text.
func (e *Expr) String() string { return e.source }

// Column returns the name of the column that the expression consists of, or "" if there is more to it.
func (e *Expr) Column() string {
	if e.root.function != nil {
		return ""
	}
	return e.root.name
}

// RowWise reports whether each row's value depends on that row alone, so that groups do not matter.
func (e *Expr) RowWise() bool { return e.root.rowWise() }

func (n *node) rowWise() bool {
	if n.function == nil {
		return true
	}
	for i, arg := range n.args {
		if !arg.rowWise() || n.function == operators["in"] && i > 0 && !arg.single() {
			return false
		}
	}
	return n.function.scope == perRow
}

// Single reports whether the expression gives one value however many rows there are.
func (e *Expr) Single() bool { return e.root.single() }

func (n *node) single() bool {
	switch {
	case n.function == nil:
		return n.constant != nil
	case n.function.scope != perRow:
		return n.function.scope == aggregate
	case n.function == operators["in"]:
		return n.args[0].single()
	}
	return !slices.ContainsFunc(n.args, func(arg *node) bool { return !arg.single() })
}

// Eval returns a vector of env.Len() values, or of one value if the expression is Single.
// The result may share memory with the columns of env.
func (e *Expr) Eval(env Env) (Vector, error) {
	v, err := e.root.eval(env)
	if err != nil {
		return Vector{}, err.in(e.source)
	}
	if v.Kind == untyped {
		v.Kind = Float
	}
	return v, nil
}

func (n *node) eval(env Env) (Vector, *Error) {
	if n.constant != nil {
		if _, word := constants[n.name]; word && slices.Contains(env.Names(), n.name) {
			return Vector{}, errorAt(n.pos, "%s is a word of the language, and the table has such a column too; write `%[1]s` for the column, or rename it", n.name)
		}
		return *n.constant, nil
	}
	if n.function == nil {
		if v, ok := env.Vector(n.name); ok {
			return v, nil
		}
		if n.name == "pi" { // not reserved, as it also names probabilities
			return scalar(Float, math.Pi).Expand(env.Len()), nil
		}
		return Vector{}, errorAt(n.pos, "%v", unknownColumn(n.name, env))
	}
	if summary, ok := env.(Summary); ok && n.function.scope == aggregate {
		env = summary.Rows
	}
	c := call{args: make([]Vector, len(n.args)), rows: env.Len(), env: env}
	for i, arg := range n.args {
		v, err := arg.eval(env)
		if err != nil {
			return Vector{}, err
		}
		c.args[i] = v
	}
	if n.single() && n.function.scope == perRow {
		c.rows = 1
	}
	given := c
	given.args = slices.Clone(c.args) // a function may convert its arguments in place
	v, err := n.function.run(c)
	if err != nil {
		return Vector{}, errorAt(n.pos, "%s: %v", n.name, err)
	}
	v.Faults = n.faults(given, v)
	return v, nil
}

func unknownColumn(name string, env Env) error {
	if summary, ok := env.(Summary); ok && slices.Contains(summary.Rows.Names(), name) {
		return fmt.Errorf("%s has a value in each row; wrap it in an aggregate, as in mean(%[1]s) or first(%[1]s)", name)
	} else if ok {
		env = summary.Rows
	}
	return fmt.Errorf("no column %q; %s", name, suggest.Hint(name, env.Names()))
}
