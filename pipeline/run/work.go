package run

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/code"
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
	// Processor is the family that the keys were made for.
	Processor string `json:",omitempty"`
}

// Order is a job as it travels.
type Order struct {
	Labels plan.Labels `json:",omitempty"`
	Cell   int
	Block  task.Block    `json:",omitzero"`
	Inputs [][]task.Part `json:",omitempty"`
	Axes   task.Axes     `json:",omitzero"`
	Step   *task.Step    `json:",omitempty"`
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
	s.Processor = code.Processor()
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
	o := Order{Labels: first.Labels, Cell: first.Cell, Block: first.Block, Inputs: j.Inputs, Axes: first.axes, Step: j.step}
	for _, t := range j.Tasks {
		if t.State == Pending {
			o.Results = append(o.Results, t.Result)
			o.Keys = append(o.Keys, t.Key)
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
		if err == nil || ctx.Err() != nil {
			return
		}
		mutex.Lock()
		defer mutex.Unlock()
		for _, key := range o.Keys {
			refusals[key] = Refusal{Reason: err.Error(), Damage: errors.Is(err, cache.ErrDamaged)}
		}
	}
	n, err := r.rebuild(s)
	if err != nil {
		for _, o := range orders {
			refuse(o, err)
		}
		return refusals
	}
	jobs := make([]*Job, len(orders))
	for i, o := range orders {
		jobs[i], err = n.accept(o)
		refuse(o, err)
	}
	n.learnMakers(ctx, jobs)
	var running sync.WaitGroup
	for i, job := range jobs {
		if job == nil {
			continue
		}
		release, err := r.admit(ctx, job)
		if err != nil {
			break
		}
		running.Go(func() {
			defer release()
			refuse(orders[i], job.computeOrder(ctx))
		})
	}
	running.Wait()
	return refusals
}

func (r *Runner) rebuild(s Setting) (*Node, error) {
	if s.Processor != "" && s.Processor != code.Processor() {
		return nil, fmt.Errorf("the job's processor is %s and the run's is %s, which can change last digits, so nothing was recorded; "+
			"start the run on the kind of node that computes it, or with GODEBUG=cpu.fma=off", code.Processor(), s.Processor)
	}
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
	job := &Job{Node: n, Inputs: o.Inputs, step: o.Step}
	for i, result := range o.Results {
		t := &Task{Labels: o.Labels, Cell: o.Cell, Result: result, Block: o.Block, axes: o.Axes, step: o.Step}
		if err := n.setKey(t, o.Inputs); err != nil {
			return nil, err
		}
		if t.Key != o.Keys[i] {
			return nil, errOtherKey
		}
		job.Tasks = append(job.Tasks, t)
	}
	return job, nil
}

// setKey works out the key of an ordered task from this process's own code and files.
func (n *Node) setKey(t *Task, inputs [][]task.Part) error {
	cell := &n.Cells[t.Cell]
	if n.Loop != nil {
		if err := n.hashBodyFiles(cell.Behind(t.Result)); err != nil {
			return err
		}
		t.Key = blockKey(n.bodyKey(t.Cell, t.Result), t.Block)
		return nil
	}
	if err := n.hashFiles(n.Node, cell); err != nil {
		return err
	}
	t.Inputs = digests(inputs)
	t.Key = n.key(t)
	return nil
}

// computeOrder records those of the job's tasks that the cache still lacks.
func (j *Job) computeOrder(ctx context.Context) error {
	open := j.takeCached()
	if len(open) == 0 {
		return nil
	}
	records, err := j.with(open).compute(ctx)
	if err != nil {
		return err
	}
	for i, t := range open {
		if err := j.Node.outcome.runner.putRecord(t.Key, records[i]); err != nil {
			return err
		}
	}
	return nil
}
