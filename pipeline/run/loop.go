package run

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// series is the blocks of one result in one cell.
type series struct {
	cell, result int
	blocks       []*Task
}

// prepareLoop is prepare for a Monte Carlo node. Each block of each result is a
// task, and those of one block run together, sharing the body's common work.
func (n *Node) prepareLoop(ctx context.Context) (jobs []*Job, assemble func()) {
	blocks := task.Blocks(n.Loop)
	var all []series
	type cellResult struct {
		cell   int
		result string
	}
	keys := map[cellResult]cache.Key{}
	for cell := range n.Cells {
		byBlock := make([]*Job, len(blocks))
		for i := range byBlock {
			byBlock[i] = &Job{Node: n}
		}
		for result, name := range n.Results() {
			pattern, ready := n.prepareSeries(ctx, cell, name)
			if ready {
				keys[cellResult{cell, name}] = n.bodyKey(cell, name)
			}
			s := series{cell: cell, result: result}
			for i, block := range blocks {
				t := new(pattern)
				if t.Block, s.blocks = block, append(s.blocks, t); ready {
					byBlock[i].Tasks = append(byBlock[i].Tasks, t)
				}
			}
			all, n.Tasks = append(all, s), append(n.Tasks, s.blocks...)
		}
		jobs = append(jobs, byBlock...)
	}
	n.lookUp(jobs, func(t *Task) cache.Key {
		return blockKey(keys[cellResult{t.Cell, t.Result}], t.Block)
	})
	return missing(jobs), func() {
		for _, s := range all {
			n.gather(ctx, s)
		}
	}
}

func blockKey(body cache.Key, block task.Block) cache.Key {
	return cache.KeyOf(string(body), strconv.Itoa(block.First), strconv.Itoa(block.Last))
}

// prepareSeries returns what the series' tasks have in common, and whether they can run.
func (n *Node) prepareSeries(ctx context.Context, cell int, result string) (t Task, ready bool) {
	t = Task{Labels: n.Cells[cell].Labels, Cell: cell, Result: result, selected: n.outcome.selected[plan.Source{Node: n.Node, Output: result}]}
	nodes := n.Cells[cell].Behind(result)
	var outer []task.Output
	for _, source := range plan.Outer(nodes) {
		outer = append(outer, n.outcome.Output(source))
		t.Inputs = append(t.Inputs, outerDigest(n.outcome.Output(source)))
	}
	if gap := task.Stack(outer...).Worst(); gap.Kind > task.Skipped {
		t.hinder(gap)
		return t, false
	}
	for _, inner := range nodes {
		for i := range inner.Cells {
			if err := n.hashFiles(inner, &inner.Cells[i]); err != nil {
				n.fail(ctx, &t, err)
				return t, false
			}
		}
	}
	return t, true
}

func (j *Job) results() []string {
	names := make([]string, len(j.Tasks))
	for i, t := range j.Tasks {
		names[i] = t.Result
	}
	return names
}

// body loads what some nodes of a cell's body read from outside it.
func (n *Node) body(ctx context.Context, cell int, nodes []*plan.Node) (*task.Memory, error) {
	m := &task.Memory{Services: n.services(n.Cells[cell].Labels), Nodes: nodes, Outer: map[plan.Source]task.Output{}}
	for _, source := range plan.Outer(nodes) {
		output := n.outcome.Output(source)
		var err error
		if output.Parts, err = n.outcome.runner.hold(ctx, output.Parts); err != nil {
			return nil, err
		}
		m.Outer[source] = output
	}
	return m, nil
}

func (j *Job) replicate(ctx context.Context, nodes []*plan.Node) ([]*task.Record, error) {
	n, first := j.Node, j.Tasks[0]
	body, err := n.body(ctx, first.Cell, nodes)
	if err != nil {
		return nil, err
	}
	var results []plan.Source
	for _, name := range j.results() {
		results = append(results, n.Cells[first.Cell].Result(name))
	}
	records, err := body.Replicate(ctx, n.stream(first.Cell), first.Block, results...)
	for i := 0; err == nil && i < len(records); i++ {
		err = n.outcome.runner.store(records[i])
	}
	return records, err
}

// gather adds one series to the node's outputs, as a single part.
func (n *Node) gather(ctx context.Context, s series) {
	labels := n.Cells[s.cell].Labels
	result, failures := n.Out[s.result:s.result+1], n.Out[len(n.Out)-1:]
	record, err := n.gathered(ctx, s)
	if err != nil {
		n.fail(ctx, s.blocks[0], err)
	}
	if record == nil {
		var gaps task.Output
		for _, t := range s.blocks {
			if t.Record == nil {
				gaps.Gaps = append(gaps.Gaps, t.gap(n.Name))
			}
		}
		gaps.Worst().AddTo(result, labels)
		gaps.Worst().AddTo(failures, labels)
		return
	}
	n.noteShadows(s.blocks[0], record)
	failures[0].Parts = append(failures[0].Parts, record.Parts(plan.Failures)...)
	result[0].Parts = append(result[0].Parts, record.Parts(task.Rows)...)
	for _, t := range s.blocks {
		if record.Failure != "" {
			t.State, t.Reason = Failed, record.Failure
		} else if record.Skip != "" {
			t.State, t.Reason = Skipped, record.Skip
		}
	}
	if record.Failure+record.Skip != "" {
		s.blocks[0].gap(n.Name).AddTo(result, labels)
	}
	for _, warning := range record.Warnings {
		if s.blocks[0].selected && !slices.Contains(n.Warnings, warning) {
			n.Warnings = append(n.Warnings, warning)
		}
	}
}

// gathered returns nil if a block is missing.
func (n *Node) gathered(ctx context.Context, s series) (*task.Record, error) {
	var rows, events []task.Part
	for _, t := range s.blocks {
		if t.Record == nil {
			return nil, nil
		}
		rows, events = append(rows, t.Record.Parts(task.Rows)...), append(events, t.Record.Parts(task.Events)...)
	}
	r, result, labels := n.outcome.runner, n.Outputs[s.result], n.Cells[s.cell].Labels
	var recipe cache.Recipe
	recipe.Add("gather", result, strconv.Itoa(n.Loop.Reps), digest(rows), digest(events))
	addLabels(&recipe, labels)
	return n.derive(ctx, recipe, func(ctx context.Context) (*task.Record, error) {
		allRows, rowsErr := r.Load(ctx, rows)
		allEvents, eventsErr := r.Load(ctx, events)
		if err := errors.Join(rowsErr, eventsErr); err != nil {
			return nil, err
		}
		return task.Gather(result, labels, n.Loop.Reps, allRows, allEvents), nil
	})
}

// Replay runs one replication of one cell alone, and returns any output of the
// body, with the cell's labels. The outer nodes that it reads must have been run.
func (n *Node) Replay(ctx context.Context, cell, rep int, result string) (*table.Table, []task.Gap, error) {
	nodes := n.Cells[cell].Behind(result)
	if err := n.outcome.runner.permit(nodes); err != nil {
		return nil, nil, err
	}
	body, err := n.body(ctx, cell, nodes)
	if err != nil {
		return nil, nil, err
	}
	stream := n.stream(cell)
	stream.Rep = rep
	outputs, err := body.Run(ctx, stream, n.Cells[cell].Result(result))
	if err != nil {
		return nil, nil, err
	}
	t := task.Join(outputs[0].Parts)
	if t != nil {
		t, _ = task.Repeats(nil).Label(t, n.Cells[cell].Labels)
	}
	return t, outputs[0].Gaps, nil
}
