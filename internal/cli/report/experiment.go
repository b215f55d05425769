package report

import (
	"cmp"
	"fmt"
	"html/template"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/results"
)

// experiment is one manifest, as the page shows it.
type experiment struct {
	*results.Manifest
	Results     []*result
	Comparisons []*comparison
	// Old holds the results of earlier runs. They enter no verdict, and are not in all.tex.
	Old    []*result
	Absent []absence
	Tally  tally
	Steps  []step
	Graph  *drawing

	nodes map[string]*results.Node
}

// result is the files of one publishing task.
type result struct {
	results.File
	Stem, Heading string
	Files         []results.File
	Table         template.HTML
	Picture       string
	Comparison    *comparison
	// Path lists the nodes that lead to it.
	Path []string
	// Shipped lists the nodes above it for which an archive's tables stood in.
	Shipped []string
	// Reason says why a result that is out of date was not made again.
	Reason string
}

// absence is a result that was not made, or a task whose rows the results lack.
type absence struct{ Name, State, Reason string }

func newExperiment(dir string, m *results.Manifest, say func(string)) *experiment {
	e := &experiment{Manifest: m, nodes: make(map[string]*results.Node, len(m.Nodes))}
	for i := range m.Nodes {
		e.nodes[m.Nodes[i].Name] = &m.Nodes[i]
		e.noteAbsences(&m.Nodes[i])
	}
	for _, file := range m.Files {
		if err := e.take(dir, file); err != nil {
			say("warning: " + err.Error())
			e.Absent = append(e.Absent, absence{file.Name, "left out", "the file is not as its run left it"})
		}
	}
	for _, old := range m.OutOfDateIn(dir) {
		e.takeOld(dir, old)
	}
	byNode := func(a, b *result) int { return strings.Compare(sortKey(a.Node), sortKey(b.Node)) }
	slices.SortStableFunc(e.Results, byNode)
	slices.SortStableFunc(e.Old, byNode)
	slices.SortStableFunc(e.Comparisons, func(a, b *comparison) int { return strings.Compare(sortKey(a.Table), sortKey(b.Table)) })
	for _, c := range e.Comparisons {
		e.Tally.add(c.Tally)
		i := slices.IndexFunc(e.Results, func(r *result) bool { return strings.EqualFold(r.Node, "table-"+c.Table) && r.Comparison == nil })
		if i < 0 {
			i, e.Results = len(e.Results), append(e.Results, &result{File: c.file, Stem: c.file.Node, Heading: heading(c.file), Path: e.path(c.file.Node)})
		}
		e.Results[i].Comparison, c.Stem = c, e.Results[i].Stem
		c.SideBySide = c.all.sideBySide(columnsOf(e.nodes[e.Results[i].Node]))
	}
	for _, r := range e.Results {
		r.Shipped = slices.DeleteFunc(slices.Clone(r.Path), func(name string) bool { return !e.nodes[name].Shipped })
	}
	e.Steps, e.Graph = stepsOf(m.Nodes), draw(m.Nodes)
	return e
}

func (e *experiment) noteAbsences(n *results.Node) {
	for _, t := range n.Tasks {
		began := t.State == results.Failed || (t.State == results.Skipped && t.Key != "") // here, and not above
		if began || (n.Publishes && t.State != results.Done) {
			reason, _, _ := strings.Cut(t.Reason, "\n")
			if a := (absence{strings.TrimSpace(n.Name + " " + t.Labels), t.State, reason}); len(e.Absent) == 0 || e.Absent[len(e.Absent)-1] != a {
				e.Absent = append(e.Absent, a)
			}
		}
	}
}

