package shipment

import (
	"bytes"
	"encoding/json"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// definition is all that a node's outputs depend on, its inputs apart.
type definition struct {
	// Settings has a hash for each thing that the spec says. A parameter at its
	// default is left out, so that a later release may add parameters.
	Settings map[string]cache.Key `json:"settings"`
	Code     cache.Key            `json:"code"`
	// Paths are the path parameters: "./" and the way from the spec's folder, or else a base name.
	Paths []string `json:"paths,omitempty"`
	Files []file   `json:"files,omitempty"`
	// Software names the installed programs that it ran, which differ from machine to machine.
	Software []string `json:"software,omitempty"`
}

// withBody lists a node, and the nodes of its cells' bodies.
func withBody(n *plan.Node) []*plan.Node {
	nodes := []*plan.Node{n}
	for _, cell := range n.Cells {
		nodes = append(nodes, cell.Body...)
	}
	return nodes
}

// atOrAbove lists, in the plan's order, some nodes and all that they rest on.
func atOrAbove(p *plan.Plan, nodes ...*plan.Node) []*plan.Node {
	found := map[*plan.Node]bool{}
	for _, n := range slices.Backward(p.Nodes) {
		if !found[n] && !slices.Contains(nodes, n) {
			continue
		}
		found[n] = true
		for _, need := range n.Needs {
			found[need] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(p.Nodes), func(n *plan.Node) bool { return !found[n] })
}

func codeOf(r *run.Runner, outer *plan.Node) cache.Key {
	var recipe cache.Recipe
	for _, n := range withBody(outer) {
		_, key := r.Fingerprint(n.Stage)
		recipe.Add(string(key))
	}
	return recipe.Key()
}

func settingsOf(p *plan.Plan, outer *plan.Node) map[string]cache.Key {
	settings := map[string]cache.Key{}
	for _, n := range withBody(outer) {
		suffix := ""
		if n != outer {
			suffix = " in " + n.Name
		}
		describe(p, n, func(name string, values ...string) {
			name += suffix
			settings[name] = cache.KeyOf(append(values, string(settings[name]))...)
		})
	}
	return settings
}

// describe passes each of a node's settings to note.
func describe(p *plan.Plan, n *plan.Node, note func(name string, values ...string)) {
	note("stage", n.StageName())
	if !n.ByDefault {
		note("by", n.By...)
	}
	if n.Loop != nil || n.Stage.Random {
		note("seed or stream", strconv.FormatInt(p.Spec.Seed, 10), n.Stream)
	}
	if n.Loop != nil {
		note("reps", strconv.Itoa(n.Loop.Reps))
		note("block", strconv.Itoa(n.Loop.Block))
	}
	for _, input := range n.Inputs {
		for _, source := range input.Sources {
			note("in", input.Name, source.String())
		}
	}
	for i, cell := range n.Cells {
		for _, label := range cell.Labels {
			note("matrix", label.Name, label.Kind.String(), label.Text)
		}
		for name, value := range givenParams(n.Stage, cell.Params) {
			note(name, strconv.Itoa(i), string(value))
		}
	}
}

// givenParams returns the parameters that are no paths and differ from the stage's defaults.
func givenParams(s *stage.Stage, encoded json.RawMessage) map[string]json.RawMessage {
	if s == nil {
		return nil
	}
	var params, defaults map[string]json.RawMessage
	encodedDefaults, _ := spec.Encode(s.Defaults())
	if json.Unmarshal(encoded, &params) != nil || json.Unmarshal(encodedDefaults, &defaults) != nil {
		return map[string]json.RawMessage{"with": encoded}
	}
	for _, field := range spec.Fields(s.Defaults().Type()) {
		isPath := field.Type == reflect.TypeFor[stage.Path]() || field.Type == reflect.TypeFor[[]stage.Path]()
		if isPath || bytes.Equal(params[field.Key], defaults[field.Key]) {
			delete(params, field.Key)
		}
	}
	return params
}

// changedSetting names a setting in which a node differs from its definition, or returns "".
func (d definition) changedSetting(p *plan.Plan, n *plan.Node) string {
	now := settingsOf(p, n)
	both := maps.Clone(now)
	maps.Copy(both, d.Settings)
	for _, name := range slices.Sorted(maps.Keys(both)) {
		if now[name] != d.Settings[name] {
			return name
		}
	}
	return ""
}

func pathsOf(outer *plan.Node) (paths []string) {
	for _, n := range withBody(outer) {
		for _, cell := range n.Cells {
			paths = append(paths, cell.Paths...)
		}
	}
	return paths
}

// fromSpec returns "./" and the way from the spec's folder to a path.
func fromSpec(p *plan.Plan, path string) string {
	folder, _ := filepath.Abs(filepath.Dir(p.Spec.Files[0])) // without a working directory no path matches
	absolute, _ := filepath.Abs(path)
	relative, _ := filepath.Rel(folder, absolute)
	return "./" + filepath.ToSlash(relative)
}

// placeOf words a path for the index. One that is absolute came from the command line, and moves in the archive.
func placeOf(p *plan.Plan, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Base(path)
	}
	return fromSpec(p, path)
}

func (d definition) samePaths(p *plan.Plan, n *plan.Node) bool {
	return slices.EqualFunc(d.Paths, pathsOf(n), func(place, path string) bool {
		return place == filepath.Base(path) || place == fromSpec(p, path)
	})
}
