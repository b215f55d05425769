package results

import (
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

// whole reports whether a run was asked for every task, ended them all without a failure, and gave a result.
func whole(o *run.Outcome) bool {
	for _, n := range o.Nodes {
		for _, t := range n.Tasks {
			if !t.Selected() || states[t.State] == NotRun || t.State == run.Failed {
				return false
			}
		}
	}
	_, none := NoResult(o)
	return !none
}

// NoResult reports whether a run was asked for results that rest on its data and made none of them,
// and gives the first one's reason. Results beside them, as of a Monte Carlo study, do not count.
func NoResult(o *run.Outcome) (reason string, none bool) {
	onData := restingOnData(o.Plan)
	for _, n := range o.Nodes {
		if !publishes(n.Node) || (len(onData) > 0 && !onData[n.Node]) {
			continue
		}
		for _, t := range n.Tasks {
			switch {
			case !t.Selected():
			case states[t.State] == Done:
				return "", false
			case !none:
				none = true
				reason, _, _ = strings.Cut(n.Name+": "+t.Reason, "\n")
			}
		}
	}
	return reason, none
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
