package run

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// prepare finds an ordinary node's tasks. It returns those to compute, and the
// function that fills the node's outputs once they are.
func (n *Node) prepare(ctx context.Context) (jobs []*Job, assemble func()) {
	selected := n.outcome.selected.Has(n.Node)
	groups, err := task.Groups(n.Node, task.Inputs(n.Node, n.outcome.Output), func(part task.Part, by []string) ([]task.Part, error) {
		return n.split(ctx, part, by)
	})
	if err != nil {
		t := &Task{selected: selected}
		n.fail(ctx, t, err)
		n.Tasks = []*Task{t}
	}
	all := make([]*Job, 0, len(groups)*len(n.Cells))
	for _, group := range groups {
		inputs := make([]string, len(group.Inputs))
		for i, parts := range group.Inputs {
			inputs[i] = digest(parts)
		}
		for i := range n.Cells {
			t := &Task{Labels: slices.Concat(group.Labels, n.Cells[i].Labels), Cell: i, selected: selected}
			n.Tasks = append(n.Tasks, t)
			if err := n.hashFiles(n.Node, &n.Cells[i]); group.Gap.Kind != 0 { // the manifest lists even a hindered task's files
				t.hinder(group.Gap)
			} else if err != nil {
				n.fail(ctx, t, err)
			} else {
				t.Inputs = inputs
				all = append(all, &Job{Node: n, Tasks: []*Task{t}, Inputs: group.Inputs})
			}
		}
	}
	n.lookUp(all, n.key)
	return missing(all), n.assemble
}

func (n *Node) assemble() {
	n.Out[0].Parts = make([]task.Part, 0, len(n.Tasks))
	for _, t := range n.Tasks {
		if t.Record != nil {
			t.Record.AddTo(n.Node, n.Out, t.Labels)
			n.noteShadows(t, t.Record)
		} else {
			t.gap(n.Name).AddTo(n.Out, t.Labels)
		}
	}
}

// noteShadows warns of a matrix axis whose name an output has for other values. Such
// a column stays as it is, so a later "by" or summary on it would mix the cells.
func (n *Node) noteShadows(t *Task, record *task.Record) {
	if t.State != Computed || len(n.Cells) == 1 {
		return
	}
	for _, label := range n.Cells[t.Cell].Labels {
		shadows := func(part task.Part) bool {
			found, constant := part.Constant.Get(label.Name)
			return part.Rows > 0 && found.Text != label.Text && (constant || label.Kind == table.String) // no float is known as a constant
		}
		if !slices.ContainsFunc(record.Outputs, func(made task.Made) bool { return slices.ContainsFunc(made.Parts, shadows) }) {
			continue
		}
		warning := fmt.Sprintf("has a column %q of its own, which hides that axis of the matrix; rename the axis and use it as ${NAME}", label.Name)
		if !slices.Contains(n.Warnings, warning) {
			n.Warnings = append(n.Warnings, warning)
		}
	}
}

func (n *Node) hashFiles(of *plan.Node, cell *plan.Cell) error {
	if _, done := n.Files[cell]; done || (len(cell.Paths) == 0 && cell.Bound.Files == nil) {
		return nil
	}
	files, err := n.outcome.runner.files(of, cell)
	if err != nil {
		return err
	}
	if n.Files == nil {
		n.Files = map[*plan.Cell][]File{}
	}
	n.Files[cell] = files
	return nil
}

// fail records an error, unless the task was interrupted or not asked for.
func (n *Node) fail(ctx context.Context, t *Task, err error) {
	switch t.Record = nil; {
	case ctx.Err() != nil:
		t.State = Pending
	case !t.selected:
		t.State, t.Reason = Pending, err.Error()
	default:
		t.State, t.Reason = Failed, err.Error()
	}
}

// lookUp gives the jobs' tasks their keys and what the cache has under them.
func (n *Node) lookUp(jobs []*Job, key keyFunc) {
	r := n.outcome.runner
	look := func(jobs []*Job) {
		for _, job := range jobs {
			for _, t := range job.Tasks {
				t.Key = key(t)
				if record := r.recall(t.Key); record != nil {
					t.settle(record, Cached)
					r.register(record, maker{job: job, task: t})
				}
			}
		}
	}
	const worthSharing = 256
	if len(jobs) < worthSharing {
		look(jobs)
		return
	}
	var lookers sync.WaitGroup
	for chunk := range slices.Chunk(jobs, (len(jobs)+r.Jobs-1)/r.Jobs) {
		lookers.Go(func() { look(chunk) })
	}
	lookers.Wait()
}

// missing narrows jobs to the selected tasks that must be computed.
func missing(jobs []*Job) []*Job {
	var open []*Job
	for _, job := range jobs {
		r := job.Node.outcome.runner
		var tasks []*Task
		for _, t := range job.Tasks {
			if t.selected && (t.Record == nil || (r.Recheck != nil && r.Recheck(t.Key))) {
				tasks = append(tasks, t)
			}
		}
		if len(tasks) > 0 {
			open = append(open, &Job{Node: job.Node, Tasks: tasks, Inputs: job.Inputs})
		}
	}
	return open
}

// dispatch runs jobs on the pool. Asking for one slot at a time lets nodes take turns.
func (n *Node) dispatch(ctx context.Context, jobs []*Job) {
	if len(jobs) == 0 {
		return
	}
	r := n.outcome.runner
	count := 0
	for _, job := range jobs {
		count += len(job.Tasks)
	}
	step := r.Observer.Begin(n.Title(), count)
	var running sync.WaitGroup
	for _, job := range n.delegate(ctx, jobs, step) {
		release, err := r.admit(ctx, job.weight())
		if err != nil {
			break
		}
		running.Go(func() {
			defer release()
			job.settle(ctx)
			step(len(job.Tasks))
		})
	}
	running.Wait()
}

// admit waits for a slot and for room in the memory budget.
func (r *Runner) admit(ctx context.Context, bytes int64) (release func(), err error) {
	bytes = min(bytes, r.Memory)
	if err := r.slots.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	if err := r.memory.Acquire(ctx, bytes); err != nil {
		r.slots.Release(1)
		return nil, err
	}
	return func() { r.memory.Release(bytes); r.slots.Release(1) }, nil
}
