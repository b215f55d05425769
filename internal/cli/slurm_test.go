package cli

import (
	"bytes"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/run"
)

func TestWrongClusterSettingsAreRefused(t *testing.T) {
	p := newProject(t, "nodes: {a: {stage: probe, resources: {cpus: 2}}}")
	t.Setenv("PATH", t.TempDir())
	for flags, want := range map[string]string{
		"--executor pbs":                         "local or slurm",
		"--slurm-cpus 2":                         "needs --executor slurm",
		"--executor slurm --slurm-time 30":       "such as 90m",
		"--executor slurm --slurm-max-jobs 0":    "at least 1",
		"--executor slurm --slurm-option qos":    "one long option",
		"--executor slurm --slurm-option=--wait": "could not follow",
		"--executor slurm":                       "sbatch is not on the PATH",
	} {
		p.contains(p.call(2, "run e.yaml "+flags), want)
	}
	p.run(1)
	p.edit("e.yaml", "cpus: 2", "partition: long, account: lab, time: 2h, memory: 4GB")
	p.run(0)
	for node, want := range map[string]string{
		"{stage: probe, resources: {cpu: 2}}":                                  `unknown key "cpu"`,
		"{stage: probe, resources: {memory: 4}}":                               "such as 500MB",
		"{stage: probe, resources: {local: true, cpus: 2}}":                    "asks nothing",
		"{stage: montecarlo, body: {b: {stage: probe, resources: {cpus: 2}}}}": "move resources",
	} {
		p.write("e.yaml", "nodes: {a: "+node+"}")
		p.contains(p.call(2, "run e.yaml"), "e.yaml:1:", want)
	}
}

func TestTimesCountsTasksAndBlocks(t *testing.T) {
	p := newProject(t, `
nodes:
  mc: {stage: montecarlo, with: {reps: 30}, keep: [a, b], body: {a: {stage: probe.draw}, b: {stage: probe, in: a}}}
  after: {stage: probe, in: mc.b, matrix: {add: [1, 2]}}
`)
	p.contains(p.call(1, "times e.yaml"), "run it first")
	p.run(8)
	p.contains(p.call(0, "times e.yaml"), "in 5 pieces", "e/mc", "e/after")
	p.edit("e.yaml", "[1, 2]", "[1, 2, 3]")
	p.contains(p.call(0, "times e.yaml"), "1 tasks or more are not in the cache")
}

func TestTimesFindsTheCriticalPath(t *testing.T) {
	root := &timedNode{Times: run.Times{Jobs: 1, Work: 2, Longest: 2}, title: "root"}
	wide := &timedNode{Times: run.Times{Jobs: 100, Work: 957, Longest: 10}, title: "wide", needs: []*timedNode{root}}
	long := &timedNode{Times: run.Times{Jobs: 1, Work: 40, Longest: 40}, title: "long", needs: []*timedNode{root}}
	last := &timedNode{Times: run.Times{Jobs: 1, Work: 1, Longest: 1}, title: "last", needs: []*timedNode{wide, long}}
	var out bytes.Buffer
	w := &workspace{program: &program{out: &out}}
	w.printTimes(&measured{nodes: []*timedNode{root, wide, long, last}, total: run.Times{Work: 1000}}, []int{10, 1000}, 10)
	// On Slurm the path is 2 + (5 + 10 + 40) + 1 = 58 s.
	(&project{T: t}).contains(strings.Join(strings.Fields(out.String()), " "),
		"critical path: 43.0 s", "root 1 2.0 2.0 long 1 40.0 40.0 last", "10 100.0 work 158", "1000 43.0 critical path 59")
}
