package run

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

var blocksComputed atomic.Int64

// tens gives the last value of each ten rows, and fails at a negative one.
var tens = &stage.Division{
	Compute: func(_ *stage.Task, b stage.Block) ([]*table.Table, error) {
		blocksComputed.Add(1)
		last := b.Rows.Slice(b.Rows.Len()-1, b.Rows.Len())
		if last.Find("x").Ints()[0] < 0 {
			return nil, errors.New("a negative block")
		}
		return []*table.Table{last}, nil
	},
}

func init() {
	stage.Register(stage.Def[struct{}]{
		Info:   stage.Info{Name: "probe.tens", Inputs: []stage.Port{{Name: "in"}}, Outputs: []stage.Port{{Name: "out"}}},
		Divide: func(struct{}) *stage.Division { return tens },
		Run: func(t *stage.Task, _ struct{}) error {
			in := t.Input("in")
			var cut []stage.Block
			for from := 0; from < in.Len(); from += 10 {
				cut = append(cut, stage.Block{Rows: in.Slice(from, min(from+10, in.Len()))})
			}
			blocks, err := t.Blocks(tens, cut)
			if err == nil {
				t.Emit("out", table.Concat(slices.Concat(blocks...)...))
			}
			return err
		},
	})
	stage.Register(stage.Def[struct{}]{
		Info: stage.Info{
			Name:    "probe.bound",
			Inputs:  []stage.Port{{Name: "in"}, {Name: "given", Optional: true, Binding: true}},
			Outputs: []stage.Port{{Name: "out"}},
		},
		Run: func(t *stage.Task, _ struct{}) error {
			if given := t.Input("given"); given != nil && given.Len() == 0 {
				return errors.New("no rows")
			}
			t.Emit("out", t.Input("in"))
			return nil
		},
	})
}

func (f *fixture) runWhole(nodes string) *Outcome {
	p := f.plan(nodes)
	return New(f.Options).Run(f.Context(), p, p.Everything())
}

// runTens divides some draws, and returns the node and how many blocks were computed.
func (f *fixture) runTens(draws int) (*Node, int64) {
	blocksComputed.Store(0)
	o := f.runWhole(fmt.Sprintf("\n  a: {stage: probe.draw, with: {n: %d}}\n  b: {stage: probe.tens, in: a}", draws))
	return o.Nodes[1], blocksComputed.Load()
}

// blockWorker gives every job to another Runner, through JSON.
type blockWorker struct {
	*fixture
	jobs int
}

func (w *blockWorker) Compute(request Request) {
	for _, job := range request.Jobs {
		var order Order
		content, err := json.Marshal(job.Order())
		w.must(errors.Join(err, json.Unmarshal(content, &order)))
		refusals := New(w.Options).Work(context.Background(), request.Node.Setting(), []Order{order})
		if len(refusals) > 0 || !job.Collect() {
			w.Errorf("refused: %v", refusals)
		}
		w.jobs++
	}
}

func TestNewRowsComputeOnlyTheirBlocks(t *testing.T) {
	f := newFixture(t)
	f.Jobs = 1
	if _, computed := f.runTens(45); computed != 5 {
		t.Errorf("computed %d blocks, want 5", computed)
	}
	longer, computed := f.runTens(48)
	if tally := longer.Steps(); computed != 1 || tally[Cached] != 4 || tally[Computed] != 1 {
		t.Errorf("computed %d blocks after more rows: %v", computed, tally)
	}
	again, computed := f.runTens(48)
	if computed != 0 || len(again.Derived) != 5 || !slices.Equal(again.Derived, longer.Derived) {
		t.Errorf("computed %d blocks with nothing to do, and lists %d", computed, len(again.Derived))
	}

	other := newFixture(t)
	worker := &blockWorker{fixture: other}
	other.Executor = worker
	remote, computed := other.runTens(48)
	if computed != 5 || worker.jobs != 6 || digest(remote.Out[0].Parts) != digest(longer.Out[0].Parts) {
		t.Errorf("another process computed %d blocks in %d jobs, or gave other bytes", computed, worker.jobs)
	}
}

func TestADamagedBlockIsComputedAgain(t *testing.T) {
	f := newFixture(t)
	first, _ := f.runTens(45)
	block, err := ReadRecord(f.Cache, first.Derived[0])
	f.must(err)
	f.must(os.Remove(f.Cache.ObjectPath(block.Outputs[0].Parts[0].Hash)))
	got, _ := f.runTens(48)
	want, _ := newFixture(t).runTens(48)
	if got.Tasks[0].State != Computed || digest(got.Out[0].Parts) != digest(want.Out[0].Parts) {
		t.Errorf("the task is %v, or has other bytes", got.Tally())
	}
}

func TestAFailedBlockFailsItsTask(t *testing.T) {
	o := newFixture(t).runWhole("\n  a: {stage: probe, with: {add: -1}}\n  b: {stage: probe.tens, in: a}")
	if task := o.Nodes[1].Tasks[0]; task.State != Failed || task.Reason != "a negative block" || o.Tally()[Failed] != 1 {
		t.Errorf("%v: %s", o.Tally(), task.Reason)
	}
}

func TestABindingPortIsRequiredOnceConnected(t *testing.T) {
	o := newFixture(t).runWhole(`
  rows: {stage: probe, matrix: {add: [1, 2, 3]}}
  some: {stage: probe, matrix: {add: [1, 2]}, with: {act: skip, when: add=2}}
  connected: {stage: probe.bound, in: {in: rows, given: some}, by: [add]}
  alone: {stage: probe.bound, in: rows, by: [add]}`)
	for name, want := range map[string][]State{"connected": {Computed, Skipped, Failed}, "alone": {Computed, Computed, Computed}} {
		var got []State
		for _, task := range o.Node(o.Plan.Node(name)).Tasks {
			got = append(got, task.State)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: the states are %v, want %v", name, got, want)
		}
	}
}
