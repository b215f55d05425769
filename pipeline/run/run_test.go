package run

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit/probe"
	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/code"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

type silent struct{}

func (silent) Begin(string, int) func(int) { return func(int) {} }
func (silent) End(string, *Node)           {}
func (silent) Say(string)                  {}

// fixture is a folder with a cache. Each run gets a new Runner, as a new process would.
type fixture struct {
	*testing.T
	Options
	dir string
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{T: t, dir: t.TempDir()}
	c, err := cache.Open(t.Context(), filepath.Join(f.dir, "cache"), func() {})
	f.must(err)
	t.Cleanup(func() { f.must(c.Close()) })
	f.Options = Options{Cache: c, Sources: code.NewSources(nil), Jobs: 2, Memory: 1 << 30, Observer: silent{}}
	return f
}

func (f *fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) plan(nodes string) *plan.Plan {
	f.Helper()
	path := filepath.Join(f.dir, "e.yaml")
	f.must(os.WriteFile(path, []byte("nodes:"+nodes), 0o666))
	e, err := spec.Load(path, spec.DefaultProfile)
	f.must(err)
	p, err := plan.Build(e)
	f.must(err)
	return p
}

func (f *fixture) run(nodes string, want Tally) *Outcome {
	f.Helper()
	p := f.plan(nodes)
	o := New(f.Options).Run(f.Context(), p, p.Everything())
	if o.Tally() != want {
		f.Fatalf("the tasks by state are %d, want %d", o.Tally(), want)
	}
	return o
}

func (f *fixture) hook(act func(*stage.Task) error) {
	probe.Hooks.Store("h", act)
	f.Cleanup(func() { probe.Hooks.Delete("h") })
}

// column returns the values of x in the last node's output.
func (f *fixture) column(o *Outcome) []int64 {
	f.Helper()
	rows, err := o.Runner().Load(f.Context(), o.Nodes[len(o.Nodes)-1].Out[0].Parts)
	f.must(err)
	return rows.Find("x").Ints()
}

const chain = `
  a: {stage: probe, matrix: {add: [1, 2]}}
  b: {stage: probe, in: a, by: [add], with: {add: 10}}`

func TestASecondRunComputesNothing(t *testing.T) {
	f := newFixture(t)
	f.run(chain, Tally{Computed: 4})
	if x := f.column(f.run(chain, Tally{Cached: 4})); !slices.Equal(x, []int64{11, 12}) {
		t.Errorf("x = %v", x)
	}
	f.run(strings.Replace(chain, "[1, 2]", "[1, 3]", 1), Tally{Computed: 2, Cached: 2})
}

func TestAFailureBlocksOnlyItsReadersAndIsNotCached(t *testing.T) {
	f := newFixture(t)
	failing := strings.Replace(chain, "probe, matrix", "probe, with: {act: fail, when: add=2}, matrix", 1)
	f.run(failing, Tally{Computed: 2, Failed: 1, Blocked: 1})
	o := f.run(failing, Tally{Cached: 2, Failed: 1, Blocked: 1})
	if reason := o.Nodes[1].Tasks[1].Reason; reason != "needs a, which failed" {
		t.Errorf("the reason is %q", reason)
	}
}

func TestEqualTasksRunOnce(t *testing.T) {
	f := newFixture(t)
	var calls atomic.Int64
	f.hook(func(*stage.Task) error {
		calls.Add(1)
		return nil
	})
	f.run(" {a: &n {stage: probe, with: {hook: h}}, b: *n, c: *n}", Tally{Computed: 1, Cached: 2})
	if calls.Load() != 1 {
		t.Errorf("the stage ran %d times", calls.Load())
	}
}

func TestAnInterruptionLeavesTasksPending(t *testing.T) {
	f := newFixture(t)
	ctx, cancel := context.WithCancel(t.Context())
	f.hook(func(*stage.Task) error {
		cancel()
		return nil
	})
	const nodes = " {a: {stage: probe}, b: {stage: probe, in: a, with: {hook: h}}, c: {stage: probe, in: b}}"
	p := f.plan(nodes)
	if got := New(f.Options).Run(ctx, p, p.Everything()).Tally(); got != (Tally{Computed: 1, Pending: 2}) {
		t.Errorf("the tasks by state are %d", got)
	}
	f.run(nodes, Tally{Cached: 1, Computed: 2})
}

func TestALostTableIsMadeAgain(t *testing.T) {
	f := newFixture(t)
	o := f.run(chain, Tally{Computed: 4})
	f.must(os.Remove(f.Cache.ObjectPath(o.Nodes[0].Out[0].Parts[0].Hash)))
	o = f.run(strings.Replace(chain, "10", "20", 1), Tally{Computed: 3, Cached: 1})
	if x := f.column(o); !slices.Equal(x, []int64{21, 22}) {
		t.Errorf("x = %v", x)
	}
}

func TestARefusalForMemoryIsNoFailedReplication(t *testing.T) {
	f := newFixture(t)
	f.hook(func(t *stage.Task) error { return t.CheckSize(1e8, 2) })
	const nodes = " {mc: {stage: montecarlo, with: {reps: 2}, body: {a: {stage: probe, with: {hook: h}}}}}"
	o := f.run(nodes, Tally{Failed: 1})
	if reason := o.Nodes[0].Tasks[0].Reason; !strings.Contains(reason, "memory budget of 1.0 GB") {
		t.Errorf("the reason is %q", reason)
	}
	f.Memory = 2 << 30
	f.run(nodes, Tally{Computed: 1})
	f.Memory = 1 << 30
	f.run(nodes, Tally{Cached: 1})
}

// elsewhere computes jobs in another Runner, which gets them as JSON.
type elsewhere struct {
	*fixture
	processor string
}

func (e elsewhere) Compute(request Request) {
	var sent, received struct {
		Setting Setting
		Orders  []Order
	}
	sent.Setting = request.Node.Setting()
	if e.processor != "" {
		sent.Setting.Processor = e.processor
	}
	for _, job := range request.Jobs {
		sent.Orders = append(sent.Orders, job.Order())
	}
	text, err := json.Marshal(sent)
	if err == nil {
		err = json.Unmarshal(text, &received)
	}
	if err != nil {
		e.Error(err)
	}
	refusals := New(e.Options).Work(e.Context(), received.Setting, received.Orders)
	for _, job := range request.Jobs {
		if !job.Collect() {
			job.Fail(refusals[job.Open()[0]].Reason)
		}
	}
}

func TestAWorkerArrivesAtTheRunsKeys(t *testing.T) {
	f := newFixture(t)
	nodes := chain + "\n  mc: {stage: montecarlo, with: {reps: 2}, body: {c: {stage: probe, in: b}}}"
	f.Executor = elsewhere{f, "another"}
	o := f.run(nodes, Tally{Failed: 2, Blocked: 3})
	if reason := o.Nodes[0].Tasks[0].Reason; !strings.Contains(reason, "the run's is another") {
		t.Errorf("the reason is %q", reason)
	}
	f.Executor = elsewhere{fixture: f}
	f.run(nodes, Tally{Computed: 5})
	f.Executor = nil
	f.run(nodes, Tally{Cached: 5})
}
