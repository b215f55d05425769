package task

import (
	"runtime"
	"testing"
	"weak"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Records live as long as the run, so they must not hold on to a task's rows.
func TestRecordDoesNotKeepInputs(t *testing.T) {
	node := &plan.Node{Stage: &stage.Stage{}, Inputs: make([]plan.Input, 1)}
	cell := &plan.Cell{Bound: stage.Bound{Run: func(*stage.Task) error { return nil }}}
	input := table.Of(table.IntColumn("x", []int64{1}))
	watched := weak.Make(input)
	record, err := Execute(t.Context(), Call{Node: node, Cell: cell, Inputs: []*table.Table{input}})
	runtime.GC()
	if err != nil || watched.Value() != nil {
		t.Errorf("the input is still in memory, or %v", err)
	}
	runtime.KeepAlive(record)
}
