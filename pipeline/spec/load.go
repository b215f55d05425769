package spec

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/internal/text/textfile"
)

// DefaultProfile is the profile of a run that names none. Every spec has it.
const DefaultProfile = "quick"

// Experiment is a spec with its includes read and its profile applied.
type Experiment struct {
	Name, Title, Profile string
	Seed                 int64
	Pos                  Pos
	// Params and Nodes are as written: nothing is substituted yet.
	Params  *Value
	Nodes   []Entry
	OwnData []Entry
	// Resources are what the jobs of any node ask of a cluster, as written.
	Resources *Value
	// Data is the path given with --data, if any.
	Data string
	// Files lists the spec's own file and those that it includes.
	Files []string
	// Warnings say what had to be guessed.
	Warnings []string
}

var (
	fragmentKeys   = []string{"include", "params", "profiles", "nodes", "own_data"}
	experimentKeys = append([]string{"name", "title", "seed", "resources"}, fragmentKeys...)
)

// CheckName refuses a name that is not safe in a file name and a reference.
func CheckName(pos Pos, what, name string) error {
	foreign := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsNumber(r) && r != '_' && r != '-' }
	if name == "" || name[0] == '-' || len(name) > 80 || strings.ContainsFunc(name, foreign) {
		return pos.Errorf("%q cannot name %s; use up to 80 letters, digits, - and _", name, what)
	}
	return nil
}

// Load reads an experiment. An included file's name, title, seed and resources are ignored,
// so one experiment can build on another.
func Load(path, profile string) (*Experiment, error) {
	l := loader{read: map[string]bool{}, nodes: map[string]Pos{}}
	root, err := l.include(path, Pos{File: path})
	if err != nil {
		return nil, err
	}
	e := &l.experiment
	e.Pos, e.Profile, e.Seed, e.Resources = root.Pos, profile, 1, root.Get("resources")
	if err := e.readHeader(root, path); err != nil {
		return nil, err
	}
	if len(e.Nodes) == 0 {
		return nil, e.Pos.Errorf(`the spec has no nodes; add "nodes:", or start from "tickpaper init"`)
	}
	return e, e.applyProfile(l.profiles)
}

func (e *Experiment) readHeader(root *Value, path string) error {
	e.Name = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	pos := root.Pos
	if name := root.Get("name"); name != nil {
		pos = name.Pos
	} else if CheckName(pos, "", e.Name) != nil {
		return pos.Errorf(`the file's name cannot name the experiment's folder; add a line such as "name: study"`)
	}
	return errors.Join(
		Decode(root.Get("name"), reflect.ValueOf(&e.Name).Elem(), "name"),
		Decode(root.Get("title"), reflect.ValueOf(&e.Title).Elem(), "title"),
		Decode(root.Get("seed"), reflect.ValueOf(&e.Seed).Elem(), "seed"),
		CheckName(pos, "an experiment", e.Name),
	)
}

func (e *Experiment) applyProfile(profiles []Entry) error {
	names := []string{DefaultProfile}
	for _, profile := range profiles {
		if err := CheckName(profile.Pos, "a profile", profile.Key); err != nil {
			return err
		}
		if !slices.Contains(names, profile.Key) {
			names = append(names, profile.Key)
		}
		if err := profile.Value.Only("profile "+profile.Key+", which can set only params and seed", e.Settable()); err != nil {
			return err
		}
		for _, entry := range profile.Value.Entries {
			if profile.Key != e.Profile {
				break
			}
			if err := e.Set(entry.Key, entry.Value); err != nil {
				return err
			}
		}
	}
	if !slices.Contains(names, e.Profile) {
		return Pos{File: e.Pos.File}.Errorf("no profile %q; %s", e.Profile, suggest.Hint(e.Profile, names))
	}
	return nil
}

// Settable lists the names that Set takes.
func (e *Experiment) Settable() []string { return append(e.Params.Keys(), "seed") }

