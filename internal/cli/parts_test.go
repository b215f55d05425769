package cli

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
)

const daily = `
params: {store: true, minutes: 5}
nodes:
  ticks: {stage: read.ticks, store: "${store}", with: {path: data, zone: America/New_York}}
  cleaned: {stage: clean, in: ticks, store: "${store}", with: {rules: basic}}
  rv: {stage: estimate.realized, in: cleaned, with: {minutes: "${minutes}"}}
  volume: {stage: summarise, in: cleaned, by: [symbol], with: {group: [date], columns: ["volume = sum(size)"]}}
  table-1: {stage: tabulate, in: rv}
  table-2: {stage: tabulate, in: volume}
`

// dailyFiles holds simulated days' files by name.
var dailyFiles = sync.OnceValue(func() map[string]string {
	random := rand.New(rand.NewPCG(1, 2))
	market := tickstest.Market{Symbols: []string{"A"}, Days: 8, Stretches: [][2]float64{{9.5, 16}}}
	trades, quotes := market.Simulate(random)
	files := trades.Files("trades", "day", random)
	maps.Copy(files, quotes.Files("quotes", "day", random))
	return files
})

// newDailyProject returns a project without data, and the files that it may be given.
func newDailyProject(t *testing.T) (*project, map[string]string) {
	return newProject(t, daily), dailyFiles()
}

func (p *project) writeDays(files map[string]string, days ...int) {
	for name, content := range files {
		for _, day := range days {
			if strings.Contains(name, fmt.Sprintf("-%02d-", day)) {
				p.write("data/"+name, content)
			}
		}
	}
}

// computedSteps checks how many steps a run computed for a node.
func (p *project) computedSteps(text, node string, count int) {
	p.Helper()
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, "e/"+node+": ") && strings.Contains(line, fmt.Sprintf("(steps: %d computed", count)) {
			return
		}
	}
	p.Fatalf("%s did not compute %d steps:\n%s", node, count, text)
}

func (p *project) sameAsCold(flags string) {
	p.Helper()
	p.must(os.RemoveAll("cold-cache"))
	p.call(0, "run e.yaml -j 1 --cache cold-cache --results cold "+flags)
	p.same("results/quick", "cold")
}

func TestANewOrCorrectedDayComputesOnlyThatDay(t *testing.T) {
	for _, flags := range []string{"--set store=true", "--set store=false"} {
		t.Run(flags, func(t *testing.T) {
			p, files := newDailyProject(t)
			p.writeDays(files, 2, 5, 6)
			p.run(6, flags)
			p.call(0, "gc")

			p.writeDays(files, 7)
			text := p.run(6, flags)
			p.computedSteps(text, "ticks", 2)
			p.computedSteps(text, "cleaned", 2) // its survey, and its cleaning
			p.computedSteps(text, "rv", 1)
			p.computedSteps(text, "volume", 1)

			// A bad row adds a notice to all results, and leaves the other days' steps alone.
			p.write("data/dataset.yaml", "skip_bad_rows: true")
			p.computedSteps(p.run(1, flags), "ticks", 8)
			p.write("data/A-05-trades.csv", files["A-05-trades.csv"]+"A,2024-03-13 15:59:59.999,50.00,7,N\nA,x,x,x,x\n")
			text = p.run(6, flags)
			p.computedSteps(text, "ticks", 1)
			p.computedSteps(text, "cleaned", 2)
			p.computedSteps(text, "rv", 1)
			p.contains(p.read("results/quick/e/table-1.md"), "1 bad row was left out")
			p.sameAsCold(flags)
			p.run(0, flags)
			p.call(0, "verify e.yaml --recompute "+flags)
		})
	}
}

// TestRandomEditsOfDays adds, removes and corrects days, changes the spec and damages the cache. Each run must give a cold run's bytes.
func TestRandomEditsOfDays(t *testing.T) {
	for seed := range uint64(effort(1, 30)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 3))
			p, files := newDailyProject(t)
			names := slices.Sorted(maps.Keys(files))
			p.writeDays(files, 0, 1, 3)
			p.run(6)
			for range effort(4, 10) {
				name := names[2+random.IntN(len(names)-2)] // the first day stays
				switch content := files[name]; random.IntN(3) {
				case 0:
					p.write("data/"+name, content)
				case 1:
					p.write("data/"+name, content[:strings.LastIndex(content[:len(content)/2], "\n")+1])
				case 2:
					p.must(os.RemoveAll("data/" + name))
				}
				objects, _ := filepath.Glob(".tickpaper/objects/*/*")
				records, _ := filepath.Glob(".tickpaper/tasks/*/*")
				for range 5 {
					p.flipABit(objects[random.IntN(len(objects))])
				}
				p.must(os.Remove(records[random.IntN(len(records))]))
				flags := fmt.Sprintf("--set minutes=%d --set store=%v", 1+random.IntN(3), random.IntN(3) > 0)
				p.call(0, "run e.yaml "+flags)
				p.sameAsCold(flags)
			}
		})
	}
}

func TestDamagedDaysAreMadeAgain(t *testing.T) {
	p, files := newDailyProject(t)
	p.writeDays(files, 5, 6)
	p.run(6)
	objects, _ := filepath.Glob(".tickpaper/objects/*/*")
	for _, path := range objects {
		p.flipABit(path)
	}
	p.contains(p.call(0, "run e.yaml -j 1 --set minutes=2"), "is damaged")
	p.sameAsCold("--set minutes=2")
}
