package shipment

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

// Use is what a shipment means for a plan. A nil one has no nodes.
type Use struct {
	// Supplied holds the tasks of the nodes that shipped tables stand in for.
	Supplied map[*plan.Node][]run.SuppliedTask
	// LacksData holds the nodes that rest on data files that are not here.
	LacksData map[*plan.Node]bool
	// Messages say what is used, and what is not and why.
	Messages []string

	plan *plan.Plan
	// compared holds the tasks of the nodes whose data are here.
	compared map[*plan.Node][]run.SuppliedTask
}

// Open checks the shipment beside a plan's spec, and marks in the plan what it supplies. It returns nil if there is none.
func Open(p *plan.Plan, r *run.Runner) (*Use, error) {
	dir := Dir(p.Spec.Files[0], p.Spec.Name)
	x, err := readIndex(dir)
	if x == nil {
		return nil, err
	}
	for _, hash := range slices.Sorted(maps.Keys(x.Tables)) {
		if err := x.importTable(dir, hash, r.Cache); err != nil {
			return nil, err
		}
	}
	u := &Use{
		plan: p, LacksData: map[*plan.Node]bool{},
		Supplied: map[*plan.Node][]run.SuppliedTask{}, compared: map[*plan.Node][]run.SuppliedTask{},
	}
	findings := x.findings(p, r.Cache)
	var used, otherCode []string
	for _, n := range p.Nodes {
		found := findings[n]
		u.LacksData[n] = found.lacksData
		tasks := x.Tasks[n.Name]
		switch {
		case tasks == nil:
		case found.change != "":
			u.say("warning: %s/%s: its shipped tables are not used, since %s", p.Spec.Name, n.Name, found.change)
		case found.readData && !found.lacksData:
			u.compared[n] = tasks
		default:
			u.supply(n, tasks)
			used = append(used, n.Name)
			if slices.ContainsFunc(atOrAbove(p, n), func(above *plan.Node) bool { return codeOf(r, above) != x.Definitions[above.Name].Code }) {
				otherCode = append(otherCode, n.Name)
			}
		}
	}
	if used != nil {
		u.say("%s: shipped tables stand in for %s", p.Spec.Name, strings.Join(used, ", "))
	}
	if otherCode != nil {
		u.say("warning: %s: the shipped tables of %s were made by another version of the code", p.Spec.Name, strings.Join(otherCode, ", "))
	}
	u.spareWhatIsAbove()
	return u, nil
}

// findings compares each node with its definition. What holds for a node holds for those below it.
func (x *index) findings(p *plan.Plan, c *cache.Cache) map[*plan.Node]finding {
	all := map[*plan.Node]finding{}
	for _, n := range p.Nodes {
		var found finding
		if d, defined := x.Definitions[n.Name]; defined {
			found = d.compare(c, p, n)
		} else {
			found.change = n.Name + " is a new node"
		}
		for _, need := range n.Needs {
			above := all[need]
			found.lacksData = found.lacksData || above.lacksData
			found.readData = found.readData || above.readData
			if found.change == "" {
				found.change = above.change
			}
		}
		all[n] = found
	}
	return all
}

func (u *Use) say(format string, args ...any) {
	u.Messages = append(u.Messages, fmt.Sprintf(format, args...))
}

func (u *Use) supply(n *plan.Node, tasks []run.SuppliedTask) {
	u.Supplied[n] = tasks
	if n.Loop == nil {
		n.Supplied = n.Outputs
		return
	}
	for _, t := range tasks {
		n.Supplied = union(n.Supplied, []string{t.Result})
	}
}

// spareWhatIsAbove keeps a whole run from the nodes that shipped tables replace, and from others that could only fail.
func (u *Use) spareWhatIsAbove() {
	above := atOrAbove(u.plan, slices.Collect(maps.Keys(u.Supplied))...)
	blocked := map[*plan.Node]bool{}
	for _, n := range u.plan.Nodes {
		if u.Supplied[n] != nil {
			continue
		}
		lacksOwnData := u.LacksData[n] && !readsAny(n, u.LacksData)
		blocked[n] = lacksOwnData || readsAny(n, blocked)
		n.Spare = len(above) > 0 && !publishes(n) && (blocked[n] || slices.Contains(above, n))
	}
}

// PrepareChecks lets a selection reach above the supplied nodes that need no missing data. It returns the keys of their tasks.
func (u *Use) PrepareChecks() (keys []cache.Key) {
	for _, n := range u.nodes() {
		if u.Supplied[n] == nil || u.LacksData[n] {
			continue
		}
		n.Supplied = nil
		for _, t := range u.Supplied[n] {
			if t.Record != nil {
				keys = append(keys, t.Key)
			}
		}
	}
	return keys
}

func (u *Use) nodes() []*plan.Node {
	if u == nil {
		return nil
	}
	return u.plan.Nodes
}

// Compare holds the nodes that were computed from the data against their shipped tables. It returns a line for each.
func (u *Use) Compare(o *run.Outcome) (same, different []string) {
	for _, n := range u.nodes() {
		tasks := u.compared[n]
		if tasks == nil {
			continue
		}
		made := o.Node(n)
		ended, differing := 0, 0
		unfinished := slices.ContainsFunc(made.Tasks, func(t *run.Task) bool { return t.Record == nil && t.State != run.Skipped })
		for i, t := range made.Match(tasks) {
			if unfinished && (t == nil || t.Record == nil) {
				continue
			}
			ended++
			if !tasks[i].Agrees(t) {
				differing++
			}
		}
		if differing > 0 {
			different = append(different, fmt.Sprintf("%s: computed from the data, %d of %d tasks differ from the shipped tables", made.Title(), differing, ended))
		} else if ended > 0 {
			same = append(same, made.Title()+": computed from the data, it is the same as the shipped tables")
		}
	}
	return same, different
}

// Checks says which supplied nodes could not be computed again, and which tasks came out otherwise. With all, it names those that agree too.
func (u *Use) Checks(o *run.Outcome, all bool) (lines []string) {
	for _, n := range u.nodes() {
		made := o.Node(n)
		if u.Supplied[n] != nil && u.LacksData[n] {
			lines = append(lines, made.Title()+": not recomputed, since its data are not here")
			continue
		}
		for _, t := range made.Match(u.Supplied[n]) {
			name := strings.TrimSpace(made.Title() + " " + t.String())
			switch {
			case t.State == run.Computed && all:
				lines = append(lines, name+": the same as shipped")
			case t.State == run.Failed:
				lines = append(lines, name+": computed again, it does not give the shipped rows")
			}
		}
	}
	return lines
}
