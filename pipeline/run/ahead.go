package run

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// A node starts only when those above it have ended, and by then their unstored days have left
// memory. So while files are read, the nodes below are rehearsed on each day, together with the
// first, as if there were no others. That leaves the records of their steps in the cache, where
// the real tasks find them. A rehearsal decides nothing: a step that the whole sample sets up
// otherwise has another key, and is computed then.

const dateColumn = "date"

// rehearsal gathers the days that the steps of an unstored task read.
type rehearsal struct {
	node *Node

	mutex sync.Mutex
	// scouts counts the steps that are still to show which ports a day has.
	scouts  int
	ports   map[int]bool
	open    map[dayName]*day
	done    map[dayName]bool
	first   map[string]*day // by symbol
	largest int64           // bytes of a day
	ended   bool
	// unfit holds the nodes that could not be rehearsed.
	unfit map[*plan.Node]bool
}

type dayName struct {
	symbol string
	date   int64
}

// day is the parts of one symbol and date, by port, with claims that keep them in memory.
type day struct {
	dayName
	parts  map[int][]task.Part
	claims []*claim
	bytes  int64
}

// rehearse sets up a rehearsal where that may spare reading the steps' files again. It returns
// the steps in the order to run them, and the function to call after them.
func (n *Node) rehearse(ctx context.Context, steps []*Job) (ordered []*Job, end func()) {
	const fewestSteps = 4
	r := n.outcome.runner
	reads := len(n.Inputs) == 0 && len(n.Cells) == 1
	if !n.Unstored || !reads || len(steps) < fewestSteps || r.Executor != nil {
		return steps, func() {}
	}
	h := &rehearsal{
		node: n, scouts: 2, ports: map[int]bool{},
		open: map[dayName]*day{}, done: map[dayName]bool{}, first: map[string]*day{}, unfit: map[*plan.Node]bool{},
	}
	// Whether the files come day by day or kind by kind, the first and the last tend to differ in kind.
	last := len(steps) - 1
	ordered = slices.Concat(steps[last:], steps[:last])
	for i, step := range ordered {
		scout := i < h.scouts
		step.then = func() {
			for _, days := range h.add(step.Tasks[0].Record, scout) {
				h.play(ctx, days)
			}
		}
	}
	return ordered, func() {
		h.mutex.Lock()
		defer h.mutex.Unlock()
		h.end()
	}
}

// add takes what a step made, if anything, and returns the pairs of days that can now be rehearsed.
func (h *rehearsal) add(record *task.Record, scout bool) (pairs [][2]*day) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if scout {
		h.scouts--
	}
	if record == nil {
		return nil
	}
	for port, made := range record.Outputs {
		for _, part := range made.Parts {
			h.addPart(port, part)
		}
	}
	var waiting int64
	for name, d := range h.open {
		if h.scouts > 0 || len(d.parts) < len(h.ports) {
			waiting += d.bytes
			continue
		}
		delete(h.open, name)
		h.done[name] = true
		if first := h.first[name.symbol]; first == nil {
			h.first[name.symbol] = d
		} else {
			pairs = append(pairs, [2]*day{first, d})
		}
	}
	h.limit(waiting)
	return pairs
}

// limit lets go of days that wait for more than a few others, given the bytes of those that are incomplete.
func (h *rehearsal) limit(waiting int64) {
	r := h.node.outcome.runner
	room := min(r.held.hard, int64(r.Jobs+2)*h.largest)
	if waiting > room {
		h.end()
	}
	for _, d := range h.first {
		if d.claims != nil {
			waiting += d.bytes
		}
		if waiting > room {
			h.release(d)
		}
	}
}

func (h *rehearsal) addPart(port int, part task.Part) {
	if h.ended || part.Rows == 0 {
		return
	}
	dates, dated := part.Outline.Ranges[dateColumn]
	symbol, _ := part.Constant.Get("symbol")
	name := dayName{symbol.Text, dates.From}
	if !dated || dates.From != dates.To || h.done[name] {
		h.end()
		return
	}
	if h.open[name] == nil {
		h.open[name] = &day{dayName: name, parts: map[int][]task.Part{}}
	}
	d := h.open[name]
	c := h.node.outcome.runner.held.claim(part.Hash)
	d.claims = append(d.claims, c)
	d.parts[port] = append(d.parts[port], part)
	d.bytes += part.Bytes
	h.ports[port] = true
	h.largest = max(h.largest, d.bytes)
	if h.node.outcome.runner.held.met(c) == nil {
		h.end()
	}
}

