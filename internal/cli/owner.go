package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/results"
)

// checkOwners refuses to write over the results of another spec of the same name.
// It notes in each experiment the spec that it is a copy of, if that wrote its folder.
func (w *workspace) checkOwners(ctx context.Context, loaded []experiment) error {
	if results.ReadLedger(w.resultsDir())[results.ManifestName] != nil {
		return fmt.Errorf("%s holds the results of one experiment; give --results the folder above it, or another", w.resultsDir())
	}
	runs, _ := w.opened.Runs() // without its note, a folder is judged by its manifest
	for i := range loaded {
		if err := w.checkOwner(ctx, runs, &loaded[i]); err != nil {
			return err
		}
	}
	return nil
}

func (w *workspace) checkOwner(ctx context.Context, runs []cache.Run, e *experiment) error {
	dir := filepath.Join(w.resultsDir(), e.Spec.Name)
	refuse := func(other string) error {
		return e.Spec.Pos.Errorf(`%s holds the results of %s, which is also named %q; `+
			`give one of them another "name:", or name another folder with --results, or remove that folder`, dir, other, e.Spec.Name)
	}
	note, noted := noteOf(runs, dir)
	owner := cmp.Or(note.Owner, note.Spec) // empty for a built-in experiment
	if noted && (owner == e.path || sameFile(owner, e.path)) {
		return nil
	}
	last, _ := results.Read(dir) // a damaged manifest is written again
	switch {
	case last == nil || len(last.Files)+len(last.OutOfDate) == 0:
		return nil
	case !noted && unrelated(last, *e):
		return refuse("a spec with other nodes")
	case !noted:
		return nil
	case owner != "" && !exists(owner): // the spec was moved or renamed
		return nil
	}
	other, err := w.loadOne(cmp.Or(owner, note.Experiment))
	if err == nil && other.Spec.Name != e.Spec.Name { // it has given the name up
		return nil
	}
	if err != nil || !w.sameTasks(ctx, *e, other) {
		return refuse(cmp.Or(relative(owner), "the built-in experiment"))
	}
	e.owner = owner
	return nil
}

// sameTasks reports whether one experiment is a copy of another, as a paper's folder in a clone is of the built-in one.
func (w *workspace) sameTasks(ctx context.Context, e, other experiment) bool {
	runner, err := w.runner(newProgress(io.Discard))
	if err != nil {
		return false
	}
	ours := results.Describe(runner.Run(ctx, e.Plan, nil))
	theirs := results.Describe(runner.Run(ctx, other.Plan, nil))
	return ours.Seed == theirs.Seed && reflect.DeepEqual(ours.Nodes, theirs.Nodes)
}

// unrelated judges a folder that this cache did not write. Its manifest is not of e
// if they have no result in common, or differ both in their titles and in their nodes.
func unrelated(last *results.Manifest, e experiment) bool {
	shared := func(n results.Node) bool { return e.Node(n.Name) != nil }
	sharedResult := func(n results.Node) bool { return n.Publishes && shared(n) }
	sameNodes := len(last.Nodes) == len(e.Nodes) && !slices.ContainsFunc(last.Nodes, func(n results.Node) bool { return !shared(n) })
	return !slices.ContainsFunc(last.Nodes, sharedResult) || (last.Title != e.Spec.Title && !sameNodes)
}

// noteOf finds the latest of the runs that wrote an experiment's folder.
func noteOf(runs []cache.Run, dir string) (note cache.Run, found bool) {
	for _, run := range runs {
		if sameFile(run.Dir(), dir) {
			return run, true
		}
	}
	return cache.Run{}, false
}

func sameFile(path, other string) bool {
	info, err := os.Stat(path)
	if err != nil {
		return false
	}
	otherInfo, err := os.Stat(other)
	return err == nil && os.SameFile(info, otherInfo)
}
