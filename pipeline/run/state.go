package run

import (
	"fmt"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// State is what became of a task.
type State uint8

// The states. A Pending task is not in the cache and was not run; a Blocked one needs a Failed one.
const (
	Pending State = iota
	Computed
	Cached
	Skipped
	Blocked
	Failed
)

// Task is one group and cell of a node, or one block of one result in a Monte Carlo cell.
type Task struct {
	// Labels are the group's, then the cell's.
	Labels plan.Labels
	Cell   int
	Result string
	Block  task.Block
	// Key is empty if the task's inputs are not all there.
	Key cache.Key
	// Inputs holds a digest for each input port, or in Monte Carlo for each outer source.
	Inputs []string
	State  State
	Reason string
	Record *task.Record

	axes     task.Axes
	step     *task.Step // set in a step,
	parent   *Task      // with the task that it belongs to
	selected bool
	repaired bool // computed again because one of its tables was damaged; guarded by the runner's mutex
}

// Selected reports whether the run was asked for the task.
func (t *Task) Selected() bool { return t.selected }

func (t *Task) String() string {
	text := t.Labels.String()
	if t.Result != "" {
		text = fmt.Sprintf("%s %s, replications %d to %d", text, t.Result, t.Block.First, t.Block.Last)
	}
	return strings.TrimSpace(text)
}

// end gives a state to a task that made no rows.
func (t *Task) end(state State, reason string) {
	t.State = state
	t.Reason = reason
}

// stopAt ends a task whose input has a gap.
func (t *Task) stopAt(gap task.Gap) {
	switch gap.Kind {
	case task.Skipped:
		t.end(Skipped, gap.Reason)
	case task.Failed:
		t.end(Blocked, gap.Reason)
	default:
		t.end(Pending, gap.Reason)
	}
}

// gap says why a task with no record gave nothing, in words for the nodes below.
func (t *Task) gap(node string) task.Gap {
	switch t.State {
	case Skipped:
		return task.Gap{Kind: task.Skipped, Reason: t.Reason}
	case Blocked:
		return task.Gap{Kind: task.Failed, Reason: t.Reason}
	case Failed:
		return task.Gap{Kind: task.Failed, Reason: "needs " + node + ", which failed"}
	}
	return task.Gap{Kind: task.Pending, Reason: "waits for " + node}
}

// Node is a node after its run.
type Node struct {
	*plan.Node
	Tasks []*Task
	// Out holds the node's outputs, in the order of their names.
	Out []task.Output
	// Files holds what the node and its body read, by cell.
	Files map[*plan.Cell][]File
	// Derived lists the records that regroup its inputs, gather its blocks or are steps of its tasks.
	Derived []cache.Key
	// Warnings are about the node as a whole, or a Monte Carlo node's results.
	Warnings []string
	Elapsed  time.Duration

	outcome *Outcome
	warned  map[string]bool
	steps   Tally // guarded by the runner's mutex
}

// Title names the node among those of all experiments.
func (n *Node) Title() string { return n.outcome.Plan.Spec.Name + "/" + n.Name }

// Tally counts the node's selected tasks.
func (n *Node) Tally() Tally {
	n.outcome.runner.mutex.Lock()
	defer n.outcome.runner.mutex.Unlock()
	var tally Tally
	for _, t := range n.Tasks {
		if t.repaired {
			tally[Computed]++
		} else if t.selected {
			tally[t.State]++
		}
	}
	return tally
}

// Tally counts tasks by State.
type Tally [Failed + 1]int

// Add adds other counts.
func (t *Tally) Add(other Tally) {
	for state, count := range other {
		t[state] += count
	}
}

// String counts as skipped all that did not run and is not cached.
func (t Tally) String() string {
	return fmt.Sprintf("%d computed, %d cached, %d skipped, %d failed", t[Computed], t[Cached], t[Skipped]+t[Blocked]+t[Pending], t[Failed])
}
