// Package results writes a run's files and its manifest to the results folder,
// and compares a plan with the manifest of its last run.
package results

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/code"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// ManifestName is the manifest's file in an experiment's folder.
const ManifestName = "manifest.json"

const manifestFormat = 1

// Manifest says how an experiment's results were made. It holds no time, host or path.
type Manifest struct {
	Format     int    `json:"format"`
	Experiment string `json:"experiment"`
	Title      string `json:"title,omitempty"`
	Profile    string `json:"profile"`
	Seed       int64  `json:"seed"`
	// OwnData is true for a run with --data.
	OwnData bool              `json:"own_data"`
	Params  map[string]string `json:"params,omitempty"`
	// Versions holds the hash or version of every package and library that the stages use, and Go's.
	Versions code.Print `json:"versions"`
	// Code lists, for each stage, its names in Versions.
	Code map[string][]string `json:"code"`
	// OutOfDate lists the files of earlier runs that lie in the folder until a whole, successful run.
	OutOfDate []OldFile `json:"out_of_date,omitempty"`
	// OldKeys lists the cache's records that those files rest on.
	OldKeys []cache.Key `json:"old_keys,omitempty"`
	// Files lists the current results.
	Files []File `json:"files"`
	Nodes []Node `json:"nodes"`
}

// File is a result in the experiment's folder.
type File struct {
	Name    string       `json:"name"`
	Hash    cache.Hash   `json:"sha256"`
	Node    string       `json:"node"`
	Labels  table.Labels `json:"labels,omitempty"`
	Caption string       `json:"caption,omitempty"`
	table.Marks
}

// OldFile is a result that the latest run neither made nor could show to be current.
type OldFile struct {
	File
	// Stage is the stage that made it, and Reason says why it was not made again.
	Stage  string `json:"stage,omitempty"`
	Reason string `json:"reason"`
}

// Node is a node of the spec, or of a Monte Carlo body.
type Node struct {
	Name  string `json:"name"`
	Stage string `json:"stage"`
	// In lists what each input port reads, as node.output.
	In map[string][]string `json:"in,omitempty"`
	// Needs lists the nodes that it reads.
	Needs []string `json:"needs,omitempty"`
	By    []string `json:"by,omitempty"`
	// Stream is the stream label of a node that draws random numbers.
	Stream    string `json:"stream,omitempty"`
	Publishes bool   `json:"publishes,omitempty"`
	// Shipped means that an archive's tables stood in for the node.
	Shipped bool   `json:"shipped,omitempty"`
	Cells   []Cell `json:"cells"`
	Tasks   []Task `json:"tasks,omitempty"`
	// Derived lists the cache's records that regroup the node's inputs and gather its blocks.
	Derived []cache.Key `json:"derived,omitempty"`
}

// Cell is one combination of a node's matrix.
type Cell struct {
	Labels string          `json:"labels,omitempty"`
	Params json.RawMessage `json:"params"`
	Files  []Input         `json:"files,omitempty"`
	Body   []Node          `json:"body,omitempty"`
}

// Input is a user's file that a cell read.
type Input struct {
	Name string     `json:"name"`
	Hash cache.Hash `json:"sha256"`
	Size int64      `json:"size"`
}

// The states of a task in a manifest.
const (
	Done    = "done"
	Skipped = "skipped"
	Failed  = "failed"
	NotRun  = "not run"
)

// Task is one task of a node.
type Task struct {
	Labels string `json:"labels,omitempty"`
	Cell   int    `json:"cell,omitempty"`
	// Result and Reps are the output and the replications of a Monte Carlo task.
	Result string    `json:"result,omitempty"`
	Reps   [2]int    `json:"reps,omitzero"`
	State  string    `json:"state"`
	Reason string    `json:"reason,omitempty"`
	Key    cache.Key `json:"key,omitempty"`
	// Inputs holds a hash of the rows on each input port.
	Inputs  []string `json:"inputs,omitempty"`
	Outputs []Output `json:"outputs,omitempty"`
}

// Output is a table that a task made.
type Output struct {
	Port string     `json:"port"`
	Hash cache.Hash `json:"sha256"`
}

// Read reads the manifest in an experiment's folder. It returns nil if there is none.
func Read(dir string) (*Manifest, error) {
	path := filepath.Join(dir, ManifestName)
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	m := new(Manifest)
	if err := json.Unmarshal(content, m); err != nil || m.Format < 1 {
		return nil, fmt.Errorf("%s is damaged; run the experiment again", path)
	}
	if m.Format > manifestFormat {
		return nil, fmt.Errorf("%s has format %d, from a later tickpaper; upgrade", path, m.Format)
	}
	return m, nil
}

// Node returns the named node, or nil.
func (m *Manifest) Node(name string) *Node {
	for i := range m.Nodes {
		if m.Nodes[i].Name == name {
			return &m.Nodes[i]
		}
	}
	return nil
}
