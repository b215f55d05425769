// Package plan checks a spec and turns it into a DAG of nodes whose stages are
// bound to their parameters. Whatever it accepts is fit to run.
package plan

import (
	"encoding/json"

	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// MaxCells limits the matrix cells of one experiment, Monte Carlo bodies included.
const MaxCells = 1_000_000

// Plan is a checked experiment.
type Plan struct {
	Spec *spec.Experiment
	// Params are the spec's parameters, expanded.
	Params []spec.Entry
	// Nodes come after all that they read.
	Nodes []*Node
	// TakesData reports whether --data has a place in the spec.
	TakesData bool
	// Resources yield to a node's own and to the command line's.
	Resources Resources
	dag       *dag
}

// Node is one entry of a spec's nodes, or of a Monte Carlo body.
type Node struct {
	Name string
	Pos  spec.Pos
	// Stage is nil in a Monte Carlo node, which has a Loop instead.
	Stage   *stage.Stage
	Loop    *Loop
	Inputs  []Input
	Outputs []string
	// By names the grouping columns. If ByDefault, they came from the stage and may be absent.
	By        []string
	ByDefault bool
	Stream    string
	Resources Resources
	// Unstored is set by "store: false". It is in no key.
	Unstored bool
	Cells    []Cell
	// Needs lists the nodes of the same DAG that this one reads, through its body too.
	Needs []*Node
	// SingleValued names the matrix axes, at or above the node, that are declared with one value.
	SingleValued []string
	// Supplied names the outputs whose rows come from elsewhere. Selecting them selects nothing above.
	Supplied []string
	// Spare means that the node runs only if it is named, or another needs it.
	Spare bool

	dag  *dag
	in   *spec.Value
	axes map[string]axisValues
}

// Input is a port and the outputs that are stacked on it, if any.
type Input struct {
	stage.Port
	Sources []Source
}

// Source is one output of a node.
type Source struct {
	Node   *Node
	Output string
}

func (s Source) String() string { return s.Node.Name + "." + s.Output }

// Cell is one combination of a node's matrix.
type Cell struct {
	Labels Labels
	// Params is the canonical form of the parameters, after defaults.
	Params json.RawMessage
	// Paths are the parameters that name files.
	Paths []string
	Bound stage.Bound
	// Body is the DAG of one replication, in a Monte Carlo node.
	Body []*Node
}

// Files lists the files that the cell's tasks read.
func (c *Cell) Files() ([]string, error) {
	if c.Bound.Files != nil {
		return c.Bound.Files()
	}
	return c.Paths, nil
}

// StageName returns what the spec gave as the node's stage.
func (n *Node) StageName() string {
	if n.Loop != nil {
		return MonteCarlo
	}
	return n.Stage.Name
}

// Build checks an experiment. Its errors are *spec.Error.
func Build(e *spec.Experiment) (*Plan, error) {
	scope, err := e.Scope()
	if err != nil {
		return nil, err
	}
	p := &Plan{Spec: e}
	for _, name := range e.Params.Keys() {
		value, err := scope.Lookup(name, e.Pos)
		if err != nil {
			return nil, err
		}
		p.Params = append(p.Params, spec.Entry{Key: name, Value: value})
	}
	if err := p.readResources(scope); err != nil {
		return nil, err
	}
	var entries []spec.Entry
	entries, p.TakesData = withData(e, scope)
	b := builder{}
	d, err := b.declare(entries, scope, nil)
	if err != nil {
		return nil, err
	}
	p.dag = d
	if p.Nodes, err = d.connect(); err != nil {
		return nil, err
	}
	for _, n := range p.Nodes {
		n.noteAxes()
	}
	return p, p.checkOwnData()
}

// Walk visits every node of the plan, and of every cell's body.
func (p *Plan) Walk(visit func(outer, n *Node)) {
	for _, n := range p.Nodes {
		visit(n, n)
		for _, cell := range n.Cells {
			for _, inner := range cell.Body {
				visit(n, inner)
			}
		}
	}
}
