package plan

import (
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/spec"
)

// wire resolves a node's "in" into the sources of its ports.
func (d *dag) wire(n *Node) error {
	if n.Loop != nil {
		return n.connectBodies()
	}
	var ports []string
	for _, input := range n.Inputs {
		ports = append(ports, input.Name)
	}
	var err error
	switch {
	case n.in.Absent():
	case len(ports) == 0:
		return n.in.Pos.Errorf(`%s takes no input; remove "in"`, n.Stage.Name)
	case n.in.Shape == spec.Mapping:
		err = n.in.Only("the inputs of "+n.Stage.Name, ports)
		for i := 0; err == nil && i < len(ports); i++ {
			err = d.feed(n, i, n.in.Get(ports[i]), false)
		}
	default:
		err = d.feed(n, 0, n.in, true)
	}
	if err != nil {
		return err
	}
	for _, input := range n.Inputs {
		if len(input.Sources) == 0 && !input.Optional {
			return n.Pos.Errorf("%s needs the input %q; add in: {%s: NODE}", n.Stage.Name, input.Name, input.Name)
		}
	}
	return nil
}

// Required reports whether a task cannot do without the input.
func (i Input) Required() bool { return !i.Optional || (i.Binding && len(i.Sources) > 0) }

// feed stacks outputs on a port. A bare node gives the output that has the port's
// name, or else its first; with spread it also feeds the other ports by name.
func (d *dag) feed(n *Node, port int, references *spec.Value, spread bool) error {
	for _, reference := range references.AsList() {
		if reference.Shape != spec.Scalar {
			return reference.Pos.Errorf("an input is NODE or NODE.OUTPUT, not %s", reference)
		}
		name, output, _ := strings.Cut(reference.Text, ".")
		from, err := d.find(name, n, reference.Pos)
		if err != nil {
			return err
		}
		if output == "" && from.Loop == nil {
			for i := range n.Inputs {
				if input := &n.Inputs[i]; spread && i != port && slices.Contains(from.Outputs, input.Name) {
					input.Sources = append(input.Sources, Source{from, input.Name})
				}
			}
			if slices.Contains(from.Outputs, n.Inputs[port].Name) {
				output = n.Inputs[port].Name
			}
		}
		source, err := from.source(output, reference.Pos)
		if err != nil {
			return err
		}
		n.Inputs[port].Sources = append(n.Inputs[port].Sources, source)
	}
	return nil
}

// find looks in a body before the outer nodes, except for the reader's own name.
func (d *dag) find(name string, reader *Node, pos spec.Pos) (*Node, error) {
	n := d.node(name)
	if d.outer != nil && (n == nil || n == reader) && d.outer.node(name) != nil {
		return d.outer.node(name), nil
	}
	if n != nil {
		return n, nil
	}
	names := d.names()
	if d.outer != nil {
		names = append(names, d.outer.names()...)
	}
	return nil, pos.Errorf("unknown node %q; %s", name, suggest.Hint(name, names))
}

// source resolves the name of an output; "" means the main one.
func (n *Node) source(output string, pos spec.Pos) (Source, error) {
	switch {
	case n.Loop != nil:
		return n.loopSource(output, pos)
	case output == "":
		return Source{n, n.Outputs[0]}, nil
	case !slices.Contains(n.Outputs, output):
		return Source{}, pos.Errorf("node %s has no output %q; %s", n.Name, output, suggest.Hint(output, n.Outputs))
	}
	return Source{n, output}, nil
}

// Sources lists all that the node's ports read.
func (n *Node) Sources() []Source {
	var sources []Source
	for _, input := range n.Inputs {
		sources = append(sources, input.Sources...)
	}
	return sources
}

// mentioned lists the node names in an "in".
func mentioned(in *spec.Value) []string {
	if in.Absent() {
		return nil
	}
	if in.Shape == spec.Scalar {
		name, _, _ := strings.Cut(in.Text, ".")
		return []string{name}
	}
	var names []string
	for _, item := range in.Items {
		names = append(names, mentioned(item)...)
	}
	for _, entry := range in.Entries {
		names = append(names, mentioned(entry.Value)...)
	}
	return names
}
