package cli

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
)

const variants = `
params: {sizes: [200, 300]}
nodes:
  draws: {stage: simulate.acd, matrix: {n: "${sizes}"}}
  sized: {stage: rename, in: draws, with: {columns: size = n}}
  fit:   {stage: estimate.acd, in: sized}
`

// shown prints a node's table, with its notices, and checks whether one says that rows are pooled.
func (p *project) shown(node string, pooled bool, flags ...string) string {
	p.Helper()
	text := p.call(0, "show e.yaml --csv "+node+" "+strings.Join(flags, " "))
	if strings.Contains(text, "are pooled") != pooled {
		p.Errorf("%s: want a notice of pooling to be %v:\n%.1000s", node, pooled, text)
	}
	return text
}

func TestAMatrixRunsTheChainBelowOnceForEachValue(t *testing.T) {
	p := newProject(t, `
params: {rules: [bnhls, basic]}
nodes:
  ticks:     {stage: simulate.tape, with: {days: 2, mean_duration: 60s}}
  cleaned:   {stage: clean, in: ticks, matrix: {rules: "${rules}"}}
  durations: {stage: sample.durations, in: cleaned}
  adjusted:  {stage: deseasonalize.polynomial, in: durations}
  fit:       {stage: estimate.acd, in: adjusted, matrix: {dist: [exponential, weibull]}}
  test:      {stage: test.ljung_box, in: fit}
  table:     {stage: tabulate, in: fit, with: {rows: [dist, name], columns: [rules]}}`)
	p.run(16)
	both := p.shown("test", false, "--where rules=basic")
	alone := p.shown("test", false, "--set rules=basic --cache alone")
	_, both, _ = strings.Cut(both, "symbol,")
	_, alone, _ = strings.Cut(alone, "symbol,")
	if both != alone || !strings.Contains(both, "basic,weibull") {
		t.Errorf("beside another value:\n%s\nalone:\n%s", both, alone)
	}
}

func TestAxesThroughTheVerbs(t *testing.T) {
	p := newProject(t, variants+`
  own-by:   {stage: estimate.acd, in: sized, by: []}
  dropped:  {stage: select, in: sized, with: {columns: duration}}
  blind:    {stage: estimate.acd, in: dropped}
  one:      {stage: filter, in: sized, with: {where: size == 200}}
  narrowed: {stage: estimate.acd, in: one}
  numbered: {stage: derive, in: sized, with: {columns: i = row_number(), group: size}}
  averaged: {stage: summarise, in: numbered, with: {columns: duration = mean(duration), group: i}}
  away:     {stage: estimate.acd, in: averaged}
  means:    {stage: estimate.acd, in: one, matrix: {mean: [linear, log1]}}
  hidden:   {stage: test.ljung_box, in: means}`)
	p.contains(p.shown("fit.summary", false), "size,loglik", "\n200,", "\n300,")
	p.contains(p.shown("own-by.summary", true), `different values of "size"`, ",500,")
	p.contains(p.shown("blind.summary", true), `axis "size"`, ",500,")
	p.contains(p.shown("narrowed.summary", false), "\nloglik,")
	p.contains(p.shown("away.summary", false), ",300,")
	p.contains(p.shown("hidden", true), `axis "mean"`)
}

func TestAxesInAndBelowMonteCarlo(t *testing.T) {
	p := newProject(t, variants+`
  mc:
    stage: montecarlo
    with: {reps: 3, block: 2}
    body:
      own:   {stage: simulate.acd, with: {n: "${length}"}, matrix: {length: [100, 150]}}
      inner: {stage: estimate.acd, in: own}
      outer: {stage: estimate.acd, in: sized}
  apart:  {stage: montecarlo.summary, in: mc.inner.summary, with: {values: n, stats: mean, groups: length}}
  mixed:  {stage: montecarlo.summary, in: mc.inner.summary, with: {values: n, stats: mean}}
  again:  {stage: montecarlo.summary, in: mc.outer.summary, with: {values: n, stats: mean, groups: size}}
  below:  {stage: estimate.acd, in: mc.own}`)
	p.contains(p.shown("apart", false), "\n100,n,mean,100,", "\n150,n,mean,150,")
	p.contains(p.shown("again", false), "\n200,n,mean,200,", "\n300,n,mean,300,")
	p.contains(p.shown("mixed", true), `"length"`)
	p.contains(p.shown("below.summary", true), `length=100: rows with different values of "rep"`)
}

func TestAnInheritedAxisAndTheRandomStream(t *testing.T) {
	p := newProject(t, `
nodes:
  events: {stage: simulate.acd, with: {n: "${length}"}, matrix: {length: [50, 60]}}
  one:    {stage: simulate.acd, with: {n: "${length}"}, matrix: {length: [50]}}
  a: {stage: simulate.tape, in: events, stream: s}
  b: {stage: simulate.tape, in: events, stream: s, by: [length]}
  c: {stage: simulate.tape, in: one, stream: s}
  d: {stage: simulate.tape, in: one, stream: s, by: []}`)
	p.call(0, "run e.yaml")
	if p.shown("a", false) != p.shown("b", false) {
		t.Error("an inherited axis draws otherwise than the same axis in by")
	}
	if c := strings.NewReplacer("length,", "", "\n50,", "\n").Replace(p.shown("c", false)); c != p.shown("d", false) {
		t.Error("an axis of one value changes the draws")
	}
}

