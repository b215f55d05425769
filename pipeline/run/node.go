package run

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// prepare finds an ordinary node's tasks. It returns those to compute, and the
// function that fills the node's outputs once they are.
func (n *Node) prepare(ctx context.Context) (jobs []*Job, assemble func()) {
	selected := n.outcome.selected.Has(n.Node)
	inputs := task.Inputs(n.Node, n.outcome.Output)
	split := func(part task.Part, by []string) ([]task.Part, error) { return n.split(ctx, part, by) }
	groups, err := task.Groups(n.Node, inputs, split)
	if err != nil {
		t := &Task{selected: selected}
		n.fail(ctx, t, err)
		n.Tasks = []*Task{t}
	}
	axes := task.AxesOf(n.Node, inputs)
	runnable := make([]*Job, 0, len(groups)*len(n.Cells))
	for _, group := range groups {
		inputDigests := digests(group.Inputs)
		for i := range n.Cells {
			t := &Task{Labels: slices.Concat(group.Labels, n.Cells[i].Labels), Cell: i, axes: axes, selected: selected}
			n.Tasks = append(n.Tasks, t)
			// The manifest lists a task's files even if it cannot run.
			err := n.hashFiles(n.Node, &n.Cells[i])
			switch {
			case group.Gap.Kind != 0:
				t.stopAt(group.Gap)
			case err != nil:
				n.fail(ctx, t, err)
			default:
				t.Inputs = inputDigests
				runnable = append(runnable, &Job{Node: n, Tasks: []*Task{t}, Inputs: group.Inputs})
			}
		}
	}
	n.lookUp(runnable, n.key)
	return toCompute(runnable), n.assemble
}

func (n *Node) assemble() {
	n.Out[0].Parts = make([]task.Part, 0, len(n.Tasks))
	for _, t := range n.Tasks {
		if t.Record != nil {
			t.Record.AddTo(n.Node, n.Out, t.Labels)
			n.warnOfHiddenAxes(t, t.Record)
			n.Derived = append(n.Derived, t.Record.Steps...)
		} else {
			t.gap(n.Name).AddTo(n.Out, t.Labels)
		}
	}
}

// warnOfHiddenAxes warns of a matrix axis whose name an output has for other values. Such
// a column stays as it is, so a later "by" or summary on it would mix the cells.
func (n *Node) warnOfHiddenAxes(t *Task, record *task.Record) {
	if t.State != Computed || len(n.Cells) == 1 {
		return
	}
	for _, label := range n.Cells[t.Cell].Labels {
		if hides(record, label) {
			n.warn(fmt.Sprintf("has a column %q of its own, which hides that axis of the matrix; rename the axis and use it as ${NAME}", label.Name))
		}
	}
}

// hides reports whether a record has rows with another value under a label's name.
func hides(record *task.Record, label plan.Label) bool {
	for _, made := range record.Outputs {
		for _, part := range made.Parts {
			found, constant := part.Constant.Get(label.Name)
			// A column of floats is never listed as constant, so its absence proves nothing.
			known := constant || label.Kind == table.String
			if part.Rows > 0 && known && found.Text != label.Text {
				return true
			}
		}
	}
	return false
}

// warn adds a warning about the node, once.
func (n *Node) warn(text string) {
	if n.warned[text] {
		return
	}
	if n.warned == nil {
		n.warned = map[string]bool{}
	}
	n.warned[text] = true
	n.Warnings = append(n.Warnings, text)
}

// fail records an error, unless the task was interrupted or not asked for.
func (n *Node) fail(ctx context.Context, t *Task, err error) {
	t.Record = nil
	switch {
	case ctx.Err() != nil:
		t.State = Pending
	case !t.selected:
		t.end(Pending, err.Error())
	default:
		t.end(Failed, err.Error())
	}
}

// lookUp gives the jobs' tasks their keys and what the cache has under them.
func (n *Node) lookUp(jobs []*Job, key func(*Task) cache.Key) {
	r := n.outcome.runner
	look := func(jobs []*Job) {
		for _, job := range jobs {
			for _, t := range job.Tasks {
				t.Key = key(t)
				record := usable(r.recordOrWarn(t.Key), n.Unstored)
				if record != nil {
					job.finish(t, record, Cached)
				}
			}
		}
	}
	const parallelFrom = 256 // jobs; fewer are not worth the goroutines
	if len(jobs) < parallelFrom {
		look(jobs)
		return
	}
	var running sync.WaitGroup
	chunkSize := (len(jobs) + r.Jobs - 1) / r.Jobs
	for chunk := range slices.Chunk(jobs, chunkSize) {
		running.Go(func() { look(chunk) })
	}
	running.Wait()
}

// toCompute narrows jobs to the selected tasks that must be computed.
func toCompute(jobs []*Job) []*Job {
	var open []*Job
	for _, job := range jobs {
		r := job.Node.outcome.runner
		var tasks []*Task
		for _, t := range job.Tasks {
			if t.selected && (t.Record == nil || r.rechecks(t.Key)) {
				tasks = append(tasks, t)
			}
		}
		if len(tasks) > 0 {
			open = append(open, job.with(tasks))
		}
	}
	return open
}

func (r *Runner) rechecks(key cache.Key) bool { return r.Recheck != nil && r.Recheck(key) }

// dispatch computes a node's jobs.
func (n *Node) dispatch(ctx context.Context, jobs []*Job) {
	if len(jobs) == 0 {
		return
	}
	r := n.outcome.runner
	step := r.Observer.Begin(n.Title(), countTasks(jobs))
	jobs = n.runDivided(ctx, jobs, step)
	n.runJobs(ctx, n.runDivisible(ctx, jobs, step), step)
}

// runJobs runs jobs on the pool. Asking for one slot at a time lets nodes take turns.
func (n *Node) runJobs(ctx context.Context, jobs []*Job, step func(int)) {
	r := n.outcome.runner
	var running sync.WaitGroup
	local := n.delegate(ctx, jobs, step)
	r.pace.expect(n, local)
	for _, job := range local {
		release, err := r.admit(ctx, job)
		if err != nil {
			break
		}
		running.Go(func() {
			defer release()
			end := r.pace.begin(job)
			job.run(ctx)
			if job.then != nil {
				job.then()
			}
			end()
			step(len(job.Tasks))
		})
	}
	running.Wait()
}
