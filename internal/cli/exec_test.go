//go:build unix

package cli

import (
	"encoding/csv"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
)

const scriptSpec = `
nodes:
  draw:  {stage: probe.draw}
  aside: {stage: probe, in: draw, with: {add: 1}}
  own:   {stage: exec, in: draw, with: {script: own.sh, files: [rows.txt], timeout: 1h, params: {k: 1}}}
  below: {stage: probe, in: own}
`

func TestEditingAScriptRerunsItsNodeAndThoseBelow(t *testing.T) {
	p := newProject(t, scriptSpec)
	p.write("own.sh", "head -n $(cat rows.txt) inputs/input.csv > outputs/output.csv\n")
	p.write("rows.txt", "3")
	p.contains(p.call(2, "run e.yaml"), "node own runs a command", "--allow-exec")
	p.run(4, "--allow-exec")
	p.edit("own.sh", "head -n $(cat rows.txt)", "head -n $(($(cat rows.txt) + 1))")
	p.contains(p.run(2, "--allow-exec"), "e/own: 1 computed", "e/below: 1 computed")
	p.write("rows.txt", "1")
	p.run(2, "--allow-exec")
	p.edit("e.yaml", "k: 1", "k: 2")
	p.run(1, "--allow-exec") // the same rows come out
	p.edit("e.yaml", "1h", "2h")
	p.run(0, "--allow-exec")
	p.write("own.sh", "echo no such model >&2; exit 4")
	p.contains(p.call(1, "run e.yaml --allow-exec"), "e.yaml:5:", "own.sh failed (exit status 4)", "no such model")
}

func TestScriptInAMonteCarloBody(t *testing.T) {
	p := newProject(t, `
nodes:
  mc:
    stage: montecarlo
    with: {reps: 8, block: 4}
    body:
      own: {stage: simulate.exec, with: {script: own.sh}}
  table: {stage: probe.publish, in: mc}
`)
	p.write("own.sh", `test -e "$LICENCE" || exit 75
seed=$(sed 's/.*"seed":\([0-9]*\).*/\1/' task.json)
test $((seed % 3)) != 0 || { echo unlucky in $PWD >&2; exit 1; }
printf 'x\n%s\n' $seed > outputs/output.csv`)
	p.contains(p.call(1, "run e.yaml --allow-exec"), "exit status 75")
	t.Setenv("LICENCE", "/")
	p.run(3, "--allow-exec --results a") // so that failure was not cached
	p.run(3, "--allow-exec --results b --cache other --jobs 1")
	p.same("a/e", "b/e")
	p.contains(p.read("a/e/table.csv"), "simulated", "of 8 replications failed", "unlucky in .")
}

// example returns a project, and the call that runs one of the examples in it.
func example(t *testing.T, name string, needs ...string) (*project, string) {
	if out, err := exec.Command(needs[0], needs[1:]...).CombinedOutput(); err != nil {
		testkit.Lacks(t, "%v: %v %s", needs, err, out)
	}
	paths, err := filepath.Glob("../../experiments/examples/" + name + ".*")
	files, p := map[string]string{}, &project{T: t}
	p.must(err)
	for _, path := range paths {
		files[filepath.Base(path)] = p.read(path)
	}
	p = newProject(t, files[name+".yaml"])
	for name, content := range files {
		p.write(name, content)
	}
	return p, "run e.yaml --allow-exec --results out"
}

// figures reads the second column of a published table by its first.
func (p *project) figures(path string) map[string]float64 {
	rows, err := csv.NewReader(strings.NewReader(p.read(path))).ReadAll()
	p.must(err)
	figures := map[string]float64{}
	for _, row := range rows[1:] {
		figures[row[0]], err = strconv.ParseFloat(row[1], 64)
		p.must(err)
	}
	return figures
}

func TestExampleInR(t *testing.T) {
	p, call := example(t, "own-r", "Rscript", "-e", "library(jsonlite)")
	p.call(0, call)
	ours, theirs := p.figures("out/own-r/table-built-in.csv"), p.figures("out/own-r/table-script.csv")
	for _, name := range []string{"omega", "alpha1", "beta1"} {
		if !(ours[name] > 0) {
			t.Errorf("%s is %v by estimate.acd", name, ours[name])
		}
		testkit.Near(t, name+" by R", theirs[name], ours[name], 1e-4)
	}
}

func TestExampleInPython(t *testing.T) {
	p, call := example(t, "own-python", "python3", "-c", "from statistics import fmean")
	p.call(0, call+" --set reps=3 --set sizes=5000")
	if rmse := p.figures("out/own-python/table-1.csv")["rmse"]; !(rmse > 0 && rmse < 0.1) { // the mean's standard error is 0.03
		t.Errorf("the RMSE is %v", rmse)
	}
}
