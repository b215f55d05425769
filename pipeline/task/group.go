package task

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

const noRows = "its input has no rows"

// Group is the rows of one value of a node's "by".
type Group struct {
	Labels plan.Labels `json:"labels,omitempty"`
	// Inputs holds the parts for each of the node's inputs.
	Inputs [][]Part `json:"inputs,omitempty"`
	// Gap has a kind if the group cannot run.
	Gap Gap `json:"-"`
}

// Splitter is Split for a part, in memory or in the cache.
type Splitter func(part Part, by []string) ([]Part, error)

// grouping is a node's inputs, indexed by its grouping columns.
type grouping struct {
	// by is the node's own columns, then the inherited axes.
	by, own []string
	ports   []*port
	// leaders are the ports that decide which groups there are.
	leaders []*port
	split   Splitter
}

// Groups divides a node's inputs into groups, in order of first appearance. The
// first input decides which groups there are; if it is optional, all inputs do.
// The default grouping of a stage that needs one series inherits the matrix axes
// of all its inputs.
func Groups(n *plan.Node, inputs []Output, split Splitter) ([]Group, error) {
	g, err := newGrouping(n, inputs, split)
	if err != nil {
		return nil, err
	}
	var groups []Group
	for _, labels := range g.labels() {
		group, err := g.group(labels)
		if err != nil {
			return nil, err
		}
		groups = append(groups, group)
	}
	groups = append(groups, g.absent(groups)...)
	if len(groups) == 0 {
		groups = []Group{{Gap: Gap{Kind: Skipped, Reason: noRows}}}
	}
	return groups, nil
}

func newGrouping(n *plan.Node, inputs []Output, split Splitter) (*grouping, error) {
	leaders := len(inputs)
	if leaders > 0 && !n.Inputs[0].Optional {
		leaders = 1
	}
	own, err := ownColumns(n, Stack(inputs[:leaders]...))
	if err != nil {
		return nil, err
	}
	candidates := inheritable(n, inputs, own)
	if len(candidates) > 0 && leaders == 1 {
		inputs = slices.Clone(inputs)
		inputs[0] = withEmptyCells(inputs[0], candidates)
	}
	ports, err := newPorts(n, inputs, slices.Concat(own, candidates), split)
	if err != nil {
		return nil, err
	}
	axes := inherited(n, ports, own, candidates)
	by := slices.Concat(own, axes)
	if len(axes) < len(candidates) {
		ports, err = newPorts(n, inputs, by, split)
		if err != nil {
			return nil, err
		}
	}
	return &grouping{by: by, own: own, ports: ports, leaders: ports[:leaders], split: split}, nil
}

// ownColumns returns the node's "by", less the default columns that the leading inputs lack.
func ownColumns(n *plan.Node, leading Output) ([]string, error) {
	if len(leading.Parts) == 0 && len(leading.Gaps) > 0 {
		return n.By, nil
	}
	var own []string
	for _, name := range n.By {
		if leading.has(name) {
			own = append(own, name)
		} else if !n.ByDefault && len(leading.Parts) > 0 {
			return nil, fmt.Errorf("by: the input has no column %q; %s", name, suggest.Hint(name, leading.Parts[0].Columns))
		}
	}
	return own, nil
}

// identity is equal for labels that have the same values under the names.
func identity(labels table.Labels, names []string) string {
	var id strings.Builder
	for _, name := range names {
		if value, ok := labels.Get(name); ok {
			id.WriteString(name + "\x00" + value + "\x00")
		}
	}
	return id.String()
}

// labels lists the groups that have rows.
func (g *grouping) labels() []plan.Labels {
	if len(g.by) == 0 {
		return []plan.Labels{nil}
	}
	var found []plan.Labels
	for _, p := range g.leaders {
		if len(without(g.own, p.columns)) == 0 {
			found = append(found, p.groups...)
		}
	}
	for _, p := range g.ports {
		found = p.cross(found)
	}
	var unique []plan.Labels
	seen := map[string]bool{}
	for _, labels := range found {
		id := identity(labels.Plain(), g.by)
		if !seen[id] {
			seen[id] = true
			unique = append(unique, inOrder(labels, g.by))
		}
	}
	return unique
}

func inOrder(labels plan.Labels, names []string) plan.Labels {
	var ordered plan.Labels
	for _, name := range names {
		if label, ok := labels.Get(name); ok {
			ordered = append(ordered, label)
		}
	}
	return ordered
}

// group collects a group's parts from each port, or the gap that keeps it from running.
func (g *grouping) group(labels plan.Labels) (Group, error) {
	group := Group{Labels: labels, Inputs: make([][]Part, len(g.ports))}
	plain := labels.Plain()
	var optionalGap Gap // why an optional input is absent
	hasInput := false
	for i, p := range g.ports {
		parts := p.parts[identity(plain, p.columns)]
		gap := p.gapFor(plain)
		lacking := len(parts) == 0 && p.Required()
		switch {
		case gap.Kind > Skipped || (gap.Kind == Skipped && lacking):
			group.Gap = worse(group.Gap, gap)
		case lacking && len(p.all.Parts) == 0:
			group.Gap = worse(group.Gap, p.all.Worst())
		case lacking: // the stage gets the port's columns with no rows
			empty, err := g.split(p.all.Parts[0], nil)
			if err != nil {
				return group, err
			}
			parts = empty
		case optionalGap.Kind == 0:
			optionalGap = gap
		}
		group.Inputs[i] = parts
		hasInput = hasInput || len(parts) > 0
	}
	if !hasInput && group.Gap.Kind == 0 {
		group.Gap = optionalGap
	}
	return group, nil
}

// absent returns a group for each gap of the leading inputs that may stand for rows of no group found.
func (g *grouping) absent(found []Group) []Group {
	if len(g.by) == 0 || !slices.ContainsFunc(g.leaders, func(p *port) bool { return len(p.gaps) > 0 }) {
		return nil
	}
	seen := map[string]bool{}
	for _, group := range found {
		seen[identity(group.Labels.Plain(), g.by)] = true
	}
	var groups []Group
	for _, p := range g.leaders {
		for _, listed := range p.all.Gaps {
			id := identity(listed.Labels, g.by)
			gap := p.gaps[id]
			if seen[id] || (gap.Kind == Skipped && p.matched[id]) {
				continue
			}
			seen[id] = true
			groups = append(groups, g.groupOfGap(gap))
		}
	}
	return groups
}

func (g *grouping) groupOfGap(gap Gap) Group {
	group := Group{Gap: gap}
	for _, name := range g.by {
		if value, ok := gap.Labels.Get(name); ok {
			group.Labels = append(group.Labels, plan.Label{Name: name, Kind: table.String, Text: value})
		}
	}
	for _, p := range g.leaders { // another input's failure may hide the group's rows
		group.Gap = worse(group.Gap, p.gapFor(group.Labels.Plain()))
	}
	return group
}
