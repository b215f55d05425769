package run

import (
	"slices"
	"sync/atomic"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

type daysParams struct {
	Days int `yaml:"days"`
}

// reads and sums count the steps of the two stages below.
var reads, sums atomic.Int64

const dayBytes = 16 * stage.StepRows

func readDay(t *stage.Task, _ daysParams) error {
	reads.Add(1)
	values := slices.Repeat([]int64{stage.Decode[int64](t.Setting())}, stage.StepRows)
	t.Emit("out", table.Of(table.DateColumn("date", values), table.IntColumn("x", values)))
	return nil
}

func splitDays(s *stage.Split, p daysParams) error {
	steps := make([]stage.Step, p.Days)
	for day := range steps {
		steps[day].Setting = stage.Encode(day)
	}
	results, err := s.Run(steps)
	if err != nil {
		return err
	}
	return s.PassAll(results)
}

func firstOfDay(t *stage.Task, _ struct{}) error {
	sums.Add(1)
	t.Emit("out", t.Input("in").Slice(0, 1))
	return nil
}

// manyParts emits more than the holder takes, in parts that share their memory.
func manyParts(t *stage.Task, _ struct{}) error {
	reads.Add(1)
	const parts = 6
	zeros := make([]int64, heldBytes/8/(parts-1))
	for part := range parts {
		t.Emit("out", table.Of(table.IntColumn("x", zeros[part:])))
	}
	return nil
}

func init() {
	in, out := []stage.Port{{Name: "in"}}, []stage.Port{{Name: "out"}}
	stage.Register(stage.Def[daysParams]{Info: stage.Info{Name: "ahead.days", Outputs: out}, Run: readDay, Step: readDay, Split: splitDays})
	stage.Register(stage.Def[struct{}]{Info: stage.Info{Name: "ahead.first", Inputs: in, Outputs: out}, Run: firstOfDay, Split: stage.ByDay[struct{}]})
	stage.Register(stage.Def[struct{}]{Info: stage.Info{Name: "ahead.many", Outputs: out}, Run: manyParts})
}

func TestUnstoredDaysAreReadOnceThoughFewFitInMemory(t *testing.T) {
	const nodes = `
  ticks: {stage: ahead.days, store: false, with: {days: 12}}
  first: {stage: ahead.first, in: ticks}`
	f := newFixture(t)
	f.Jobs = 1
	f.Memory = 4 * 5 * dayBytes
	reads.Store(0)
	sums.Store(0)
	o := f.run(nodes, Tally{Computed: 2})
	f.want("days read", int(reads.Swap(0)), 12)
	f.want("days summed", int(sums.Swap(0)), 12)
	f.want("steps counted as computed", o.Nodes[1].Steps()[Computed], 12)
	f.want("tables", len(f.Cache.Objects()), 12)
	if x := f.column(o); !slices.Equal(x, []int64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}) {
		t.Errorf("x = %v", x)
	}

	o = f.run(nodes, Tally{Cached: 2})
	rows, err := o.Runner().Load(f.Context(), o.Nodes[0].Out[0].Parts[3:4])
	f.must(err)
	f.want("the day loaded", int(rows.Find("x").Ints()[0]), 3)
	f.want("days read to load one", int(reads.Swap(0)), 1)
}

func TestATaskWithManyLargePartsIsMadeAtMostTwice(t *testing.T) {
	f := newFixture(t)
	f.Memory = 1
	reads.Store(0)
	o := f.run(" {a: {stage: ahead.many, store: false}}", Tally{Computed: 1})
	for part := range slices.Chunk(o.Nodes[0].Out[0].Parts, 1) {
		rows, err := o.Runner().Load(f.Context(), part)
		f.must(err)
		f.want("rows", rows.Len(), part[0].Rows)
	}
	f.want("makings", int(reads.Load()), 2)
	f.want("tables", len(f.Cache.Objects()), 0)
}

func TestAWorkerMakesTheUnstoredDaysOfItsSteps(t *testing.T) {
	f := newFixture(t)
	f.Memory = 1
	f.Executor = elsewhere{fixture: f}
	o := f.run(`
  ticks: {stage: ahead.days, store: false, with: {days: 3}}
  first: {stage: ahead.first, in: ticks}`, Tally{Computed: 2})
	if x := f.column(o); !slices.Equal(x, []int64{0, 1, 2}) {
		t.Errorf("x = %v", x)
	}
	f.want("tables", len(f.Cache.Objects()), 3)
}
