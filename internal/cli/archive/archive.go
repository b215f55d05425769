// Package archive writes a replication archive: results, the specs that made them, and a README.
package archive

import (
	"cmp"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/tickpaper/tickpaper/experiments"
	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/results"
	"github.com/tickpaper/tickpaper/pipeline/run"
)

// The archive's folders.
const (
	specsDir   = "specs"
	builtinDir = "experiments"
	dataDir    = "data"
	resultsDir = "results"
)

// Archive collects experiments of one results folder.
type Archive struct {
	Results  string
	WithData bool
	Version  string

	studies []*study
}

// study is one experiment in the archive.
type study struct {
	*results.Manifest
	builtin  bool
	specs    []string
	settings []string
	data     string // the path given with --data
	inputs   []input
	commands []string // nodes that run one
	seconds  float64
	largest  int64 // table, in bytes
	// root is the folder whose content goes to the archive's folder of specs.
	root string
}

type input struct {
	run.File
	// data means that a licence may cover it. placed means that it keeps its place beside the specs.
	data, placed, given bool
}

// Add takes an experiment whose results are current.
func (a *Archive) Add(o *run.Outcome, settings []string, builtin bool) error {
	m, err := results.Read(filepath.Join(a.Results, o.Plan.Spec.Name))
	s := &study{Manifest: m, builtin: builtin, specs: o.Plan.Spec.Files, settings: settings}
	if o.Plan.TakesData {
		s.data = o.Plan.Spec.Data
	}
	o.Plan.Walk(func(outer, n *plan.Node) {
		if n.Stage != nil && n.Stage.RunsCommands && !slices.Contains(s.commands, n.Name) {
			s.commands = append(s.commands, n.Name)
		}
		for i := range n.Cells {
			for _, file := range o.Node(outer).Files[&n.Cells[i]] {
				s.addInput(file, n, slices.ContainsFunc(n.Cells[i].Paths, func(p string) bool { return s.data != "" && strings.HasPrefix(p, s.data) }))
			}
		}
	})
	for _, n := range o.Nodes {
		for _, t := range n.Tasks {
			for i := 0; t.Record != nil && i < len(t.Record.Outputs); i++ {
				for _, part := range t.Record.Outputs[i].Parts {
					s.largest = max(s.largest, part.Bytes)
				}
			}
			if t.Record != nil {
				s.seconds += t.Record.Seconds
			}
		}
	}
	a.studies = append(a.studies, s)
	return err
}

func (s *study) addInput(file run.File, n *plan.Node, given bool) {
	if slices.ContainsFunc(s.inputs, func(known input) bool { return known.Path == file.Path }) {
		return
	}
	ours := builtinHashes()[file.Hash]
	readsData := strings.HasPrefix(n.Stage.Name, "read.") || !slices.Contains(codeExtensions, strings.ToLower(filepath.Ext(file.Path)))
	s.inputs = append(s.inputs, input{
		File: file, given: given, placed: !given && (!filepath.IsAbs(file.Path) || filepath.IsAbs(s.specs[0])),
		data: given || (readsData && !ours && n.Stage.Name != "compare"),
	})
}

// codeExtensions mark the files of a node that are its program, not its data.
var codeExtensions = []string{"", ".r", ".py", ".jl", ".m", ".do", ".sh", ".go", ".js", ".pl", ".stan", ".c", ".cpp", ".h", ".yaml", ".yml"}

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

// layOut finds the folder that holds all specs and the files beside them, for
// the user's experiments and for the built-in ones.
func (a *Archive) layOut() {
	roots := map[bool]string{}
	for _, s := range a.studies {
		paths := slices.Clone(s.specs)
		for _, in := range s.inputs {
			if in.placed {
				paths = append(paths, in.Path)
			}
		}
		for _, file := range paths {
			root := cmp.Or(roots[s.builtin], filepath.Dir(absolute(file)))
			for !within(root, file) && root != filepath.Dir(root) {
				root = filepath.Dir(root)
			}
			roots[s.builtin] = root
		}
	}
	for _, s := range a.studies {
		s.root = roots[s.builtin]
	}
}

func absolute(file string) string {
	file, _ = filepath.Abs(file) // with no working directory nothing would have loaded
	return file
}

func within(root, file string) bool {
	relative, err := filepath.Rel(root, absolute(file))
	return err == nil && filepath.IsLocal(relative)
}

// place names a spec, or a file beside one, in the archive.
func (s *study) place(file string) string {
	relative, _ := filepath.Rel(s.root, absolute(file)) // root holds it
	return path.Join(map[bool]string{false: specsDir, true: builtinDir}[s.builtin], filepath.ToSlash(relative))
}

// name says where an input belongs in the archive.
func (s *study) name(in input) string {
	if in.placed {
		return s.place(in.Path)
	}
	if base := s.dataBase(); in.given && within(base, in.Path) {
		relative, _ := filepath.Rel(base, absolute(in.Path))
		return path.Join(dataDir, filepath.ToSlash(relative))
	}
	return path.Join(dataDir, in.Name)
}

// dataBase is the folder above --data, and above any wildcard in it.
func (s *study) dataBase() string {
	base := filepath.Dir(s.data)
	for strings.ContainsAny(base, "*?[") {
		base = filepath.Dir(base)
	}
	return base
}

// call returns the arguments that repeat the study in the unpacked archive.
func (s *study) call() string {
	words := []string{s.place(s.specs[0]), "--profile", s.Profile, "--results", resultsDir}
	for _, setting := range s.settings {
		words = append(words, "--set", setting)
	}
	if s.data != "" {
		relative, _ := filepath.Rel(s.dataBase(), s.data)
		words = append(words, "--data", path.Join(dataDir, filepath.ToSlash(relative)))
	}
	if len(s.commands) > 0 {
		words = append(words, "--allow-exec")
	}
	for i, word := range words {
		words[i] = Quote(word)
	}
	return strings.Join(words, " ")
}

// only narrows a run to the results that are in the archive, if those are not all.
func (s *study) only() string {
	partial := slices.ContainsFunc(s.Nodes, func(n results.Node) bool {
		return slices.ContainsFunc(n.Tasks, func(t results.Task) bool { return t.State == results.NotRun })
	})
	var nodes []string
	for _, file := range s.Files {
		nodes = append(nodes, file.Node)
	}
	if !partial || len(nodes) == 0 {
		return ""
	}
	return " --only " + Quote(strings.Join(slices.Compact(nodes), ","))
}

// Quote makes text one word for a POSIX shell.
func Quote(text string) string {
	if text != "" && strings.Trim(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./=,:") == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
