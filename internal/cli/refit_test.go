package cli

import "testing"

// rollingSpec has 36 fits, in three blocks.
const rollingSpec = `
name: rolling
nodes:
  returns: {stage: simulate.garch, with: {n: 480, alpha: 0.3, beta: 0.6}}
  garch: {stage: estimate.garch, in: returns, with: {column: return, window: 300, refit: 5, horizons: [1, 5]}}
  table-1: {stage: tabulate, in: garch.forecasts, with: {format: '%.17g'}}
`

func TestAppendedRowsComputeOnlyTheLastBlock(t *testing.T) {
	p := newProject(t, rollingSpec)
	p.contains(p.call(0, "run e.yaml -j 1"), "steps: 3 computed, 0 cached")
	p.edit("e.yaml", "n: 480", "n: 490")
	p.contains(p.call(0, "run e.yaml -j 1 --results appended"), "steps: 1 computed, 2 cached")
	p.call(0, "run e.yaml -j 3 --cache other --results fresh")
	p.same("appended", "fresh")
}

func TestASymbolWithoutEstimatesIsNotFitted(t *testing.T) {
	p := newProject(t, `
nodes:
  draws: {stage: simulate.acd, with: {n: 400}}
  drawn: {stage: derive, in: draws, with: {columns: ["symbol = if(duration > lag(duration), 'A', 'B')"]}}
  one: {stage: filter, in: drawn, with: {where: ["symbol == 'A'"]}}
  fit: {stage: estimate.acd, in: one}
  later: {stage: estimate.acd, in: {durations: drawn, estimates: fit}}
`)
	p.contains(p.call(1, "run e.yaml"), "symbol=B", "no rows for this series")
}

func TestFitHARAndGARCH(t *testing.T) {
	p := newProject(t, "nodes: {days: {stage: simulate.garch, with: {n: 400}}}")
	p.call(0, "show e.yaml days --output days.csv")
	p.contains(p.call(0, "fit garch days.csv"), "omega", "persistence")
	p.contains(p.call(0, "fit har days.csv --column true_variance"), "rv22", "next")
	p.contains(p.call(0, "fit har days.csv --column true_variance --set horizons=[1,5] --csv"), "name,value,se,horizon", "n,374,,5")
}
