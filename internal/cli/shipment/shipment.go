// Package shipment stores some nodes' outputs beside a spec, where they stand in for the data or the long work above them.
//
// A shipment is a folder with an index, and an Arrow file for each table. The index holds the
// nodes' tasks, and the definition of every node at or above them, so that an edit is noticed.
package shipment

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/run"
	"github.com/tickpaper/tickpaper/pipeline/table"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

const (
	format    = 1
	indexName = "index.json"
)

// Dir returns the folder of the shipment of an experiment, given the path of its spec.
func Dir(specPath, experiment string) string {
	return filepath.Join(filepath.Dir(specPath), "shipped", experiment)
}

// envelope is the index's file. SHA256 is that of Index without white space.
type envelope struct {
	Format int             `json:"format"`
	SHA256 cache.Hash      `json:"sha256"`
	Index  json.RawMessage `json:"index"`
}

type index struct {
	// Tasks and Definitions go by the node's name.
	Tasks       map[string][]run.SuppliedTask `json:"tasks"`
	Definitions map[string]definition         `json:"definitions"`
	// Tables gives the SHA-256 of each table's file, by the table's hash.
	Tables map[cache.Hash]cache.Hash `json:"tables"`
}

func tablePath(dir string, hash cache.Hash) string {
	return filepath.Join(dir, filepath.Base(string(hash))+".arrow")
}

func damaged(path string) error {
	return fmt.Errorf("the shipped file %s is damaged or missing; unpack the archive again", path)
}

// readIndex returns nil if there is no shipment.
func readIndex(dir string) (*index, error) {
	path := filepath.Join(dir, indexName)
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	var outer envelope
	if json.Unmarshal(content, &outer) != nil || outer.Format < 1 {
		return nil, damaged(path)
	}
	if outer.Format > format {
		return nil, fmt.Errorf("%s has format %d, from a later tickpaper; upgrade", path, outer.Format)
	}
	var compact bytes.Buffer
	if json.Compact(&compact, outer.Index) != nil || cache.HashBytes(compact.Bytes()) != outer.SHA256 {
		return nil, damaged(path)
	}
	x := new(index)
	if json.Unmarshal(outer.Index, x) != nil {
		return nil, damaged(path)
	}
	return x, nil
}

func (x *index) write(dir string) error {
	compact, err := json.Marshal(x)
	if err != nil {
		return err
	}
	content, err := json.MarshalIndent(envelope{format, cache.HashBytes(compact), compact}, "", " ")
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, indexName), append(content, '\n'), 0o666)
}

// writeTable writes a plain Arrow file, which the archive compresses.
func (x *index) writeTable(dir string, hash cache.Hash, t *table.Table) error {
	var content bytes.Buffer
	if err := t.WriteArrow(&content); err != nil {
		return err
	}
	x.Tables[hash] = cache.HashBytes(content.Bytes())
	return os.WriteFile(tablePath(dir, hash), content.Bytes(), 0o666)
}

// importTable checks a table's file, and puts the table in the cache.
func (x *index) importTable(dir string, hash cache.Hash, c *cache.Cache) error {
	path := tablePath(dir, hash)
	content, err := os.ReadFile(path)
	if err != nil || cache.HashBytes(content) != x.Tables[hash] {
		return damaged(path)
	}
	t, err := table.ReadArrow(bytes.NewReader(content))
	if err != nil {
		return damaged(path)
	}
	stored, err := c.Put(t)
	if err == nil && stored != hash {
		return damaged(path)
	}
	return err
}

func partsOf(tasks []run.SuppliedTask) (parts []task.Part) {
	for _, t := range tasks {
		if t.Record == nil {
			continue
		}
		for _, made := range t.Record.Outputs {
			parts = append(parts, made.Parts...)
		}
	}
	return parts
}
