package cli

import (
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"
)

func TestOnlyTakesPatternsAndDataOnlyLeavesOutMonteCarlo(t *testing.T) {
	p := newProject(t, `
nodes:
  ticks: {stage: read.ticks, with: {path: none, zone: UTC}}
  mc: {stage: montecarlo, with: {reps: 2}, body: {draw: {stage: probe.draw}}}
  figure-1: {stage: probe.publish, in: ticks}
  figure-2: {stage: probe.publish, in: mc}
  table-1: {stage: probe.publish, in: ticks}
`)
	p.write("t.csv", "time,price\n2024-01-16 10:00:00,1\n")
	p.run(2, "--data t.csv --data-only --only figure-*")
	p.contains(p.run(1, "--data t.csv --data-only"), "e/table-1")
	p.contains(p.run(2, "--data t.csv --only figure-?"), "e/mc")
	p.contains(p.call(2, "run e.yaml --only plot-*"), "no node matches")
	p.contains(p.call(2, "run e.yaml --data t.csv --data-only --only figure-2"), "nothing to run")
}

func TestStagesSearchesTheDescriptions(t *testing.T) {
	p := newProject(t, "")
	text := p.call(0, "stages Effective SPREAD")
	if !strings.HasPrefix(text, "estimate.liquidity ") || strings.Contains(text, "estimate.acd") {
		t.Error(text)
	}
	p.contains(p.call(0, "stages silverman"), "plot")
	p.contains(p.call(2, "stages estimate.acdd"), `did you mean "estimate.acd"`)
}

const piloted = `
nodes:
  mc:
    stage: montecarlo
    with: {reps: REPS, block: 100}
    body:
      sample: {stage: simulate.acd, with: {n: 2000}}
      level: {stage: summarise, in: sample, with: {columns: [average = mean(duration)]}}
`

func TestAMisspeltColumnIsFoundBeforeTheMonteCarloAboveIt(t *testing.T) {
	defer func(delay time.Duration) { pilotDelay = delay }(pilotDelay)
	pilotDelay = 0
	p := newProject(t, strings.Replace(piloted, "REPS", "200000", 1)+
		"  table-1: {stage: tabulate, in: mc, with: {rows: [rep], values: [avarage]}}")
	p.contains(p.call(1, "run e.yaml -j 1"), "e.yaml:9", `did you mean "average"`, "found on 2 replications")
}

func TestThePilotRefusesNoColumnThatLaterReplicationsBring(t *testing.T) {
	p := newProject(t, strings.Replace(piloted, "REPS", "100", 1)+`
  named: {stage: derive, in: mc, with: {columns: ["name = concat('run', rep)"]}}
  wide: {stage: pivot, in: named, with: {names: [name], values: [average]}}
  late: {stage: select, in: wide, with: {columns: [run9]}}
`)
	p.run(4)
	w := (&program{out: new(strings.Builder), err: new(strings.Builder)}).newWorkspace(new(cobra.Command))
	w.command.SetContext(t.Context())
	defer w.close()
	_, err := w.cache()
	p.must(err)
	pilot := func() error {
		loaded, err := w.load([]string{"e.yaml"})
		p.must(err)
		return w.pilot(t.Context(), loaded[0].Plan, loaded[0].Everything())
	}
	p.must(pilot())
	p.edit("e.yaml", "in: wide, with: {columns: [run9]}", "in: named, with: {columns: [naem]}")
	if pilot() == nil {
		t.Error("the pilot passed a misspelt column")
	}
}

func TestThePaperRunsOffline(t *testing.T) {
	p := newProject(t, "")
	p.contains(p.call(0, "init paper"), "cd paper && make paper")
	text := p.call(0, "run paper --results paper/results")
	if strings.Contains(text, "warning") || !strings.Contains(text, "0 skipped, 0 failed") {
		t.Error(text)
	}
	for _, after := range strings.Split(p.read("paper/paper.tex"), `\result{`)[2:] {
		node, _, _ := strings.Cut(after, "}")
		p.contains(strings.ToLower(p.read("paper/results/paper/"+node+".tex")), "simulated")
	}
}

// Every file that a run writes must be passed over, the report's too.
func TestDataInTheWorkingFolderPassesOverTheResults(t *testing.T) {
	p := newProject(t, "nodes: {v: {stage: read.ticks, with: {path: ibm.csv, zone: UTC}}, t: {stage: tabulate, in: v, with: {long: true}}}")
	p.write("ibm.csv", "time,price\n2024-01-16 10:00:00,1\n")
	p.run(2, "--data .")
	p.run(0, "--data .")
}
