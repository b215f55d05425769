package cli

import (
	"bytes"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/tickpaper/tickpaper/experiments"
	"github.com/tickpaper/tickpaper/pipeline/cache"
)

const specName = "experiment.yaml"

// builtinNames lists the experiments in the binary.
func builtinNames() []string {
	specs, _ := fs.Glob(experiments.Files, "*/"+specName) // the pattern is well formed
	for i, spec := range specs {
		specs[i] = path.Dir(spec)
	}
	return specs
}

// unpackBuiltins writes the built-in experiments into the cache, since stages read
// files, and returns their folder.
func unpackBuiltins(c *cache.Cache) (string, error) {
	var names []string
	var contents [][]byte
	var recipe cache.Recipe
	err := fs.WalkDir(experiments.Files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || path.Ext(name) == ".go" {
			return err
		}
		content, err := experiments.Files.ReadFile(name)
		names, contents = append(names, name), append(contents, content)
		recipe.Add(name, string(content))
		return err
	})
	dir := filepath.Join(cache.BuiltinDir, string(recipe.Key()[:12]))
	for i := 0; err == nil && i < len(names); i++ {
		name := filepath.Join(dir, filepath.FromSlash(names[i]))
		if found, _ := os.ReadFile(filepath.Join(c.Dir(), name)); found == nil || !bytes.Equal(found, contents[i]) {
			err = c.WriteFile(name, contents[i])
		}
	}
	return filepath.Join(c.Dir(), dir), err
}
