package results

import (
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/run"
)

// whole reports whether a run was asked for every task, ended them all without a failure, and made most of its results.
func whole(o *run.Outcome) bool {
	for _, n := range o.Nodes {
		for _, t := range n.Tasks {
			if n.Spare && !t.Selected() {
				continue
			}
			if !t.Selected() || states[t.State] == NotRun || t.State == run.Failed {
				return false
			}
		}
	}
	return !YieldOf(o).Poor()
}

// Yield counts the result nodes that a run was asked for and that rest on its data.
// Results beside them, as of a Monte Carlo study, do not count.
type Yield struct {
	Asked, Made int
	// Reason says why the first of the others made nothing.
	Reason string
}

// Poor reports whether fewer than half were made. Data that fit no model still fill a table of counts.
func (y Yield) Poor() bool { return 2*y.Made < y.Asked }

// YieldOf counts an outcome's results.
func YieldOf(o *run.Outcome) (y Yield) {
	onData := o.Plan.OnData()
	done := func(t *run.Task) bool { return states[t.State] == Done }
	for _, n := range o.Nodes {
		counts := publishes(n.Node) && (len(onData) == 0 || onData[n.Node])
		if !counts || !slices.ContainsFunc(n.Tasks, (*run.Task).Selected) {
			continue
		}
		y.Asked++
		if slices.ContainsFunc(n.Tasks, done) {
			y.Made++
		} else if y.Reason == "" {
			y.Reason, _, _ = strings.Cut(n.Name+": "+n.Tasks[0].Reason, "\n")
		}
	}
	return y
}
