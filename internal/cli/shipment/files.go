package shipment

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
)

// file is one that a node read.
type file struct {
	// Place is worded as a definition's Paths are.
	Place string     `json:"place"`
	Hash  cache.Hash `json:"sha256"`
	// Data files are those that a licence may cover. The others, such as scripts, are in the archive.
	Data bool `json:"data,omitempty"`
}

// filesHere hashes those of a node's files that exist. A stage that
// lacks one may list none, so the likely paths are then tried.
func filesHere(c *cache.Cache, outer *plan.Node, likely []string) (found []cache.Input) {
	var paths []string
	for _, n := range withBody(outer) {
		for i := range n.Cells {
			listed, err := n.Cells[i].Files()
			if err != nil {
				listed = slices.Concat(n.Cells[i].Paths, likely)
			}
			paths = append(paths, listed...)
		}
	}
	slices.Sort(paths)
	for _, path := range slices.Compact(paths) {
		info, err := os.Stat(path)
		if err != nil || info.IsDir() {
			continue
		}
		if input, err := c.Input(path); err == nil {
			found = append(found, input)
		}
	}
	return found
}

// finding is how a node here compares with its definition.
type finding struct {
	// change, if not empty, says how the node is another one.
	change              string
	lacksData, readData bool
}

func (d definition) compare(c *cache.Cache, p *plan.Plan, n *plan.Node) finding {
	var likely []string
	for _, f := range d.Files {
		if strings.HasPrefix(f.Place, "./") {
			likely = append(likely, filepath.Join(filepath.Dir(p.Spec.Files[0]), f.Place))
		}
	}
	here := filesHere(c, n, likely)
	var found finding
	present := map[cache.Hash]bool{}
	for _, input := range here {
		present[input.Hash] = true
	}
	known := map[cache.Hash]bool{}
	for _, f := range d.Files {
		known[f.Hash] = true
		found.readData = found.readData || f.Data
		found.lacksData = found.lacksData || (f.Data && !present[f.Hash])
		if !f.Data && !present[f.Hash] {
			found.change = n.Name + " read " + filepath.Base(f.Place) + ", which has changed or is gone"
		}
	}
	for _, input := range here {
		if !known[input.Hash] && !slices.Contains(d.Software, filepath.Base(input.Path)) {
			found.change = n.Name + " reads " + input.Path + ", which is new or has changed"
		}
	}
	sameData := found.readData && !found.lacksData // they may lie anywhere
	if !sameData && !d.samePaths(p, n) {
		found.change = n.Name + " names other files"
	}
	if setting := d.changedSetting(p, n); setting != "" {
		found.change = n.Name + " has another " + `"` + setting + `"`
	}
	return found
}