func TestStagesOfAllRowsSayWhereTheyPoolAnAxis(t *testing.T) {
	p := newProject(t, `
nodes:
  rows:    {stage: sequence, with: {to: 6}}
  scaled:  {stage: derive, in: rows, with: {columns: "y = ${k} * x * x"}, matrix: {k: [0.5, 1.5]}}
  lagged:  {stage: derive, in: scaled, with: {columns: d = diff(y)}}
  grouped: {stage: derive, in: scaled, with: {columns: d = diff(y), group: k}}
  along:   {stage: derive, in: scaled, with: {columns: d = diff(y), group: x}}
  ranked:  {stage: derive, in: scaled, with: {columns: [r = rank(y), m = mean(y)]}}
  squares: {stage: summarise, in: scaled, with: {columns: rv = sum(diff(y)^2)}}
  asof:    {stage: join, in: {left: scaled, right: scaled}, with: {how: asof, on: x}}
  asof-k:  {stage: join, in: {left: scaled, right: scaled}, with: {how: asof, on: [k, x]}}
  natural: {stage: join, in: {left: scaled, right: scaled}}
  pairs:   {stage: join, in: {left: scaled, right: scaled}, with: {on: x}}
  acf:     {stage: estimate.acf, in: pairs, with: {column: y, lags: 1}}
  ols:     {stage: estimate.ols, in: scaled, with: {y: y, x: x}}
  ols-k:   {stage: estimate.ols, in: scaled, with: {y: y, x: [x, "b = log(k)"]}}`)
	for _, node := range []string{"lagged", "squares", "asof", "ols"} {
		p.shown(node, true)
	}
	for _, node := range []string{"grouped", "along", "ranked", "asof-k", "ols-k"} {
		p.shown(node, false)
	}
	p.contains(p.shown("natural", false), "k,x,y,y_right\n0.5,1,0.5,0.5\n0.5,2,")
	p.contains(p.shown("acf", false), "k,k_right,", "\n0.5,1.5,")
}

func TestAnAggregateThatTakesADaySeveralTimesHasANotice(t *testing.T) {
	p := newProject(t, `
nodes:
  days:     {stage: read.table, with: {path: days.csv}}
  trimmed:  {stage: filter, in: days, with: {where: "x > ${least}"}, matrix: {least: [0, 1]}}
  counted:  {stage: summarise, in: trimmed, with: {columns: n = count()}}
  centred:  {stage: derive, in: trimmed, with: {columns: y = x - mean(x)}}
  doubled:  {stage: derive, in: trimmed, with: {columns: y = 2 * x}, by: [date]}
  apart:    {stage: summarise, in: trimmed, with: {columns: n = count(), group: least}}
  along:    {stage: summarise, in: trimmed, with: {columns: m = mean(x), group: date}}
  largest:  {stage: summarise, in: trimmed, with: {columns: top = max(x)}}
  aware:    {stage: summarise, in: trimmed, with: {columns: n = sum(least == 1)}}
  dropped:  {stage: select, in: trimmed, with: {drop: least}}
  meant:    {stage: summarise, in: dropped, with: {columns: n = count()}}
  halves:   {stage: filter, in: days, with: {where: "x % 2 == ${odd}"}, matrix: {odd: [0, 1]}}
  reunited: {stage: summarise, in: halves, with: {columns: n = count()}}`)
	p.write("days.csv", "date,x\n2024-03-04,1\n2024-03-05,2\n2024-03-06,3\n2024-03-07,4\n")
	p.contains(p.shown("counted", true), `"least"`, "\n7\n")
	p.shown("centred", true)
	for _, node := range []string{"doubled", "apart", "along", "largest", "aware", "meant", "reunited"} {
		p.shown(node, false)
	}
}

func TestAScriptThatDropsAnAxisHasANotice(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		testkit.Lacks(t, "needs sh")
	}
	p := newProject(t, variants+`
  blind: {stage: exec, in: sized, with: &count {command: [sh, count.sh], files: count.sh}}
  meant: {stage: exec, in: sized, with: *count, by: []}
  aware: {stage: exec, in: sized, with: {command: [sh, copy.sh], files: copy.sh}}`)
	p.write("count.sh", "(echo rows; grep -c . inputs/input.csv) > outputs/output.csv")
	p.write("copy.sh", "cp inputs/input.csv outputs/output.csv")
	p.shown("blind", true, "--allow-exec")
	p.shown("meant", false, "--allow-exec")
	p.shown("aware", false, "--allow-exec")
}
