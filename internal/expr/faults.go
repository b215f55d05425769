package expr

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A fault is something that befell a value unasked: arithmetic made it missing or infinite, a whole
// number was rounded, or times from different clocks met. It follows the value through the expression,
// and ends where the expression deals with it: in a branch of if that is not taken, or where a
// function such as coalesce or is_finite makes a sound value of a missing or infinite one.

// sound reports whether a value is present and finite.
func (v Vector) sound(row int) bool {
	return !v.Missing(row) && (v.Kind != Float || !math.IsInf(at(v.Floats, row), 0))
}

func (v Vector) fault(row int) string {
	if len(v.Faults) == 0 {
		return ""
	}
	return at(v.Faults, row)
}

// faults finds those of a call's result: the ones that its arguments bring, and else the ones that it makes.
func (n *node) faults(c call, out Vector) []string {
	inherited := slices.ContainsFunc(c.args, func(arg Vector) bool { return arg.Faults != nil })
	shared := cmp.Or(n.zoneFault(c), n.roundingFault(c, out))
	if n.function.trace == nil && n.function.scope != perRow {
		shared = cmp.Or(firstFault(c.args), shared)
	}
	missing, infinite := "", ""
	var faults []string
	for row := range out.Len() {
		var fault string
		if inherited {
			fault = n.inherit(c, out, row)
		}
		if fault == "" && !out.sound(row) && n.failed(c, out, row) {
			if missing == "" {
				missing = fmt.Sprintf("%q made a missing value from present ones", n.name)
				infinite = fmt.Sprintf("%q made an infinite value from finite ones", n.name)
			}
			fault = infinite
			if out.Missing(row) {
				fault = missing
			}
		}
		if fault == "" && shared == "" {
			continue
		}
		if faults == nil {
			faults = make([]string, out.Len())
		}
		faults[row] = cmp.Or(fault, shared)
	}
	return faults
}

func firstFault(args []Vector) string {
	for _, arg := range args {
		if fault := cmp.Or(arg.Faults...); fault != "" {
			return fault
		}
	}
	return ""
}

// inherit returns the fault that a row takes from the arguments.
func (n *node) inherit(c call, out Vector, row int) string {
	switch {
	case n.function.trace != nil:
		return n.function.trace(c, row)
	case n.function.scope != perRow:
		return ""
	case n.function == operators["in"]:
		return c.args[0].fault(row)
	}
	for _, arg := range c.args {
		mended := !arg.sound(row) && out.sound(row)
		if fault := arg.fault(row); fault != "" && !mended {
			return fault
		}
	}
	return ""
}

// failed reports whether a result that is missing or infinite comes from arguments that are not.
func (n *node) failed(c call, out Vector, row int) bool {
	explained := func(row int) bool {
		return slices.ContainsFunc(c.args, func(arg Vector) bool {
			return arg.Missing(row) || !arg.sound(row) && !out.Missing(min(row, out.Len()-1))
		})
	}
	if n.function.scope == perRow {
		return n.function.trace == nil && out.Kind != String && !explained(row)
	}
	if !n.function.computes {
		return false
	}
	usable := 0
	for i := range c.rows {
		if !explained(i) {
			usable++
		} else if !slices.ContainsFunc(c.args, func(arg Vector) bool { return arg.Missing(i) }) {
			return false // an infinite value came in
		}
	}
	return usable >= 2
}

// zoneFault suspects times in UTC that meet times in another zone, since UTC is what times with no zone are given.
func (n *node) zoneFault(c call) string {
	utc, other := false, ""
	for _, arg := range c.args {
		switch {
		case arg.Kind != Time:
		case arg.Zone.String() == "UTC":
			utc = true
		default:
			other = arg.Zone.String()
		}
	}
	if !utc || other == "" || n.function.scope == aggregate {
		return ""
	}
	return "times in UTC (as read.table reads those with no zone, unless it is given one) met times in " + other
}

func (n *node) roundingFault(c call, out Vector) string {
	if !n.function.exact || out.Kind != Float || !slices.ContainsFunc(c.args, Vector.large) {
		return ""
	}
	return fmt.Sprintf("%q rounded whole numbers to 16 digits", n.name)
}

// traceChoice follows the conditions up to the one that holds, and its value.
func traceChoice(c call, row int) string {
	for i := 0; i+1 < len(c.args); i += 2 {
		if fault := c.args[i].fault(row); fault != "" {
			return fault
		}
		if at(c.args[i].Floats, row) == 1 {
			return c.args[i+1].fault(row)
		}
	}
	if len(c.args)%2 == 0 {
		return ""
	}
	return c.args[len(c.args)-1].fault(row)
}

// traceColumn follows the fallback of column only if it is used.
func traceColumn(c call, row int) string {
	if slices.Contains(c.env.Names(), c.args[0].Text(0)) {
		return ""
	}
	return c.args[len(c.args)-1].fault(row)
}

func traceShift(direction int) func(call, int) string {
	return func(c call, row int) string {
		distance := 1
		if len(c.args) > 1 {
			distance = int(c.args[1].Take([]int{row}).floats()[0])
		}
		source := row + direction*distance
		switch {
		case 0 <= source && source < c.rows:
			return c.args[0].fault(source)
		case len(c.args) > 2:
			return c.args[2].fault(row)
		}
		return ""
	}
}

func traceDifference(c call, row int) string {
	return cmp.Or(c.args[0].fault(row), traceShift(-1)(c, row))
}
