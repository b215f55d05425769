// Package scaffold starts a user's experiment, from a small spec or a built-in one.
package scaffold

import (
	"bytes"
	"embed"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/data/public"
	"github.com/tickpaper/tickpaper/experiments"
)

// SchemaName is the file from which editors complete the specs beside it.
const SchemaName = "tickpaper.schema.json"

const mainSpec = "experiment.yaml"

//go:embed starter/experiment.yaml
var starter []byte

// Files holds contents by slash-separated name.
type Files map[string][]byte

// Starter is a spec small enough to read at once.
func Starter() Files { return Files{mainSpec: starter} }

// Makefile is the file that builds a paper.
const Makefile = "Makefile"

const publicData = "data/public"

//go:embed paper
var paper embed.FS

// Paper is a short study with its manuscript, and the list of a week of public ticks.
func Paper() (Files, error) {
	files := Files{path.Join(publicData, "lean-2013.yaml"): []byte(public.Lean2013)}
	entries, err := paper.ReadDir("paper")
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		files[entry.Name()], err = paper.ReadFile(path.Join("paper", entry.Name()))
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

var sibling = regexp.MustCompile(`\.\./([a-z]+/[\w.-]*\w)`)

// Copy returns a built-in folder. What it takes from its siblings moves to subfolders of their names.
func Copy(name string) (Files, error) {
	files := Files{}
	var borrow func(from string, content []byte) error
	borrow = func(from string, content []byte) error {
		entries, err := experiments.Files.ReadDir(path.Dir(from))
		var wanted []string
		for _, entry := range entries {
			if path.Dir(from) != name && bytes.Contains(content, []byte(entry.Name())) {
				wanted = append(wanted, path.Join(path.Dir(from), entry.Name()))
			}
		}
		for _, match := range sibling.FindAllSubmatch(content, -1) {
			wanted = append(wanted, string(match[1]))
		}
		for _, other := range wanted {
			if content, missing := experiments.Files.ReadFile(other); err == nil && missing == nil && files[other] == nil {
				files[other] = content
				err = borrow(other, content)
			}
		}
		return err
	}
	err := fs.WalkDir(experiments.Files, name, func(file string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := experiments.Files.ReadFile(file)
		if files[strings.TrimPrefix(file, name+"/")] = content; err != nil || path.Ext(file) != ".yaml" {
			return err
		}
		files[strings.TrimPrefix(file, name+"/")] = sibling.ReplaceAll(content, []byte("$1"))
		return borrow(file, content)
	})
	return files, err
}

// Write writes the files and the schema into a folder, unless one of the files is there already.
func (f Files) Write(dir string, schema []byte) error {
	names := slices.Sorted(maps.Keys(f))
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return fmt.Errorf("%s exists, so nothing was written; name another folder", filepath.Join(dir, name))
		}
	}
	for _, name := range names {
		content, target := f[name], filepath.Join(dir, name)
		if path.Ext(name) == ".yaml" && path.Base(name) != "dataset.yaml" && path.Dir(name) != publicData {
			content = slices.Concat([]byte("# yaml-language-server: $schema="+strings.Repeat("../", strings.Count(name, "/"))+SchemaName+"\n"), content)
		}
		if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(target, content, 0o666); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(dir, SchemaName), schema, 0o666)
}
