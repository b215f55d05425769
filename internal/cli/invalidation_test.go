package cli

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/tickpaper/tickpaper/internal"
	"github.com/tickpaper/tickpaper/pipeline/code"
	"github.com/tickpaper/tickpaper/stages"
)

const chain = `
params: {add: 1}
nodes:
  rows:  {stage: read.table, with: {path: rows.csv}}
  fit:   {stage: probe, in: rows, by: [symbol], with: {add: "${add}", mod: 100}}
  other: {stage: probe, in: rows}
  table: {stage: probe.publish, in: fit}
`

func newChain(t *testing.T) *project {
	p := newProject(t, chain)
	p.write("rows.csv", "symbol,x\nA,1\nB,2\nA,3\n")
	p.run(5)
	return p
}

func TestNothingRerunsFor(t *testing.T) {
	for name, change := range map[string]func(*project){
		"nothing":           func(*project) {},
		"a comment":         func(p *project) { p.edit("e.yaml", "nodes:", "# a thought\nnodes: # another") },
		"reordered keys":    func(p *project) { p.edit("e.yaml", `{add: "${add}", mod: 100}`, `{mod: 100, add: "${add}"}`) },
		"a default written": func(p *project) { p.edit("e.yaml", "probe, in: rows}", "probe, in: rows, with: {add: 0}}") },
		"another spelling":  func(p *project) { p.edit("e.yaml", "mod: 100", "mod: 1e2") },
		"another seed":      func(p *project) { p.edit("e.yaml", "params:", "seed: 7\nparams:") },
		"a renamed node":    func(p *project) { p.edit("e.yaml", "other:", "another:") },
		"a touched input":   func(p *project) { p.must(os.Chtimes("rows.csv", time.Now(), time.Now().Add(time.Hour))) },
		"a moved folder": func(p *project) {
			here, err := os.Getwd()
			p.must(err)
			moved := filepath.Join(p.TempDir(), "moved")
			p.must(os.Rename(here, moved))
			p.Chdir(moved)
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := newChain(t)
			change(p)
			p.contains(p.call(0, "status e.yaml"), "up to date, 5 cached")
			p.contains(p.run(0), "5 cached")
		})
	}
}

func TestParameterRerunsItsNodeAndThoseBelow(t *testing.T) {
	p := newChain(t)
	p.contains(p.call(0, "status e.yaml --set add=2"), "e/fit: 2 to compute\n  parameter add: 1 -> 2", "e/table: may run\n  waits for fit")
	p.run(3, "--set add=2")
	p.contains(p.read("results/quick/e/table.csv"), "A,3\nA,5\nB,4\n")
	p.run(0)
}

func TestSameBytesStopARerun(t *testing.T) {
	p := newChain(t)
	p.run(2, "--set add=101")
	p.write("rows.csv", "symbol,x\r\nA,1\r\nB,2\r\nA,3\r\n")
	p.contains(p.call(0, "status e.yaml"), "input file changed: rows.csv")
	p.run(1)
}

func TestNewSymbolFitsOnlyThatSymbol(t *testing.T) {
	p := newChain(t)
	p.write("rows.csv", "symbol,x\nC,9\nA,1\nB,2\nA,3\n")
	p.contains(p.run(4), "e/fit: 1 computed, 2 cached")

	p.write("rows.csv", "symbol,x\nD,9\nA,1\nB,7\nA,3\n")
	p.call(0, "show e.yaml rows")
	p.contains(p.call(0, "status e.yaml"), "e/fit: 2 to compute\n  new group symbol=D\n  input changed: rows")
}

func TestAnEditThatKeepsSizeAndMtimeIsNoticed(t *testing.T) {
	p := newChain(t)
	before, err := os.Stat("rows.csv")
	p.must(err)
	p.edit("rows.csv", "B,2", "B,8")
	p.must(os.Chtimes("rows.csv", before.ModTime(), before.ModTime()))
	p.run(4)
}

// withSource runs later commands as if a file of the source had more text.
func (p *project) withSource(name, more string) {
	root, name, _ := strings.Cut(name, "/")
	source := map[string]fs.FS{"stages": stages.Source, "internal": internal.Source}[root]
	edited := fstest.MapFS{}
	p.must(fs.WalkDir(source, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			edited[path] = &fstest.MapFile{}
			edited[path].Data, err = fs.ReadFile(source, path)
		}
		return err
	}))
	edited[name].Data = append(edited[name].Data, more...)
	p.trees = map[string]fs.FS{code.Module + "/" + root: edited}
}

func TestRewordingAHintRerunsNothing(t *testing.T) {
	p := newChain(t)
	p.withSource("internal/text/suggest/suggest.go", "\nconst reworded = 1\n")
	p.run(0)
	p.withSource("internal/text/textfile/textfile.go", "\nconst added = 1\n")
	p.contains(p.call(0, "status e.yaml"), "code changed: internal/text/textfile")
}

func TestEditingAModelRerunsOnlyThatModel(t *testing.T) {
	p := newProject(t, `
nodes:
  durations: {stage: simulate.acd, with: {n: 200}}
  acd:  {stage: estimate.acd, in: durations}
  msmd: {stage: estimate.msmd, in: durations, with: {kbar: 1}}
`)
	p.run(3)
	p.withSource("stages/estimate/msmd/stage.go", "\n\n// A comment.\n")
	p.run(0)
	p.withSource("stages/estimate/msmd/stage.go", "\nconst added = 1\n")
	status := p.call(0, "status e.yaml")
	p.contains(status, "e/msmd: 1 to compute\n  code changed: stages/estimate/msmd")
	if strings.Contains(status, "e/acd") {
		t.Errorf("the ACD fit would run:\n%s", status)
	}
	p.contains(p.run(1), "e/msmd: 1 computed")
}

func TestJobsDoNotChangeTheBytes(t *testing.T) {
	p := newProject(t, `
nodes:
  durations: {stage: simulate.acd, matrix: {n: [200, 300, 400]}}
  fit:   {stage: estimate.acd, in: durations, by: n, matrix: {dist: [exponential, weibull]}}
  table: {stage: tabulate, in: fit, with: {rows: [n, name], columns: [dist]}}
`)
	p.run(10, "--jobs 1 --cache c1 --results r1")
	p.run(10, "--jobs 2 --cache c2 --results r2")
	p.same("r1", "r2")
	p.same("c1/objects", "c2/objects")
}
