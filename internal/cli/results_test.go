package cli

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
)

const twoTables = `
params: {add: 1}
nodes:
  rows: {stage: read.table, with: {path: rows.csv}}
  fit:  {stage: probe, in: rows, by: [symbol], with: {add: "${add}", mod: 100}}
  one:  {stage: probe.publish, in: fit}
  two:  {stage: tabulate, in: fit}
`

func newTwoTables(t *testing.T) *project {
	p := newProject(t, twoTables)
	p.write("rows.csv", "symbol,x\nA,1\nB,2\n")
	p.run(5)
	return p
}

func (p *project) lacks(text, unwanted string) {
	p.Helper()
	if strings.Contains(text, unwanted) {
		p.Fatalf("%q is in:\n%s", unwanted, text)
	}
}

func TestAnUnfinishedRunLeavesResultsMarkedOutOfDate(t *testing.T) {
	for name, unfinished := range map[string]func(*project) string{
		"another setting": func(p *project) string { return p.call(0, "run e.yaml --only one --set add=2") },
		"a failure": func(p *project) string {
			p.must(os.Remove("rows.csv"))
			return p.call(1, "run e.yaml")
		},
		"a failure, twice": func(p *project) string {
			p.must(os.Remove("rows.csv"))
			p.call(1, "run e.yaml")
			return p.call(1, "run e.yaml")
		},
		"Ctrl-C": func(p *project) string {
			ctx, cancel := context.WithCancel(p.Context())
			cancel()
			interrupted := &project{T: p.T, ctx: ctx}
			return interrupted.call(130, "run e.yaml --set add=2")
		},
		"a renamed node that fails": func(p *project) string {
			p.edit("e.yaml", "two:  {stage: tabulate,", "three: {stage: probe, with: {act: fail},")
			return p.call(1, "run e.yaml")
		},
		"every group skipped": func(p *project) string {
			p.edit("e.yaml", "mod: 100", "when: symbol, act: skip")
			return p.call(0, "run e.yaml")
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := newTwoTables(t)
			p.must(os.CopyFS("before", os.DirFS("results/quick")))
			const marked = "out of date: results/quick/e/two.csv"
			p.contains(unfinished(p), marked)
			p.contains(p.read("results/quick/e/two.tex"), p.read("before/e/two.tex"))
			p.contains(p.call(1, "verify"), marked)
			p.contains(p.call(0, "status e.yaml"), marked)
			p.contains(p.read("results/quick/index.html"), "Out of date", p.read("before/e/two.html"))
			p.lacks(p.read("results/quick/all.tex"), "two.tex")

			p.call(0, "gc")
			p.write("e.yaml", twoTables)
			p.write("rows.csv", "symbol,x\nA,1\nB,2\n")
			p.lacks(p.call(0, "run e.yaml"), "e/fit: ") // gc kept what they rest on
			p.same("before", "results/quick")
			p.call(0, "verify e.yaml")
		})
	}
}

func TestAWholeRunRetiresFilesAndSaysSo(t *testing.T) {
	p := newTwoTables(t)
	p.write("e.yaml", twoTables+"  each: {stage: probe.publish, in: fit, by: symbol}")
	p.run(2)
	p.edit("e.yaml", "two:", "# two:")
	p.edit("e.yaml", "mod: 100", "mod: 100, when: B, act: skip")
	p.call(0, "run e.yaml --only one")
	p.write("results/quick/e/two.md", "edited")
	p.contains(p.call(0, "run e.yaml"), "removed: results/quick/e/each-B.csv: each was skipped (told to skip)",
		"removed: results/quick/e/two.csv", "the spec has no such result", "set-aside/two-")
	p.must(os.RemoveAll("results/quick/e/set-aside"))
	p.call(0, "run e.yaml --cache cold-cache --results cold")
	p.same("cold", "results/quick")
}

func TestARunSaysWhenItsDataGaveNoResult(t *testing.T) {
	p := newProject(t, `
nodes:
  rows:  {stage: probe.draw}
  fit:   {stage: probe, in: rows, by: [symbol], with: {when: B, act: skip}}
  table: {stage: probe.publish, in: fit}
  noise: {stage: probe.draw}
  aside: {stage: probe.publish, in: noise}
own_data:
  rows: {stage: read.table, with: {path: "${data}"}}`)
	p.write("a.csv", "symbol,x\nA,1\nB,2\n")
	p.lacks(p.call(0, "run e.yaml --data a.csv"), "no result")
	p.write("b.csv", "symbol,x\nB,2\n")
	p.contains(p.call(0, "run e.yaml --data b.csv"), "your data gave no result in e; table: told to skip", "out of date: results/own/e/table.csv")
	p.lacks(p.call(0, "run e.yaml --data b.csv --only aside"), "no result")
	p.edit("e.yaml", "  noise:", "  counts: {stage: probe.publish, in: rows}\n  again: {stage: probe.publish, in: fit}\n  noise:")
	p.contains(p.call(0, "run e.yaml --data b.csv"), "no result for 2 of 3 tables and figures", "out of date: results/own/e/table.csv")
}

