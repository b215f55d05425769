package plan

import (
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// withData returns the nodes as --data leaves them, and whether the spec has a
// place for it: own_data, a parameter named data, or a stage that takes data.
func withData(e *spec.Experiment, scope *spec.Scope) (nodes []spec.Entry, taken bool) {
	switch {
	case e.Data == "":
		return e.Nodes, false
	case len(e.OwnData) > 0:
		return replaced(e.Nodes, e.OwnData, scope), true
	case e.Params.Get("data") != nil:
		return e.Nodes, true
	}
	nodes = slices.Clone(e.Nodes)
	path := spec.Text(spec.Pos{File: "--data"}, "${data}")
	for i, node := range nodes {
		if s := stageOf(node); s != nil && s.TakesData {
			with := node.Value.Get("with").With(spec.Entry{Key: "path", Pos: path.Pos, Value: path})
			nodes[i].Value, taken = node.Value.With(spec.Entry{Key: "with", Value: with}), true
		}
	}
	return nodes, taken
}

// OnData finds the nodes that read ticks or the path given with --data, and all below them.
func (p *Plan) OnData() map[*Node]bool {
	given := func(path string) bool { return p.Spec.Data != "" && strings.HasPrefix(path, p.Spec.Data) }
	readsGiven := func(cell Cell) bool { return slices.ContainsFunc(cell.Paths, given) }
	found := map[*Node]bool{}
	for _, n := range p.Nodes {
		reads := (n.Stage != nil && n.Stage.TakesData) || slices.ContainsFunc(n.Cells, readsGiven)
		if reads || slices.ContainsFunc(n.Needs, func(need *Node) bool { return found[need] }) {
			found[n] = true
		}
	}
	return found
}

// checkOwnData refuses own_data that leaves every node as it was, as a misspelt name does.
// The run would go on with the stand-in.
func (p *Plan) checkOwnData() error {
	e := p.Spec
	if e.Data == "" || len(e.OwnData) == 0 || e.Params.Get("data") != nil {
		return nil
	}
	written := &spec.Value{Entries: e.Nodes}
	for _, own := range e.OwnData {
		if s := stageOf(own); written.Get(own.Key) != nil || (s != nil && s.Publishes) ||
			slices.ContainsFunc(p.Nodes, func(n *Node) bool {
				return written.Get(n.Name) != nil && slices.Contains(n.Needs, p.Node(own.Key))
			}) {
			return nil
		}
	}
	last := e.OwnData[len(e.OwnData)-1]
	return last.Pos.Errorf("own_data replaces no node, so your data would not be used; %s", suggest.Hint(last.Key, written.Keys()))
}

func stageOf(node spec.Entry) *stage.Stage {
	if name := node.Value.Get("stage"); name != nil {
		return stage.Lookup(name.Text)
	}
	return nil
}

// replaced applies own_data. With a node set to null go those that read it, and
// with a replaced one go the nodes that fed only it.
func replaced(nodes, own []spec.Entry, scope *spec.Scope) []spec.Entry {
	readBefore := readers(nodes, scope)
	nodes = (&spec.Value{Entries: nodes}).With(own...).Entries
	dropped := map[string]bool{}
	for count := -1; count != len(nodes); {
		count = len(nodes)
		read := readers(nodes, scope)
		nodes = slices.DeleteFunc(nodes, func(node spec.Entry) bool {
			s := stageOf(node)
			orphan := readBefore[node.Key] && !read[node.Key] && (s == nil || !s.Publishes) &&
				!slices.ContainsFunc(own, func(entry spec.Entry) bool { return entry.Key == node.Key })
			dropped[node.Key] = node.Value.Absent() || orphan ||
				slices.ContainsFunc(reads(node.Value, scope), func(name string) bool { return dropped[name] })
			return dropped[node.Key]
		})
	}
	return nodes
}

func readers(nodes []spec.Entry, scope *spec.Scope) map[string]bool {
	read := map[string]bool{}
	for _, node := range nodes {
		for _, name := range reads(node.Value, scope) {
			read[name] = true
		}
	}
	return read
}

// reads lists the nodes that a node, not yet checked, seems to read.
func reads(node *spec.Value, scope *spec.Scope) []string {
	in, err := scope.Expand(node.Get("in"))
	if err != nil {
		in = node.Get("in")
	}
	names, body := mentioned(in), node.Get("body")
	for _, key := range body.Keys() {
		for _, name := range reads(body.Get(key), scope) {
			if name == key || body.Get(name) == nil {
				names = append(names, name)
			}
		}
	}
	return names
}