// Set changes the seed, a parameter, or with a.b one key of a parameter.
func (e *Experiment) Set(name string, v *Value) error {
	if name == "seed" {
		return Decode(v, reflect.ValueOf(&e.Seed).Elem(), "seed")
	}
	params, err := setIn(e.Params, strings.Split(name, "."), v)
	if err == nil {
		e.Params = params
	}
	return err
}

func setIn(mapping *Value, path []string, v *Value) (*Value, error) {
	old := mapping.Get(path[0])
	if old == nil {
		return nil, v.Pos.Errorf("no parameter %q; %s", path[0], suggest.Hint(path[0], mapping.Keys()))
	}
	if len(path) > 1 {
		var err error
		if v, err = setIn(old, path[1:], v); err != nil {
			return nil, err
		}
	}
	return mapping.With(Entry{Key: path[0], Pos: v.Pos, Value: v}), nil
}

type loader struct {
	experiment Experiment
	profiles   []Entry
	read       map[string]bool // by absolute path; false while its includes are read
	nodes      map[string]Pos
}

// include merges a file after those that it includes. It returns nil for a file met before.
func (l *loader) include(path string, from Pos) (*Value, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, from.Errorf("%v", err)
	}
	switch finished, met := l.read[absolute]; {
	case finished:
		return nil, nil
	case met:
		return nil, from.Errorf("%s includes itself", path)
	case len(l.read) >= MaxIncludes:
		return nil, from.Errorf("the spec is over the limit of %d files", MaxIncludes)
	}
	l.read[absolute] = false
	l.experiment.Files = append(l.experiment.Files, path)
	root, err := l.readFile(path, from)
	if err != nil {
		return nil, err
	}
	if err := root.Only("a spec", experimentKeys); err != nil {
		return nil, err
	}
	for _, item := range root.Get("include").AsList() {
		if item.Shape != Scalar {
			return nil, item.Pos.Errorf("include lists files, not %s", item.describe())
		}
		if _, err := l.include(resolve(item.Pos.Dir, item.Text), item.Pos); err != nil {
			return nil, err
		}
	}
	l.read[absolute] = true
	return root, l.merge(root)
}

func (l *loader) readFile(path string, from Pos) (*Value, error) {
	text, err := readBounded(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, from.Errorf("cannot read %s: %v", path, failure.Err)
	}
	if !utf8.Valid(text) && bytes.IndexByte(text, 0) < 0 {
		l.experiment.Warnings = append(l.experiment.Warnings, path+" is not UTF-8, and is read as Windows-1252; if its text looks wrong, save it as UTF-8")
	}
	if len(text) <= MaxBytes {
		text, err = textfile.Decode(text)
	}
	if err != nil {
		return nil, Pos{File: path}.Errorf("%v", err)
	}
	return Parse(path, text)
}

func readBounded(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, MaxBytes+1))
}

func (l *loader) merge(root *Value) error {
	sections := map[string][]Entry{}
	for _, key := range fragmentKeys[1:] {
		entries, err := root.Get(key).AsMapping(key)
		if err != nil {
			return err
		}
		sections[key] = entries
	}
	for _, param := range sections["params"] {
		if err := CheckName(param.Pos, "a parameter", param.Key); err != nil {
			return err
		}
		if param.Key == "seed" {
			return param.Pos.Errorf(`the seed is no parameter; write "seed:" at the top of the spec`)
		}
	}
	for _, node := range sections["nodes"] {
		if first, ok := l.nodes[node.Key]; ok {
			return node.Pos.Errorf("the node %q is already defined at %s; rename one", node.Key, first)
		}
		l.nodes[node.Key] = node.Pos
	}
	e := &l.experiment
	e.Params = e.Params.With(sections["params"]...)
	e.Nodes = append(e.Nodes, sections["nodes"]...)
	e.OwnData = (&Value{Entries: e.OwnData}).With(sections["own_data"]...).Entries
	l.profiles = append(l.profiles, sections["profiles"]...)
	return nil
}
