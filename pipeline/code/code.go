// Package code fingerprints the source of a stage, so that editing a model reruns
// that model and nothing else. Sources are embedded in the program.
package code

import (
	"io/fs"
	"maps"
	"os"
	"path"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"

	"github.com/tickpaper/tickpaper/pipeline"
	"github.com/tickpaper/tickpaper/pipeline/cache"
)

// Module is the import path of tickpaper.
const Module = "github.com/tickpaper/tickpaper"

// hints only words error messages, so it is in no fingerprint.
const hints = Module + "/internal/text/suggest"

// Sources knows the source trees of a program.
type Sources struct {
	trees map[string]fs.FS // by import path
	mutex sync.Mutex
	read  map[string]*source
}

// NewSources takes source trees by the import path of their root. The pipeline's own is implied.
func NewSources(trees map[string]fs.FS) *Sources {
	s := &Sources{trees: map[string]fs.FS{Module + "/pipeline": pipeline.Source}, read: map[string]*source{}}
	maps.Copy(s.trees, trees)
	return s
}

// Print is a fingerprint: a hash or version for each package and library, Go's minor version, and the processor family.
type Print map[string]string

// Key hashes the fingerprint.
func (p Print) Key() cache.Key {
	var recipe cache.Recipe
	for _, name := range slices.Sorted(maps.Keys(p)) {
		recipe.Add(name, p[name])
	}
	return recipe.Key()
}

// Of fingerprints packages with all that they import, and package task, which shapes
// every output. A package whose source is unknown stands for the whole executable.
func (s *Sources) Of(packages ...string) Print {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	p := Print{"go": GoVersion(), "processor": Processor(), "pipeline/task": s.source(Module + "/pipeline/task").hash}
	for _, name := range packages {
		s.add(p, name)
	}
	return p
}

func (s *Sources) add(p Print, name string) {
	short := strings.TrimPrefix(name, Module+"/")
	if _, done := p[short]; done || name == hints {
		return
	}
	if found := s.source(name); found != nil {
		p[short] = found.hash
		if found.incomplete {
			p["executable"] = executable()
		}
		for _, imported := range found.imports {
			if !s.standard(imported) {
				s.add(p, imported)
			}
		}
	} else if module, version := library(name); version != "" {
		p[module] = version
	} else {
		p["executable"] = executable()
	}
}

// standard tells the standard library from the rest: its paths start with no dot, and lie in no module of the program.
func (s *Sources) standard(name string) bool {
	first, _, _ := strings.Cut(name, "/")
	main, _, _ := strings.Cut(build().Main.Path, "/")
	if strings.Contains(first, ".") || first == main {
		return false
	}
	module, _ := library(name)
	return module == "" && s.source(name) == nil
}

func (s *Sources) source(name string) *source {
	found, known := s.read[name]
	for root := name; !known && found == nil && root != "." && root != "/"; root = path.Dir(root) {
		if tree := s.trees[root]; tree != nil {
			found = readPackage(tree, path.Clean("."+name[len(root):]))
		}
	}
	s.read[name] = found
	return found
}

var build = sync.OnceValue(func() *debug.BuildInfo {
	if info, ok := debug.ReadBuildInfo(); ok {
		return info
	}
	return &debug.BuildInfo{}
})

// library finds the module of a package. One replaced by a folder has no version.
func library(name string) (module, version string) {
	for _, dep := range build().Deps {
		if len(dep.Path) > len(module) && strings.HasPrefix(name+"/", dep.Path+"/") {
			module, version = dep.Path, dep.Version
			if dep.Replace != nil {
				version = replacement(dep.Replace)
			}
		}
	}
	return module, strings.TrimPrefix(version, "(devel)")
}

// replacement names the module too, since a fork may have the same version.
func replacement(module *debug.Module) string {
	if module.Version == "" || module.Version == "(devel)" {
		return ""
	}
	return module.Path + "@" + module.Version
}

var executable = sync.OnceValue(func() string {
	path, err := os.Executable()
	if err != nil {
		path = os.Args[0]
	}
	hash, err := cache.HashFile(path)
	if err != nil {
		panic("a stage's source is not embedded, and the executable cannot be read in its place: " + err.Error())
	}
	return string(hash[:hashLength])
})

// GoVersion returns Go's minor version, such as go1.26.
func GoVersion() string {
	parts := strings.SplitN(runtime.Version(), ".", 3)
	return strings.Join(parts[:min(2, len(parts))], ".")
}
