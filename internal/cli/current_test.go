package cli

import (
	"context"
	"os"
	"path/filepath"
	"testing"
)

func TestAFileMovedUnderAGlobIsNoticed(t *testing.T) {
	p := newProject(t, `nodes: {ticks: {stage: read.ticks, with: {path: "d/*/*.csv"}}}`)
	p.write("d/a/AAA.csv", "time,price\n2024-01-02 10:00:00,10\n")
	p.write("d/b/zzz.csv", "time,price\n2024-01-03 10:00:00,11\n")
	p.write("d/a/dataset.yaml", "symbol: IBM")
	p.contains(p.call(0, "show e.yaml ticks --csv"), "IBM,2024-01-02")
	p.must(os.Rename("d/a/dataset.yaml", "d/b/dataset.yaml"))
	p.contains(p.call(0, "show e.yaml ticks --csv"), "IBM,2024-01-03")
}

func TestVerifyAndPackageSeeAChangedSpecWithNoCache(t *testing.T) {
	p := newChain(t)
	p.must(os.RemoveAll(".tickpaper"))
	p.call(0, "verify e.yaml")
	p.contains(p.call(1, "verify e.yaml --set add=3"), "fit is out of date")
	p.contains(p.call(1, "package e.yaml --set add=3"), "fit is out of date")
	p.edit("e.yaml", "table:", "# table:")
	p.contains(p.call(1, "verify e.yaml"), "no longer makes table.csv")
}

func TestCurrentResultsOutliveTheCache(t *testing.T) {
	const table = "results/quick/e/table.csv"
	start := func(t *testing.T) *project {
		p := newChain(t)
		p.must(os.CopyFS("before", os.DirFS("results/quick")))
		p.must(os.RemoveAll(".tickpaper"))
		return p
	}
	t.Run("under --only", func(t *testing.T) {
		p := start(t)
		p.run(2, "--only other")
		p.same("before", "results/quick")
		p.call(0, "verify e.yaml --recompute")
	})
	t.Run("after Ctrl-C", func(t *testing.T) {
		p := start(t)
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		p.ctx = ctx
		p.call(130, "run e.yaml")
		p.same("before", "results/quick")
	})
	for name, change := range map[string]func(*project){
		"parameter": func(p *project) { p.edit("e.yaml", "add: 1", "add: 2") },
		"input":     func(p *project) { p.edit("rows.csv", "B,2", "B,4") },
		"grouping":  func(p *project) { p.edit("e.yaml", "by: [symbol], ", "") },
		"wiring":    func(p *project) { p.edit("e.yaml", "in: fit", "in: other") },
		"result":    func(p *project) { p.write(table, "edited") },
	} {
		t.Run("but not a changed "+name, func(t *testing.T) {
			p := start(t)
			change(p)
			p.contains(p.run(2, "--only other"), "out of date: "+table)
			p.read(table)
		})
	}
}

func TestGcKeepsWhatAnotherProjectNeedsOfALinkedCache(t *testing.T) {
	shared := t.TempDir()
	start := func(spec string) (*project, string) {
		p := newProject(t, spec)
		if err := os.Symlink(shared, ".tickpaper"); err != nil {
			t.Skip(err)
		}
		p.run(1)
		dir, err := filepath.Abs(".")
		p.must(err)
		return p, dir
	}
	first, dir := start("nodes: {a: {stage: probe}}")
	second, _ := start("nodes: {b: {stage: probe, with: {add: 1}}}")
	second.contains(second.call(0, "gc"), "removed 0 files")
	t.Chdir(dir)
	first.run(0)
}

func TestGcLeavesFilesThatAreNotTheCaches(t *testing.T) {
	p := newProject(t, "")
	p.write("scratch/tmp/notes.txt", "mine")
	p.call(0, "gc --cache scratch")
	p.read("scratch/tmp/notes.txt")
	p.write("project/format/main.c", "mine")
	p.contains(p.call(2, "gc --cache project"), "is no cache")
}

func TestOneResultsFolderMayLieInAnother(t *testing.T) {
	p := newChain(t)
	p.run(0, "--results results")
	p.contains(p.call(0, "gc"), "removed 0 files")
	p.call(0, "package --results results")
}
