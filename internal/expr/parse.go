package expr

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
)

// A node is a constant, a column, or a function (operators included) applied to arguments.
type node struct {
	pos      int
	name     string
	constant *Vector
	function *function
	args     []*node
	depth    int
}

type parser struct {
	tokens  []token
	nesting int
}

// Binding powers, loosest first.
const (
	orPower = iota + 1
	andPower
	notPower
	comparePower
	sumPower
	productPower
	signPower
	exponentPower
)

var infixPowers = map[string]int{
	"or": orPower, "and": andPower,
	"==": comparePower, "!=": comparePower, "<": comparePower, "<=": comparePower, ">": comparePower, ">=": comparePower,
	"in": comparePower, "not": comparePower,
	"+": sumPower, "-": sumPower, "*": productPower, "/": productPower, "%": productPower, "^": exponentPower,
}

var constants = map[string]Vector{
	"true": scalar(Bool, 1), "false": scalar(Bool, 0), "missing": scalar(untyped, math.NaN()),
	"inf": scalar(Float, math.Inf(1)),
}

func (p *parser) peek() token { return p.tokens[0] }

func (p *parser) next() token {
	t := p.tokens[0]
	if t.kind != endToken {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) whole() (*node, *Error) {
	root, err := p.expression(0)
	if err != nil {
		return nil, err
	}
	if t := p.peek(); t.kind != endToken {
		return nil, errorAt(t.pos, "expected an operator or the end, found %s", t)
	}
	return root, nil
}

// expression parses operands joined by operators that bind tighter than minPower.
func (p *parser) expression(minPower int) (*node, *Error) {
	if p.nesting++; p.nesting > MaxDepth {
		return nil, tooDeep(p.peek().pos)
	}
	defer func() { p.nesting-- }()
	left, err := p.operand()
	for compared := false; err == nil; {
		op := p.peek()
		power := infixPowers[op.text]
		switch {
		case op.is("="):
			return nil, errorAt(op.pos, `"=" names a column; to compare, write "=="`)
		case !op.is(op.text) || power <= minPower:
			return left, nil
		case compared && power == comparePower:
			return nil, errorAt(op.pos, `comparisons do not chain; write "a < b and b < c"`)
		}
		compared = power == comparePower
		left, err = p.infix(left, p.next(), power)
	}
	return nil, err
}

func (p *parser) infix(left *node, op token, power int) (*node, *Error) {
	switch op.text {
	case "not":
		in := p.next()
		if !in.is("in") {
			return nil, errorAt(in.pos, `expected "in" after "not", found %s`, in)
		}
		member, err := p.infix(left, in, power)
		if err != nil {
			return nil, err
		}
		return apply(op, operators["not"], member)
	case "in":
		if p.peek().is("[") {
			p.next()
			items, err := p.list("]")
			if err != nil {
				return nil, err
			}
			return apply(op, operators["in"], append([]*node{left}, items...)...)
		}
	case "^":
		power-- // groups from the right
	}
	right, err := p.expression(power)
	if err != nil {
		return nil, err
	}
	return apply(op, operators[op.text], left, right)
}

func (p *parser) operand() (*node, *Error) {
	t := p.next()
	switch {
	case t.kind == numberToken:
		if n, err := strconv.ParseInt(t.text, 10, 64); err == nil {
			return &node{pos: t.pos, constant: &Vector{Kind: Int, Ints: []int64{n}}}, nil
		}
		x, err := strconv.ParseFloat(t.text, 64)
		if err != nil {
			return nil, errorAt(t.pos, "%s is not a number", t)
		}
		return &node{pos: t.pos, constant: &Vector{Kind: Float, Floats: []float64{x}}}, nil
	case t.kind == stringToken:
		return &node{pos: t.pos, constant: &Vector{Kind: String, Strings: []string{t.text}}}, nil
	case t.kind == quotedNameToken:
		return &node{pos: t.pos, name: t.text}, nil
	case t.is("("):
		inner, err := p.expression(0)
		if err != nil {
			return nil, err
		}
		if end := p.next(); !end.is(")") {
			return nil, errorAt(end.pos, `expected ")", found %s`, end)
		}
		return inner, nil
	case t.is("not"):
		return p.prefix(t, operators["not"], notPower)
	case t.is("-"):
		return p.prefix(t, operators["negate"], signPower)
	case t.is("+"):
		return p.expression(signPower)
	case t.kind != nameToken || infixPowers[t.text] != 0:
		return nil, errorAt(t.pos, "expected a value, found %s", t)
	case p.peek().is("("):
		return p.call(t)
	}
	if v, ok := constants[t.text]; ok {
		return &node{pos: t.pos, name: t.text, constant: &v}, nil
	}
	return &node{pos: t.pos, name: t.text}, nil
}

func (p *parser) prefix(op token, f *function, power int) (*node, *Error) {
	operand, err := p.expression(power)
	if err != nil {
		return nil, err
	}
	return apply(op, f, operand)
}

func (p *parser) call(name token) (*node, *Error) {
	f, ok := functions[name.text]
	if !ok {
		if ours, ok := foreignNames[name.text]; ok {
			return nil, errorAt(name.pos, "unknown function %s; did you mean %q?", name, ours)
		}
		return nil, errorAt(name.pos, "unknown function %s; %s", name, suggest.Hint(name.text, slices.Sorted(maps.Keys(functions))))
	}
	p.next()
	args, err := p.list(")")
	if err != nil {
		return nil, err
	}
	if !f.accepts(len(args)) {
		return nil, errorAt(name.pos, "wrong number of arguments; write %s(%s)", name.text, f.usage)
	}
	if len(args) > 1 && f.ofSeveral != nil {
		f = f.ofSeveral
	}
	if quotient := wholeQuotients[name.text]; quotient != nil && args[0].function == operators["/"] {
		args[0].function = quotient
		return args[0], nil
	}
	return apply(name, f, args...)
}

// list parses comma-separated expressions up to and including the closing bracket.
func (p *parser) list(closer string) ([]*node, *Error) {
	var items []*node
	for !p.peek().is(closer) {
		item, err := p.expression(0)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
		if t := p.peek(); t.is(",") {
			p.next()
		} else if !t.is(closer) {
			return nil, errorAt(t.pos, `expected "," or %q, found %s`, closer, t)
		}
	}
	p.next()
	return items, nil
}

func apply(t token, f *function, args ...*node) (*node, *Error) {
	n := &node{pos: t.pos, name: t.text, function: f, args: args}
	for _, arg := range args {
		n.depth = max(n.depth, arg.depth+1)
	}
	if n.depth > MaxDepth {
		return nil, tooDeep(t.pos)
	}
	return n, nil
}

func tooDeep(pos int) *Error {
	return errorAt(pos, "nested more than %d levels deep; split the expression into several columns", MaxDepth)
}
