package run

import (
	"slices"
	"strconv"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/code"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

type fingerprint struct {
	code.Print
	key cache.Key
}

// Fingerprint returns the fingerprint of a stage's code; for nil, of package task alone.
func (r *Runner) Fingerprint(s *stage.Stage) (code.Print, cache.Key) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	f, known := r.prints[s]
	if !known {
		packages := []string{code.Module + "/pipeline/table"}
		if s != nil {
			packages = append(packages, s.Packages...)
		}
		f.Print = r.Sources.Of(packages...)
		f.key = f.Key()
		r.prints[s] = f
	}
	return f.Print, f.key
}

// recipe starts a key with all that a cell's tasks share: code, parameters and files.
func (r *Runner) recipe(n *plan.Node, cell *plan.Cell, files []File) cache.Recipe {
	_, codeKey := r.Fingerprint(n.Stage)
	recipe := make(cache.Recipe, 0, 512+len(cell.Params))
	recipe.Add(n.Stage.Name, string(codeKey), string(cell.Params), strconv.Itoa(len(files)))
	for _, file := range files {
		recipe.Add(file.Name, string(file.Hash))
	}
	return recipe
}

func addLabels(recipe *cache.Recipe, labels plan.Labels) {
	recipe.Add(strconv.Itoa(len(labels)))
	for _, label := range labels {
		recipe.Add(label.Name, label.Kind.String(), label.Zone, label.Text)
	}
}

func addAxes(recipe *cache.Recipe, axes task.Axes) {
	addList(recipe, axes.Columns)
	addList(recipe, axes.Lost)
}

func addList(recipe *cache.Recipe, texts []string) {
	recipe.Add(strconv.Itoa(len(texts)))
	recipe.Add(texts...)
}

// digest names the rows on a port: the hash of its one part, or a hash of several.
func digest(parts []task.Part) string {
	switch len(parts) {
	case 0:
		return ""
	case 1:
		return parts[0].Digest()
	}
	var recipe cache.Recipe
	for _, part := range parts {
		recipe.Add(part.Digest())
	}
	return string(recipe.Key())
}

func digests(ports [][]task.Part) []string {
	all := make([]string, len(ports))
	for i, parts := range ports {
		all[i] = digest(parts)
	}
	return all
}

func (n *Node) stream(cell int) task.Stream {
	s := task.Stream{Seed: n.outcome.Plan.Spec.Seed}
	if n.Loop != nil {
		s.Within = n.Stream
		s.Cell = n.Cells[cell].Labels
	}
	return s
}

// publishedName is the one way in which a node's name reaches its stage.
func (n *Node) publishedName() string {
	if n.Stage.Publishes {
		return n.outcome.Plan.Spec.Name + "-" + n.Name
	}
	return ""
}

// key hashes all that an ordinary task's bytes depend on.
func (n *Node) key(t *Task) cache.Key {
	cell := &n.Cells[t.Cell]
	recipe := n.outcome.runner.recipe(n.Node, cell, n.filesOf(t))
	addLabels(&recipe, t.Labels)
	recipe.Add(n.publishedName())
	recipe.Add(t.Inputs...)
	addAxes(&recipe, t.axes)
	if t.step != nil {
		addStep(&recipe, t.step)
	}
	if n.Stage.RunsCommands && len(t.axes.Columns) > 0 { // only its default grouping warns of pooling
		recipe.Add(strconv.FormatBool(n.ByDefault))
	}
	if seed := n.stream(t.Cell).For(n.Node, t.Labels); seed != nil {
		recipe.Add(string(seed[:]))
	}
	return recipe.Key()
}

// outerDigest names all that a body reads from one outer source.
func outerDigest(output task.Output) string {
	var recipe cache.Recipe
	recipe.Add(digest(output.Parts))
	addAxes(&recipe, output.Axes)
	for _, gap := range output.Gaps {
		recipe.Add(gap.Labels.String(), gap.Reason)
	}
	return string(recipe.Key())
}

// bodyKey hashes what leads to one result in a cell. The body's other nodes do not enter.
func (n *Node) bodyKey(cell int, result string) cache.Key {
	keys := map[*plan.Node]cache.Key{}
	for _, inner := range n.Cells[cell].Behind(result) {
		var recipe cache.Recipe
		for i := range inner.Cells {
			c := &inner.Cells[i]
			recipe.Add(string(n.outcome.runner.recipe(inner, c, n.Files[c])))
			addLabels(&recipe, c.Labels)
		}
		recipe.Add(strconv.FormatBool(inner.ByDefault))
		addList(&recipe, inner.By)
		addList(&recipe, inner.SingleValued)
		if seed := n.stream(cell).For(inner, nil); seed != nil {
			recipe.Add(string(seed[:]))
		}
		for _, input := range inner.Inputs {
			recipe.Add(strconv.Itoa(len(input.Sources)))
			for _, source := range input.Sources {
				if slices.Contains(inner.Needs, source.Node) {
					recipe.Add(string(keys[source.Node]), source.Output)
				} else {
					recipe.Add(outerDigest(n.outcome.Output(source)))
				}
			}
		}
		keys[inner] = recipe.Key()
	}
	source := n.Cells[cell].Result(result)
	return cache.KeyOf("body", string(keys[source.Node]), source.Output)
}
