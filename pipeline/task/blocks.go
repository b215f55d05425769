package task

import (
	"context"
	"fmt"
	"runtime/debug"
	"strconv"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// BlockSteps makes a step of each block, with its rows on the node's first port. They
// are stored without marks, since a notice about other rows must not change a block's key.
func BlockSteps(n *plan.Node, blocks []stage.Block, c *cache.Cache) ([]StepCall, error) {
	calls := make([]StepCall, len(blocks))
	for i, block := range blocks {
		rows, err := Hold(block.Rows.Marked(table.Marks{}), nil).Store(c)
		if err != nil {
			return nil, err
		}
		calls[i].Setting = block.Setting
		calls[i].Inputs = make([][]Part, len(n.Inputs))
		calls[i].Inputs[0] = []Part{rows}
	}
	return calls, nil
}

// ComputeBlock runs one of those steps. The record has an output in memory for each of its tables.
func ComputeBlock(ctx context.Context, call Call, rows *table.Table) (record *Record, err error) {
	defer call.recoverFault(&err)
	t := stage.NewTask(stage.Host{Context: ctx, Labels: call.Labels.Plain(), Seed: call.Seed, Log: call.Log, Memory: call.Memory})
	tables, err := call.Cell.Bound.Division.Compute(t, stage.Block{Rows: rows, Setting: call.Step.Setting})
	if ctx.Err() != nil { // whatever the stage says, it may have stopped short
		return nil, &stage.TransientError{Err: context.Cause(ctx)}
	}
	if err != nil {
		return nil, err
	}
	record = &Record{}
	for i, made := range tables {
		record.hold(strconv.Itoa(i), made, nil, Axes{})
	}
	return record, nil
}

// recoverFault turns a stage's panic into an error. It must be deferred.
func (c Call) recoverFault(err *error) {
	if cause := recover(); cause != nil {
		*err = &stage.TransientError{Err: fmt.Errorf("a fault in %s itself: %v\n%s", c.Node.Stage.Name, cause, debug.Stack())}
	}
}
