package upkeep

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/results"
	"github.com/tickpaper/tickpaper/pipeline/run"
	"github.com/tickpaper/tickpaper/pipeline/task"
)

// Audit counts what was checked, and lists what was wrong.
type Audit struct {
	Tables, Results int
	Faults          []string
	// OutOfDate has a line for each node whose files the last run left as an earlier one wrote them.
	OutOfDate []string
}

func (a *Audit) faultf(format string, args ...any) {
	a.Faults = append(a.Faults, fmt.Sprintf(format, args...))
}

// Cache hashes every table and reads every record. It drops what is damaged, and
// the records that lead to it, so that the next run computes those tasks.
func (a *Audit) Cache(c *cache.Cache) {
	faults := len(a.Faults)
	for _, path := range c.DamagedIndexes() {
		a.drop(path, "is damaged")
	}
	a.tablesAndRecords(c)
	if len(a.Faults) == faults {
		return
	}
	if err := c.DropIndexes(); err != nil {
		a.faultf("%v", err)
	}
}

func (a *Audit) tablesAndRecords(c *cache.Cache) {
	records := c.Records() // first, since a run beside us writes a record after its tables
	sound := map[cache.Hash]bool{}
	for _, object := range c.Objects() {
		a.Tables++
		intact := c.Check(cache.Hash(object.Name)) == nil
		sound[cache.Hash(object.Name)] = intact
		if !intact {
			a.drop(object.Path, "is damaged")
		}
	}
	for _, entry := range records {
		record, err := run.ReadRecord(c, cache.Key(entry.Name))
		if err != nil {
			a.drop(entry.Path, "is damaged")
		}
		for _, hash := range storedHashes(record) {
			if isSound, found := sound[hash]; !found {
				a.drop(entry.Path, "names the missing table "+c.ObjectPath(hash))
				break
			} else if !isSound {
				_ = os.Remove(entry.Path) // if it stays, its table is made again on use
			}
		}
	}
}

func (a *Audit) drop(path, fault string) {
	if err := os.Remove(path); err != nil {
		a.faultf("%s %s, and cannot be removed: %v", path, fault, err)
	} else {
		a.faultf("%s %s; it is dropped, and the next run computes it again", path, fault)
	}
}

func partsOf(record *task.Record) (parts []task.Part) {
	if record == nil {
		return nil
	}
	for _, made := range record.Outputs {
		parts = append(parts, made.Parts...)
	}
	return parts
}

// storedHashes lists the tables that a record expects in the cache.
func storedHashes(record *task.Record) (hashes []cache.Hash) {
	for _, part := range partsOf(record) {
		if !part.Unstored {
			hashes = append(hashes, part.Hash)
		}
	}
	return hashes
}

// Folder checks the report and each experiment in a results folder; only those named, if any are.
func (a *Audit) Folder(c *cache.Cache, root string, names ...string) {
	a.files(root, results.ReadLedger(root))
	for _, dir := range Experiments(root) {
		if len(names) > 0 && !slices.Contains(names, filepath.Base(dir)) {
			continue
		}
		a.experiment(c, dir)
	}
}

func (a *Audit) experiment(c *cache.Cache, dir string) {
	expected := results.ReadLedger(dir)
	m, err := results.Read(dir)
	if err != nil {
		a.faultf("%v", err)
	}
	if m == nil {
		a.files(dir, expected)
		return
	}
	for _, file := range m.Files {
		expected[filepath.Base(file.Name)] = []cache.Hash{file.Hash}
	}
	for _, old := range m.OutOfDate {
		delete(expected, old.Name)
	}
	for _, line := range results.Summarize(dir, m.OutOfDateIn(dir)) {
		a.OutOfDate = append(a.OutOfDate, "out of date: "+line)
	}
	a.files(dir, expected)
	a.records(c, dir, m)
}

func (a *Audit) files(dir string, expected results.Ledger) {
	for _, name := range slices.Sorted(maps.Keys(expected)) {
		a.Results++
		path := filepath.Join(dir, name)
		switch hash, err := cache.HashFile(path); {
		case errors.Is(err, fs.ErrNotExist):
			a.faultf("%s is missing; a run restores it", path)
		case err != nil:
			a.faultf("%v", err)
		case !slices.Contains(expected[name], hash):
			a.faultf("%s is not as it was written; a run restores it and keeps this copy aside", path)
		}
	}
}

// records holds a manifest against the cache, which need not have its tasks.
func (a *Audit) records(c *cache.Cache, dir string, m *results.Manifest) {
	for _, n := range m.Nodes {
		for _, t := range n.Tasks {
			if t.State != results.Done {
				continue
			}
			if record, _ := run.ReadRecord(c, t.Key); record != nil &&
				!slices.EqualFunc(t.Outputs, partsOf(record), func(o results.Output, part task.Part) bool { return o.Hash == part.Hash }) {
				a.faultf("%s: the cache holds other bytes for %s %s than the manifest names", dir, n.Name, t.Labels)
			}
		}
	}
}

// Against checks that what a spec gives now is what the manifest in dir recorded.
func (a *Audit) Against(now *results.Manifest, dir string) {
	written, _ := results.Read(dir) // Folder reports damage
	if written == nil {
		a.faultf("%s has no manifest; run the experiment first", dir)
		return
	}
	for _, n := range now.Nodes {
		old := written.Node(n.Name)
		if old == nil {
			a.faultf("%s: the node %s is not in the manifest; run the experiment again", dir, n.Name)
			continue
		}
		before := map[string]results.Task{}
		for _, t := range old.Tasks {
			before[t.Identity()] = t
		}
		fault := ""
		for i := 0; fault == "" && i < len(n.Tasks); i++ {
			fault = differs(n.Tasks[i], before)
		}
		if fault == "" && unseen(n, old) && results.Redefined(now, written, &n, old) {
			fault = outOfDate
		}
		if fault != "" {
			a.faultf("%s: %s %s", dir, n.Name, fault)
		}
	}
	for _, file := range written.Files {
		if now.Node(file.Node) == nil {
			a.faultf("%s: the spec no longer makes %s; run the experiment again", dir, file.Name)
		}
	}
}

const outOfDate = `is out of date; "tickpaper status" says why`

// unseen reports whether a node had results that its keys do not vouch for, since
// it has fewer tasks now, or the cache lacks their inputs.
func unseen(n results.Node, old *results.Node) bool {
	keyless := func(t results.Task) bool { return t.Key == "" && t.State == results.NotRun }
	return (len(n.Tasks) < len(old.Tasks) || slices.ContainsFunc(n.Tasks, keyless)) &&
		slices.ContainsFunc(old.Tasks, func(t results.Task) bool { return t.State == results.Done })
}

func differs(t results.Task, before map[string]results.Task) string {
	was, known := before[t.Identity()]
	switch {
	case t.State == results.Failed && was.State != results.Failed:
		return t.Labels + ": " + t.Reason
	case t.Key == "" || was.State == results.NotRun:
		return ""
	case !known || (t.State == results.NotRun && t.Key != was.Key):
		return outOfDate
	case t.State == results.Done && !slices.Equal(t.Outputs, was.Outputs):
		return "now gives other bytes than the manifest names"
	}
	return ""
}