// take adds a file. Only tabulate's HTML is embedded, and only if its hash is the manifest's.
func (e *experiment) take(dir string, file results.File) error {
	n, extension := e.nodes[file.Node], path.Ext(file.Name)
	if n == nil || !filepath.IsLocal(file.Name) {
		return fmt.Errorf("%s: the manifest is damaged at %s", dir, file.Name)
	}
	var content []byte
	if n.Stage == "compare" || (n.Stage == "tabulate" && extension == ".html") {
		content, _ = os.ReadFile(filepath.Join(dir, file.Name)) // if it is gone, its hash differs
		if cache.HashBytes(content) != file.Hash {
			return fmt.Errorf("%s is not as its run left it, and is left out of the report; run %s again", filepath.Join(dir, file.Name), e.Experiment)
		}
	}
	if n.Stage == "compare" {
		c, err := newComparison(file, content)
		if err == nil {
			e.Comparisons = append(e.Comparisons, c)
		}
		return err
	}
	e.Results = addFile(e.Results, file, content)
	if r := e.Results[len(e.Results)-1]; r.Path == nil {
		r.Path = e.path(file.Node)
	}
	return nil
}

// takeOld adds a file that is out of date. If it was edited too, it is only listed.
func (e *experiment) takeOld(dir string, old results.OldFile) {
	if !filepath.IsLocal(old.Name) {
		return
	}
	var content []byte
	if old.Stage == "tabulate" && path.Ext(old.Name) == ".html" {
		content, _ = os.ReadFile(filepath.Join(dir, old.Name)) // if it is gone, its hash differs
	}
	if cache.HashBytes(content) != old.Hash {
		content = nil
	}
	e.Old = addFile(e.Old, old.File, content)
	e.Old[len(e.Old)-1].Reason = old.Reason
}

// addFile adds a file to the last result, or to a new one if its stem is another. Table is its HTML, if it is to be embedded.
func addFile(all []*result, file results.File, table []byte) []*result {
	extension := path.Ext(file.Name)
	stem := strings.TrimSuffix(strings.TrimSuffix(file.Name, ".long.csv"), extension)
	if len(all) == 0 || all[len(all)-1].Stem != stem {
		all = append(all, &result{File: file, Stem: stem, Heading: cmp.Or(heading(file), stem)})
	}
	r := all[len(all)-1]
	r.Files = append(r.Files, file)
	switch {
	case table != nil:
		r.Table = template.HTML(table)
	case extension == ".svg" || (extension == ".png" && r.Picture == ""):
		r.Picture = file.Name
	}
	return all
}

// path lists a node after all that it rests on.
func (e *experiment) path(name string) (names []string) {
	seen := map[string]bool{}
	var visit func(name string)
	visit = func(name string) {
		if n := e.nodes[name]; n != nil && !seen[name] {
			seen[name] = true
			for _, need := range n.Needs {
				visit(need)
			}
			names = append(names, name)
		}
	}
	visit(name)
	return names
}

var (
	numbered = regexp.MustCompile(`^(table|figure)-([a-z]?[0-9]+[a-z]?|[ivx]+)(?:-(.*))?$`)
	digits   = regexp.MustCompile(`[0-9]+`)
)

// heading turns table-s4 into Table S4.
func heading(file results.File) string {
	words := file.Node
	if parts := numbered.FindStringSubmatch(file.Node); parts != nil {
		words = strings.TrimSpace(strings.ToUpper(parts[1][:1]) + parts[1][1:] + " " + strings.ToUpper(parts[2]) + " " + parts[3])
	}
	for _, label := range file.Labels {
		words += ", " + label.Value
	}
	return words
}

// sortKey puts tables before figures before the rest, and numbers in their order.
func sortKey(name string) string {
	kind, _, _ := strings.Cut(name, "-")
	return cmp.Or(map[string]string{"table": "0", "figure": "1"}[kind], "2") +
		digits.ReplaceAllStringFunc(name, func(number string) string { return fmt.Sprintf("%09s", number) })
}

// Data says what the results rest on.
func (e *experiment) Data() string {
	simulated := 0
	for _, r := range e.Results {
		if r.Simulated {
			simulated++
		}
	}
	switch {
	case len(e.Results) == 0:
		return "no current results"
	case simulated == len(e.Results):
		return "all on simulated data"
	case simulated == 0:
		return "none on simulated data"
	}
	return fmt.Sprintf("%d on simulated data", simulated)
}
