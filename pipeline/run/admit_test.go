package run

import (
	"sync"
	"testing"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// mostAtOnce returns how many blocks of a body with about 16 kB of tables were seen to overlap.
func mostAtOnce(t *testing.T, budget int64) int {
	f := newFixture(t)
	f.Jobs = 4
	f.Memory = budget
	var mutex sync.Mutex
	running, most := 0, 0
	f.hook(func(*stage.Task) error {
		mutex.Lock()
		running++
		most = max(most, running)
		mutex.Unlock()
		time.Sleep(20 * time.Millisecond)
		mutex.Lock()
		running--
		mutex.Unlock()
		return nil
	})
	f.run(`
  mc:
    stage: montecarlo
    with: {reps: 8, block: 1}
    body: {sim: {stage: probe.draw, with: {n: 1000}}, est: {stage: probe, in: sim, with: {hook: h}}}`, Tally{Computed: 8})
	return most
}

func TestMonteCarloBlocksShareTheBudgetByTheirMeasuredSize(t *testing.T) {
	const block = workingCopies * 16_000
	if most := mostAtOnce(t, block*3/2); most != 1 {
		t.Errorf("%d blocks ran at once in the room for one", most)
	}
	if most := mostAtOnce(t, 100*block); most < 2 {
		t.Errorf("only %d ran at once in the room for all", most)
	}
}

func TestTheForecastAddsUpAllNodesOverAllSlots(t *testing.T) {
	now := time.Now()
	slow := &Job{Tasks: []*Task{{Cell: 1}}}
	p := pace{nodes: map[*Node]*nodePace{
		{}: {cells: map[int]*cellPace{0: {waiting: 10, ended: 2, spent: 2 * time.Second}}},
		{}: {
			cells:   map[int]*cellPace{0: {ended: 1, spent: 2 * time.Second}, 1: {waiting: 1, ended: 1, spent: 10 * time.Second}, 2: {waiting: 2}},
			running: map[*Job]time.Time{slow: now.Add(-4 * time.Second)},
		},
		{}: {},
	}}
	// 10 of 1 s; one of 10 s and 6 s of another; 2 at the node's mean of 6 s.
	if got := p.forecast(now, 2); got != (Forecast{Left: 19 * time.Second, Untimed: 1}) {
		t.Errorf("on two slots: %+v", got)
	}
	if got := p.forecast(now, 64); got.Left != 10*time.Second {
		t.Errorf("on many slots: %+v", got)
	}
}
