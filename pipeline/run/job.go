package run

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// Job is what runs as one: an ordinary task, or the results of one Monte Carlo block.
type Job struct {
	Node  *Node
	Tasks []*Task
	// Inputs holds the parts for each port of an ordinary task.
	Inputs [][]task.Part

	step     *task.Step // nil unless the job is a step of a task
	declined bool       // whether its stage has returned stage.ErrWhole
	seat     *seat      // nil unless the job was admitted to the pool
	then     func()     // if set, it runs in the job's slot after the job
	spills   bool       // whether its unstored tables go to temporary files
}

// with returns the job for some of its tasks.
func (j *Job) with(tasks []*Task) *Job {
	some := *j
	some.Tasks = tasks
	return &some
}

func (j *Job) cell() *plan.Cell { return &j.Node.Cells[j.Tasks[0].Cell] }

// run computes the job's tasks, unless another node or process has by now.
func (j *Job) run(ctx context.Context) {
	j.recheck(ctx)
	r := j.Node.outcome.runner
	for {
		open := j.takeCached()
		if len(open) == 0 {
			return
		}
		// Of several jobs with one key, one computes. The others wait, and then look again.
		_, _, _ = r.flights.Do(string(open[0].Key), func() (any, error) {
			open := j.takeCached()
			if len(open) > 0 {
				j.with(open).computeAndRecord(ctx)
			}
			return nil, nil
		})
		if ctx.Err() != nil {
			return
		}
	}
}

// takeCached finishes the pending tasks that the cache has by now, and returns the others.
func (j *Job) takeCached() []*Task { return j.takeRecords(Cached) }

func (j *Job) takeRecords(state State) (open []*Task) {
	for _, t := range j.Tasks {
		if t.State != Pending {
			continue
		}
		// A damaged record counts as none. It was reported at the first look.
		record, _ := ReadRecord(j.Node.outcome.runner.Cache, t.Key)
		if usable(record, j.Node.Unstored) == nil {
			open = append(open, t)
		} else {
			j.finish(t, record, state)
		}
	}
	return open
}

// finish gives a task its record, and notes that it can make the record's tables again.
func (j *Job) finish(t *Task, record *task.Record, state State) {
	t.Record = record
	t.State = state
	if record.Skip != "" {
		t.end(Skipped, record.Skip)
	}
	j.Node.outcome.runner.noteMaker(record, maker{job: j, task: t})
}

func (j *Job) computeAndRecord(ctx context.Context) {
	r := j.Node.outcome.runner
	records, err := j.compute(ctx)
	for i, t := range j.Tasks {
		if err == nil {
			err = r.putRecord(t.Key, records[i])
		}
		if err != nil {
			j.Node.fail(ctx, t, err)
			continue
		}
		j.finish(t, records[i], Computed)
	}
}

// recheck computes cached tasks again, and fails those whose bytes differ.
func (j *Job) recheck(ctx context.Context) {
	cached := slices.DeleteFunc(slices.Clone(j.Tasks), func(t *Task) bool { return t.Record == nil })
	if len(cached) == 0 {
		return
	}
	records, err := j.with(cached).compute(ctx)
	for i, t := range cached {
		switch {
		case err != nil:
			j.Node.fail(ctx, t, err)
		case !sameBytes(records[i], t.Record):
			j.Node.fail(ctx, t, errors.New("computed again, it gives other bytes than the cache holds"))
		default:
			j.finish(t, t.Record, Computed)
		}
	}
}

func sameBytes(a, b *task.Record) bool {
	sameNote := func(a, b stage.Note) bool { return a.Topic == b.Topic && bytes.Equal(a.Value, b.Value) }
	return a.Skip == b.Skip && slices.EqualFunc(a.Notes, b.Notes, sameNote) && slices.EqualFunc(a.Outputs, b.Outputs, func(a, b task.Made) bool {
		return a.Port == b.Port && digest(a.Parts) == digest(b.Parts)
	})
}

