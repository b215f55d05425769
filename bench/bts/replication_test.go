//go:build unix

// Package bts_test measures what leads the full run's cost.
package bts_test

import (
	"runtime"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit/cputime"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/task"
	_ "github.com/tickpaper/tickpaper/stages"
)

// BenchmarkReplication runs the Monte Carlo body of experiments/bts through the
// runner: one replication of one model over its nine cells. It reports CPU
// seconds, the collector's included, in all and for each stage.
func BenchmarkReplication(b *testing.B) {
	experiment, err := spec.Load("../../experiments/bts/experiment.yaml", "full")
	if err != nil {
		b.Fatal(err)
	}
	built, err := plan.Build(experiment)
	if err != nil {
		b.Fatal(err)
	}
	ballast := make([]byte, 128<<20) // as the command keeps
	defer runtime.KeepAlive(ballast)
	loop := built.Node("mc")
	for _, cell := range loop.Cells {
		var results []plan.Source
		for _, name := range loop.Results() {
			results = append(results, cell.Result(name))
		}
		memory := &task.Memory{Nodes: cell.Behind(loop.Results()...)}
		spent := meter(b, memory.Nodes)
		b.Run(cell.Labels[0].Text, func(b *testing.B) {
			clear(spent)
			start := cputime.Seconds(b)
			stream := task.Stream{Seed: 1, Within: loop.Stream, Cell: cell.Labels}
			records, err := memory.Replicate(b.Context(), stream, task.Block{First: 1, Last: b.N}, results...)
			if err != nil || records[0].Outputs[0].Port != task.Rows {
				b.Fatalf("the replications gave no rows: %v", err)
			}
			b.ReportMetric((cputime.Seconds(b)-start)/float64(b.N), "cpu-s/op")
			for name, seconds := range spent {
				b.ReportMetric(seconds/float64(b.N), name+"-s/op")
			}
		})
	}
}

// meter makes the nodes' tasks add their CPU seconds to a map, by stage.
func meter(b *testing.B, nodes []*plan.Node) map[string]float64 {
	spent := map[string]float64{}
	for _, node := range nodes {
		for i := range node.Cells {
			run := node.Cells[i].Bound.Run
			node.Cells[i].Bound.Run = func(t *stage.Task) error {
				start := cputime.Seconds(b)
				defer func() { spent[node.StageName()] += cputime.Seconds(b) - start }()
				return run(t)
			}
		}
	}
	return spent
}
