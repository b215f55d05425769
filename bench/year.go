package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"
)

// settling is how long files must lie before a run trusts their times, and hashes them only once.
const settling = 3500 * time.Millisecond

// cost is what a process took: seconds, and its peak memory in MB.
type cost struct{ wall, cpu, memory float64 }

var absentCost = cost{math.NaN(), math.NaN(), math.NaN()}

func measure(program string, arguments ...string) (cost, []byte) {
	var complaints bytes.Buffer
	process := exec.Command(program, arguments...)
	process.Stderr = &complaints
	began := time.Now()
	output, err := process.Output()
	if err != nil {
		log.Fatalf("%s: %v\n%.2000s", program, err, &complaints)
	}
	state := process.ProcessState
	cpu := state.UserTime() + state.SystemTime()
	return cost{time.Since(began).Seconds(), cpu.Seconds(), peakMegabytes(state)}, output
}

// project is a temporary folder in which bench/year.yaml runs.
type project string

func newProject() project {
	dir, err := os.MkdirTemp("", "bench")
	check(err)
	return project(dir)
}

func (p project) path(names ...string) string {
	return filepath.Join(string(p), filepath.Join(names...))
}

func (p project) remove() { check(os.RemoveAll(string(p))) }

// run uses the cache and the results of the given name.
func (p project) run(data, name string, flags ...string) cost {
	arguments := []string{"run", "bench/year.yaml", "--data", data, "--cache", p.path(name, "cache"), "--results", p.path(name, "results")}
	taken, _ := measure("bin/tickpaper", append(arguments, flags...)...)
	return taken
}

func (p project) table(name, file string) []byte {
	content, err := os.ReadFile(p.path(name, "results", "year", file))
	check(err)
	return content
}

// mustAgree ends the program unless two runs wrote the same tables.
func (p project) mustAgree(name, other string) {
	for _, file := range []string{"table-1.csv", "table-2.csv"} {
		if !bytes.Equal(p.table(name, file), p.table(other, file)) {
			log.Fatalf("%s differs between the runs %q and %q", file, name, other)
		}
	}
}

func numbersIn(table []byte, column string) []float64 {
	lines, err := csv.NewReader(bytes.NewReader(table)).ReadAll()
	check(err)
	at := slices.Index(lines[0], column)
	var numbers []float64
	for _, line := range lines[1:] {
		x, err := strconv.ParseFloat(line[at], 64)
		check(err)
		numbers = append(numbers, x)
	}
	return numbers
}

func mustBeClose(what string, ours, theirs []float64) {
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-8*math.Abs(a) }
	if !slices.EqualFunc(ours, theirs, near) {
		log.Fatalf("polars gets another %s:\n%v\n%v", what, theirs, ours)
	}
}

type plainCosts struct{ stored, unstored, polars cost }

var plainDays = sync.OnceValue(func() plainCosts {
	costs := plainCosts{absentCost, absentCost, absentCost}
	if !haveRealWeek() {
		return costs
	}
	p := newProject()
	defer p.remove()
	ticks := tickFolder{dir: p.path("ticks"), symbol: "aig", plain: true}
	ticks.addDays(25)
	time.Sleep(settling)
	costs.stored = p.run(ticks.dir, "stored")
	costs.unstored = p.run(ticks.dir, "unstored", "--set", "store=false")
	p.mustAgree("stored", "unstored")
	if exec.Command("python3", "-c", "import polars").Run() != nil {
		return costs
	}
	var table []byte
	costs.polars, table = measure("python3", "bench/peers/days.py", ticks.dir)
	mustBeClose("realized variance", numbersIn(p.table("stored", "table-1.csv"), "value"), numbersIn(table, "rv"))
	mustBeClose("effective spread", numbersIn(p.table("stored", "table-2.csv"), "effective"), numbersIn(table, "effective"))
	return costs
})

// zippedDays is the cold run of 25 days for some symbols.
func zippedDays(symbols int) func() cost {
	return sync.OnceValue(func() cost {
		if !haveRealWeek() {
			return absentCost
		}
		p := newProject()
		defer p.remove()
		for i := range symbols {
			symbol := fmt.Sprintf("a%c%c", 'a'+i/26, 'a'+i%26)
			tickFolder{dir: p.path("ticks", symbol), symbol: symbol}.addDays(25)
		}
		time.Sleep(settling)
		return p.run(p.path("ticks"), "cold")
	})
}

type yearCosts struct {
	cold, idle, oneMore, corrected cost
	cache, files                   float64 // MB
}

var wholeYear = sync.OnceValue(func() yearCosts {
	costs := yearCosts{absentCost, absentCost, absentCost, absentCost, math.NaN(), math.NaN()}
	if !haveRealWeek() {
		return costs
	}
	p := newProject()
	defer p.remove()
	ticks := tickFolder{dir: p.path("ticks"), symbol: "aig"}
	ticks.addDays(250)
	time.Sleep(settling)
	costs.cold = p.run(ticks.dir, "year")
	costs.cache = megabytesIn(p.path("year", "cache"))
	costs.files = megabytesIn(ticks.dir)
	costs.idle = p.run(ticks.dir, "year")
	ticks.setDay(250, 250)
	costs.oneMore = p.run(ticks.dir, "year")
	ticks.setDay(100, 101)
	costs.corrected = p.run(ticks.dir, "year")
	p.run(ticks.dir, "again")
	p.mustAgree("year", "again")
	return costs
})

func tickRows() []row {
	const stored, unstored = "25 plain days, all stored, ", "25 plain days, ticks not stored, "
	one, thirty := zippedDays(1), zippedDays(30)
	polarsWall := func() float64 { return plainDays().polars.wall }
	polarsCPU := func() float64 { return plainDays().polars.cpu }
	polarsMemory := func() float64 { return plainDays().polars.memory }
	oneMemory := func() float64 { return one().memory }
	return []row{
		{stored + "wall time", "s", func() float64 { return plainDays().stored.wall }, "polars", polarsWall},
		{stored + "CPU time", "s", func() float64 { return plainDays().stored.cpu }, "polars", polarsCPU},
		{stored + "memory", "MB", func() float64 { return plainDays().stored.memory }, "polars", polarsMemory},
		{unstored + "wall time", "s", func() float64 { return plainDays().unstored.wall }, "polars", polarsWall},
		{unstored + "CPU time", "s", func() float64 { return plainDays().unstored.cpu }, "polars", polarsCPU},
		{unstored + "memory", "MB", func() float64 { return plainDays().unstored.memory }, "polars", polarsMemory},
		{"A year, cold", "s", func() float64 { return wholeYear().cold.wall }, "ten of 25 days", func() float64 { return 10 * one().wall }},
		{"A year, memory", "MB", func() float64 { return wholeYear().cold.memory }, "25 days", oneMemory},
		{"A year, cache", "MB", func() float64 { return wholeYear().cache }, "its zipped files", func() float64 { return wholeYear().files }},
		{"A year, nothing to do", "s", func() float64 { return wholeYear().idle.wall }, "", nil},
		{"A year, one more day", "s", func() float64 { return wholeYear().oneMore.wall }, "", nil},
		{"A year, one day corrected", "s", func() float64 { return wholeYear().corrected.wall }, "", nil},
		{"Thirty symbols over 25 days, cold", "s", func() float64 { return thirty().wall }, "thirty of one", func() float64 { return 30 * one().wall }},
		{"Thirty symbols over 25 days, memory", "MB", func() float64 { return thirty().memory }, "one symbol", oneMemory},
	}
}
