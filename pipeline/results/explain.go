package results

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Stale is a node with tasks that a run would compute.
type Stale struct {
	Node string
	// Tasks counts those that are known to be missing from the cache.
	Tasks int
	// Reasons are distinct, in the order of the tasks.
	Reasons []string
}

// Explain says why each node of a manifest that was only looked up would run,
// against the manifest of the last run, which may be nil.
func Explain(now, last *Manifest) []Stale {
	c := comparison{now: now, last: last}
	before := last.byName()
	var all []Stale
	for i := range now.Nodes {
		if stale := c.node(&now.Nodes[i], before[now.Nodes[i].Name]); len(stale.Reasons) > 0 {
			all = append(all, stale)
		}
	}
	return all
}

type comparison struct{ now, last *Manifest }

// Identity tells a task from the others of its node.
func (t *Task) Identity() string { return t.Labels + "\x00" + t.Result + fmt.Sprint(t.Reps) }

func (c comparison) node(n, old *Node) Stale {
	stale, seen := Stale{Node: n.Name}, map[string]bool{}
	oldTasks := map[string]*Task{}
	for i := 0; old != nil && i < len(old.Tasks); i++ {
		oldTasks[old.Tasks[i].Identity()] = &old.Tasks[i]
	}
	for i := range n.Tasks {
		t := &n.Tasks[i]
		if t.State != NotRun {
			continue
		}
		if t.Key != "" {
			stale.Tasks++
		}
		for _, reason := range c.task(n, old, t, oldTasks[t.Identity()]) {
			if !seen[reason] {
				seen[reason], stale.Reasons = true, append(stale.Reasons, reason)
			}
		}
	}
	return stale
}

func (c comparison) task(n, old *Node, t, was *Task) (reasons []string) {
	switch {
	case t.Key == "":
		reasons = []string{t.Reason}
	case c.last == nil:
		return []string{"never run"}
	case old == nil:
		return []string{"new node"}
	}
	if old == nil {
		return reasons
	}
	cell := slices.IndexFunc(old.Cells, func(cell Cell) bool { return cell.Labels == n.Cells[t.Cell].Labels })
	if cell < 0 {
		return append(reasons, fmt.Sprintf("new matrix cell %s (was %s)", n.Cells[t.Cell].Labels, cellLabels(old)))
	}
	reasons = append(reasons, c.definition(n, old, &n.Cells[t.Cell], &old.Cells[cell], t.Key != "")...)
	switch {
	case t.Key == "":
	case was == nil && t.Result != "" && len(reasons) == 0:
		reasons = append(reasons, "new result "+t.Result)
	case was == nil && t.Result == "":
		reasons = append(reasons, "new group "+t.Labels)
	case was != nil && was.Key != "" && !slices.Equal(t.Inputs, was.Inputs):
		reasons = append(reasons, "input changed: "+strings.Join(n.Needs, ", "))
	case len(reasons) > 0:
	case was.State == Failed:
		reasons = append(reasons, "failed in the last run")
	case was.State == NotRun:
		reasons = append(reasons, "not reached in the last run")
	default:
		reasons = append(reasons, "not in the cache")
	}
	return reasons
}

func cellLabels(n *Node) string {
	const shown = 6
	var labels []string
	for _, cell := range n.Cells[:min(len(n.Cells), shown)] {
		labels = append(labels, cell.Labels)
	}
	if len(n.Cells) > shown {
		labels = append(labels, "...")
	}
	if text := strings.Join(labels, "; "); text != "" {
		return text
	}
	return "no matrix"
}

// definition compares all of a cell but its input rows. Its files count if they were hashed.
func (c comparison) definition(n, old *Node, cell, was *Cell, hashed bool) (reasons []string) {
	if n.Stage != old.Stage {
		return []string{fmt.Sprintf("stage: %s -> %s", old.Stage, n.Stage)}
	}
	reasons = changedParams(cell.Params, was.Params)
	for _, name := range c.now.Code[n.Stage] {
		if c.now.Versions[name] != c.last.Versions[name] {
			reasons = append(reasons, "code changed: "+name)
		}
	}
	if n.Stream != "" && c.now.Seed != c.last.Seed {
		reasons = append(reasons, fmt.Sprintf("seed: %d -> %d", c.last.Seed, c.now.Seed))
	}
	if n.Stream != old.Stream {
		reasons = append(reasons, fmt.Sprintf("stream: %s -> %s", old.Stream, n.Stream))
	}
	if !slices.Equal(n.By, old.By) {
		reasons = append(reasons, fmt.Sprintf("by: %v -> %v", old.By, n.By))
	}
	if !maps.EqualFunc(n.In, old.In, slices.Equal) {
		reasons = append(reasons, fmt.Sprintf("in: %v -> %v", slices.Concat(sortedValues(old.In)...), slices.Concat(sortedValues(n.In)...)))
	}
	if hashed {
		reasons = append(reasons, changedFiles(cell.Files, was.Files)...)
	}
	for i := range cell.Body {
		reasons = append(reasons, c.bodyNode(&cell.Body[i], was.Body, hashed)...)
	}
	return reasons
}

func sortedValues(m map[string][]string) (values [][]string) {
	for _, key := range slices.Sorted(maps.Keys(m)) {
		values = append(values, m[key])
	}
	return values
}

func (c comparison) bodyNode(n *Node, body []Node, hashed bool) (reasons []string) {
	i := slices.IndexFunc(body, func(old Node) bool { return old.Name == n.Name })
	if i < 0 {
		return []string{"new in the body: " + n.Name}
	}
	old := &body[i]
	if !slices.EqualFunc(n.Cells, old.Cells, func(a, b Cell) bool { return a.Labels == b.Labels }) {
		return []string{fmt.Sprintf("%s: matrix: %s -> %s", n.Name, cellLabels(old), cellLabels(n))}
	}
	for i := range n.Cells {
		for _, reason := range c.definition(n, old, &n.Cells[i], &old.Cells[i], hashed) {
			reasons = append(reasons, n.Name+": "+reason)
		}
	}
	return reasons
}

func changedParams(now, last json.RawMessage) (reasons []string) {
	var values, old map[string]json.RawMessage
	if json.Unmarshal(now, &values) != nil || json.Unmarshal(last, &old) != nil {
		return []string{"parameters changed"}
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if was, is := readable(old[name]), readable(values[name]); was != is {
			reasons = append(reasons, fmt.Sprintf("parameter %s: %s -> %s", name, was, is))
		}
	}
	return reasons
}

// readable undoes the layout and the escapes for HTML that a manifest may have added.
func readable(value json.RawMessage) string {
	var compact bytes.Buffer
	if json.Compact(&compact, value) != nil {
		return "null"
	}
	return strings.NewReplacer(`\u003c`, "<", `\u003e`, ">", `\u0026`, "&").Replace(compact.String())
}

func changedFiles(now, last []Input) (reasons []string) {
	old := map[string]Input{}
	for _, file := range last {
		old[file.Name] = file
	}
	for _, file := range now {
		if was, known := old[file.Name]; !known {
			reasons = append(reasons, "new input file "+file.Name)
		} else if was != file {
			reasons = append(reasons, "input file changed: "+file.Name)
		}
		delete(old, file.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(old)) {
		reasons = append(reasons, "input file gone: "+name)
	}
	return reasons
}
