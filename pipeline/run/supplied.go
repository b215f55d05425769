package run

import (
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// SuppliedTask is a task that was done elsewhere, and whose tables are in the cache.
// Its record never enters the cache, so no other run takes it for one that was computed here.
type SuppliedTask struct {
	Labels plan.Labels `json:"labels,omitempty"`
	Cell   int         `json:"cell,omitempty"`
	Result string      `json:"result,omitempty"`
	Block  task.Block  `json:"block,omitzero"`
	Key    cache.Key   `json:"key,omitempty"`
	Inputs []string    `json:"inputs,omitempty"`
	// Record is nil if the task was skipped for want of input. Reason then says why.
	Record *task.Record `json:"record,omitempty"`
	Reason string       `json:"reason,omitempty"`
}

// taskName tells a task from the others of its node.
type taskName struct {
	labels, result string
	block          task.Block
}

// Match returns, for each supplied task, the node's task of the same name, or nil.
func (n *Node) Match(supplied []SuppliedTask) []*Task {
	byName := make(map[taskName]*Task, len(n.Tasks))
	for _, t := range n.Tasks {
		byName[taskName{t.Labels.String(), t.Result, t.Block}] = t
	}
	matches := make([]*Task, len(supplied))
	for i, s := range supplied {
		matches[i] = byName[taskName{s.Labels.String(), s.Result, s.Block}]
	}
	return matches
}

// Agrees reports whether a task here made the same bytes.
func (s SuppliedTask) Agrees(t *Task) bool {
	switch {
	case t == nil:
		return false
	case s.Record == nil || t.Record == nil:
		return s.Record == t.Record && t.State == Skipped
	}
	return sameBytes(s.Record, t.Record)
}

// takeSupplied puts the supplied tasks in place of the node's own. Of its jobs it
// returns those that check one, and those for Monte Carlo results that were not supplied.
func (n *Node) takeSupplied(jobs []*Job) []*Job {
	supplied := n.outcome.runner.Supplied[n.Node]
	if supplied == nil {
		return jobs
	}
	tasks := n.Match(supplied)
	for i, s := range supplied {
		if tasks[i] == nil {
			tasks[i] = &Task{Labels: s.Labels, Cell: s.Cell, selected: n.outcome.selected.Has(n.Node)}
		}
		tasks[i].take(s)
	}
	if n.Loop == nil {
		n.Tasks = tasks
		jobs = slices.DeleteFunc(jobs, func(job *Job) bool {
			return job.Tasks[0].Record == nil || !slices.Contains(tasks, job.Tasks[0])
		})
	}
	return toCompute(jobs)
}

func (t *Task) take(s SuppliedTask) {
	t.Key = s.Key
	t.Inputs = s.Inputs
	t.Record = s.Record
	switch {
	case s.Record == nil:
		t.end(Skipped, s.Reason)
	case s.Record.Skip != "":
		t.end(Skipped, s.Record.Skip)
	default:
		t.end(Cached, "")
	}
}
