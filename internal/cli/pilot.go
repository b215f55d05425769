package cli

import (
	"context"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/code"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// A pilot finds a misspelt column below a long Monte Carlo node. Beside a run that has lasted
// a while, it runs a few replications and the nodes below them, in a cache of its own.
const (
	pilotReps  = 2
	pilotFrom  = 50 * pilotReps // replications; with fewer it would cost too much
	pilotLimit = time.Minute
)

var (
	pilotDelay = time.Second
	misspelt   = regexp.MustCompile(`no column "([^"]+)"; did you mean`)
	// openEnded stages take the names of their columns from rows, and so may have others after more replications.
	openEnded = []string{"pivot", "exec", "simulate.exec"}
)

// startPilot calls stop if it finds a misspelt column. The function that it returns ends the pilot, and gives that error.
func (w *workspace) startPilot(ctx context.Context, loaded []experiment, selections []plan.Selection, stop func()) (end func() error) {
	ctx, cancel := context.WithTimeout(ctx, pilotLimit)
	found := make(chan error, 1)
	go func() {
		defer close(found)
		select {
		case <-ctx.Done():
			return
		case <-time.After(pilotDelay):
		}
		for i, e := range loaded {
			if err := w.pilot(ctx, e.Plan, selections[i]); err != nil {
				found <- err
				stop()
				return
			}
		}
	}()
	return func() error {
		cancel()
		return <-found
	}
}

// pilot returns the error of a node that is sure to fail. If the pilot itself cannot run, it has found nothing.
func (w *workspace) pilot(ctx context.Context, whole *plan.Plan, selected plan.Selection) error {
	long := func(n *plan.Node) bool {
		return n.Loop != nil && n.Loop.Reps >= pilotFrom && selected.Has(n) && w.supplied[n] == nil
	}
	if !slices.ContainsFunc(whole.Nodes, long) {
		return nil
	}
	small, err := plan.Build(whole.Spec)
	if err != nil {
		return nil
	}
	onData := whole.OnData()
	below := map[*plan.Node]bool{}
	var sources []plan.Source
	for _, n := range small.Nodes {
		original := whole.Node(n.Name)
		if n.Loop != nil {
			n.Loop.Reps = min(n.Loop.Reps, pilotReps)
		}
		below[n] = long(original) || slices.ContainsFunc(n.Needs, func(need *plan.Node) bool { return below[need] })
		for _, source := range n.All() {
			if below[n] && !onData[original] && selected[plan.Source{Node: original, Output: source.Output}] {
				sources = append(sources, source)
			}
		}
	}
	dir, err := w.opened.TempDir()
	if err != nil {
		return nil
	}
	defer os.RemoveAll(dir)
	c, err := cache.Open(ctx, dir, func() {})
	if err != nil {
		return nil
	}
	defer c.Close()
	runner := run.New(run.Options{Cache: c, Sources: code.NewSources(w.trees), Jobs: 1, Memory: int64(w.memory), Observer: newProgress(io.Discard)})
	return sureFailure(runner.Run(ctx, small, plan.Select(sources...)))
}

// sureFailure finds a task that asked for a column with a near namesake, where more replications would not bring that column.
func sureFailure(o *run.Outcome) error {
	for _, n := range o.Nodes {
		for _, t := range n.Tasks {
			match := misspelt.FindStringSubmatch(t.Reason)
			if t.State == run.Failed && match != nil && !mayBring(o, n.Node, match[1]) {
				return n.Pos.Errorf("%s: %s (found on %d replications; finished tasks are kept)", n.Title(), t.Reason, pilotReps)
			}
		}
	}
	return nil
}

// mayBring reports whether a node's inputs might have a column in the whole run, though they lack it in the pilot.
func mayBring(o *run.Outcome, n *plan.Node, column string) bool {
	above := plan.Select(n.Reads()...)
	for _, source := range n.Reads() {
		if incomplete(o.Output(source)) {
			return true
		}
	}
	may := false
	o.Plan.Walk(func(outer, inner *plan.Node) {
		if above.Has(outer) {
			may = may || mayName(inner, column) || lacksRows(o.Node(outer))
		} else if outer == n && inner != n {
			may = may || mayName(inner, column)
		}
	})
	return may
}

// lacksRows reports whether a node lost a task or a replication, or has an empty table.
func lacksRows(n *run.Node) bool {
	lost := func(t *run.Task) bool { return t.Selected() && t.State != run.Computed && t.State != run.Cached }
	return len(n.Warnings) > 0 || slices.ContainsFunc(n.Tasks, lost) || (n.Loop == nil && incomplete(n.Out[0]))
}

func incomplete(output task.Output) bool {
	return len(output.Gaps) > 0 || slices.ContainsFunc(output.Parts, func(part task.Part) bool { return part.Rows == 0 })
}

// mayName reports whether a stage names columns by its rows, or documents this one, which it may give only at times.
func mayName(n *plan.Node, column string) bool {
	if n.Stage == nil {
		return false
	}
	word := regexp.MustCompile(`(?i)\b` + regexp.QuoteMeta(column) + `\b`)
	for _, port := range n.Stage.Outputs {
		if word.MatchString(port.Doc) {
			return true
		}
	}
	return slices.Contains(openEnded, n.Stage.Name) || !builtIn(n)
}

func builtIn(n *plan.Node) bool {
	return !slices.ContainsFunc(n.Stage.Packages, func(name string) bool { return !strings.HasPrefix(name, code.Module+"/") })
}
