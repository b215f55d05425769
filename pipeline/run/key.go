package run

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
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

// File is a user's file that a cell reads.
type File struct {
	cache.Input
	// Name is its base name, or its path within the folder that the spec names or above its wildcards.
	Name string
}

func (r *Runner) files(n *plan.Node, cell *plan.Cell) ([]File, error) {
	paths, err := cell.Files()
	files := make([]File, len(paths))
	for i := 0; err == nil && i < len(paths); i++ {
		files[i].Name = nameOf(paths[i], cell.Paths, n.Stage.RunsCommands)
		files[i].Input, err = r.Cache.Input(paths[i])
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot read %s: %w", failure.Path, failure.Err)
	}
	return files, err
}

// nameOf keeps all of a file's path that a stage may go by, as in finding its dataset.yaml.
// A command also sees the name of a folder that it is given.
func nameOf(path string, given []string, withFolder bool) string {
	for _, folder := range given {
		if folder == path {
			continue
		}
		for _, err := os.Stat(folder); err != nil && folder != filepath.Dir(folder); _, err = os.Stat(folder) {
			folder = filepath.Dir(folder) // above a wildcard
		}
		if relative, err := filepath.Rel(folder, path); err == nil && relative != "." && filepath.IsLocal(relative) {
			if absolute, _ := filepath.Abs(folder); withFolder { // it has just been listed
				relative = filepath.Join(filepath.Base(absolute), relative)
			}
			return filepath.ToSlash(relative)
		}
	}
	return filepath.Base(path)
}

// unchanged refuses a result whose files are no longer those that its key names.
func unchanged(cell *plan.Cell, files []File) error {
	paths, _ := cell.Files() // an error leaves the list short
	for i, file := range files {
		if i >= len(paths) || paths[i] != file.Path || !file.Unchanged() {
			return fmt.Errorf("%s changed during the run, so nothing was recorded; run again", file.Path)
		}
	}
	if len(paths) > len(files) {
		return fmt.Errorf("%s appeared during the run, so nothing was recorded; run again", paths[len(files)])
	}
	return nil
}

// recipe starts a key with all that a cell's tasks share: code, parameters and files.
func (r *Runner) recipe(n *plan.Node, cell *plan.Cell, files []File) cache.Recipe {
	_, codeKey := r.Fingerprint(n.Stage)
	recipe := make(cache.Recipe, 0, 256+len(cell.Params))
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

// digest names the rows on a port: the hash of its one part, or a hash of several.
func digest(parts []task.Part) string {
	switch len(parts) {
	case 0:
		return ""
	case 1:
		return string(parts[0].Hash)
	}
	var recipe cache.Recipe
	for _, part := range parts {
		recipe.Add(string(part.Hash))
	}
	return string(recipe.Key())
}

func (n *Node) stream(cell int) task.Stream {
	s := task.Stream{Seed: n.outcome.Plan.Spec.Seed}
	if n.Loop != nil {
		s.Within, s.Cell = n.Stream, n.Cells[cell].Labels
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
	recipe := n.outcome.runner.recipe(n.Node, cell, n.Files[cell])
	addLabels(&recipe, t.Labels)
	recipe.Add(n.publishedName())
	recipe.Add(t.Inputs...)
	if seed := n.stream(t.Cell).For(n.Node, t.Labels); seed != nil {
		recipe.Add(string(seed[:]))
	}
	return recipe.Key()
}

// outerDigest names all that a body reads from one outer source.
func outerDigest(output task.Output) string {
	if len(output.Gaps) == 0 {
		return digest(output.Parts)
	}
	recipe := cache.Recipe(digest(output.Parts))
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
		recipe.Add(strconv.FormatBool(inner.ByDefault), strconv.Itoa(len(inner.By)))
		recipe.Add(inner.By...)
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
