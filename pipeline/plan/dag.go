package plan

import (
	"slices"
	"strings"

	"github.com/dominikbraun/graph"
)

// dag is the nodes of a spec, or of one cell's body.
type dag struct {
	// graph has a vertex for each node, by name, and an edge from each to those that it reads.
	// An edge's data is the []Source that are read, by the node's ports or by its body.
	graph graph.Graph[string, *Node]
	// edges is the graph's adjacency map, which the library would build anew for each search.
	edges map[string]map[string]graph.Edge[string]
	nodes []*Node // as written
	outer *dag
}

func newDAG(outer *dag) *dag {
	name := func(n *Node) string { return n.Name }
	return &dag{graph: graph.New(name, graph.Directed()), outer: outer}
}

func (d *dag) add(n *Node) error {
	n.dag = d
	d.nodes = append(d.nodes, n)
	return d.graph.AddVertex(n)
}

// node returns the named node, or nil.
func (d *dag) node(name string) *Node {
	n, _ := d.graph.Vertex(name) // nil if there is none
	return n
}

// Reads lists, once each, the outputs that a node reads from others of its DAG, through its body too.
func (n *Node) Reads() []Source {
	var sources []Source
	for _, need := range n.Needs {
		edge := n.dag.edges[n.Name][need.Name]
		sources = append(sources, edge.Properties.Data.([]Source)...)
	}
	return sources
}

// addEdges puts what a wired node reads into the graph, and into its Needs.
func (d *dag) addEdges(n *Node) error {
	sources := n.Sources()
	for _, cell := range n.Cells {
		sources = append(sources, Outer(cell.Body)...)
	}
	read := map[*Node][]Source{}
	for _, source := range sources {
		need := source.Node
		if need.dag != d || slices.Contains(read[need], source) {
			continue
		}
		if read[need] == nil {
			n.Needs = append(n.Needs, need)
		}
		read[need] = append(read[need], source)
	}
	for _, need := range n.Needs {
		if need == n {
			return n.Pos.Errorf("a cycle: node %s reads itself; give it another input", n.Name)
		}
		if err := d.graph.AddEdge(n.Name, need.Name, graph.EdgeData(read[need])); err != nil {
			return err
		}
	}
	return nil
}

// above returns the given nodes and all that they read, directly or not.
func (d *dag) above(nodes []*Node) map[*Node]bool {
	found := map[*Node]bool{}
	var visit func(n *Node)
	visit = func(n *Node) {
		if found[n] {
			return
		}
		found[n] = true
		for name := range d.edges[n.Name] {
			visit(d.node(name))
		}
	}
	for _, n := range nodes {
		visit(n)
	}
	return found
}

func (d *dag) names() []string {
	var names []string
	for _, n := range d.nodes {
		names = append(names, n.Name)
	}
	return names
}

// connect wires the nodes and orders them: as written, but each after what it reads.
// The library's topological sorts are quadratic in the nodes, so the order is found here.
func (d *dag) connect() ([]*Node, error) {
	for _, n := range d.nodes {
		if err := d.wire(n); err != nil {
			return nil, err
		}
		if err := d.addEdges(n); err != nil {
			return nil, err
		}
	}
	if err := d.refuseCycles(); err != nil {
		return nil, err
	}
	edges, err := d.graph.AdjacencyMap()
	if err != nil {
		return nil, err
	}
	d.edges = edges
	order := make([]*Node, 0, len(d.nodes))
	placed := make(map[*Node]bool, len(d.nodes))
	var place func(nodes []*Node)
	place = func(nodes []*Node) {
		for _, n := range nodes {
			if !placed[n] {
				placed[n] = true
				place(n.Needs)
				order = append(order, n)
			}
		}
	}
	place(d.nodes)
	return order, nil
}

// refuseCycles looks at components, since the library's own cycle check is quadratic.
func (d *dag) refuseCycles() error {
	components, err := graph.StronglyConnectedComponents(d.graph)
	if err != nil {
		return err
	}
	cycleOf := map[string][]string{}
	for _, component := range components {
		if len(component) > 1 {
			for _, name := range component {
				cycleOf[name] = component
			}
		}
	}
	for _, n := range d.nodes {
		for _, need := range n.Needs {
			if slices.Contains(cycleOf[n.Name], need.Name) {
				path, _ := graph.ShortestPath(d.graph, need.Name, n.Name) // within a component there is one
				return n.Pos.Errorf("a cycle: %s reads %s; remove one of these inputs", n.Name, strings.Join(path, ", which reads "))
			}
		}
	}
	return nil
}
