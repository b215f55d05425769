package results

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/cache"
)

// leftovers lists the results in dir that earlier runs wrote and that m does not have.
// The last manifest, which may be nil, describes them.
func (m *Manifest) leftovers(dir string, last *Manifest) (files []OldFile) {
	made := map[string]bool{ManifestName: true}
	for _, file := range m.Files {
		made[strings.ToLower(file.Name)] = true // on some systems another case is the same file
	}
	described := last.allFiles()
	nodes := m.byName()
	ledger := ReadLedger(dir)
	for _, name := range slices.Sorted(maps.Keys(ledger)) {
		if made[strings.ToLower(name)] {
			continue
		}
		hash, err := cache.HashFile(filepath.Join(dir, name))
		if err != nil { // it is gone
			continue
		}
		if !slices.Contains(ledger[name], hash) { // it is edited, and must not pass for ours
			hash = ledger[name][0]
		}
		old := described[name]
		old.Name = name
		old.Hash = hash
		old.Reason = whyNotMade(nodes[old.Node])
		files = append(files, old)
	}
	return files
}

// allFiles indexes the current and the out-of-date files of a manifest, which may be nil.
func (m *Manifest) allFiles() map[string]OldFile {
	files := map[string]OldFile{}
	if m == nil {
		return files
	}
	nodes := m.byName()
	for _, file := range m.Files {
		if n := nodes[file.Node]; n != nil {
			files[file.Name] = OldFile{File: file, Stage: n.Stage}
		}
	}
	for _, old := range m.OutOfDate {
		files[old.Name] = old
	}
	return files
}

// whyNotMade says why a node, which is nil if the spec lacks it, did not make one of its earlier files.
func whyNotMade(n *Node) string {
	switch {
	case n == nil:
		return "the spec has no such result"
	case n.has(Failed):
		return n.Name + " failed"
	case n.has(NotRun):
		return n.Name + " was not run" + n.firstReason(NotRun)
	case n.has(Skipped):
		return n.Name + " was skipped" + n.firstReason(Skipped)
	}
	return n.Name + " gave no such file"
}

// firstReason continues a sentence with the reason of the first task in a state, if it has one.
func (n *Node) firstReason(state string) string {
	i := slices.IndexFunc(n.Tasks, func(t Task) bool { return t.State == state })
	reason, _, _ := strings.Cut(n.Tasks[i].Reason, "\n")
	if reason == "" {
		return ""
	}
	return " (" + reason + ")"
}

// keep lists files as out of date, with the records that led to them in the last manifest.
func (m *Manifest) keep(files []OldFile, last *Manifest) {
	m.OutOfDate = files
	if last == nil || len(files) == 0 {
		return
	}
	wasCurrent := map[string]bool{}
	for _, file := range last.Files {
		wasCurrent[file.Name] = true
	}
	needed := map[string]bool{}
	for _, file := range files {
		if wasCurrent[file.Name] {
			needed[file.Node] = true
		}
	}
	keys := slices.Clone(last.OldKeys)
	for _, n := range slices.Backward(last.Nodes) { // readers come before what they read
		if !needed[n.Name] {
			continue
		}
		keys = append(keys, n.keys()...)
		for _, need := range n.Needs {
			needed[need] = true
		}
	}
	slices.Sort(keys)
	m.OldKeys = slices.Compact(keys)
}

// Keys lists the cache's records that the folder's results rest on, those out of date too.
func (m *Manifest) Keys() []cache.Key {
	keys := slices.Clone(m.OldKeys)
	for i := range m.Nodes {
		keys = append(keys, m.Nodes[i].keys()...)
	}
	return keys
}

func (n *Node) keys() []cache.Key {
	keys := slices.Clone(n.Derived)
	for _, t := range n.Tasks {
		if t.Key != "" {
			keys = append(keys, t.Key)
		}
	}
	return keys
}

// OutOfDateIn lists the out-of-date files that are still in the experiment's folder.
func (m *Manifest) OutOfDateIn(dir string) []OldFile {
	return slices.DeleteFunc(slices.Clone(m.OutOfDate), func(old OldFile) bool {
		_, err := os.Stat(filepath.Join(dir, filepath.Base(old.Name)))
		return err != nil
	})
}

// Summarize words files of the folder dir in one line for each node and reason.
func Summarize(dir string, files []OldFile) (lines []string) {
	const mostNames = 4
	type group struct{ node, reason string }
	var order []group
	names := map[group][]string{}
	for _, file := range files {
		g := group{file.Node, file.Reason}
		if names[g] == nil {
			order = append(order, g)
		}
		names[g] = append(names[g], file.Name)
	}
	for _, g := range order {
		shown := names[g][:min(len(names[g]), mostNames)]
		list := strings.Join(shown, ", ")
		if rest := len(names[g]) - len(shown); rest > 0 {
			list += fmt.Sprintf(" and %d more", rest)
		}
		lines = append(lines, dir+string(filepath.Separator)+list+": "+g.reason)
	}
	return lines
}
