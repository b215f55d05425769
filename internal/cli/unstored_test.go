package cli

import (
	"strings"
	"testing"
)

func TestEveryCommandCopesWithUnstoredNodes(t *testing.T) {
	stored := newChain(t)
	want := stored.files("results/quick")["e/table.csv"]
	shown := stored.call(0, "show e.yaml fit")

	p := newProject(t, strings.ReplaceAll(chain, "{stage:", "{store: false, stage:"))
	p.write("rows.csv", "symbol,x\nA,1\nB,2\nA,3\n")
	p.run(5)
	p.run(0, "--results again --memory 1")
	if got := p.read("again/e/table.csv"); got != want {
		t.Errorf("the table is\n%s", got)
	}
	if got := p.call(0, "show e.yaml fit"); got != shown {
		t.Errorf("show prints\n%s", got)
	}
	p.contains(p.call(0, "verify"), "0 cached tables", "0 faults")
	p.contains(p.call(0, "verify e.yaml --recompute"), "5 tasks recomputed, 0 faults")
	p.contains(p.call(0, "gc"), "removed 0 files")
	p.call(0, "package e.yaml --output archive.zip")
	p.run(0)
	p.run(3, "--set add=2")
	if exists(".tickpaper/objects") {
		t.Error("a table was stored")
	}
}

func TestStatusMakesNoUnstoredTable(t *testing.T) {
	p := newProject(t, "nodes:\n  a: {stage: probe.draw, store: false}\n")
	p.run(1)
	p.write("e.yaml", p.read("e.yaml")+"  b: {stage: probe, in: a, by: [x]}\n")
	before := len(p.files(".tickpaper"))
	p.contains(p.call(0, "status e.yaml"), "waits for rows that are not stored")
	if len(p.files(".tickpaper")) != before {
		t.Error("status regrouped the rows")
	}
}

func TestStoreIsChecked(t *testing.T) {
	p := newProject(t, "nodes: {a: {stage: probe, store: never}}")
	p.contains(p.call(2, "run e.yaml"), "e.yaml:1", "store")
	p.write("e.yaml", "nodes: {mc: {stage: montecarlo, with: {reps: 1}, body: {a: {stage: probe, store: true}}}}")
	p.contains(p.call(2, "run e.yaml"), "name it in keep")
}
