package archive

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/tickpaper/tickpaper/experiments"
	"github.com/tickpaper/tickpaper/internal/text/script"
	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
	"github.com/tickpaper/tickpaper/pipeline/spec"
)

// input is a user's file that a study reads.
type input struct {
	run.File
	// origin is nil for a file that keeps its place beside the specs.
	origin *origin
	// data means that a licence may cover it.
	data bool
}

// findInputs lists the files that the outcome's cells read, each with the path by which it was reached.
func (s *study) findInputs(o *run.Outcome, workDir string) {
	if o.Plan.TakesData {
		s.data = s.addOrigin(origin{kind: flag, path: fromWorkDir(o.Plan.Spec.Data, workDir)})
	}
	type place struct {
		path   string
		origin *origin
	}
	indices := map[place]int{}
	o.Plan.Walk(func(outer, n *plan.Node) {
		for i := range n.Cells {
			cell := &n.Cells[i]
			for _, file := range o.Node(outer).Files[cell] {
				if n.Stage.RunsCommands && isSoftware(file.Path, cell, workDir) {
					continue
				}
				from := s.originOf(file.Path, n, cell, workDir)
				index, known := indices[place{file.Path, from}]
				if !known {
					index = len(s.inputs)
					indices[place{file.Path, from}] = index
					s.inputs = append(s.inputs, input{File: file, origin: from})
				}
				if (from != nil && from == s.data) || isData(file, n) {
					s.inputs[index].data = true
				}
			}
		}
	})
}

// isSoftware reports whether a command's file is a compiled program from outside the project, which is not ours to pack.
func isSoftware(file string, cell *plan.Cell, workDir string) bool {
	return filepath.IsAbs(file) && !within(workDir, file) && pathTo(file, cell.Paths) == "" && script.IsBinary(file)
}

// originOf finds how a cell came to a file. Specs are loaded by relative paths, so an absolute one has another source.
func (s *study) originOf(file string, n *plan.Node, cell *plan.Cell, workDir string) *origin {
	if !filepath.IsAbs(file) {
		return nil
	}
	given := pathTo(file, cell.Paths)
	if given == "" {
		given = pathBeside(file, n, cell.Paths)
	}
	if given == "" { // a command's program, or what that imports
		inSpec := bytes.Contains(cell.Params, []byte(filepath.Dir(file)))
		if relative, err := filepath.Rel(workDir, file); err == nil && !inSpec && keepsItsPath(relative) {
			return s.addOrigin(origin{kind: program, path: file, text: relative})
		}
		return s.addOrigin(origin{kind: written, path: file})
	}
	if s.data != nil && strings.HasPrefix(given, s.data.path) {
		return s.data
	}
	for _, text := range s.settingTexts() {
		if fromWorkDir(text, workDir) == given {
			return s.addOrigin(origin{kind: setting, path: given, text: text})
		}
	}
	for _, text := range s.settingTexts() {
		if folder := fromWorkDir(text, ""); filepath.IsAbs(folder) && within(folder, given) {
			return s.addOrigin(origin{kind: prefix, path: folder, text: text})
		}
	}
	if filepath.IsAbs(s.specs[0]) { // a built-in experiment in a cache named by an absolute path
		return nil
	}
	return s.addOrigin(origin{kind: written, path: given})
}

// pathTo picks the one of a cell's absolute paths that is the file, or a folder or glob that holds it.
func pathTo(file string, paths []string) string {
	for _, path := range paths {
		matches, _ := filepath.Match(path, file) // what is no pattern matches nothing
		if filepath.IsAbs(path) && (matches || within(path, file)) {
			return path
		}
	}
	return ""
}

// pathBeside picks the absolute path that brought a file along: data bring their dataset.yaml, and a Python script its modules.
func pathBeside(file string, n *plan.Node, paths []string) string {
	for _, path := range paths {
		brings := !n.Stage.RunsCommands || (script.IsPython(path) && script.IsPython(file))
		if brings && filepath.IsAbs(path) && within(baseOf(path), file) {
			return path
		}
	}
	return ""
}

// fromWorkDir resolves a path as the command line does.
func fromWorkDir(path, workDir string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		home, _ := os.UserHomeDir() // without it the file would not have been read
		return filepath.Join(home, rest)
	}
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(workDir, path)
}

// settingTexts lists the scalars of all settings.
func (s *study) settingTexts() (texts []string) {
	var visit func(v *spec.Value)
	visit = func(v *spec.Value) {
		if v.Shape == spec.Scalar && v.Text != "" {
			texts = append(texts, v.Text)
		}
		for _, item := range v.Items {
			visit(item)
		}
		for _, entry := range v.Entries {
			visit(entry.Value)
		}
	}
	for _, entry := range s.Values {
		visit(entry.Value)
	}
	return texts
}

// projectFiles describe a program's build or environment.
var projectFiles = []string{"Makefile", "DESCRIPTION", "NAMESPACE", "renv.lock", "requirements.txt", "pyproject.toml", "Project.toml", "Manifest.toml"}

// isData takes every file for data but tickpaper's own, published figures, and what is plainly code or its settings.
func isData(file run.File, n *plan.Node) bool {
	extension := strings.ToLower(filepath.Ext(file.Path))
	switch {
	case builtinHashes()[file.Hash] || n.Stage.Name == "compare":
		return false
	case strings.HasPrefix(n.Stage.Name, "read."):
		return true
	case extension == ".yaml" || extension == ".yml":
		return script.LooksLikeData(file.Path)
	}
	return !script.Is(file.Path) && !slices.Contains(projectFiles, filepath.Base(file.Path))
}

// spreadData makes a file data wherever it occurs, if one node of any study reads it as data.
func (a *Archive) spreadData() {
	data := map[cache.Hash]bool{}
	for _, s := range a.studies {
		for _, in := range s.inputs {
			data[in.Hash] = data[in.Hash] || (in.data && in.Size > 0)
		}
	}
	for _, s := range a.studies {
		for i, in := range s.inputs {
			s.inputs[i].data = in.data || data[in.Hash]
		}
	}
}

// builtinHashes knows the files that come with tickpaper, which anybody may share.
var builtinHashes = sync.OnceValue(func() map[cache.Hash]bool {
	hashes := map[cache.Hash]bool{}
	_ = fs.WalkDir(experiments.Files, ".", func(name string, _ fs.DirEntry, _ error) error {
		if content, err := experiments.Files.ReadFile(name); err == nil {
			hashes[cache.HashBytes(content)] = true
		}
		return nil
	})
	return hashes
})
