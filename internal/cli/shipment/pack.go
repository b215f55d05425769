package shipment

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// Item describes one output in a shipment.
type Item struct {
	Node, Output string
	Rows         int
	Columns      []string
	// Ticks means that it rests on data, and seems to have a row for each trade, quote or bar.
	Ticks bool
	// Finished means that it is a table or figure that was not asked for, but cannot be made from those that were.
	Finished bool
}

// Order says what to ship of an experiment.
type Order struct {
	// Outcome has found the tasks in the cache.
	Outcome *run.Outcome
	From    []*plan.Node
	// Data tells, by the hash of each file that the archive lists, whether it is data.
	Data map[cache.Hash]bool
}

// Pack writes a shipment into a folder.
func (o Order) Pack(ctx context.Context, dir string) ([]Item, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	p := o.Outcome.Plan
	x := &index{Tasks: map[string][]run.SuppliedTask{}, Definitions: map[string]definition{}, Tables: map[cache.Hash]cache.Hash{}}
	definitions := map[*plan.Node]definition{}
	onData := map[*plan.Node]bool{}
	needsData := map[*plan.Node]bool{} // though the nodes asked for are shipped
	var items []Item
	var shipped []*plan.Node
	for _, n := range p.Nodes {
		definitions[n] = o.define(n)
		reads := slices.ContainsFunc(definitions[n].Files, func(f file) bool { return f.Data })
		asked := slices.Contains(o.From, n)
		onData[n] = reads || readsAny(n, onData)
		needsData[n] = !asked && (reads || readsAny(n, needsData))
		finished := needsData[n] && publishes(n)
		if !asked && !finished {
			continue
		}
		tasks := completeTasks(o.Outcome.Node(n))
		if len(tasks) == 0 && asked {
			return nil, fmt.Errorf("--from %s: some of its tasks failed or are not in the cache, so nothing was written; run it first", n.Name)
		}
		if len(tasks) == 0 {
			continue
		}
		if err := o.writeTables(ctx, x, dir, tasks); err != nil {
			return nil, fmt.Errorf("--from %s: %w", n.Name, err)
		}
		x.Tasks[n.Name] = asStored(tasks)
		shipped = append(shipped, n)
		for _, item := range itemsOf(n, tasks) {
			item.Ticks = onData[n] && looksLikeTicks(item.Columns)
			item.Finished = finished
			items = append(items, item)
		}
	}
	above := atOrAbove(p, shipped...)
	for _, n := range p.Nodes {
		if needsData[n] || slices.Contains(above, n) {
			x.Definitions[n.Name] = definitions[n]
		}
	}
	return items, x.write(dir)
}

func publishes(n *plan.Node) bool { return n.Stage != nil && n.Stage.Publishes }

func readsAny(n *plan.Node, set map[*plan.Node]bool) bool {
	return slices.ContainsFunc(n.Needs, func(need *plan.Node) bool { return set[need] })
}

func (o Order) define(n *plan.Node) definition {
	p := o.Outcome.Plan
	runner := o.Outcome.Runner()
	d := definition{Settings: settingsOf(p, n), Code: codeOf(runner, n)}
	for _, path := range pathsOf(n) {
		d.Paths = append(d.Paths, placeOf(p, path))
	}
	for _, input := range filesHere(runner.Cache, n, nil) {
		isData, packed := o.Data[input.Hash]
		if packed { // and so no installed program
			d.Files = append(d.Files, file{placeOf(p, input.Path), input.Hash, isData})
		} else {
			d.Software = append(d.Software, filepath.Base(input.Path))
		}
	}
	return d
}

// completeTasks returns a node's tasks if all have ended well. Of a Monte Carlo node it returns those of each such result.
func completeTasks(n *run.Node) (tasks []run.SuppliedTask) {
	incomplete := map[string]bool{}
	for _, t := range n.Tasks {
		if t.State != run.Cached && t.State != run.Skipped {
			incomplete[t.Result] = true
		}
	}
	for _, t := range n.Tasks {
		if !incomplete[t.Result] {
			tasks = append(tasks, run.SuppliedTask{
				Labels: t.Labels, Cell: t.Cell, Result: t.Result, Block: t.Block, Key: t.Key, Inputs: t.Inputs, Record: t.Record, Reason: t.Reason,
			})
		}
	}
	return tasks
}

func (o Order) writeTables(ctx context.Context, x *index, dir string, tasks []run.SuppliedTask) error {
	for _, part := range partsOf(tasks) {
		if x.Tables[part.Hash] != "" {
			continue
		}
		part.Notices = nil // they are in the record, and not in the file
		t, err := o.Outcome.Runner().Load(ctx, []task.Part{part})
		if err != nil {
			return err
		}
		if err := x.writeTable(dir, part.Hash, t); err != nil {
			return err
		}
	}
	return nil
}

// asStored copies the records without what holds only in this cache.
func asStored(tasks []run.SuppliedTask) []run.SuppliedTask {
	tasks = slices.Clone(tasks)
	for i, t := range tasks {
		if t.Record == nil {
			continue
		}
		record := task.Record{Skip: t.Record.Skip, Failure: t.Record.Failure, Warnings: t.Record.Warnings, Seconds: t.Record.Seconds}
		for _, made := range t.Record.Outputs {
			made.Parts = slices.Clone(made.Parts)
			for j := range made.Parts {
				made.Parts[j].Unstored = false
			}
			record.Outputs = append(record.Outputs, made)
		}
		tasks[i].Record = &record
	}
	return tasks
}

func itemsOf(n *plan.Node, tasks []run.SuppliedTask) (items []Item) {
	for _, output := range n.Outputs {
		item := Item{Node: n.Name, Output: output}
		for _, t := range tasks {
			for _, part := range partsOn(t, output) {
				item.Rows += part.Rows
				item.Columns = union(item.Columns, part.Columns)
			}
		}
		if item.Columns != nil {
			items = append(items, item)
		}
	}
	return items
}

func partsOn(t run.SuppliedTask, output string) []task.Part {
	switch {
	case t.Record == nil:
		return nil
	case t.Result == output:
		return t.Record.Parts(task.Rows)
	case t.Result == "":
		return t.Record.Parts(output)
	}
	return nil
}

func union(names, more []string) []string {
	for _, name := range more {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func looksLikeTicks(columns []string) bool {
	has := func(names ...string) bool {
		return slices.ContainsFunc(columns, func(column string) bool { return slices.Contains(names, strings.ToLower(column)) })
	}
	stamped := has("time", "clock", "timestamp", "datetime")
	return has("duration", "bid", "ask") || (has("price") && has("size", "volume")) || (stamped && has("price", "mid", "close", "size", "residual"))
}
