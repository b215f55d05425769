package results

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/code"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

// Describe makes an outcome's manifest, without its files.
func Describe(o *run.Outcome) *Manifest {
	e := o.Plan.Spec
	m := &Manifest{
		Format: manifestFormat, Experiment: e.Name, Title: e.Title, Profile: e.Profile, Seed: e.Seed, OwnData: o.Plan.TakesData,
		Params: map[string]string{}, Versions: code.Print{}, Code: map[string][]string{}, Files: []File{}, Nodes: make([]Node, len(o.Nodes)),
	}
	for _, param := range o.Plan.Params {
		if param.Key != "data" {
			m.Params[param.Key] = param.Value.String()
		}
	}
	o.Plan.Walk(func(_, n *plan.Node) {
		if m.Code[n.StageName()] == nil {
			fingerprint, _ := o.Runner().Fingerprint(n.Stage)
			m.Code[n.StageName()] = slices.Sorted(maps.Keys(fingerprint))
			maps.Copy(m.Versions, fingerprint)
		}
	})
	for i, n := range o.Nodes {
		m.Nodes[i] = describeNode(n.Node, n.Files)
		m.Nodes[i].Shipped = len(n.Supplied) > 0
		m.Nodes[i].Derived, m.Nodes[i].Tasks = n.Derived, make([]Task, len(n.Tasks))
		for j, t := range n.Tasks {
			m.Nodes[i].Tasks[j] = describeTask(t)
		}
	}
	return m
}

func describeNode(n *plan.Node, files map[*plan.Cell][]run.File) Node {
	d := Node{Name: n.Name, Stage: n.StageName(), By: n.By, Publishes: publishes(n), Cells: make([]Cell, len(n.Cells))}
	if n.Loop != nil || n.Stage.Random {
		d.Stream = n.Stream
	}
	for _, need := range n.Needs {
		d.Needs = append(d.Needs, need.Name)
	}
	for _, input := range n.Inputs {
		for _, source := range input.Sources {
			if d.In == nil {
				d.In = map[string][]string{}
			}
			d.In[input.Name] = append(d.In[input.Name], source.String())
		}
	}
	for i := range n.Cells {
		from, cell := &n.Cells[i], &d.Cells[i]
		if cell.Labels, cell.Params = from.Labels.String(), from.Params; n.Loop != nil {
			cell.Params = fmt.Appendf(nil, `{"reps":%d,"block":%d}`, n.Loop.Reps, n.Loop.Block)
		}
		for _, file := range files[from] {
			cell.Files = append(cell.Files, Input{file.Name, file.Hash, file.Size})
		}
		for _, inner := range from.Body {
			cell.Body = append(cell.Body, describeNode(inner, files))
		}
	}
	return d
}

var states = [...]string{run.Pending: NotRun, run.Computed: Done, run.Cached: Done, run.Skipped: Skipped, run.Blocked: NotRun, run.Failed: Failed}

func describeTask(t *run.Task) Task {
	d := Task{
		Labels: t.Labels.String(), Cell: t.Cell, Result: t.Result, Reps: [2]int{t.Block.First, t.Block.Last},
		State: states[t.State], Reason: t.Reason, Key: t.Key, Inputs: t.Inputs,
	}
	for i := 0; t.Record != nil && i < len(t.Record.Outputs); i++ {
		for _, part := range t.Record.Outputs[i].Parts {
			d.Outputs = append(d.Outputs, Output{t.Record.Outputs[i].Port, part.Hash})
		}
	}
	return d
}
