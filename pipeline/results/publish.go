package results

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/stamp"
	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/run"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Publish writes the outcome's files and its manifest to the experiment's folder under root.
// A whole, successful run removes the older results that it does not make, and says so. Any other
// run leaves them, listed in the manifest as out of date. Whoever calls it holds the lock on root.
func Publish(ctx context.Context, o *run.Outcome, root string, say func(string)) (*Manifest, error) {
	m := Describe(o)
	dir := filepath.Join(root, m.Experiment)
	contents, unread := m.addFiles(ctx, o)
	last, manifest := m.previous(dir)
	contents = m.inherit(dir, last, contents)
	leftovers := m.leftovers(dir, last)
	if unread != nil || !whole(o) {
		m.keep(leftovers, last)
	}
	var err error
	if manifest == nil || len(m.OutOfDate) > 0 {
		manifest, err = m.marshal()
	}
	if err != nil {
		return nil, err
	}
	kept := Ledger{}
	for _, old := range m.OutOfDate {
		kept[old.Name] = []cache.Hash{old.Hash}
	}
	err = syncKeeping(dir, append(contents, Content{ManifestName, manifest}), kept, say)
	if err == nil && len(kept) == 0 {
		for _, line := range Summarize(dir, leftovers) {
			say("removed: " + line)
		}
	}
	return m, errors.Join(unread, err)
}

// previous returns the manifest in dir, or nil, and its text if that is m's own. Such a one is
// not decoded, which would be a third of a run with nothing to do.
func (m *Manifest) previous(dir string) (last *Manifest, same []byte) {
	text, err := m.marshal()
	if err == nil && (folder{dir: dir}).holds(Content{ManifestName, text}) {
		return new(*m), text
	}
	last, _ = Read(dir) // a damaged manifest vouches for nothing
	return last, nil
}

// addFiles lists the files of the outcome's publishing tasks, and returns those that could be read.
func (m *Manifest) addFiles(ctx context.Context, o *run.Outcome) (contents []Content, unread error) {
	taken := map[string]bool{ManifestName: true}
	for _, n := range o.Nodes {
		if !publishes(n.Node) {
			continue
		}
		for _, t := range n.Tasks {
			files, made, err := m.filesOf(ctx, o.Runner(), n.Name, t, taken)
			m.Files = append(m.Files, files...)
			contents = append(contents, made...)
			unread = errors.Join(unread, err)
		}
	}
	return contents, unread
}

func publishes(n *plan.Node) bool { return n.Stage != nil && n.Stage.Publishes }

func (m *Manifest) filesOf(ctx context.Context, r *run.Runner, node string, t *run.Task, taken map[string]bool) (files []File, contents []Content, err error) {
	if t.Record == nil {
		return nil, nil, nil
	}
	packed, err := r.Load(ctx, t.Record.Parts(stage.FilesPort))
	if err != nil || packed == nil {
		return nil, nil, err
	}
	unpacked, err := stage.Unpack(packed)
	if err != nil {
		return nil, nil, fmt.Errorf("node %s: %w", node, err)
	}
	settings := stamp.Settings{Experiment: m.Experiment, Profile: m.Profile, Seed: m.Seed, Params: m.Params}
	for _, file := range unpacked {
		file.Content = settings.Apply(node, file.Content)
		name := fileName(node, t.Labels, file.Extension, taken)
		files = append(files, File{name, cache.HashBytes(file.Content), node, t.Labels.Plain(), file.Caption, packed.Marks()})
		contents = append(contents, Content{name, file.Content})
	}
	return files, contents, nil
}

var (
	plainLabel   = regexp.MustCompile(`^-?[A-Za-z0-9_]+([.-][A-Za-z0-9_]+)*$`)
	kindOfCSV    = regexp.MustCompile(`^[a-z]+\.csv$`) // as in long.csv
	unsafeInName = regexp.MustCompile(`[^A-Za-z0-9]+`)
)

const longestLabel, longestStem = 40, 200

// fileName joins a node and its labels. A label that is no plain word is replaced by
// its letters and a short hash, as is a name that differs from another only in case.
func fileName(node string, labels plan.Labels, extension string, taken map[string]bool) string {
	stem, tag := node, string(cache.KeyOf(node, labels.String())[:8])
	for _, label := range labels {
		if word := label.Text; plainLabel.MatchString(word) && len(word) <= longestLabel {
			stem += "-" + word
		} else {
			word = unsafeInName.ReplaceAllString(word, "_")
			stem += "-" + word[:min(len(word), longestLabel)] + "-" + string(cache.KeyOf(label.Text)[:6])
		}
	}
	if len(stem) > longestStem {
		stem = strings.ToValidUTF8(stem[:longestStem], "") + "-" + tag
	}
	if !kindOfCSV.MatchString(extension) {
		extension = unsafeInName.ReplaceAllString(extension, "_")
	}
	name := stem + "." + extension
	for taken[strings.ToLower(name)] {
		stem += "-" + tag
		name = stem + "." + extension
	}
	taken[strings.ToLower(name)] = true
	return name
}