// compute stores the job's tables and returns a record for each task, not yet stored.
func (j *Job) compute(ctx context.Context) (records []*task.Record, err error) {
	began := time.Now()
	nodes := j.nodes()
	if err := j.Node.outcome.runner.CheckCommands(nodes); err != nil {
		return nil, err
	}
	if j.Node.Loop != nil {
		records, err = j.replicate(ctx, nodes)
	} else {
		records, err = j.execute(ctx)
	}
	// A file that changed may also be the cause of the error, so it is reported first.
	if changed := j.checkFiles(nodes); changed != nil {
		return nil, changed
	}
	if err != nil {
		return nil, err
	}
	each := time.Since(began) / time.Duration(len(records))
	for _, record := range records {
		record.Unstored = j.Node.Unstored
		record.Seconds = max(record.Seconds, each.Round(time.Microsecond).Seconds()) // its steps may have been cached
	}
	return records, nil
}

// nodes lists those whose stages the job runs: its own, or some of its body's.
func (j *Job) nodes() []*plan.Node {
	if j.Node.Loop != nil {
		return j.cell().Behind(j.results()...)
	}
	return []*plan.Node{j.Node.Node}
}

// checkFiles returns an error if a file that the job read has changed since it was hashed.
func (j *Job) checkFiles(nodes []*plan.Node) error {
	if j.step != nil {
		return j.Node.checkStepFiles(j.Tasks[0])
	}
	if j.Node.Loop == nil {
		return j.Node.checkFiles(j.cell())
	}
	for _, inner := range nodes {
		for i := range inner.Cells {
			if err := j.Node.checkFiles(&inner.Cells[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// CheckCommands refuses nodes that run commands, unless that is allowed.
func (o Options) CheckCommands(nodes []*plan.Node) error {
	for _, n := range nodes {
		if n.Stage != nil && n.Stage.RunsCommands && !o.AllowExec {
			return fmt.Errorf("node %s runs a command; read it, and if you trust it add --allow-exec", n.Name)
		}
	}
	return nil
}

func (j *Job) execute(ctx context.Context) ([]*task.Record, error) {
	if j.isBlock() {
		return j.executeBlock(ctx)
	}
	if j.divisible() {
		record, err := j.splitHere(ctx)
		if !errors.Is(err, stage.ErrWhole) {
			return []*task.Record{record}, err
		}
	}
	call := j.call()
	call.Inputs = make([]*table.Table, len(j.Inputs))
	for i := range j.Inputs {
		input, err := j.load(ctx, i)
		if err != nil {
			return nil, err
		}
		call.Inputs[i] = input
	}
	record, err := task.Execute(ctx, call)
	if err != nil {
		return nil, err
	}
	j.seat.note(bytesOf(record), true)
	return []*task.Record{record}, nil
}

// call describes an ordinary task or a step, less its inputs.
func (j *Job) call() task.Call {
	n := j.Node
	r := n.outcome.runner
	t := j.Tasks[0]
	return task.Call{
		Services: n.services(t.Labels), Node: n.Node, Cell: j.cell(), Labels: t.Labels,
		Seed: n.stream(t.Cell).For(n.Node, t.Labels), Name: n.publishedName(), Axes: t.axes, Step: j.step,
		Store: r.keeper(n.Unstored, j.spills),
	}
}

// load stacks the parts on a port. If the stage names its columns, each part loses the others before the next is read.
func (j *Job) load(ctx context.Context, port int) (*table.Table, error) {
	r := j.Node.outcome.runner
	parts := j.Inputs[port]
	wanted := j.columns(port)
	if wanted == nil {
		return r.Load(ctx, parts)
	}
	tables := make([]*table.Table, len(parts))
	for i := range parts {
		t, err := r.loadNarrow(ctx, parts[i], wanted)
		if err != nil {
			return nil, err
		}
		tables[i] = t
	}
	return table.Concat(tables...), nil
}

// columns lists those that the job keeps of a port, or is nil for all.
func (j *Job) columns(port int) []string {
	t := j.Tasks[0]
	if len(j.Node.Inputs) == 0 {
		return nil
	}
	wanted := task.Wanted(j.cell(), j.Node.Inputs[port].Name, j.Inputs[port], t.Labels, t.axes)
	if wanted != nil && j.step != nil {
		wanted = append(wanted, j.step.Window.Column)
	}
	return wanted
}

func (n *Node) services(labels plan.Labels) task.Services {
	r := n.outcome.runner
	return task.Services{
		Log:     func(text string) { r.Observer.Say(strings.TrimSpace(n.Title()+" "+labels.String()) + ": " + text) },
		TempDir: r.Cache.TempDir, StoreDir: r.Cache.StoreDir, Memory: r.Memory,
	}
}
