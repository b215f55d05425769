package run

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

type keyFunc func(*Task) cache.Key

// Job is what runs as one: an ordinary task, or the results of one Monte Carlo block.
type Job struct {
	Node  *Node
	Tasks []*Task
	// Inputs holds the parts for each port of an ordinary task.
	Inputs [][]task.Part
}

// A job is expected to need this many times its inputs' size, and to read at most so much of its files at once.
const (
	workingCopies = 4
	fileWindow    = 256 << 20
)

// weight estimates the memory that the job needs.
func (j *Job) weight() int64 {
	var tables, files int64
	for _, parts := range j.Inputs {
		for _, part := range parts {
			tables += part.Bytes
		}
	}
	if j.Node.Loop == nil {
		for _, file := range j.Node.Files[&j.Node.Cells[j.Tasks[0].Cell]] {
			files += file.Size
		}
	}
	return workingCopies * (tables + min(files, fileWindow))
}

// settle computes the job's tasks, unless another node or process has by now.
func (j *Job) settle(ctx context.Context) {
	r := j.Node.outcome.runner
	if slices.ContainsFunc(j.Tasks, func(t *Task) bool { return t.Record != nil }) {
		j.recheck(ctx)
	}
	open := &Job{Node: j.Node, Inputs: j.Inputs}
	for open.Tasks = j.unsettled(); len(open.Tasks) > 0; open.Tasks = j.unsettled() {
		_, _, _ = r.flights.Do(string(open.Tasks[0].Key), func() (any, error) { // of equal jobs one runs, and the others look again
			if open.Tasks = j.unsettled(); len(open.Tasks) > 0 {
				open.record(ctx)
			}
			return nil, nil
		})
		if ctx.Err() != nil {
			return
		}
	}
}

func (j *Job) unsettled() []*Task {
	r := j.Node.outcome.runner
	var open []*Task
	for _, t := range j.Tasks {
		if t.State != Pending {
			continue
		}
		if record, _ := r.read(t.Key); record != nil { // damage was reported at the first look
			t.settle(record, Cached)
			r.register(record, maker{job: j, task: t})
		} else {
			open = append(open, t)
		}
	}
	return open
}

func (j *Job) record(ctx context.Context) {
	r := j.Node.outcome.runner
	records, err := j.compute(ctx)
	for i, t := range j.Tasks {
		if err == nil {
			err = r.remember(t.Key, records[i])
		}
		if err != nil {
			j.Node.fail(ctx, t, err)
			continue
		}
		t.settle(records[i], Computed)
		r.register(records[i], maker{job: j, task: t})
	}
}

// recheck computes cached tasks again, and fails those whose bytes differ.
func (j *Job) recheck(ctx context.Context) {
	cached := &Job{Node: j.Node, Inputs: j.Inputs, Tasks: slices.DeleteFunc(slices.Clone(j.Tasks), func(t *Task) bool { return t.Record == nil })}
	records, err := cached.compute(ctx)
	for i, t := range cached.Tasks {
		switch {
		case err != nil:
			j.Node.fail(ctx, t, err)
		case !sameBytes(records[i], t.Record):
			j.Node.fail(ctx, t, errors.New("computed again, it gives other bytes than the cache holds"))
		default:
			t.settle(t.Record, Computed)
		}
	}
}

func sameBytes(a, b *task.Record) bool {
	return a.Skip == b.Skip && slices.EqualFunc(a.Outputs, b.Outputs, func(a, b task.Made) bool {
		return a.Port == b.Port && digest(a.Parts) == digest(b.Parts)
	})
}

// compute stores the job's tables and returns a record for each task, not yet stored.
func (j *Job) compute(ctx context.Context) (records []*task.Record, err error) {
	began, n := time.Now(), j.Node
	nodes := []*plan.Node{n.Node}
	if n.Loop != nil {
		nodes = n.Cells[j.Tasks[0].Cell].Behind(j.results()...)
	}
	if err := n.outcome.runner.permit(nodes); err != nil {
		return nil, err
	}
	if n.Loop != nil {
		records, err = j.replicate(ctx, nodes)
	} else {
		records, err = j.execute(ctx)
	}
	for _, inner := range nodes {
		cells := inner.Cells
		if n.Loop == nil {
			cells = cells[j.Tasks[0].Cell:][:1]
		}
		for i := range cells {
			if files, read := n.Files[&cells[i]]; read {
				if changed := unchanged(&cells[i], files); changed != nil {
					return nil, changed
				}
			}
		}
	}
	for i := 0; err == nil && i < len(records); i++ {
		records[i].Seconds = (time.Since(began) / time.Duration(len(records))).Round(time.Microsecond).Seconds()
	}
	return records, err
}

func (r *Runner) permit(nodes []*plan.Node) error {
	for _, n := range nodes {
		if n.Stage.RunsCommands && !r.AllowExec {
			return fmt.Errorf("node %s runs a command; read it, and if you trust it add --allow-exec", n.Name)
		}
	}
	return nil
}

func (j *Job) execute(ctx context.Context) ([]*task.Record, error) {
	n, t, r := j.Node, j.Tasks[0], j.Node.outcome.runner
	inputs := make([]*table.Table, len(j.Inputs))
	for i, parts := range j.Inputs {
		var err error
		if inputs[i], err = r.Load(ctx, parts); err != nil {
			return nil, err
		}
	}
	record, err := task.Execute(ctx, task.Call{
		Services: n.services(t.Labels), Node: n.Node, Cell: &n.Cells[t.Cell], Labels: t.Labels,
		Seed: n.stream(t.Cell).For(n.Node, t.Labels), Name: n.publishedName(), Inputs: inputs,
		Store: func(part task.Part) (task.Part, error) { return part.Store(r.Cache) },
	})
	return []*task.Record{record}, err
}

func (n *Node) services(labels plan.Labels) task.Services {
	r := n.outcome.runner
	return task.Services{
		Log:     func(text string) { r.Observer.Say(strings.TrimSpace(n.Title()+" "+labels.String()) + ": " + text) },
		TempDir: r.Cache.TempDir, StoreDir: r.Cache.StoreDir, Memory: r.Memory,
	}
}
