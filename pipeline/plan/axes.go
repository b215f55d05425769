package plan

import (
	"maps"
	"slices"
)

// axisValues is what the matrices at and above a node say of one axis.
type axisValues struct {
	first   string
	several bool
}

// noteAxes fills SingleValued, in the node and its bodies. Those that it reads come first.
func (n *Node) noteAxes() {
	for _, source := range n.Sources() {
		n.addAxesOf(source.Node)
	}
	for _, cell := range n.Cells {
		for _, inner := range cell.Body {
			inner.noteAxes()
			n.addAxesOf(inner)
		}
		for _, label := range cell.Labels {
			n.addAxis(label.Name, axisValues{first: label.Text})
		}
	}
	if len(n.axes) == 0 {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(n.axes)) {
		if !n.axes[name].several {
			n.SingleValued = append(n.SingleValued, name)
		}
	}
}

func (n *Node) addAxesOf(other *Node) {
	for name, values := range other.axes {
		n.addAxis(name, values)
	}
}

func (n *Node) addAxis(name string, values axisValues) {
	if n.axes == nil {
		n.axes = map[string]axisValues{}
	}
	if known, found := n.axes[name]; found {
		values.several = values.several || known.several || values.first != known.first
	}
	n.axes[name] = values
}