func (h *rehearsal) end() {
	h.ended = true
	for _, d := range h.open {
		h.release(d)
	}
	for _, d := range h.first {
		h.release(d)
	}
	clear(h.open)
}

func (h *rehearsal) release(d *day) {
	for _, c := range d.claims {
		h.node.outcome.runner.held.withdraw(c)
	}
	d.claims = nil
}

// play rehearses, in the caller's slot, the nodes that read unstored tables made from two days.
func (h *rehearsal) play(ctx context.Context, days [2]*day) {
	defer func() {
		h.mutex.Lock()
		defer h.mutex.Unlock()
		h.release(days[0])
		h.release(days[1])
	}()
	if days[0].date > days[1].date {
		slices.Reverse(days[:])
	}
	outcome := h.node.outcome
	source := &Node{Node: h.node.Node, Out: make([]task.Output, len(h.node.Outputs))}
	for port := range source.Out {
		source.Out[port].Parts = slices.Concat(days[0].parts[port], days[1].parts[port])
	}
	trial := &Outcome{Plan: outcome.Plan, runner: outcome.runner, selected: outcome.selected, rehearsed: true}
	trial.byNode = map[*plan.Node]*Node{source.Node: source}
	for _, below := range outcome.Plan.Nodes {
		if !h.suits(trial, below) {
			continue
		}
		n := &Node{Node: below, Out: make([]task.Output, len(below.Outputs)), outcome: trial}
		if n.rehearseTasks(ctx) == nil {
			trial.byNode[below] = n
			continue
		}
		h.mutex.Lock()
		h.unfit[below] = true
		h.mutex.Unlock()
	}
	for _, n := range trial.byNode {
		outcome.runner.held.forget(task.Stack(n.Out...).Parts)
	}
}

func (h *rehearsal) suits(trial *Outcome, n *plan.Node) bool {
	absent := func(need *plan.Node) bool { return trial.byNode[need] == nil }
	unstored := func(need *plan.Node) bool { return need.Unstored }
	if n.Loop != nil || !trial.selected.Has(n) || slices.ContainsFunc(n.Needs, absent) || !slices.ContainsFunc(n.Needs, unstored) {
		return false
	}
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return !h.unfit[n]
}

var errNotByDay = errors.New("the task is not done day by day")

// rehearseTasks fills the node's outputs. It records steps, but no task.
func (n *Node) rehearseTasks(ctx context.Context) error {
	inputs := task.Inputs(n.Node, n.outcome.Output)
	refuse := func(task.Part, []string) ([]task.Part, error) { return nil, errNotByDay }
	groups, err := task.Groups(n.Node, inputs, refuse)
	if err != nil {
		return err
	}
	axes := task.AxesOf(n.Node, inputs)
	for _, group := range groups {
		for i := range n.Cells {
			t := &Task{Labels: slices.Concat(group.Labels, n.Cells[i].Labels), Cell: i, axes: axes, selected: true}
			job := &Job{Node: n, Tasks: []*Task{t}, Inputs: group.Inputs}
			if group.Gap.Kind != 0 || !job.divisible() || n.Stage.RunsCommands {
				return errNotByDay
			}
			if err := n.hashFiles(n.Node, job.cell()); err != nil {
				return err
			}
			record, err := job.splitHere(ctx)
			if err != nil {
				return err
			}
			record.AddTo(n.Node, n.Out, t.Labels)
		}
	}
	return nil
}

// worthRehearsing is false for one step over both days, and for steps over trading days that are not the parts' own.
func worthRehearsing(calls []task.StepCall) bool {
	cut := func(call task.StepCall) bool { return call.Window != stage.Window{} }
	return len(calls) != 1 && !slices.ContainsFunc(calls, cut)
}
