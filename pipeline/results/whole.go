package results

import (
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

// whole reports whether a run was asked for every task, ended them all without a failure, and made most of its results.
func whole(o *run.Outcome) bool {
	for _, n := range o.Nodes {
		for _, t := range n.Tasks {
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
	onData := restingOnData(o.Plan)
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

// restingOnData finds the nodes that read ticks or the path given with --data, and all below them.
func restingOnData(p *plan.Plan) map[*plan.Node]bool {
	given := func(path string) bool { return p.Spec.Data != "" && strings.HasPrefix(path, p.Spec.Data) }
	readsGiven := func(cell plan.Cell) bool { return slices.ContainsFunc(cell.Paths, given) }
	found := map[*plan.Node]bool{}
	for _, n := range p.Nodes {
		reads := (n.Stage != nil && n.Stage.TakesData) || slices.ContainsFunc(n.Cells, readsGiven)
		if reads || slices.ContainsFunc(n.Needs, func(need *plan.Node) bool { return found[need] }) {
			found[n] = true
		}
	}
	return found
}
