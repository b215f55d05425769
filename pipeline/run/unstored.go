package run

import (
	"context"
	"fmt"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// The tasks of a node with "store: false" have the keys and records of any other, so what
// lies below them is looked up as ever. Only their tables are not written. A reader gets
// one from the holder, or else runs its maker again, in its own slot.

// keeper returns the function that takes the parts of one task out of memory.
func (r *Runner) keeper(unstored, spill bool) func(task.Part) (task.Part, error) {
	if !unstored {
		return func(part task.Part) (task.Part, error) { return part.Store(r.Cache) }
	}
	receive := r.held.receiver()
	return func(part task.Part) (task.Part, error) {
		withheld := part.Withhold()
		receive(withheld.Hash, part.Table)
		if spill {
			return withheld, r.Cache.Spill(withheld.Hash, part.Table)
		}
		return withheld, nil
	}
}

// overflows reports whether a record has so many large parts that its readers would have them
// made over and over, as with one huge file. Made a second time, they go to temporary files.
func overflows(record *task.Record) bool {
	const fewParts = 4
	if record == nil {
		return false
	}
	parts := 0
	for _, made := range record.Outputs {
		parts += len(made.Parts)
	}
	return parts > fewParts && bytesOf(record) > heldBytes
}

// usable returns nil in place of a record whose tables are to be stored, and were not.
func usable(record *task.Record, unstored bool) *task.Record {
	if record != nil && record.Unstored && !unstored {
		return nil
	}
	return record
}

func anyUnstored(parts []task.Part) bool {
	return slices.ContainsFunc(parts, func(part task.Part) bool { return part.Unstored })
}

// errNoMaker is damage to a Slurm job, which then leaves the task to the run.
var errNoMaker = fmt.Errorf("the record of a table that is not stored %w", cache.ErrDamaged)

// obtain returns a claimed table. Of readers that want one maker's tables at once, one runs it.
func (r *Runner) obtain(ctx context.Context, c *claim) (*table.Table, error) {
	for {
		if t := r.heldOrStored(c); t != nil {
			return t, nil
		}
		m, known := r.makerOf(c.hash)
		if !known {
			return nil, errNoMaker
		}
		var failure error
		_, _, _ = r.flights.Do("again "+string(m.key()), func() (any, error) {
			failure = r.makeAgain(ctx, m, c)
			return nil, nil
		})
		if failure != nil {
			return nil, failure
		}
	}
}

// heldOrStored also tries the temporary files, and the cache, where another node may have put the same table.
func (r *Runner) heldOrStored(c *claim) *table.Table {
	if t := r.held.met(c); t != nil {
		return t
	}
	if t := r.Cache.Spilled(c.hash); t != nil {
		return t
	}
	t, _ := r.Cache.Get(c.hash) // it is not expected there
	return t
}

// makeAgain returns nil if the claim is met, or if a task has named the step that will meet it.
func (r *Runner) makeAgain(ctx context.Context, m maker, c *claim) error {
	settled := func() bool {
		now, _ := r.makerOf(c.hash)
		return now.task != m.task || r.heldOrStored(c) != nil
	}
	if settled() {
		return nil
	}
	name := "a regrouped table"
	if m.job != nil {
		name = m.job.Node.Name
	}
	record, err := m.run(ctx)
	if err != nil {
		return fmt.Errorf("%s is not stored, and making it again failed: %w", name, err)
	}
	if settled() {
		return nil
	}
	if err := r.putRecord(m.key(), record); err != nil {
		return err
	}
	return fmt.Errorf(`%s is not stored, and gave other bytes when it was made again; run again to go on from those, `+
		`or remove "store: false" if its stage is not repeatable`, name)
}

// makersNeed is the memory for making the unstored ones among some parts again, one at a time.
func (r *Runner) makersNeed(parts []task.Part) int64 {
	var most int64
	for _, part := range parts {
		if !part.Unstored {
			continue
		}
		m, _ := r.makerOf(part.Hash)
		if m.job != nil && !m.job.divisible() {
			most = max(most, m.job.memoryNeeded())
		}
	}
	return most
}

// learnMakers looks up the node and those above it, so that a Slurm job can make its unstored inputs.
// The node itself may have regrouped them.
func (n *Node) learnMakers(ctx context.Context, jobs []*Job) {
	lacksInput := func(job *Job) bool { return job != nil && slices.ContainsFunc(job.inputs(), anyUnstored) }
	if !slices.ContainsFunc(jobs, lacksInput) {
		return
	}
	above := map[*plan.Node]bool{n.Node: true}
	for _, node := range slices.Backward(n.outcome.Plan.Nodes) {
		for _, need := range node.Needs {
			above[need] = above[need] || above[node]
		}
	}
	upper := *n.outcome.Plan
	upper.Nodes = slices.DeleteFunc(slices.Clone(upper.Nodes), func(node *plan.Node) bool { return !above[node] })
	n.outcome.runner.Run(ctx, &upper, nil)
}
