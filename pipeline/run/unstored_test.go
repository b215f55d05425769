package run

import (
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

const unstoredChain = `
  a: {stage: probe, store: false, with: {hook: h}, matrix: {add: [1, 2]}}
  other: {stage: probe, in: a, by: [add], with: {add: 30}}
  b: {stage: probe, in: a, by: [add], with: {add: 10}}`

// countCalls counts the runs of the probes that have the hook.
func (f *fixture) countCalls() *atomic.Int64 {
	calls := new(atomic.Int64)
	f.hook(func(*stage.Task) error {
		calls.Add(1)
		return nil
	})
	return calls
}

func (f *fixture) want(what string, got, want int) {
	f.Helper()
	if got != want {
		f.Errorf("%s: %d, want %d", what, got, want)
	}
}

func TestUnstoredTablesAreMadeOnceForAllReadersAndOnlyOnNeed(t *testing.T) {
	f := newFixture(t)
	calls := f.countCalls()
	f.run(unstoredChain, Tally{Computed: 6})
	f.want("tables", len(f.Cache.Objects()), 4)
	f.want("calls in a cold run", int(calls.Swap(0)), 2)

	f.run(unstoredChain, Tally{Cached: 6})
	f.want("calls with nothing to do", int(calls.Swap(0)), 0)

	edited := strings.NewReplacer("10", "20", "30", "40").Replace(unstoredChain)
	if x := f.column(f.run(edited, Tally{Cached: 2, Computed: 4})); !slices.Equal(x, []int64{21, 22}) {
		t.Errorf("x = %v", x)
	}
	f.want("calls for two new readers", int(calls.Swap(0)), 2)
	f.want("tables", len(f.Cache.Objects()), 8)
}

func TestStoreIsInNoKey(t *testing.T) {
	f := newFixture(t)
	stored := strings.Replace(unstoredChain, "store: false", "store: true", 1)
	f.run(unstoredChain, Tally{Computed: 6})
	f.run(stored, Tally{Computed: 2, Cached: 4})
	f.want("tables", len(f.Cache.Objects()), 6)
	f.run(unstoredChain, Tally{Cached: 6})
	f.run(stored, Tally{Cached: 6})
}

func TestRegroupedAndGatheredRowsStayOutOfTheCacheToo(t *testing.T) {
	const nodes = `
  mc: {stage: montecarlo, store: false, with: {reps: 4, block: 2}, body: {sim: {stage: probe.draw}}}
  each: {stage: probe, store: false, in: mc, by: [rep], with: {add: 1}}
  all: {stage: probe, in: each}`
	stored := newFixture(t)
	want := stored.column(stored.run(strings.ReplaceAll(nodes, "false", "true"), Tally{Computed: 7}))
	for _, executor := range []bool{false, true} {
		f := newFixture(t)
		f.Memory = 1 // nothing is held
		if executor {
			f.Executor = elsewhere{fixture: f}
		}
		if got := f.column(f.run(nodes, Tally{Computed: 7})); !slices.Equal(got, want) {
			t.Errorf("x = %v, want %v", got, want)
		}
		f.want("tables", len(f.Cache.Objects()), 1)
	}
}

func TestAnUnstoredTableThatComesOutOtherwiseFailsItsReader(t *testing.T) {
	f := newFixture(t)
	const nodes = " {a: {stage: probe, store: false, with: {hook: h}}, b: {stage: probe, in: a, with: {add: 1}}}"
	f.run(nodes, Tally{Computed: 2})
	f.hook(func(t *stage.Task) error {
		t.Emit("out", table.Of(table.IntColumn("x", []int64{7})))
		return stage.Skip("moody")
	})
	edited := strings.Replace(nodes, "add: 1", "add: 2", 1)
	o := f.run(edited, Tally{Cached: 1, Failed: 1})
	if reason := o.Nodes[1].Tasks[0].Reason; !strings.Contains(reason, "a is not stored, and gave other bytes") {
		t.Errorf("the reason is %q", reason)
	}
	f.run(edited, Tally{Skipped: 2})
}

func TestALostTableIsStoredAgainThoughAnUnstoredNodeMadeItFirst(t *testing.T) {
	f := newFixture(t)
	const nodes = " {a: {stage: probe, store: false}, same: {stage: probe, in: a}, b: {stage: probe, in: same, with: {add: 1}}}"
	o := f.run(nodes, Tally{Computed: 3})
	lost := o.Nodes[1].Out[0].Parts[0].Hash
	f.must(os.Remove(f.Cache.ObjectPath(lost)))
	f.run(strings.Replace(nodes, "add: 1", "add: 2", 1), Tally{Computed: 2, Cached: 1})
	f.must(f.Cache.Check(lost))
}

func TestTheHolderKeepsWhatReadersWantNext(t *testing.T) {
	rows := table.Of(table.IntColumn("x", make([]int64, 10)))
	h := newHolder(1, 4*3*rows.Size())
	names := []cache.Hash{"a", "b", "c", "d", "e", "f", "g", "h"}
	held := func() (text cache.Hash) {
		receive := h.receiver()
		for _, name := range names {
			receive(name, rows)
		}
		for _, name := range names {
			if h.byHash[name] != nil {
				text += name
			}
		}
		return text
	}
	if got := held(); got != "abc" {
		t.Errorf("it holds %s", got)
	}
	c := h.claim("d")
	if got := held(); got != "def" || h.met(c) != rows {
		t.Errorf("with a claim on d it holds %s", got)
	}
}
