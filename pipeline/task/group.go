package task

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Group is the rows of one value of a node's "by".
type Group struct {
	Labels plan.Labels `json:"labels,omitempty"`
	// Inputs holds the parts for each of the node's inputs.
	Inputs [][]Part `json:"inputs,omitempty"`
	// Gap has a kind if the group cannot run.
	Gap Gap `json:"-"`
}

// Splitter is Split for a part, wherever it lies.
type Splitter func(part Part, by []string) ([]Part, error)

// Groups deals a node's inputs out to groups, in order of first appearance. The
// first input decides which groups there are; if it is optional, all inputs do.
func Groups(n *plan.Node, inputs []Output, split Splitter) ([]Group, error) {
	leaders := inputs
	if len(inputs) > 0 && !n.Inputs[0].Optional {
		leaders = inputs[:1]
	}
	by, err := groupingColumns(n, Stack(leaders...))
	if err != nil {
		return nil, err
	}
	ports := make([]*port, len(inputs))
	var groups []Group
	seen := map[string]bool{}
	for i, input := range inputs {
		if ports[i], err = newPort(n.Inputs[i], input, by, split); err != nil {
			return nil, err
		}
		for _, labels := range ports[i].groups {
			if id := identity(labels.Plain(), by); i < len(leaders) && len(labels) == len(by) && !seen[id] {
				groups, seen[id] = append(groups, Group{Labels: labels}), true
			}
		}
	}
	if len(by) == 0 {
		groups = []Group{{}}
	}
	for i := range groups {
		if err := groups[i].fill(ports, split); err != nil {
			return nil, err
		}
	}
	groups = append(groups, absentGroups(ports, len(leaders), by, seen)...)
	if len(groups) == 0 {
		groups = []Group{{Gap: Gap{Kind: Skipped, Reason: "its input has no rows"}}}
	}
	return groups, nil
}

func groupingColumns(n *plan.Node, lead Output) ([]string, error) {
	if len(lead.Parts) == 0 && len(lead.Gaps) > 0 {
		return n.By, nil
	}
	var by []string
	for _, name := range n.By {
		if lead.has(name) {
			by = append(by, name)
		} else if !n.ByDefault && len(lead.Parts) > 0 {
			return nil, fmt.Errorf("by: the input has no column %q; %s", name, suggest.Hint(name, lead.Parts[0].Columns))
		}
	}
	return by, nil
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

// port is one input, indexed by those of the grouping columns that it has.
type port struct {
	plan.Input
	all     Output
	columns []string
	groups  []plan.Labels
	parts   map[string][]Part
	// A gap's labels may have any subset of the grouping columns.
	subsets [][]string
	gaps    map[string]Gap
	met     map[string]bool // gaps that some group agrees with
}

func newPort(in plan.Input, all Output, by []string, split Splitter) (*port, error) {
	p := &port{Input: in, all: all, parts: map[string][]Part{}, gaps: map[string]Gap{}, met: map[string]bool{}}
	p.columns = slices.DeleteFunc(slices.Clone(by), func(name string) bool { return !all.has(name) })
	for _, gap := range all.Gaps {
		subset := slices.DeleteFunc(slices.Clone(by), func(name string) bool { _, ok := gap.Labels.Get(name); return !ok })
		if !slices.ContainsFunc(p.subsets, func(known []string) bool { return slices.Equal(known, subset) }) {
			p.subsets = append(p.subsets, subset)
		}
		if id := identity(gap.Labels, by); gap.Kind > p.gaps[id].Kind {
			p.gaps[id] = gap
		}
	}
	if len(p.columns) == 0 {
		p.parts[""] = all.Parts
		return p, nil
	}
	for _, part := range all.Parts {
		if err := p.index(part, split); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *port) index(whole Part, split Splitter) (err error) {
	if whole.Rows == 0 {
		return nil
	}
	present := slices.DeleteFunc(slices.Clone(p.columns), func(name string) bool { return !slices.Contains(whole.Columns, name) })
	pieces := []Part{whole}
	if slices.ContainsFunc(present, func(name string) bool { _, constant := whole.Constant.Get(name); return !constant }) {
		if pieces, err = split(whole, present); err != nil {
			return err
		}
	}
	for _, piece := range pieces {
		labels := make(plan.Labels, len(p.columns))
		for i, name := range p.columns {
			var found bool
			if labels[i], found = piece.Constant.Get(name); !found {
				labels[i] = plan.Label{Name: name, Kind: table.String}
			}
		}
		id := identity(labels.Plain(), p.columns)
		if p.parts[id] == nil {
			p.groups = append(p.groups, labels)
		}
		p.parts[id] = append(p.parts[id], piece)
	}
	return nil
}

// gap returns the weightiest gap that may concern a group.
func (p *port) gap(labels table.Labels) Gap {
	var worst Gap
	for _, subset := range p.subsets {
		id := identity(labels, subset)
		if gap, ok := p.gaps[id]; ok {
			if p.met[id] = true; gap.Kind > worst.Kind {
				worst = gap
			}
		}
	}
	return worst
}

func (g *Group) fill(ports []*port, split Splitter) (err error) {
	labels := g.Labels.Plain()
	g.Inputs = make([][]Part, len(ports))
	var excuse Gap // why an optional input is absent
	fed := false
	for i, p := range ports {
		parts, gap := p.parts[identity(labels, p.columns)], p.gap(labels)
		lacking := len(parts) == 0 && !p.Optional
		switch {
		case gap.Kind > Skipped || (gap.Kind == Skipped && lacking):
			if gap.Kind > g.Gap.Kind {
				g.Gap = gap
			}
		case lacking && len(p.all.Parts) == 0:
			g.Gap = Output{Gaps: append([]Gap{g.Gap}, p.all.Gaps...)}.Worst()
		case lacking:
			if parts, err = split(p.all.Parts[0], nil); err != nil {
				return err
			}
		case excuse.Kind == 0:
			excuse = gap
		}
		g.Inputs[i], fed = parts, fed || len(parts) > 0
	}
	if !fed && g.Gap.Kind == 0 {
		g.Gap = excuse
	}
	return nil
}

// absentGroups stands in for the groups that the leading inputs' gaps may hide.
func absentGroups(ports []*port, leaders int, by []string, seen map[string]bool) []Group {
	var groups []Group
	for _, p := range ports[:leaders] {
		for _, gap := range p.all.Gaps {
			id := identity(gap.Labels, by)
			if gap = p.gaps[id]; len(by) == 0 || seen[id] || (gap.Kind == Skipped && p.met[id]) {
				continue
			}
			seen[id] = true
			group := Group{Gap: gap}
			for _, name := range by {
				if value, ok := gap.Labels.Get(name); ok {
					group.Labels = append(group.Labels, plan.Label{Name: name, Kind: table.String, Text: value})
				}
			}
			for _, other := range ports[:leaders] { // its rows may be hidden, not absent
				if worse := other.gap(group.Labels.Plain()); worse.Kind > group.Gap.Kind {
					group.Gap = worse
				}
			}
			groups = append(groups, group)
		}
	}
	return groups
}
