// Package report writes what spans the experiments of a results folder.
package report

import (
	"bytes"
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/tickpaper/tickpaper/internal/escape"
	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/results"
)

// Index and Replication are the report's files.
const (
	Index       = "index.html"
	Replication = "replication.csv"
)

// Write makes the report from the manifests in a results folder.
func Write(root string, say func(string)) error {
	entries, err := os.ReadDir(root)
	if err != nil {
		return err
	}
	cells := [][]string{{"experiment", "table", "cell", "published", "ours", "mcse", "verdict", "note"}}
	for _, entry := range entries {
		dir := filepath.Join(root, entry.Name())
		if m, _ := results.Read(dir); m != nil && m.Experiment == entry.Name() {
			judged, err := judgedCells(dir, m)
			if err != nil {
				say("warning: " + err.Error())
			}
			cells = append(cells, judged...)
		}
	}
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(cells); err != nil {
		return err
	}
	return results.Sync(root, []results.Content{{Name: Replication, Bytes: text.Bytes()}}, say)
}

// judgedCells reads the files of an experiment's compare nodes.
func judgedCells(dir string, m *results.Manifest) (cells [][]string, err error) {
	for _, file := range m.Files {
		if n := m.Node(file.Node); n == nil || n.Stage != "compare" {
			continue
		}
		path := filepath.Join(dir, filepath.Base(file.Name))
		content, _ := os.ReadFile(path) // if it is gone, its hash differs
		records, _ := csv.NewReader(bytes.NewReader(content)).ReadAll()
		if cache.HashBytes(content) != file.Hash || len(records) == 0 {
			err = errors.Join(err, errors.New(path+" is not as its run left it, and is left out; run "+m.Experiment+" again"))
			continue
		}
		for _, record := range records[1:] {
			cells = append(cells, slices.Insert(record, 0, escape.CSV(m.Experiment)))
		}
	}
	return cells, err
}
