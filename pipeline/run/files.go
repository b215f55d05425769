package run

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
)

// File is a user's file that a cell reads.
type File struct {
	cache.Input
	// Name is its base name, or its path within the folder that the spec names or above its wildcards.
	Name string
}

// unpackedSize guesses how many bytes of text a file stands for.
func (f File) unpackedSize() int64 {
	const usualRatio = 12
	switch strings.ToLower(filepath.Ext(f.Name)) {
	case ".zip", ".gz", ".bz2", ".zst", ".parquet", ".xlsx":
		return usualRatio * f.Size
	}
	return f.Size
}

// hashFiles notes the files that a cell reads. Its owner is the node, or one in the node's body.
func (n *Node) hashFiles(owner *plan.Node, cell *plan.Cell) error {
	_, hashed := n.Files[cell]
	readsFiles := len(cell.Paths) > 0 || cell.Bound.Files != nil
	if hashed || !readsFiles {
		return nil
	}
	files, err := n.outcome.runner.files(owner, cell)
	if err != nil {
		return err
	}
	if n.Files == nil {
		n.Files = map[*plan.Cell][]File{}
	}
	n.Files[cell] = files
	return nil
}

// hashBodyFiles is hashFiles for every cell of some nodes of the body.
func (n *Node) hashBodyFiles(nodes []*plan.Node) error {
	for _, inner := range nodes {
		for i := range inner.Cells {
			if err := n.hashFiles(inner, &inner.Cells[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Runner) files(n *plan.Node, cell *plan.Cell) ([]File, error) {
	paths, err := cell.Files()
	if err != nil {
		return nil, cannotRead(err)
	}
	files := make([]File, len(paths))
	failures := make([]error, len(paths))
	var hashing errgroup.Group
	hashing.SetLimit(r.Jobs)
	for i, path := range paths {
		hashing.Go(func() error {
			files[i].Input, failures[i] = r.Cache.Input(path)
			files[i].Name = nameOf(path, cell.Paths, n.Stage.RunsCommands)
			return nil
		})
	}
	_ = hashing.Wait() // the first file's failure is reported, not the earliest
	if err := cmp.Or(failures...); err != nil {
		return nil, cannotRead(err)
	}
	return files, nil
}

func cannotRead(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot read %s: %w", failure.Path, failure.Err)
	}
	return err
}

// nameOf keeps all of a file's path that a stage may go by, as in finding its dataset.yaml.
// A command also sees the name of a folder that it is given.
func nameOf(path string, given []string, withFolder bool) string {
	for _, pattern := range given {
		if pattern == path {
			continue
		}
		folder := aboveWildcards(pattern)
		relative, err := filepath.Rel(folder, path)
		if err != nil || relative == "." || !filepath.IsLocal(relative) {
			continue
		}
		if withFolder {
			absolute, _ := filepath.Abs(folder) // it has just been listed
			relative = filepath.Join(filepath.Base(absolute), relative)
		}
		return filepath.ToSlash(relative)
	}
	return filepath.Base(path)
}

// aboveWildcards shortens a path until it exists.
func aboveWildcards(path string) string {
	for path != filepath.Dir(path) {
		if _, err := os.Stat(path); err == nil {
			break
		}
		path = filepath.Dir(path)
	}
	return path
}

func changedError(path string) error {
	return fmt.Errorf("%s changed during the run, so nothing was recorded; run again", path)
}

// checkFiles returns an error if a cell's files are not those that its keys name.
func (n *Node) checkFiles(cell *plan.Cell) error {
	files, hashed := n.Files[cell]
	if !hashed {
		return nil
	}
	paths, _ := cell.Files() // an error leaves the list short
	for i, file := range files {
		if i >= len(paths) || paths[i] != file.Path || !file.Unchanged() {
			return changedError(file.Path)
		}
	}
	if len(paths) > len(files) {
		return fmt.Errorf("%s appeared during the run, so nothing was recorded; run again", paths[len(files)])
	}
	return nil
}
