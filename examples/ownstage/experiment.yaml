# go mod tidy && go build && ./ownstage run experiment.yaml
name: dispersion
title: Excess dispersion of ACD durations
nodes:
  durations: {stage: simulate.acd, matrix: {alpha: [0, 0.15]}, with: {n: 20000, beta: 0.8}}
  test: {stage: test.dispersion, in: durations, by: [alpha]}
  table-1: {stage: tabulate, in: test, with: {caption: Tests of excess dispersion}}
