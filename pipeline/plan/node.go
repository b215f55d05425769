package plan

import (
	"reflect"
	"slices"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// NodeKeys and LoopKeys are the keys of an ordinary and of a Monte Carlo node.
var (
	NodeKeys = []string{"stage", "in", "with", "by", "matrix", "stream", "resources", "store"}
	LoopKeys = []string{"stage", "with", "matrix", "stream", "body", "keep", "resources", "store"}
)

type builder struct{ cells int }

// declare builds nodes without their edges. outer is nil except in a Monte Carlo body.
func (b *builder) declare(entries []spec.Entry, scope *spec.Scope, outer *dag) (*dag, error) {
	d := newDAG(outer)
	for _, entry := range entries {
		n, err := b.node(entry, scope, d)
		if err != nil {
			return nil, err
		}
		if err := d.add(n); err != nil {
			return nil, n.Pos.Errorf("node %s: %v", n.Name, err)
		}
	}
	return d, nil
}

func (b *builder) node(entry spec.Entry, scope *spec.Scope, d *dag) (*Node, error) {
	n := &Node{Name: entry.Key, Pos: entry.Pos, Stream: entry.Key}
	if err := spec.CheckName(n.Pos, "a node", n.Name); err != nil {
		return nil, err
	}
	raw, what := entry.Value, "node "+n.Name
	var name string
	if err := setting(raw, "stage", scope, &name); err != nil {
		return nil, err
	}
	keys := NodeKeys
	if name == MonteCarlo {
		keys = LoopKeys
	}
	if err := raw.Only(what, keys); err != nil {
		return nil, err
	}
	if err := setting(raw, "stream", scope, &n.Stream); err != nil {
		return nil, err
	}
	if err := n.readResources(raw, scope, d.outer != nil); err != nil {
		return nil, err
	}
	if err := n.readStore(raw, scope, d.outer != nil); err != nil {
		return nil, err
	}
	cases, err := b.matrix(raw.Get("matrix"), scope)
	if err != nil {
		return nil, err
	}
	n.Stage = stage.Lookup(name)
	switch {
	case name == "":
		return nil, n.Pos.Errorf(`%s needs the key "stage"; "tickpaper stages" lists them`, what)
	case name == MonteCarlo && d.outer != nil:
		return nil, n.Pos.Errorf("a Monte Carlo body cannot hold another; use matrix on the outer one")
	case name == MonteCarlo:
		return n, b.loop(n, raw, cases, scope, d)
	case n.Stage == nil:
		return nil, raw.Get("stage").Pos.Errorf("unknown stage %q; %s", name, suggest.Hint(name, append(stage.Names(), MonteCarlo)))
	case n.Stage.Publishes && d.outer != nil:
		return nil, n.Pos.Errorf("%s writes files, so it cannot be in a Monte Carlo body; move it out", name)
	}
	if n.in, err = scope.Expand(raw.Get("in")); err != nil {
		return nil, err
	}
	if err := n.bind(raw.Get("with"), cases, scope); err != nil {
		return nil, err
	}
	return n, n.group(raw, scope)
}

// setting decodes one key of a node, if it is there.
func setting[T bool | string | []string | LoopParams | Resources](raw *spec.Value, key string, scope *spec.Scope, target *T) error {
	v, err := scope.Expand(raw.Get(key))
	if err != nil {
		return err
	}
	return spec.Decode(v, reflect.ValueOf(target).Elem(), key)
}

func (n *Node) readStore(raw *spec.Value, scope *spec.Scope, inBody bool) error {
	store := !inBody
	if err := setting(raw, "store", scope, &store); err != nil {
		return err
	}
	if store && inBody {
		return raw.Get("store").Pos.Errorf("a body's nodes are not stored; to keep this one's rows, name it in keep")
	}
	n.Unstored = !store
	return nil
}

func (n *Node) group(raw *spec.Value, scope *spec.Scope) error {
	if err := setting(raw, "by", scope, &n.By); err != nil {
		return err
	}
	if n.By == nil {
		n.By, n.ByDefault = n.Stage.By, true
		return nil
	}
	pos := raw.Get("by").Pos
	for i, name := range n.By {
		if slices.Contains(n.By[:i], name) {
			return pos.Errorf("by names %q twice", name)
		}
		if _, clash := n.Cells[0].Labels.Get(name); clash {
			return pos.Errorf("%q is in both by and matrix; remove one", name)
		}
	}
	if len(n.By) > 0 && n.in.Absent() {
		return pos.Errorf(`by groups the rows of an input, and node %s has no "in"`, n.Name)
	}
	return nil
}

// bind makes the node's cells and ports.
func (n *Node) bind(raw *spec.Value, cases [][]choice, scope *spec.Scope) error {
	n.Cells = make([]Cell, len(cases))
	for i, choices := range cases {
		with, err := n.parameters(raw, choices, scope)
		if err != nil {
			return err
		}
		params, bound, err := spec.Bind(n.Stage, with, n.Pos)
		if err != nil {
			return err
		}
		cell := &n.Cells[i]
		cell.Labels, cell.Bound = labelsOf(choices), bound
		cell.Params, cell.Paths = spec.Encode(params)
		if first := n.Cells[0].Bound; !slices.Equal(bound.Inputs, first.Inputs) || !slices.Equal(bound.Outputs, first.Outputs) {
			return n.Pos.Errorf("the matrix of node %s changes its inputs or outputs; use separate nodes", n.Name)
		}
	}
	for _, port := range n.Cells[0].Bound.Inputs {
		n.Inputs = append(n.Inputs, Input{Port: port})
	}
	for _, port := range n.Cells[0].Bound.Outputs {
		n.Outputs = append(n.Outputs, port.Name)
	}
	return nil
}

// parameters adds a cell's matrix values to "with". An axis that "with" uses as
// ${name} need not be a parameter of the stage.
func (n *Node) parameters(raw *spec.Value, choices []choice, scope *spec.Scope) (*spec.Value, error) {
	scope = inner(scope, choices)
	with, err := scope.Expand(raw)
	if err != nil {
		return nil, err
	}
	if _, err := with.AsMapping("with"); err != nil {
		return nil, err
	}
	fields := spec.Fields(n.Stage.Defaults().Type())
	for _, c := range choices {
		for _, entry := range c.settings {
			known := slices.ContainsFunc(fields, func(f spec.Field) bool { return f.Key == entry.Key })
			switch given := with.Get(entry.Key) != nil; {
			case scope.Used(c.Key) && (given || !known):
			case given:
				return nil, entry.Pos.Errorf("%q is set by matrix and again by with or another axis; remove one", entry.Key)
			default:
				with = with.With(entry)
			}
		}
	}
	return with, nil
}
