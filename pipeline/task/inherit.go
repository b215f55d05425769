package task

import (
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// inheritable lists the axes that a node's default grouping may add to its own columns.
func inheritable(n *plan.Node, inputs []Output, own []string) []string {
	if !n.ByDefault || !needsOneSeries(n) {
		return nil
	}
	return keep(AxesOf(n, inputs).Columns, func(axis string) bool {
		_, inOwnMatrix := n.Cells[0].Labels.Get(axis)
		return axis != repColumn && !inOwnMatrix && !slices.Contains(own, axis)
	})
}

// inherited narrows those to the axes that matter. One that was filtered to a single
// value adds nothing. One that was declared with a single value stays, so that
// shortening its list does not remove its column.
func inherited(n *plan.Node, ports []*port, own, axes []string) []string {
	return keep(axes, func(axis string) bool {
		varies := func(p *port) bool { return p.varies(axis, own) }
		return slices.Contains(n.SingleValued, axis) || slices.ContainsFunc(ports, varies)
	})
}

// varies reports whether an axis has several values within a group of the own columns, or a value with only a gap.
func (p *port) varies(axis string, own []string) bool {
	values := map[string]bool{}
	valueOfGroup := map[string]string{}
	for _, labels := range p.groups {
		label, _ := labels.Get(axis)
		id := identity(labels.Plain(), own)
		if earlier, seen := valueOfGroup[id]; seen && earlier != label.Text {
			return true
		}
		valueOfGroup[id] = label.Text
		values[label.Text] = true
	}
	return slices.ContainsFunc(p.all.Gaps, func(gap Gap) bool {
		value, labelled := gap.Labels.Get(axis)
		return labelled && !values[value]
	})
}

// withEmptyCells adds a gap for each value of the axes that gave a table with no rows,
// so that the value is reported as skipped and does not just vanish.
func withEmptyCells(input Output, axes []string) Output {
	for _, part := range input.Parts {
		isAxis := func(label plan.Label) bool { return slices.Contains(axes, label.Name) }
		if part.Rows == 0 && slices.ContainsFunc(part.Constant, isAxis) {
			input.Gaps = append(slices.Clip(input.Gaps), Gap{Kind: Skipped, Labels: part.Constant.Plain(), Reason: noRows})
		}
	}
	return input
}

// cross repeats each group for every value that the port has of the grouping columns
// that the group lacks. Those are axes that reach the node through this port alone.
func (p *port) cross(groups []plan.Labels) []plan.Labels {
	var crossed []plan.Labels
	for _, group := range groups {
		lacking := keep(p.columns, func(name string) bool {
			_, found := group.Get(name)
			return !found
		})
		if len(lacking) == 0 {
			crossed = append(crossed, group)
			continue
		}
		matches := p.matching(group.Plain())
		if len(matches) == 0 {
			matches = []table.Labels{nil}
		}
		for _, match := range matches {
			crossed = append(crossed, slices.Concat(group, p.typed(match, lacking)))
		}
	}
	return crossed
}

// matching lists the labels of the port's groups and gaps that do not contradict the given ones.
// A gap counts, so that a value whose task failed blocks its group.
func (p *port) matching(labels table.Labels) []table.Labels {
	var all []table.Labels
	for _, group := range p.groups {
		all = append(all, group.Plain())
	}
	for _, gap := range p.all.Gaps {
		all = append(all, gap.Labels)
	}
	return slices.DeleteFunc(all, func(other table.Labels) bool {
		return slices.ContainsFunc(other, func(label table.Label) bool {
			value, found := labels.Get(label.Name)
			return found && value != label.Value
		})
	})
}

// streamLabels leaves out the inherited axes that have a single value. They tell no tasks apart.
func streamLabels(n *plan.Node, labels plan.Labels) plan.Labels {
	if len(n.SingleValued) == 0 {
		return labels
	}
	return slices.DeleteFunc(slices.Clone(labels), func(label plan.Label) bool {
		_, inOwnMatrix := n.Cells[0].Labels.Get(label.Name)
		return slices.Contains(n.SingleValued, label.Name) && !inOwnMatrix && !slices.Contains(n.By, label.Name)
	})
}
