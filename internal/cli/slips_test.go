package cli

import (
	"strings"
	"testing"
)

func TestSlipsThatWouldRunSomethingElse(t *testing.T) {
	p := newProject(t, `
params: {add: 1}
nodes:
  ticks: {stage: probe.draw}
  table: {stage: probe.publish, in: ticks}
own_data:
  tikcs: {stage: read.table, with: {path: "${data}"}}`)
	p.write("a.csv", "x\n1\n")
	p.write("b.csv", "x\n2\n")
	p.contains(p.call(2, "run e.yaml --data a.csv"), `e.yaml:7:3: own_data replaces no node`, `did you mean "ticks"?`)
	p.edit("e.yaml", "tikcs", "ticks")
	p.contains(p.call(2, "run e.yaml --data a.csv b.csv"), "a glob in quotes")
	p.contains(p.call(2, "run e.yaml --set add="), "the value is missing")
	p.write("e.v2.yaml", p.read("e.yaml"))
	p.contains(p.call(2, "run e.v2.yaml"), `add a line such as "name: study"`)
	p.write("e.yaml", "name:\u00a0e\nnodes: {}")
	p.contains(p.call(2, "run e.yaml"), "no-break spaces")
}

func TestAColumnThatHidesAnAxisIsPointedOut(t *testing.T) {
	p := newProject(t, `
nodes:
  plain:  {stage: probe, matrix: {add: [1, 2]}}
  hidden: {stage: probe, matrix: {x: [5, 8]}, with: {add: "${x}", mod: 3}}`)
	text := p.run(4)
	if p.contains(text, `warning: e/hidden has a column "x" of its own`); strings.Contains(text, "warning: e/plain") {
		t.Errorf("a false alarm:\n%s", text)
	}
}

func TestAMonteCarloAxisMustBeUsed(t *testing.T) {
	p := newProject(t, study)
	p.edit("e.yaml", `n: "${size}", `, "")
	p.contains(p.call(2, "run e.yaml"), "e.yaml:7:14: the body of mc never uses ${size}")
}
