package run

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// Setting is what another process needs to rebuild a node. It travels as JSON.
type Setting struct {
	Spec *spec.Experiment
	Node string
	// Outer holds what a Monte Carlo body reads from other nodes, by NODE.OUTPUT.
	Outer     map[string]task.Output `json:",omitempty"`
	AllowExec bool
}

// Order is a job as it travels.
type Order struct {
	Labels plan.Labels `json:",omitempty"`
	Cell   int
	Block  task.Block    `json:",omitzero"`
	Inputs [][]task.Part `json:",omitempty"`
	// Results and Keys have an element for each task.
	Results []string
	Keys    []cache.Key
}

// Refusal is why another process recorded nothing under a key.
type Refusal struct {
	Reason string
	// Damage means that an input is damaged, which only the process that planned the run can mend.
	Damage bool `json:",omitempty"`
}

// Setting describes the node to another process.
func (n *Node) Setting() Setting {
	s := Setting{Spec: n.outcome.Plan.Spec, Node: n.Name, AllowExec: n.outcome.runner.AllowExec, Outer: map[string]task.Output{}}
	for _, cell := range n.Cells {
		for _, source := range plan.Outer(cell.Body) {
			s.Outer[source.String()] = n.outcome.Output(source)
		}
	}
	return s
}

// Order describes the job's open tasks to another process.
func (j *Job) Order() Order {
	first := j.Tasks[0]
	o := Order{Labels: first.Labels, Cell: first.Cell, Block: first.Block, Inputs: j.Inputs}
	for _, t := range j.Tasks {
		if t.State == Pending {
			o.Results, o.Keys = append(o.Results, t.Result), append(o.Keys, t.Key)
		}
	}
	return o
}

// Work computes another process's orders into the cache. It plans the spec again and works
// out each key for itself, so nothing is recorded under a key that other code or files gave.
// Orders that ctx cuts short are neither recorded nor refused.
func (r *Runner) Work(ctx context.Context, s Setting, orders []Order) map[cache.Key]Refusal {
	var mutex sync.Mutex
	refusals := map[cache.Key]Refusal{}
	refuse := func(o Order, err error) {
		mutex.Lock()
		defer mutex.Unlock()
		for i := 0; err != nil && ctx.Err() == nil && i < len(o.Keys); i++ {
			refusals[o.Keys[i]] = Refusal{Reason: err.Error(), Damage: errors.Is(err, cache.ErrDamaged)}
		}
	}
	n, rebuildErr := r.rebuild(s)
	jobs := make([]*Job, len(orders))
	for i, o := range orders {
		err := rebuildErr
		if err == nil {
			jobs[i], err = n.accept(o)
		}
		refuse(o, err)
	}
	var running sync.WaitGroup
	for i, job := range jobs {
		if job == nil {
			continue
		}
		release, err := r.admit(ctx, job.weight())
		if err != nil {
			break
		}
		running.Go(func() {
			defer release()
			refuse(orders[i], job.fulfil(ctx))
		})
	}
	running.Wait()
	return refusals
}

func (r *Runner) rebuild(s Setting) (*Node, error) {
	p, err := plan.Build(s.Spec)
	if err != nil {
		return nil, err
	}
	if p.Node(s.Node) == nil {
		return nil, fmt.Errorf("the spec has no node %q", s.Node)
	}
	o := &Outcome{Plan: p, runner: r, byNode: map[*plan.Node]*Node{}}
	n := &Node{Node: p.Node(s.Node), outcome: o}
	for _, need := range n.Needs {
		o.byNode[need] = &Node{Node: need, outcome: o}
		for _, source := range need.All() {
			o.byNode[need].Out = append(o.byNode[need].Out, s.Outer[source.String()])
		}
	}
	return n, nil
}

var errOtherKey = errors.New("the job sees other files or code than the run did, so nothing was recorded; run again, and leave the inputs alone meanwhile")

// accept makes a job of an order whose keys come out the same here.
func (n *Node) accept(o Order) (*Job, error) {
	if o.Cell < 0 || o.Cell >= len(n.Cells) || len(o.Keys) == 0 || len(o.Keys) != len(o.Results) {
		return nil, errOtherKey
	}
	job := &Job{Node: n, Inputs: o.Inputs}
	for i, result := range o.Results {
		t := &Task{Labels: o.Labels, Cell: o.Cell, Result: result, Block: o.Block}
		if err := n.rekey(t, o.Inputs); err != nil {
			return nil, err
		}
		if job.Tasks = append(job.Tasks, t); t.Key != o.Keys[i] {
			return nil, errOtherKey
		}
	}
	return job, nil
}

func (n *Node) rekey(t *Task, inputs [][]task.Part) error {
	if n.Loop == nil {
		for _, parts := range inputs {
			t.Inputs = append(t.Inputs, digest(parts))
		}
		err := n.hashFiles(n.Node, &n.Cells[t.Cell])
		t.Key = n.key(t)
		return err
	}
	for _, inner := range n.Cells[t.Cell].Behind(t.Result) {
		for i := range inner.Cells {
			if err := n.hashFiles(inner, &inner.Cells[i]); err != nil {
				return err
			}
		}
	}
	t.Key = blockKey(n.bodyKey(t.Cell, t.Result), t.Block)
	return nil
}

// fulfil records those of the job's tasks that nobody has by now.
func (j *Job) fulfil(ctx context.Context) error {
	if j.Tasks = j.unsettled(); len(j.Tasks) == 0 {
		return nil
	}
	records, err := j.compute(ctx)
	for i := 0; err == nil && i < len(records); i++ {
		err = j.Node.outcome.runner.remember(j.Tasks[i].Key, records[i])
	}
	return err
}
