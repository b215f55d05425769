package results

import (
	"fmt"
	"slices"
)

// Changes says how the definitions and input files of the nodes differ from those of an earlier run,
// by the nodes' names. It leaves out code and the seed, which concern many nodes at once.
func Changes(now, last *Manifest) map[string][]string {
	alike := *last
	alike.Versions = now.Versions
	alike.Seed = now.Seed
	c := comparison{now, &alike}
	changes := map[string][]string{}
	before := last.byName()
	for i := range now.Nodes {
		n := &now.Nodes[i]
		if reasons := c.changes(n, before[n.Name]); len(reasons) > 0 {
			changes[n.Name] = reasons
		}
		delete(before, n.Name)
	}
	for name := range before {
		changes[name] = []string{"node removed"}
	}
	return changes
}

func (c comparison) changes(n, old *Node) (reasons []string) {
	if old == nil {
		return []string{"new node"}
	}
	if !slices.EqualFunc(n.Cells, old.Cells, func(a, b Cell) bool { return a.Labels == b.Labels }) {
		reasons = append(reasons, fmt.Sprintf("matrix: %s -> %s", cellLabels(old), cellLabels(n)))
	}
	cells := map[string]*Cell{}
	for i := range old.Cells {
		cells[old.Cells[i].Labels] = &old.Cells[i]
	}
	hashed := !n.has(NotRun) && !old.has(NotRun)
	seen := map[string]bool{}
	for i := range n.Cells {
		was := cells[n.Cells[i].Labels]
		if was == nil {
			continue
		}
		for _, reason := range c.definition(n, old, &n.Cells[i], was, hashed) {
			if !seen[reason] {
				seen[reason] = true
				reasons = append(reasons, reason)
			}
		}
	}
	return reasons
}