func TestTwoSpecsOfOneNameLoseNothing(t *testing.T) {
	const study = "name: study\nnodes: {rows: {stage: read.table, with: {path: rows.csv}}, table: {stage: probe.publish, in: rows}}"
	start := func(t *testing.T) *project {
		p := newProject(t, "")
		for i, dir := range []string{"a", "b"} {
			p.write(dir+"/experiment.yaml", study)
			p.write(dir+"/rows.csv", fmt.Sprintf("x\n%d\n", i))
		}
		p.call(0, "run a")
		return p
	}
	t.Run("the second is refused", func(t *testing.T) {
		p := start(t)
		p.contains(p.call(2, "run b"), "holds the results of a/experiment.yaml")
		p.call(0, "gc")
		p.contains(p.call(0, "status a"), "up to date")
		p.call(0, "verify a")
		p.call(0, "run b --results other")
		p.contains(p.call(2, "run b --results results/quick/study"), "holds the results of one experiment")
	})
	t.Run("with another cache too", func(t *testing.T) {
		p := start(t)
		p.edit("b/experiment.yaml", "table:", "figure:")
		p.contains(p.call(2, "run b --cache other"), "a spec with other nodes")
	})
	t.Run("a copy passes until it is edited", func(t *testing.T) {
		p := start(t)
		p.write("b/rows.csv", p.read("a/rows.csv"))
		p.call(0, "run b")
		p.write("b/rows.csv", "x\n7\n")
		p.call(2, "run b")
		p.call(0, "run a")
	})
	t.Run("a moved spec passes", func(t *testing.T) {
		p := start(t)
		p.must(os.Rename("a", "c"))
		p.write("c/rows.csv", "x\n7\n")
		p.call(0, "run c")
	})
	t.Run("a clone without the cache passes", func(t *testing.T) {
		p := start(t)
		p.must(os.RemoveAll(".tickpaper"))
		p.write("a/rows.csv", "x\n7\n")
		p.call(0, "run a")
	})
	t.Run("init picks a free name", func(t *testing.T) {
		p := start(t)
		p.contains(p.call(0, "init 2nd"), "is named 2nd")
		p.contains(p.call(0, "status 2nd"), "2nd/fit")
	})
}

func TestAPaperRunsBuiltInAndFromItsFolder(t *testing.T) {
	p := newProject(t, "")
	p.call(0, "init msmd copy")
	p.write("results/quick/msmd/table-1.csv", "earlier")
	p.write("results/quick/msmd/.written", "0  table-1.csv\n")
	ctx, cancel := context.WithCancel(t.Context())
	cancel() // so that the runs write their folder and compute nothing
	p.ctx = ctx
	for _, name := range []string{"msmd", "copy", "msmd", "copy --set seed=2"} {
		p.lacks(p.call(130, "run "+name), "also named")
	}
	p.edit("copy/experiment.yaml", "\nnodes:\n", "\nnodes:\n  mine: {stage: probe}\n")
	p.lacks(p.call(130, "run copy"), "also named")
	p.contains(p.call(130, "run msmd"), "holds the results of copy/experiment.yaml")
}

func TestTwoCachesShareAResultsFolder(t *testing.T) {
	p := newProject(t, "nodes: {s: {stage: sequence, with: {to: 40}}, t: {stage: probe.publish, in: s, by: [x]}}")
	caches := []string{"a", "b"}
	for _, cache := range caches {
		p.call(0, "run e.yaml --results alone --cache "+cache)
	}
	for range 5 {
		p.must(os.RemoveAll("results"))
		var both sync.WaitGroup
		for _, cache := range caches {
			both.Go(func() {
				var said strings.Builder
				if execute(p.ctx, []string{"run", "e.yaml", "--cache", cache}, nil, &said, &said) != 0 {
					t.Error(said.String())
				}
			})
		}
		both.Wait()
		p.same("alone", "results/quick")
	}
}

func TestGcLosesNothingToAMovedOrMistypedFolder(t *testing.T) {
	p := newChain(t)
	p.must(os.Rename("results/quick", "submitted"))
	p.contains(p.call(2, "gc --results submited"), "nothing was removed")
	p.contains(p.call(0, "gc"), "removed 0 files")
	far := t.TempDir() + "/far"
	p.must(os.Rename("submitted", far))
	p.contains(p.call(0, "gc --results "+far), "removed 0 files")
	p.contains(p.call(0, "gc --results "+far+"/e"), "removed 0 files")
	p.contains(p.call(0, "gc --dry-run"), "results that are gone: results/quick/e", "with --results")
}

func TestGcTellsOnceOfResultsThatAreGone(t *testing.T) {
	p := newChain(t)
	p.must(os.RemoveAll("results"))
	p.contains(p.call(0, "gc"), "results that are gone: results/quick/e", "computes their tasks again")
	p.run(5, "--results other")
	p.run(3, "--results other --set add=2")
	said := p.call(0, "gc")
	p.lacks(said, "warning")
	p.lacks(said, "removed 0 files")
}

func TestNoCommandOverwritesAnInput(t *testing.T) {
	p := newChain(t)
	p.contains(p.call(2, "show e.yaml fit -o rows.csv"), "the spec reads that file")
	p.write("ticks.zip", "mine")
	p.contains(p.call(2, "package -o ticks.zip"), "no replication archive")
	p.call(0, "package")
	p.call(0, "package")
}
