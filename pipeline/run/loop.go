package run

import (
	"context"
	"errors"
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
	type cellResult struct {
		cell   int
		result string
	}
	bodyKeys := map[cellResult]cache.Key{}
	blocks := task.Blocks(n.Loop)
	var all []series
	for cell := range n.Cells {
		blockJobs := make([]*Job, len(blocks))
		for i := range blockJobs {
			blockJobs[i] = &Job{Node: n}
		}
		for result, name := range n.Results() {
			template, ready := n.prepareSeries(ctx, cell, name)
			if ready {
				bodyKeys[cellResult{cell, name}] = n.bodyKey(cell, name)
			}
			s := series{cell: cell, result: result}
			for i, block := range blocks {
				t := new(template)
				t.Block = block
				s.blocks = append(s.blocks, t)
				if ready {
					blockJobs[i].Tasks = append(blockJobs[i].Tasks, t)
				}
			}
			all = append(all, s)
			n.Tasks = append(n.Tasks, s.blocks...)
		}
		jobs = append(jobs, blockJobs...)
	}
	n.lookUp(jobs, func(t *Task) cache.Key {
		return blockKey(bodyKeys[cellResult{t.Cell, t.Result}], t.Block)
	})
	assemble = func() {
		for _, s := range all {
			n.gather(ctx, s)
		}
	}
	return toCompute(jobs), assemble
}

func blockKey(body cache.Key, block task.Block) cache.Key {
	return cache.KeyOf(string(body), strconv.Itoa(block.First), strconv.Itoa(block.Last))
}

// prepareSeries returns what the series' tasks have in common, and whether they can run.
func (n *Node) prepareSeries(ctx context.Context, cell int, result string) (t Task, ready bool) {
	selected := n.outcome.selected[plan.Source{Node: n.Node, Output: result}]
	t = Task{Labels: n.Cells[cell].Labels, Cell: cell, Result: result, selected: selected}
	nodes := n.Cells[cell].Behind(result)
	var outer []task.Output
	for _, source := range plan.Outer(nodes) {
		output := n.outcome.Output(source)
		outer = append(outer, output)
		t.Inputs = append(t.Inputs, outerDigest(output))
	}
	gap := task.Stack(outer...).Worst()
	if gap.Kind > task.Skipped {
		t.stopAt(gap)
		return t, false
	}
	if err := n.hashBodyFiles(nodes); err != nil {
		n.fail(ctx, &t, err)
		return t, false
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
		parts, err := n.outcome.runner.loadParts(ctx, output.Parts)
		if err != nil {
			return nil, err
		}
		output.Parts = parts
		m.Outer[source] = output
	}
	return m, nil
}

func (j *Job) replicate(ctx context.Context, nodes []*plan.Node) ([]*task.Record, error) {
	n := j.Node
	first := j.Tasks[0]
	body, err := n.body(ctx, first.Cell, nodes)
	if err != nil {
		return nil, err
	}
	body.Holds = j.seat.note
	var results []plan.Source
	for _, name := range j.results() {
		results = append(results, j.cell().Result(name))
	}
	records, err := body.Replicate(ctx, n.stream(first.Cell), first.Block, results...)
	if err != nil {
		return nil, err
	}
	for _, record := range records {
		if err := n.outcome.runner.keepParts(record, n.Unstored); err != nil {
			return nil, err
		}
	}
	return records, nil
}

// gather adds one series to the node's outputs, as a single part.
func (n *Node) gather(ctx context.Context, s series) {
	labels := n.Cells[s.cell].Labels
	result := n.Out[s.result : s.result+1]
	failures := n.Out[len(n.Out)-1:]
	record, err := n.joinBlocks(ctx, s)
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
	n.warnOfHiddenAxes(s.blocks[0], record)
	failures[0].Parts = append(failures[0].Parts, record.Parts(plan.Failures)...)
	result[0].Parts = append(result[0].Parts, record.Parts(task.Rows)...)
	result[0].Axes = result[0].Axes.Union(rowAxes(record))
	for _, t := range s.blocks {
		result[0].Axes = result[0].Axes.Union(rowAxes(t.Record))
		if record.Failure != "" {
			t.end(Failed, record.Failure)
		} else if record.Skip != "" {
			t.end(Skipped, record.Skip)
		}
	}
	if record.Failure != "" || record.Skip != "" {
		s.blocks[0].gap(n.Name).AddTo(result, labels)
	}
	if s.blocks[0].selected {
		for _, warning := range record.Warnings {
			n.warn(warning)
		}
	}
}

// rowAxes returns the axes of the rows in a Monte Carlo record.
func rowAxes(record *task.Record) task.Axes {
	for _, made := range record.Outputs {
		if made.Port == task.Rows {
			return made.Axes
		}
	}
	return task.Axes{}
}

// joinBlocks is task.Gather through the cache. It returns nil if a block is missing.
func (n *Node) joinBlocks(ctx context.Context, s series) (*task.Record, error) {
	var rows, events []task.Part
	for _, t := range s.blocks {
		if t.Record == nil {
			return nil, nil
		}
		rows = append(rows, t.Record.Parts(task.Rows)...)
		events = append(events, t.Record.Parts(task.Events)...)
	}
	r := n.outcome.runner
	result := n.Outputs[s.result]
	labels := n.Cells[s.cell].Labels
	var recipe cache.Recipe
	recipe.Add("gather", result, strconv.Itoa(n.Loop.Reps), digest(rows), digest(events))
	addLabels(&recipe, labels)
	return n.derive(ctx, recipe, n.Unstored, func(ctx context.Context) (*task.Record, error) {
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
	if err := n.outcome.runner.CheckCommands(nodes); err != nil {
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
