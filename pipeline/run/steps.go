package run

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// A task whose stage has a Split function is done in steps. The task itself only plans
// them and joins their results, so it takes no slot. Each step is a job with a key and a
// record of its own, which is looked up only if the task's key is not in the cache.

// splitsAtOnce bounds the tasks of a node that wait for their steps.
const splitsAtOnce = 64

// divisible reports whether the job's task is to be tried in steps.
func (j *Job) divisible() bool {
	if j.Node.Loop != nil || j.step != nil || j.declined {
		return false
	}
	t := j.Tasks[0]
	return task.Divisible(j.cell(), t.Labels, t.axes, j.Inputs)
}

// runDivisible does the jobs that can be done in steps, and returns the others.
func (n *Node) runDivisible(ctx context.Context, jobs []*Job, progress func(int)) []*Job {
	done := make([]bool, len(jobs))
	turns := make(chan struct{}, splitsAtOnce)
	var running sync.WaitGroup
	for i, job := range jobs {
		if !job.divisible() {
			continue
		}
		if job.Tasks[0].Record != nil { // it is only checked, by one slot
			continue
		}
		turns <- struct{}{}
		running.Go(func() {
			defer func() { <-turns }()
			done[i] = job.runInSteps(ctx)
			if done[i] {
				progress(1)
			}
		})
	}
	running.Wait()
	var rest []*Job
	for i, job := range jobs {
		if !done[i] {
			rest = append(rest, job)
		}
	}
	return rest
}

// runInSteps reports whether the job has ended. It has not if its stage needs the whole.
func (j *Job) runInSteps(ctx context.Context) bool {
	n := j.Node
	t := j.Tasks[0]
	record, err := j.split(ctx, func(steps []*Job) {
		steps, end := n.rehearse(ctx, steps)
		defer end()
		n.runJobs(ctx, steps, func(int) {})
	})
	if changed := n.checkFiles(j.cell()); changed != nil {
		err = changed
	}
	if errors.Is(err, stage.ErrWhole) {
		j.declined = true
		return false
	}
	if err == nil {
		err = n.outcome.runner.putRecord(t.Key, record)
	}
	if err != nil {
		n.fail(ctx, t, err)
	} else {
		j.finish(t, record, Computed)
	}
	return true
}

// splitHere is split within a job that has a slot, and so runs the steps one after another.
func (j *Job) splitHere(ctx context.Context) (*task.Record, error) {
	return j.split(ctx, func(steps []*Job) {
		for _, step := range steps {
			step.run(ctx)
		}
	})
}

// split runs the stage's Split function. The steps that the cache lacks go to compute.
func (j *Job) split(ctx context.Context, compute func([]*Job)) (*task.Record, error) {
	var all []*Task
	call := j.call()
	if j.Node.outcome.rehearsed {
		call.Store = j.Node.outcome.runner.keeper(true, false)
	}
	call.Steps = &task.Steps{
		Inputs: j.Inputs,
		Load:   func(parts []task.Part) (*table.Table, error) { return j.Node.outcome.runner.Load(ctx, parts) },
		Run: func(calls []task.StepCall) ([]*task.Record, error) {
			steps, err := j.runSteps(ctx, calls, compute)
			if err != nil {
				return nil, err
			}
			records := make([]*task.Record, len(steps))
			for i, step := range steps {
				all = append(all, step.Tasks[0])
				records[i] = step.Tasks[0].Record
			}
			return records, nil
		},
	}
	record, err := task.Execute(ctx, call)
	if err != nil {
		return nil, err
	}
	j.Node.noteSteps(record, all)
	return record, nil
}

// noteSteps lists a task's steps in its record, once each, and counts them.
func (n *Node) noteSteps(record *task.Record, steps []*Task) {
	n.outcome.runner.mutex.Lock()
	defer n.outcome.runner.mutex.Unlock()
	record.Unstored = n.Unstored
	seen := map[cache.Key]bool{}
	for _, step := range steps {
		if seen[step.Key] {
			continue
		}
		seen[step.Key] = true
		record.Steps = append(record.Steps, step.Key)
		record.Seconds += step.Record.Seconds
		n.countStep(step)
	}
}

// countStep counts one that a rehearsal computed for the first real task that finds it.
func (n *Node) countStep(step *Task) {
	rehearsed := n.outcome.runner.rehearsed
	switch {
	case n.outcome.rehearsed:
		rehearsed[step.Key] = rehearsed[step.Key] || step.State == Computed
	case rehearsed[step.Key]:
		delete(rehearsed, step.Key)
		n.steps[Computed]++
	default:
		n.steps[step.State]++
	}
}

// Steps counts the steps of the node's tasks that were computed.
func (n *Node) Steps() Tally {
	n.outcome.runner.mutex.Lock()
	defer n.outcome.runner.mutex.Unlock()
	return n.steps
}

// runSteps returns a job for each step, with its record, or else the first step's error.
func (j *Job) runSteps(ctx context.Context, calls []task.StepCall, compute func([]*Job)) ([]*Job, error) {
	n := j.Node
	if n.outcome.rehearsed && !worthRehearsing(calls) {
		return nil, errNotByDay
	}
	parent := j.Tasks[0]
	steps := make([]*Job, len(calls))
	for i, call := range calls {
		t := &Task{Labels: parent.Labels, Cell: parent.Cell, Inputs: digests(call.Inputs), axes: parent.axes, selected: true, step: &call.Step, parent: parent}
		steps[i] = &Job{Node: n, Tasks: []*Task{t}, Inputs: call.Inputs, step: t.step}
	}
	n.lookUp(steps, n.key)
	rechecked := parent.Record != nil && n.outcome.runner.rechecks(parent.Key)
	compute(slices.DeleteFunc(slices.Clone(steps), func(step *Job) bool { return step.Tasks[0].Record != nil && !rechecked }))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for _, step := range steps {
		t := step.Tasks[0]
		switch {
		case t.Record != nil:
		case t.step.Name == "":
			return nil, errors.New(t.Reason)
		default:
			return nil, fmt.Errorf("%s: %s", t.step.Name, t.Reason)
		}
	}
	return steps, nil
}

// filesOf returns the files that a task or a step reads. A day or a block of a stage
// with inputs names none, and may read any that the parameters do.
func (n *Node) filesOf(t *Task) []File {
	all := n.Files[&n.Cells[t.Cell]]
	if t.step == nil || (len(n.Inputs) > 0 && len(t.step.Files) == 0) {
		return all
	}
	wanted := make(map[string]bool, len(t.step.Files))
	for _, path := range t.step.Files {
		wanted[path] = true
	}
	var files []File
	for _, file := range all {
		if wanted[file.Path] {
			files = append(files, file)
		}
	}
	return files
}

// checkStepFiles is checkFiles for the files of one step.
func (n *Node) checkStepFiles(t *Task) error {
	files := n.filesOf(t)
	if len(files) < len(t.step.Files) {
		return errors.New("a file appeared during the run, so nothing was recorded; run again")
	}
	if cell := &n.Cells[t.Cell]; len(files) == len(n.Files[cell]) { // it may have listed them itself
		return n.checkFiles(cell)
	}
	for _, file := range files {
		if !file.Unchanged() {
			return changedError(file.Path)
		}
	}
	return nil
}

func addStep(recipe *cache.Recipe, step *task.Step) {
	recipe.Add("step", string(step.Setting), strconv.Itoa(len(step.Files)))
	recipe.Add(step.Window.Column, strconv.FormatInt(step.Window.From, 10), strconv.FormatInt(step.Window.To, 10))
	for _, packed := range step.Tables {
		recipe.Add(string(packed))
	}
}
