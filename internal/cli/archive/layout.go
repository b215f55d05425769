package archive

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/spec"
)

type originKind int

// Where a path was given.
const (
	flag    originKind = iota // with --data
	setting                   // with --set, and used as it is
	prefix                    // with --set, as an absolute folder to which the spec adds a name
	program                   // in a command, from the working directory
	written                   // in the spec, as an absolute path
)

// origin is a file, folder or glob that does not start from a spec's folder.
type origin struct {
	kind originKind
	path string // absolute
	text string // as it was given, unless by --data or in the spec
	// folder stands in the archive for the one above path.
	folder string
}

func (s *study) addOrigin(o origin) *origin {
	if i := slices.IndexFunc(s.origins, func(known *origin) bool { return *known == o }); i >= 0 {
		return s.origins[i]
	}
	s.origins = append(s.origins, &o)
	return &o
}

// name says where a file of the origin belongs in the archive.
func (o *origin) name(file string) string {
	relative, err := filepath.Rel(baseOf(o.path), file)
	if err != nil || !filepath.IsLocal(relative) {
		relative = filepath.Base(file)
	}
	return path.Join(o.folder, filepath.ToSlash(relative))
}

// staysPut reports whether the origin's text leads to its files in the archive too.
func (o *origin) staysPut() bool {
	return (o.kind == setting || o.kind == program) && keepsItsPath(o.text)
}

const wildcards = "*?["

// keepsItsPath reports whether a path from the working directory can lie at the archive's top without meeting what is there.
func keepsItsPath(relative string) bool {
	top := strings.ToLower(topOf(relative))
	ours := []string{".", "~", specsDir, builtinDir, resultsDir, strings.ToLower(readmeName)}
	return filepath.IsLocal(relative) && !slices.Contains(ours, top) && !strings.ContainsAny(top, wildcards)
}

func topOf(relative string) string {
	top, _, _ := strings.Cut(filepath.ToSlash(filepath.Clean(relative)), "/")
	return top
}

// baseOf is the folder above a path, and above any wildcard in it.
func baseOf(given string) string {
	base := filepath.Dir(given)
	for strings.ContainsAny(base, wildcards) {
		base = filepath.Dir(base)
	}
	return base
}

// layOut gives every file its place. Files that lay in one folder stay together, and no others join them.
func (a *Archive) layOut() {
	a.findRoots()
	var origins []*origin
	for _, s := range a.studies {
		origins = append(origins, s.origins...)
	}
	taken := map[string]bool{}
	for _, o := range origins {
		if o.staysPut() {
			o.folder = filepath.ToSlash(baseOf(filepath.Clean(o.text)))
			taken[strings.ToLower(topOf(o.text))] = true
		}
	}
	folders := map[string]string{} // by base
	for _, o := range origins {
		if o.staysPut() {
			continue
		}
		base := baseOf(o.path)
		if folders[base] == "" {
			folders[base] = freeDataFolder(taken)
		}
		o.folder = folders[base]
	}
}

// freeDataFolder takes the first of data, data-2 and so on that is free.
func freeDataFolder(taken map[string]bool) string {
	name := dataDir
	for number := 2; taken[name]; number++ {
		name = fmt.Sprintf("%s-%d", dataDir, number)
	}
	taken[name] = true
	return name
}

// findRoots finds the folder that holds all specs and the files beside them, for
// the user's experiments and for the built-in ones.
func (a *Archive) findRoots() {
	roots := map[bool]string{}
	for _, s := range a.studies {
		paths := slices.Clone(s.specs)
		for _, in := range s.inputs {
			if in.origin == nil {
				paths = append(paths, in.Path)
			}
		}
		for _, file := range paths {
			root := cmp.Or(roots[s.Builtin], filepath.Dir(absolute(file)))
			for !within(root, file) && root != filepath.Dir(root) {
				root = filepath.Dir(root)
			}
			roots[s.Builtin] = root
		}
	}
	for _, s := range a.studies {
		s.root = roots[s.Builtin]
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
	if s.Builtin {
		return path.Join(builtinDir, filepath.ToSlash(relative))
	}
	return path.Join(specsDir, filepath.ToSlash(relative))
}

// name says where an input belongs in the archive.
func (s *study) name(in input) string {
	if in.origin == nil {
		return s.place(in.Path)
	}
	return in.origin.name(in.Path)
}

// setting returns one of the settings, with any path in it that had to move changed to its place in the archive.
func (s *study) setting(i int) string {
	moved := map[string]string{}
	for _, o := range s.origins {
		switch {
		case o.kind == setting && !o.staysPut():
			moved[o.text] = o.name(o.path)
		case o.kind == prefix: // the whole path starts from the spec's folder
			moved[o.text] = strings.Repeat("../", strings.Count(s.place(s.specs[0]), "/")) + o.name(o.path)
		}
	}
	entry := s.Values[i]
	rewritten := flowYAML(entry.Value, moved)
	if rewritten == flowYAML(entry.Value, nil) {
		return s.Settings[i]
	}
	return entry.Key + "=" + rewritten
}

// flowYAML writes a value on one line, replacing some scalars.
func flowYAML(v *spec.Value, replaced map[string]string) string {
	var items []string
	switch v.Shape {
	case spec.Null:
		return "null"
	case spec.List:
		for _, item := range v.Items {
			items = append(items, flowYAML(item, replaced))
		}
		return "[" + strings.Join(items, ", ") + "]"
	case spec.Mapping:
		for _, entry := range v.Entries {
			items = append(items, strconv.Quote(entry.Key)+": "+flowYAML(entry.Value, replaced))
		}
		return "{" + strings.Join(items, ", ") + "}"
	}
	text := cmp.Or(replaced[v.Text], v.Text)
	if v.Quoted || strings.ContainsAny(text, ",:#[]{} ") {
		return strconv.Quote(text)
	}
	return text
}
