package plan

import (
	"maps"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/spec"
)

const (
	// MonteCarlo is the stage name of a node that repeats a body.
	MonteCarlo = "montecarlo"
	// Failures is the output that lists such a node's failed replications.
	Failures = "failures"
)

// LoopParams are the parameters of montecarlo, which runs its body of ordinary
// nodes in memory for each replication and keeps the results, with a column rep.
type LoopParams struct {
	// Reps is the number of replications.
	Reps int `yaml:"reps" min:"1" max:"10000000"`
	// Block is how many replications are computed and cached together. It does not change the results.
	Block int `yaml:"block" min:"1"`
}

// DefaultLoop holds the defaults of montecarlo.
var DefaultLoop = LoopParams{Reps: 100, Block: 10}

// Loop is what a Monte Carlo node has in place of a stage. The node's Outputs are
// its results, each named "node.output" after the body, and last Failures.
type Loop struct {
	LoopParams
	bodies []*dag // one a cell
	keep   *spec.Value
	main   []string // the results that a bare reference may mean
}

// Results lists the outputs of a Monte Carlo node that come from its body.
func (n *Node) Results() []string { return n.Outputs[:len(n.Outputs)-1] }

// Result finds the body's output that a result is named after.
func (c *Cell) Result(name string) Source {
	node, output, _ := strings.Cut(name, ".")
	return Source{c.Body[slices.IndexFunc(c.Body, func(n *Node) bool { return n.Name == node })], output}
}

func (b *builder) loop(n *Node, raw *spec.Value, cases [][]choice, scope *spec.Scope, outer *dag) (err error) {
	n.Loop = &Loop{LoopParams: DefaultLoop}
	if err := setting(raw, "with", scope, &n.Loop.LoopParams); err != nil {
		return err
	}
	if blocks := n.Loop.Reps / n.Loop.Block; blocks > MaxCells/len(cases) {
		return n.Pos.Errorf("node %s is over the limit of %d blocks; raise block", n.Name, MaxCells)
	}
	if n.Loop.keep, err = scope.Expand(raw.Get("keep")); err != nil {
		return err
	}
	entries, err := raw.Get("body").AsMapping("body")
	if err != nil {
		return err
	}
	if len(entries) == 0 {
		return n.Pos.Errorf(`node %s needs a "body" of nodes to repeat`, n.Name)
	}
	if clash := raw.Get("body").Get(Failures); clash != nil {
		return clash.Pos.Errorf("%q is an output of every Monte Carlo node; rename this one", Failures)
	}
	for _, choices := range cases {
		cell := inner(scope, choices)
		body, err := b.declare(entries, cell, outer)
		if err != nil {
			return err
		}
		for i, c := range choices {
			if c.label != cases[0][i].label && !cell.Used(c.Key) {
				return c.Pos.Errorf(`the body of %s never uses ${%s}, so its cells would all run one design; use it, as in with: {%[2]s: "${%[2]s}"}`, n.Name, c.Key)
			}
		}
		n.Loop.bodies, n.Cells = append(n.Loop.bodies, body), append(n.Cells, Cell{Labels: labelsOf(choices)})
	}
	n.Outputs = []string{Failures}
	return n.keepResults()
}

// keepResults adds those that "keep" lists, or else the nodes that the body does not read.
func (n *Node) keepResults() error {
	kept := n.Loop.keep.AsList()
	if len(kept) == 0 {
		body := n.Loop.bodies[0]
		unread := map[string]bool{}
		for _, name := range body.names() {
			unread[name] = true
		}
		for _, inner := range body.nodes {
			for _, name := range mentioned(inner.in) {
				if name != inner.Name {
					delete(unread, name)
				}
			}
		}
		for _, name := range slices.Sorted(maps.Keys(unread)) {
			kept = append(kept, spec.Text(n.Pos, name))
		}
	}
	for _, item := range kept {
		result, err := n.result(item.Text, item.Pos)
		if err != nil {
			return err
		}
		n.Loop.main = append(n.Loop.main, result)
	}
	return nil
}

// result resolves "node" or "node.output" in the body, and keeps it.
func (n *Node) result(reference string, pos spec.Pos) (string, error) {
	name, output, _ := strings.Cut(reference, ".")
	for _, body := range n.Loop.bodies {
		inner := body.node(name)
		if inner == nil {
			return "", pos.Errorf("the body of %s has no node %q; %s", n.Name, name, suggest.Hint(name, body.names()))
		}
		source, err := inner.source(output, pos)
		if err != nil {
			return "", err
		}
		output = source.Output
	}
	result := name + "." + output
	if !slices.Contains(n.Outputs, result) {
		results := append(slices.Clone(n.Results()), result)
		slices.Sort(results)
		n.Outputs = slices.Concat(results, []string{Failures})
	}
	return result, nil
}

func (n *Node) loopSource(output string, pos spec.Pos) (Source, error) {
	switch {
	case output == Failures:
		return Source{n, Failures}, nil
	case output != "":
		result, err := n.result(output, pos)
		return Source{n, result}, err
	case len(n.Loop.main) != 1:
		return Source{}, pos.Errorf("%s has the results %s; name one, as in %s.%s", n.Name, strings.Join(n.Results(), ", "), n.Name, n.Outputs[0])
	}
	return Source{n, n.Loop.main[0]}, nil
}

// connectBodies wires each cell's body.
func (n *Node) connectBodies() (err error) {
	for i, body := range n.Loop.bodies {
		if n.Cells[i].Body, err = body.connect(); err != nil {
			return err
		}
	}
	return nil
}

// Outer lists what nodes read from beyond themselves.
func Outer(nodes []*Node) []Source {
	var outer []Source
	for _, n := range nodes {
		for _, source := range n.Sources() {
			if !slices.Contains(nodes, source.Node) && !slices.Contains(outer, source) {
				outer = append(outer, source)
			}
		}
	}
	return outer
}

// Behind lists, in order, the nodes of the cell's body that the named results need.
func (c *Cell) Behind(results ...string) []*Node {
	if len(results) == 0 {
		return nil
	}
	nodes := make([]*Node, len(results))
	for i, result := range results {
		nodes[i] = c.Result(result).Node
	}
	needed := nodes[0].dag.above(nodes)
	return slices.DeleteFunc(slices.Clone(c.Body), func(n *Node) bool { return !needed[n] })
}
