package diff

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/results"
)

// A run is the folder of one experiment. Its zero value has no results.
type run struct {
	dir      string
	manifest *results.Manifest // nil in a folder that has only the tables' CSV files
	tables   map[string]source // by the file's name without its extension
	figures  map[string]source
}

// A source is the file in which a result is compared.
type source struct {
	results.File
	node *results.Node // nil without a manifest
}

// readRuns finds the experiments of a results folder, or the one whose own folder it is.
func readRuns(dir string) (runs map[string]run, single bool, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, false, err
	}
	own, err := readRun(dir)
	if err != nil {
		return nil, false, err
	}
	if own.exists() {
		return map[string]run{own.name(): own}, true, nil
	}
	runs = map[string]run{}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if info, err := os.Stat(path); err != nil || !info.IsDir() || entry.Name() == results.AsideDir {
			continue
		}
		r, err := readRun(path)
		if err != nil {
			return nil, false, err
		}
		if r.exists() {
			runs[entry.Name()] = r
		}
	}
	if len(runs) == 0 {
		return nil, false, fmt.Errorf("%s holds no results; give a folder such as results/quick, or that of one experiment in it", dir)
	}
	return runs, false, nil
}

func (r run) exists() bool { return r.manifest != nil || len(r.tables) > 0 }

func (r run) name() string {
	if r.manifest != nil {
		return r.manifest.Experiment
	}
	return filepath.Base(r.dir)
}

func readRun(dir string) (run, error) {
	m, err := results.Read(dir)
	if err != nil {
		return run{}, err
	}
	r := run{dir: dir, manifest: m, tables: map[string]source{}, figures: map[string]source{}}
	if m == nil {
		return r, r.findTables()
	}
	nodes := map[string]*results.Node{}
	for i := range m.Nodes {
		nodes[m.Nodes[i].Name] = &m.Nodes[i]
	}
	for _, file := range m.Files {
		if nodes[file.Node] == nil || filepath.Base(file.Name) != file.Name {
			return run{}, fmt.Errorf("%s: the manifest is damaged at %s", dir, file.Name)
		}
		r.add(source{file, nodes[file.Node]})
	}
	return r, nil
}

func (r run) add(s source) {
	extension := filepath.Ext(s.Name)
	stem := strings.TrimSuffix(s.Name, extension)
	_, drawn := r.figures[stem]
	switch {
	case s.node.Stage == "tabulate" && s.Name == stem+".csv" && strings.HasSuffix(stem, ".long"): // the same cells again
	case extension == ".csv", extension == ".tex" && s.node.Stage == "macros":
		r.tables[stem] = s
	case extension == ".svg", extension == ".png" && !drawn:
		r.figures[stem] = s
	}
}

// findTables takes the files that are kept of results/full in a repository.
func (r run) findTables() error {
	entries, err := os.ReadDir(r.dir)
	for _, entry := range entries {
		stem, isCSV := strings.CutSuffix(entry.Name(), ".csv")
		if isCSV && isNumberedTable(stem) && !strings.HasSuffix(stem, ".long") {
			r.tables[stem] = source{File: results.File{Name: entry.Name()}}
		}
	}
	return err
}

func isNumberedTable(stem string) bool { return strings.HasPrefix(stem, "table-") }

// read returns a result as it lies in the folder, and warns if that is not as it was written.
func (r run) read(s source, warn func(string)) ([]byte, error) {
	path := filepath.Join(r.dir, s.Name)
	content, err := os.ReadFile(path)
	if err == nil && s.Hash != "" && cache.HashBytes(content) != s.Hash {
		warn(path + " is not as its run left it; it is compared as it is")
	}
	return content, err
}

// warnOfGaps tells of results that the run should have and lacks.
func (r run) warnOfGaps(warn func(string)) {
	if r.manifest == nil {
		return
	}
	for _, line := range results.Summarize(r.dir, r.manifest.OutOfDateIn(r.dir)) {
		warn("out of date, and not compared: " + line)
	}
	for _, n := range r.manifest.Nodes {
		if slices.ContainsFunc(n.Tasks, func(t results.Task) bool { return t.State == results.Failed }) {
			warn(fmt.Sprintf("%s failed in the run that wrote %s", n.Name, r.dir))
		}
	}
}

// union returns the keys of two maps in order.
func union[V any](a, b map[string]V) []string {
	var keys []string
	for _, m := range []map[string]V{a, b} {
		for key := range m {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}
