package results

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/cache"
)

// Redefined reports whether a node's stage, code, parameters, wiring or seed differ from
// those in an earlier manifest. That can be told even where the cache lacks its inputs.
func Redefined(now, last *Manifest, n, old *Node) bool {
	return comparison{now, last}.redefined(n, old, false)
}

func (c comparison) redefined(n, old *Node, files bool) bool {
	if len(n.Cells) != len(old.Cells) {
		return true
	}
	for i := range n.Cells {
		if n.Cells[i].Labels != old.Cells[i].Labels || len(c.definition(n, old, &n.Cells[i], &old.Cells[i], files)) > 0 {
			return true
		}
	}
	return false
}

// inherit takes over from the last manifest the nodes that were not run and that the
// cache lacks, if nothing that leads to them has changed. It adds their files to contents,
// so that after --only or Ctrl-C beside an empty cache they still count as current.
func (m *Manifest) inherit(dir string, last *Manifest, contents []Content) []Content {
	unfinished := slices.ContainsFunc(m.Nodes, func(n Node) bool { return n.has(NotRun) })
	if !unfinished || last == nil || last.Experiment != m.Experiment {
		return contents
	}
	before := last.byName()
	intact := map[string]bool{}
	for i := range m.Nodes {
		n := &m.Nodes[i]
		old := before[n.Name]
		needsChanged := slices.ContainsFunc(n.Needs, func(need string) bool { return !intact[need] })
		if needsChanged || !(comparison{m, last}).unchanged(n, old) {
			continue
		}
		intact[n.Name] = true
		if !n.has(NotRun) {
			continue
		}
		files, found, ok := last.filesIn(dir, n.Name)
		if !ok || m.clashes(n.Name, files) {
			continue
		}
		*n = *old
		m.Files = slices.DeleteFunc(m.Files, func(f File) bool { return f.Node == n.Name })
		m.Files = append(m.Files, files...)
		contents = addMissing(contents, found)
	}
	return contents
}

// unchanged reports whether old, which may be nil, ran to its end and is what n would give on the same inputs.
func (c comparison) unchanged(n, old *Node) bool {
	if old == nil || old.has(Failed) || old.has(NotRun) || n.has(Failed) {
		return false
	}
	return n.agrees(old) && !c.redefined(n, old, true)
}

func addMissing(contents, more []Content) []Content {
	present := make(map[string]bool, len(contents))
	for _, content := range contents {
		present[content.Name] = true
	}
	return append(contents, slices.DeleteFunc(more, func(c Content) bool { return present[c.Name] })...)
}

// byName indexes the nodes of a manifest, which may be nil.
func (m *Manifest) byName() map[string]*Node {
	nodes := map[string]*Node{}
	if m == nil {
		return nodes
	}
	for i := range m.Nodes {
		nodes[m.Nodes[i].Name] = &m.Nodes[i]
	}
	return nodes
}

func (n *Node) has(state string) bool {
	return slices.ContainsFunc(n.Tasks, func(t Task) bool { return t.State == state })
}

// agrees reports whether all that is known of the node's tasks is as it was.
func (n *Node) agrees(old *Node) bool {
	before := make(map[string]*Task, len(old.Tasks))
	for i := range old.Tasks {
		before[old.Tasks[i].Identity()] = &old.Tasks[i]
	}
	return !slices.ContainsFunc(n.Tasks, func(t Task) bool {
		was := before[t.Identity()]
		if t.Key == "" && t.Result == "" {
			return false
		}
		return was == nil || (t.Key != "" && t.Key != was.Key) || (t.State == Done && !slices.Equal(t.Outputs, was.Outputs))
	})
}

// filesIn reads a node's files, and reports whether all are as they were written.
func (m *Manifest) filesIn(dir, node string) (files []File, contents []Content, ok bool) {
	for _, file := range m.Files {
		if file.Node != node {
			continue
		}
		content, err := os.ReadFile(filepath.Join(dir, filepath.Base(file.Name)))
		if err != nil || file.Name != filepath.Base(file.Name) || cache.HashBytes(content) != file.Hash {
			return nil, nil, false
		}
		files, contents = append(files, file), append(contents, Content{file.Name, content})
	}
	return files, contents, true
}

// clashes reports whether another node has taken the name of one of a node's files.
func (m *Manifest) clashes(node string, files []File) bool {
	return slices.ContainsFunc(m.Files, func(made File) bool {
		return made.Node != node && slices.ContainsFunc(files, func(f File) bool { return strings.EqualFold(f.Name, made.Name) })
	})
}
