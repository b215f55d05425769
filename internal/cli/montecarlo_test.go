package cli

import (
	"fmt"
	"strings"
	"testing"
)

const study = `
params: {reps: 20, block: 10, fail: 0}
nodes:
  mc:
    stage: montecarlo
    with: {reps: "${reps}", block: "${block}"}
    matrix: {size: [1, 2]}
    body:
      sim: {stage: probe.draw, with: {n: "${size}", fail: "${fail}"}}
      est: {stage: probe, in: sim, matrix: {add: [0, 1000]}}
  table: {stage: probe.publish, in: mc.est}
`

func TestMoreReplicationsComputeOnlyTheNewOnes(t *testing.T) {
	p := newProject(t, study)
	p.run(5)
	p.contains(p.call(0, "status e.yaml --set reps=40"), "e/mc: 4 to compute\n  parameter reps: 20 -> 40")
	p.contains(p.run(5, "--set reps=40"), "e/mc: 4 computed, 4 cached")
	p.run(9, "--set reps=40 --cache cold --results cold-results")
	p.same("results/quick", "cold-results")
}

func TestOnlyTheSeedChangesTheDraws(t *testing.T) {
	p := newProject(t, study)
	table := func(flags string) string {
		p.call(0, "run e.yaml --set fail=0.2 "+flags)
		return p.read("results/quick/e/table.csv")
	}
	want := table("")
	for _, flags := range []string{"--set block=1", "--set block=7 --jobs 1", "--set block=1000 --jobs 3"} {
		if table(flags) != want {
			t.Errorf("%s changes the table", flags)
		}
	}
	if table("--set seed=2") == want {
		t.Error("another seed gives the same table")
	}
}

func TestANewEstimatorLeavesTheOthersCached(t *testing.T) {
	p := newProject(t, study)
	p.run(5)
	p.edit("e.yaml", "  table:", "      more: {stage: probe, in: sim, with: {mod: 7}}\n  table:")
	p.contains(p.call(0, "status e.yaml"), "new in the body: more")
	p.run(0, "--only table")
	p.contains(p.run(4), "e/mc: 4 computed, 4 cached")
	p.edit("e.yaml", "mod: 7", "mod: 8")
	p.contains(p.call(0, "status e.yaml"), "more: parameter mod: 7 -> 8")
	p.run(4)
}

func TestAReplicationReplaysAlone(t *testing.T) {
	p := newProject(t, study)
	p.run(5)
	lines := strings.Split(p.call(0, "show e.yaml mc.sim --rep 17 --where size=1 --csv"), "\n")
	p.contains(p.read("results/quick/e/table.csv"), "\n1,17,0,"+strings.TrimPrefix(lines[2], "1,")+"\n")
}

func TestFailedReplicationsAreCountedAndNotRedrawn(t *testing.T) {
	p := newProject(t, study)
	text := p.run(5, "--set fail=0.3")
	failures := strings.Count(p.call(0, "show e.yaml mc.failures --set fail=0.3 --where size=1 --where task=add=0 --csv"), ",probe.draw: bad luck")
	notice := fmt.Sprintf("size=1 add=0: %d of 20 replications failed", failures)
	p.contains(text, notice)
	p.contains(p.run(0, "--set fail=0.3"), notice)
	table := p.read("results/quick/e/table.csv")
	if p.contains(table, notice); failures == 0 || strings.Count(table, "\n1,") != 2*(20-failures) {
		t.Errorf("%d failed, and the table is:\n%s", failures, table)
	}
	p.contains(p.call(1, "run e.yaml --set fail=1"), "every replication failed: probe.draw: bad luck", "skipped: e/table")
}

func TestABodyReadsOuterNodes(t *testing.T) {
	p := newProject(t, `
params: {add: 5}
nodes:
  base: {stage: probe, with: {add: "${add}"}}
  mc:
    stage: montecarlo
    with: {reps: 2}
    matrix: {case: [{label: small, by: 1}, {label: large, by: 100}]}
    body: {base: {stage: probe, in: base, with: {add: "${case.by}"}}}`)
	p.contains(p.call(0, "show e.yaml mc --csv"), "case,rep,x\nsmall,1,6\nsmall,2,6\nlarge,1,105\nlarge,2,105\n")
	p.contains(p.call(0, "show e.yaml mc --csv --set add=6"), "large,2,106\n")
}

func TestTheComparisonRunsUnderOnly(t *testing.T) {
	p := newProject(t, study+`
  summary: {stage: montecarlo.summary, in: mc.est, with: {values: x, groups: [size, add], stats: mean}}
  replication-1: {stage: compare, in: summary, with: {published: published.csv, table: "1"}}`)
	p.write("published.csv", "table,cell,value\n1,size=1;add=0;stat=mean,499.5\n1,size=1;add=1000;stat=mean,9\n")
	p.run(7, "--only table")
	p.contains(p.read("results/quick/replication.csv"), "experiment,table,cell,published,ours,mcse,verdict,note\ne,1,size=1;add=0;stat=mean,499.5,", ",agrees,", ",differs,")
}
