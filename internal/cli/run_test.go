package cli

import (
	"context"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/internal/testkit/probe"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

func TestAFailureStopsOnlyWhatDependsOnIt(t *testing.T) {
	for act, message := range map[string]string{"fail": "told to fail", "panic": "a fault in probe itself: told to panic"} {
		t.Run(act, func(t *testing.T) {
			p := newChain(t)
			p.write("e.yaml", strings.Replace(chain, "mod: 100", "mod: 100, when: B, act: "+act, 1)+"  each: {stage: probe.publish, in: fit, by: symbol}\n")
			p.contains(p.call(1, "run e.yaml"), "failed: e.yaml:5:3: e/fit symbol=B: "+message, "skipped: e/table: needs fit, which failed",
				"done: 2 computed, 2 cached, 2 skipped, 1 failed\n")
			if names := slices.Sorted(maps.Keys(p.files("results/quick/e"))); !slices.Equal(names, []string{".written", "each-A.csv", "manifest.json", "table.csv"}) {
				t.Errorf("the results are %v", names)
			}
			p.contains(p.call(0, "status e.yaml"), "failed in the last run")
		})
	}
}

func TestASkippedGroupLetsTheRestGoOn(t *testing.T) {
	p := newChain(t)
	p.edit("e.yaml", "mod: 100", "mod: 100, when: A, act: skip")
	p.contains(p.run(2), "skipped: e/fit symbol=A: told to skip", "1 skipped, 0 failed")
	if table := p.read("results/quick/e/table.csv"); table != "symbol,x\nB,3\n" {
		t.Errorf("the table is %q", table)
	}
	p.contains(p.read("results/quick/index.html"), "<code>fit symbol=A</code>: skipped; told to skip")
	p.edit("e.yaml", "when: A", "when: symbol")
	p.contains(p.run(0), "skipped: e/table: told to skip")
}

func TestAWarningFollowsItsRows(t *testing.T) {
	p := newChain(t)
	p.write("e.yaml", strings.Replace(chain, "mod: 100", "mod: 100, when: B, act: warn", 1)+`
  later: {stage: probe, in: fit}
  each:  {stage: probe.publish, in: later, by: symbol}`)
	p.run(6)
	p.contains(p.read("results/quick/e/table.csv"), "symbol=B: the fit did not converge")
	p.contains(p.read("results/quick/e/each-B.csv"), "did not converge")
	if strings.Contains(p.read("results/quick/e/each-A.csv"), "converge") {
		t.Error("B's warning is on A's table")
	}
}

func TestInterruptKeepsFinishedWork(t *testing.T) {
	p := newProject(t, `
nodes:
  first:  {stage: probe}
  second: {stage: probe, in: first, with: {hook: stop}}
  table:  {stage: probe.publish, in: second}`)
	ctx, cancel := context.WithCancel(t.Context())
	p.ctx = ctx
	p.hook("stop", func(*stage.Task) error { cancel(); return nil })
	p.contains(p.call(130, "run e.yaml"), "done: 1 computed, 0 cached, 2 skipped, 0 failed")
	p.ctx = t.Context()
	p.run(2)
}

func TestAnInputChangedDuringARunIsNotRecorded(t *testing.T) {
	p := newProject(t, "nodes: {read: {stage: probe, with: {file: in.txt, hook: meddle}}, table: {stage: probe.publish, in: read}}")
	p.write("in.txt", "1")
	p.hook("meddle", func(*stage.Task) error {
		probe.Hooks.Delete("meddle")
		return os.WriteFile("in.txt", []byte("123"), 0o666)
	})
	p.contains(p.call(1, "run e.yaml"), "in.txt changed during the run")
	p.write("in.txt", "1")
	p.run(2)
	p.contains(p.read("results/quick/e/table.csv"), "x\n1\n")
}

func TestAMissingFileFailsItsTask(t *testing.T) {
	p := newProject(t, "nodes:\n  read: {stage: probe, with: {file: gone.txt}}\n  other: {stage: probe}")
	p.contains(p.call(1, "run e.yaml"), "e.yaml:2:3: e/read: cannot read gone.txt", "1 computed, 0 cached, 0 skipped, 1 failed")
}

func TestOnlyKeepsOtherResultsWhileTheyAreCurrent(t *testing.T) {
	p := newChain(t)
	p.contains(p.run(0, "--only other"), "2 cached")
	p.read("results/quick/e/table.csv")
	p.call(0, "verify")
	p.contains(p.run(0, "--only other --set add=5"), "out of date: results/quick/e/table.csv")
}

func TestResultsAreRestoredAndNothingIsLost(t *testing.T) {
	p := newChain(t)
	written := p.read("results/quick/e/table.csv")
	p.write("results/quick/e/notes.txt", "mine")
	p.write("results/quick/e/table.csv", "edited")
	p.contains(p.call(1, "verify"), "table.csv is not as it was written")
	p.contains(p.run(0), "set-aside")
	p.contains(p.read("results/quick/e/table.csv"), written)
	p.must(os.Remove("results/quick/e/table.csv"))
	p.contains(p.call(1, "verify"), "table.csv is missing")
	p.run(0)
	p.contains(p.call(0, "verify"), "0 faults")

	p.edit("e.yaml", "table:", "renamed:")
	p.run(1)
	files := p.files("results/quick/e")
	if _, stale := files["table.csv"]; stale || files["notes.txt"] != "mine" || !slices.Contains(slices.Collect(maps.Values(files)), "edited") {
		t.Errorf("the folder holds %v", slices.Sorted(maps.Keys(files)))
	}
}

func TestSymbolsStayInsideTheResults(t *testing.T) {
	p := newProject(t, "nodes: {rows: {stage: read.table, with: {path: rows.csv}}, t: {stage: probe.publish, in: rows, by: symbol}}")
	p.write("rows.csv", "symbol,x\n../x,-1\n=1+1,2\n<b>,3\n50%_a&b,4\nibm,5\nIBM,6\nBRK.B,7\n..,8\n"+strings.Repeat("long", 99)+",9\n")
	p.run(10)
	names := map[string]bool{}
	for name := range p.files("results/quick/e") {
		if names[strings.ToLower(name)] = true; strings.ContainsAny(name, `/\<>%&=+ `) || strings.Contains(name, "..") || len(name) > 100 {
			t.Errorf("a file is named %q", name)
		}
	}
	if len(names) != 11 || !names["t-brk.b.csv"] {
		t.Errorf("the files are %v", names)
	}
	p.contains(p.call(0, "show e.yaml rows --csv"), "../x,-1\n'=1+1,2\n")
}

func TestTasksKeepWithinTheMemoryBudget(t *testing.T) {
	p := newProject(t, `
nodes:
  big:  {stage: probe.draw, with: {n: 100000}}
  work: {stage: probe, in: big, matrix: {add: [1, 2, 3, 4]}, with: {hook: count}}`)
	var running, overlaps atomic.Int32
	p.hook("count", func(*stage.Task) error {
		overlaps.Add(running.Add(1) - 1)
		time.Sleep(20 * time.Millisecond)
		running.Add(-1)
		return nil
	})
	if p.run(5, "--jobs 4 --memory 4MB"); overlaps.Load() > 0 {
		t.Error("tasks of 3 MB each ran together in 4 MB")
	}
	var together sync.WaitGroup
	together.Add(4)
	p.hook("count", func(*stage.Task) error { together.Done(); together.Wait(); return nil })
	p.run(5, "--jobs 4 --memory 1GB --cache roomy")
}

func TestOwnData(t *testing.T) {
	p := newProject(t, `
include: [parts/shared.yaml]
params: {add: 2}
nodes:
  noise:  {stage: probe.draw}
  rows:   {stage: probe, in: noise}
  truth:  {stage: probe, in: rows, with: {add: 9}}
  table:  {stage: probe.publish, in: fit}
  table2: {stage: probe.publish, in: truth}
own_data:
  rows: {stage: read.table, with: {path: "${data}"}}
  truth: null`)
	p.write("parts/shared.yaml", `{params: {add: 1}, profiles: {full: {add: 5}}, nodes: {fit: {stage: probe, in: rows, with: {add: "${add}"}}}}`)
	p.write("my${rows}.csv", "x\n1\n")
	p.run(3, "--data my${rows}.csv")
	p.contains(p.read("results/own/e/table.csv"), "x\n3\n")
	p.run(2, "--data my${rows}.csv --profile full")
	p.contains(p.read("results/own/e/table.csv"), "x\n6\n")
	p.run(6)
	p.contains(p.read("results/quick/e/table.csv"), "simulated")
}

func TestWrongCalls(t *testing.T) {
	p := newChain(t)
	for line, message := range map[string]string{
		"run":                         "the call is: tickpaper run SPEC",
		"run f.yaml":                  `did you mean "e.yaml"?`,
		"run e.yaml e.yaml":           "two specs are named",
		"run e.yaml --set ad=1":       `did you mean "add"?`,
		"run e.yaml --set add":        "write name=value",
		"run e.yaml --set add=x":      "--set add=x: add must be a whole number",
		"run e.yaml --only fitt":      `did you mean "fit"?`,
		"run e.yaml --profile ful":    `no profile "ful"`,
		"run e.yaml --jobs 0":         "--jobs must be at least 1",
		"run e.yaml --data gone.csv":  "no such file",
		"run e.yaml --data rows.csv":  "--data has no place",
		"run e.yaml --cache results":  "is no cache",
		"run e.yaml --memory lots":    "write a size",
		"show e.yaml fit.ou":          `did you mean "out"?`,
		"show e.yaml fit --rep 1":     "Monte Carlo body",
		"show e.yaml fit -o fit.xlsx": "end the name in .csv or .arrow",
		"fit acdd rows.csv":           `did you mean "acd"?`,
		"stages tabulat":              `did you mean "tabulate"?`,
	} {
		p.contains(p.call(2, line), message)
	}
}

func TestAGuessedCodePageIsSaid(t *testing.T) {
	p := newProject(t, "title: \xb9\xc9\xc6\xb1\nnodes: {a: {stage: probe}}")
	p.contains(p.run(1), "e.yaml is not UTF-8")
}

func TestShowAndGraph(t *testing.T) {
	p := newChain(t)
	p.contains(p.call(0, "show e.yaml fit --where symbol=B"), "symbol  x\nB       3\n")
	p.call(0, "show e.yaml fit -o fit.arrow")
	p.write("back.yaml", "nodes: {rows: {stage: read.table, with: {path: fit.arrow}}}")
	p.contains(p.call(0, "show back.yaml rows --csv"), "symbol,x\nA,2\nA,4\nB,3\n")
	p.contains(p.call(0, "graph e.yaml"), "fit (probe, by symbol) <- rows.table")
	p.contains(p.call(0, "graph e.yaml --format dot"), `"fit" -> "table"`)
}
