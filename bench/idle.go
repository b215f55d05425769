package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// Every runner gets the same DAG: chains of ten tasks, one chain a group.
const (
	steps      = 10
	peerChains = 1000
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// rerun runs a command in a new folder with the given files, and returns the
// median wall time of running it again, when it must print that it did nothing.
func rerun(files [][2]string, times int, nothing string, command ...string) float64 {
	if _, err := exec.LookPath(command[0]); err != nil {
		return math.NaN()
	}
	dir, err := os.MkdirTemp("", "bench")
	check(err)
	defer os.RemoveAll(dir)
	for _, file := range files {
		check(os.WriteFile(filepath.Join(dir, file[0]), []byte(file[1]), 0o666))
	}
	var seconds []float64
	for i := range times + 1 {
		process := exec.Command(command[0], command[1:]...)
		process.Dir = dir
		began := time.Now()
		output, err := process.CombinedOutput()
		if seconds = append(seconds, time.Since(began).Seconds()); err != nil || (i > 0 && !strings.Contains(string(output), nothing)) {
			log.Fatalf("%s: %v\n%.2000s", command[0], err, output)
		}
	}
	return slices.Sorted(slices.Values(seconds[1:]))[times/2]
}

func idle(tasks int) figure {
	return sync.OnceValue(func() float64 {
		spec := fmt.Sprintf("nodes:\n  s0: {stage: sequence, with: {name: chain, from: 1, to: %d}}\n", tasks/steps)
		for step := range steps {
			spec += fmt.Sprintf("  s%d: {stage: derive, in: s%d, by: [chain], with: {columns: [x = chain + %[2]d]}}\n", step+1, step)
		}
		program, err := filepath.Abs("bin/tickpaper")
		check(err)
		return rerun([][2]string{{"idle.yaml", spec}}, 9, fmt.Sprintf("done: 0 computed, %d cached", tasks+1), program, "run", "idle.yaml")
	})
}

// chainFiles lists a file for each task of the first few steps, in order of making.
func chainFiles(steps int) (files [][2]string) {
	for step := range steps {
		for chain := range peerChains {
			files = append(files, [2]string{fmt.Sprintf("s%d-%d", step, chain)})
		}
	}
	return files
}

func idleNinja() float64 {
	var rules strings.Builder
	rules.WriteString("rule step\n  command = touch $out\n")
	for i := range steps * peerChains {
		fmt.Fprintf(&rules, "build s%d-%d: step s%d-%[2]d\n", i/peerChains+1, i%peerChains, i/peerChains)
	}
	return rerun(append(chainFiles(1), [2]string{"build.ninja", rules.String()}), 9, "no work to do", "ninja")
}

// idleSnakemake finds its outputs in place, which spares it the first run and any records to check.
func idleSnakemake() float64 {
	rules := fmt.Sprintf("rule all:\n    input: expand('s%d-{chain}', chain=range(%d))\n", steps, peerChains)
	for step := range steps {
		rules += fmt.Sprintf("rule s%d:\n    input: 's%d-{chain}'\n    output: 's%[1]d-{chain}'\n    shell: 'touch {output}'\n", step+1, step)
	}
	return rerun(append(chainFiles(steps+1), [2]string{"Snakefile", rules}), 1, "Nothing to be done", "snakemake", "--cores", "2")
}
