package expr

import "slices"

// numbering lists the window functions that only number or rank rows.
var numbering = []string{"row_number", "index", "rank", "dense_rank", "ntile"}

// FollowsRows reports whether the expression takes the rows as a series, as lag and cumsum do.
func (e *Expr) FollowsRows() bool {
	return e.root.contains(func(n *node) bool {
		for name, f := range windowFunctions {
			if f == n.function {
				return !slices.Contains(numbering, name)
			}
		}
		return false
	})
}

// selecting lists the aggregates that a repeated row leaves as they are.
var selecting = []string{"min", "max", "at_min", "at_max", "first", "last", "any", "all", "count_distinct", "list"}

// CombinesRows reports whether every row weighs in the expression's value, as in a count or a mean.
func (e *Expr) CombinesRows() bool {
	return e.root.contains(func(n *node) bool {
		selects := func(name string) bool { return aggregateFunctions[name] == n.function }
		return n.function != nil && n.function.scope == aggregate && !slices.ContainsFunc(selecting, selects)
	})
}

// Uses reports whether the expression reads a column.
func (e *Expr) Uses(column string) bool {
	return e.root.contains(func(n *node) bool { return n.function == nil && n.name == column })
}

func (n *node) contains(wanted func(*node) bool) bool {
	return wanted(n) || slices.ContainsFunc(n.args, func(arg *node) bool { return arg.contains(wanted) })
}
