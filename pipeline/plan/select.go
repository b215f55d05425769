package plan

import (
	"path"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/spec"
)

// Selection is the outputs that a run is to compute.
type Selection map[Source]bool

// Names lists the plan's nodes.
func (p *Plan) Names() []string { return (&dag{nodes: p.Nodes}).names() }

// Node returns the named node, or nil.
func (p *Plan) Node(name string) *Node { return p.dag.node(name) }

// Find resolves NODE or NODE.OUTPUT, as "in" does. Naming a node of a Monte Carlo
// body makes it one of the results.
func (p *Plan) Find(reference string, pos spec.Pos) (Source, error) {
	name, output, _ := strings.Cut(reference, ".")
	n := p.Node(name)
	if n == nil {
		return Source{}, pos.Errorf("unknown node %q; %s", name, suggest.Hint(name, p.Names()))
	}
	return n.source(output, pos)
}

// Match lists the nodes whose names match a pattern, in the syntax of [path.Match].
func (p *Plan) Match(pattern string) (nodes []*Node) {
	for _, n := range p.Nodes {
		if matches, _ := path.Match(pattern, n.Name); matches { // a malformed pattern matches nothing
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// All lists a node's outputs.
func (n *Node) All() []Source {
	sources := make([]Source, len(n.Outputs))
	for i, output := range n.Outputs {
		sources[i] = Source{n, output}
	}
	return sources
}

// Everything selects all nodes but the spare ones.
func (p *Plan) Everything() Selection {
	s := make(Selection, len(p.Nodes))
	for _, n := range p.Nodes {
		if !n.Spare {
			s.add(n.All())
		}
	}
	return s
}

// Select returns the given outputs and all that they need.
func Select(sources ...Source) Selection {
	s := Selection{}
	s.add(sources)
	return s
}

func (s Selection) add(sources []Source) {
	for _, source := range sources {
		if s[source] {
			continue
		}
		s[source] = true
		n := source.Node
		if n.Loop == nil || source.Output == Failures {
			s.add(n.All())
		}
		switch {
		case slices.Contains(n.Supplied, source.Output):
		case n.Loop == nil:
			s.add(n.Reads())
		case source.Output != Failures: // one result needs only what leads to it in the body
			for i := range n.Cells {
				s.add(Outer(n.Cells[i].Behind(source.Output)))
			}
		}
	}
}

// Has reports whether any output of the node is selected.
func (s Selection) Has(n *Node) bool {
	return slices.ContainsFunc(n.Outputs, func(output string) bool { return s[Source{n, output}] })
}

// Attach adds each Attached node whose cost is already paid: it reads a selected
// output, and needs no further Monte Carlo result or other source of rows.
func (p *Plan) Attach(s Selection) {
	derived := map[*Node]bool{}
	var attached []Source
	for _, n := range p.Nodes {
		sources := n.Sources()
		derived[n] = len(sources) > 0 && !slices.ContainsFunc(sources, func(source Source) bool {
			return !s[source] && !derived[source.Node]
		})
		if derived[n] && n.Stage.Attached && (s.feeds(n) || s.sharesResult(n)) {
			attached = append(attached, n.All()...)
		}
	}
	s.add(attached)
}

func (s Selection) feeds(n *Node) bool {
	return !slices.ContainsFunc(n.Sources(), func(source Source) bool { return !s[source] })
}

// sharesResult reports whether n is made from selected Monte Carlo results.
func (s Selection) sharesResult(n *Node) bool {
	for source := range Select(n.All()...) {
		if source.Node.Loop != nil && s[source] {
			return true
		}
	}
	return false
}
