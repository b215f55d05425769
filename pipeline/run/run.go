// Package run schedules a plan's tasks, taking from the cache all that it can.
//
// A node starts when those that it reads have ended, since only then are its groups
// and keys known. Its tasks then share the pool of jobs with those of other nodes.
package run

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
	"golang.org/x/sync/singleflight"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/code"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// Options set up a Runner. None but Supplied changes a result.
type Options struct {
	Cache   *cache.Cache
	Sources *code.Sources
	// Jobs is how many tasks run at once, at least 1.
	Jobs int
	// Memory is the budget in bytes for the tasks that run at once. A larger task runs alone.
	Memory int64
	// AllowExec lets stages run commands.
	AllowExec bool
	// Recheck, if set, picks cached tasks to compute again. One that comes out otherwise fails.
	Recheck  func(cache.Key) bool
	Observer Observer
	// Executor, if set, gets what is left of a node after it has computed here for Allowance.
	Executor  Executor
	Allowance time.Duration
	// Supplied holds tasks that were done elsewhere. They stand in for the nodes' own.
	Supplied map[*plan.Node][]SuppliedTask
}

// Observer follows a run. Its methods are called from many goroutines.
type Observer interface {
	// Begin announces a node's tasks that must be computed. Step is called as some of them end.
	Begin(node string, tasks int) (step func(tasks int))
	// End reports a selected node.
	End(node string, result *Node)
	// Say passes on a warning or a stage's message.
	Say(text string)
}

// Runner runs plans, several at once if need be, on one pool of jobs.
type Runner struct {
	Options
	slots, memory *semaphore.Weighted
	flights       singleflight.Group
	probe         chan struct{} // full while a job of unknown size runs
	held          *holder
	pace          pace

	mutex    sync.Mutex
	makers   map[cache.Hash]maker
	prints   map[*stage.Stage]fingerprint
	measures map[*plan.Cell]*measure
	// rehearsed marks the steps that were computed ahead of their tasks.
	rehearsed map[cache.Key]bool
}

// New returns a Runner.
func New(o Options) *Runner {
	return &Runner{
		Options: o, slots: semaphore.NewWeighted(int64(o.Jobs)), memory: semaphore.NewWeighted(o.Memory),
		makers: map[cache.Hash]maker{}, prints: map[*stage.Stage]fingerprint{}, measures: map[*plan.Cell]*measure{},
		rehearsed: map[cache.Key]bool{},
		probe:     make(chan struct{}, 1), held: newHolder(o.Jobs, o.Memory), pace: pace{nodes: map[*Node]*nodePace{}},
	}
}

// Outcome is a plan after its run.
type Outcome struct {
	Plan *plan.Plan
	// Nodes are in the plan's order.
	Nodes []*Node

	runner   *Runner
	selected plan.Selection
	byNode   map[*plan.Node]*Node
	// rehearsed is set in the stand-in for an outcome that a rehearsal works on.
	rehearsed bool
}

// Run computes the selected outputs. The rest of the plan is only looked up in the
// cache, so an empty selection tells what a run would do. If ctx ends, unfinished
// tasks are left Pending.
func (r *Runner) Run(ctx context.Context, p *plan.Plan, selected plan.Selection) *Outcome {
	o := &Outcome{Plan: p, runner: r, selected: selected, byNode: make(map[*plan.Node]*Node, len(p.Nodes))}
	closeIndex := o.useIndex()
	defer closeIndex()
	readers := make(map[*plan.Node][]*Node, len(p.Nodes))
	waitsFor := make(map[*Node]int, len(p.Nodes)) // how many of the nodes that it reads have not ended
	ready := make(chan *Node, len(p.Nodes))
	ended := make(chan *Node, len(p.Nodes))
	for _, n := range p.Nodes {
		result := &Node{Node: n, Out: make([]task.Output, len(n.Outputs)), outcome: o}
		o.Nodes = append(o.Nodes, result)
		o.byNode[n] = result
		if selected.Has(n) {
			r.pace.enter(result)
		}
		waitsFor[result] = len(n.Needs)
		for _, need := range n.Needs {
			readers[need] = append(readers[need], result)
		}
		if len(n.Needs) == 0 {
			ready <- result
		}
	}
	defer close(ready)
	for range r.Jobs {
		go func() {
			for n := range ready {
				n.start(ctx, ended)
			}
		}()
	}
	for range p.Nodes {
		n := <-ended
		for _, reader := range readers[n.Node] {
			waitsFor[reader]--
			if waitsFor[reader] == 0 {
				ready <- reader
			}
		}
	}
	return o
}

// start looks the node's tasks up, and leaves those that are missing to a goroutine.
func (n *Node) start(ctx context.Context, ended chan<- *Node) {
	began := time.Now()
	var jobs []*Job
	var assemble func()
	if n.Loop != nil {
		jobs, assemble = n.prepareLoop(ctx)
	} else {
		jobs, assemble = n.prepare(ctx)
	}
	jobs = n.takeSupplied(jobs)
	finish := func() {
		n.dispatch(ctx, jobs)
		assemble()
		n.outcome.runner.pace.leave(n)
		n.Elapsed = time.Since(began)
		if n.outcome.selected.Has(n.Node) {
			n.outcome.runner.Observer.End(n.Title(), n)
		}
		ended <- n
	}
	if len(jobs) == 0 {
		finish()
	} else {
		go finish()
	}
}

// Runner returns the runner, which can load the outcome's tables.
func (o *Outcome) Runner() *Runner { return o.runner }

// Node returns what became of a node of the plan.
func (o *Outcome) Node(n *plan.Node) *Node { return o.byNode[n] }

// Output returns what a node gave on one port.
func (o *Outcome) Output(source plan.Source) task.Output {
	for i, name := range source.Node.Outputs {
		if name == source.Output {
			return o.byNode[source.Node].Out[i]
		}
	}
	return task.Output{}
}

// Tally counts the selected tasks.
func (o *Outcome) Tally() Tally {
	var sum Tally
	for _, n := range o.Nodes {
		sum.Add(n.Tally())
	}
	return sum
}
