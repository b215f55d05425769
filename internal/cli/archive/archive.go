// Package archive writes a replication archive: results, the specs that made them, and a README.
package archive

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/cli/shipment"
	"github.com/tickpaper/tickpaper/internal/render/escape"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/results"
	"github.com/tickpaper/tickpaper/pipeline/run"
	"github.com/tickpaper/tickpaper/pipeline/spec"
)

// The archive's folders.
const (
	specsDir   = "specs"
	builtinDir = "experiments"
	dataDir    = "data"
	resultsDir = "results"
	readmeName = "README.md"
)

// Archive collects experiments of one results folder.
type Archive struct {
	Results string
	// WorkDir is the absolute path of the working directory.
	WorkDir  string
	WithData bool
	// Include lists further files, which keep their places beside the specs.
	Include []string
	Version string

	studies []*study
}

// Call is how an experiment was asked for.
type Call struct {
	Builtin bool
	// Settings are those of --set. Values are what each was read as, with its paths starting from WorkDir.
	Settings []string
	Values   []spec.Entry
	// From lists the nodes whose outputs are shipped.
	From []*plan.Node
}

// study is one experiment in the archive.
type study struct {
	*results.Manifest
	Call
	outcome  *run.Outcome
	shipped  []shipment.Item
	specs    []string
	data     *origin // of the path given with --data
	origins  []*origin
	inputs   []input
	commands []string // nodes that run one
	gaps     []gap
	seconds  float64
	largest  int64 // table, in bytes
	// root is the folder whose content goes to the archive's folder of specs.
	root string
}

// gap is a result that the archive lacks, or a task whose rows its results lack.
type gap struct{ name, state, reason string }

// Add takes an experiment whose manifest is that of its spec.
func (a *Archive) Add(o *run.Outcome, call Call) error {
	dir := filepath.Join(a.Results, o.Plan.Spec.Name)
	m, err := results.Read(dir)
	if err != nil {
		return err
	}
	s := &study{Manifest: m, Call: call, outcome: o, specs: o.Plan.Spec.Files}
	s.findGaps(dir)
	if len(s.Files) == 0 && slices.ContainsFunc(s.gaps, func(g gap) bool { return g.state == results.Failed }) {
		return fmt.Errorf("the last run of %s failed and made no result, so nothing was written; run it again", s.Experiment)
	}
	o.Plan.Walk(func(_, n *plan.Node) {
		if n.Stage != nil && n.Stage.RunsCommands && !slices.Contains(s.commands, n.Name) {
			s.commands = append(s.commands, n.Name)
		}
	})
	s.findInputs(o, a.WorkDir)
	for _, n := range o.Nodes {
		for _, t := range n.Tasks {
			s.addCost(t)
		}
	}
	a.studies = append(a.studies, s)
	return nil
}

func (s *study) addCost(t *run.Task) {
	if t.Record == nil {
		return
	}
	s.seconds += t.Record.Seconds
	for _, output := range t.Record.Outputs {
		for _, part := range output.Parts {
			s.largest = max(s.largest, part.Bytes)
		}
	}
}

// findGaps notes, once for each node, the tasks that failed and the results that were not made or are out of date.
func (s *study) findGaps(dir string) {
	outOfDate := map[string]bool{}
	for _, old := range s.OutOfDateIn(dir) {
		if !outOfDate[old.Node] {
			outOfDate[old.Node] = true
			s.gaps = append(s.gaps, gap{cmp.Or(old.Node, old.Name), "out of date", old.Reason})
		}
	}
	for _, n := range s.Nodes {
		i := slices.IndexFunc(n.Tasks, func(t results.Task) bool {
			return t.State == results.Failed || (n.Publishes && t.State != results.Done && !outOfDate[n.Name])
		})
		if i >= 0 {
			t := n.Tasks[i]
			reason, _, _ := strings.Cut(t.Reason, "\n")
			s.gaps = append(s.gaps, gap{strings.TrimSpace(n.Name + " " + t.Labels), t.State, reason})
		}
	}
}

// call returns the arguments that repeat the study in the unpacked archive.
func (s *study) call() string {
	words := []string{s.place(s.specs[0]), "--profile", s.Profile, "--results", resultsDir}
	for i := range s.Settings {
		words = append(words, "--set", s.setting(i))
	}
	if s.data != nil {
		words = append(words, "--data", s.data.name(s.data.path))
	}
	if len(s.commands) > 0 {
		words = append(words, "--allow-exec")
	}
	for i, word := range words {
		words[i] = Quote(word)
	}
	return strings.Join(words, " ")
}

// command words a line of the README that calls tickpaper on the study.
func (s *study) command(name, flags string) string {
	return "    tickpaper " + name + " " + escape.Line(s.call()+flags) + "\n"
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
