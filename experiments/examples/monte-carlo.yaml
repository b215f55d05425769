# How well is an ACD(1,1) estimated from a short series?
#   tickpaper run monte-carlo.yaml --set reps=1000
# Raising reps computes only the new replications.
name: monte-carlo
title: The ACD estimator in small samples
seed: 1

params: {reps: 100, omega: 0.1, alpha: 0.1, beta: 0.8}

nodes:
  mc:
    stage: montecarlo
    with: {reps: "${reps}"}
    matrix: {durations: [1000, 4000]} # each cell is cached apart
    body:                             # run in memory, once a replication
      sample: {stage: simulate.acd, with: {n: "${durations}", omega: "${omega}", alpha: "${alpha}", beta: "${beta}"}}
      fit: {stage: estimate.acd, in: sample}

  truth:
    stage: values
    with: {columns: [name, truth], rows: [[omega, "${omega}"], [alpha1, "${alpha}"], [beta1, "${beta}"]]}

  errors: {stage: join, in: {left: mc.fit, right: truth}, with: {on: [name]}}

  cells:
    stage: montecarlo.summary
    in: errors
    with: {values: value, truth: truth, se: se, groups: [durations, name], stats: [bias, rmse, coverage]}

  table-1:
    stage: tabulate
    in: cells
    with:
      caption: Bias, RMSE and coverage of 95 % intervals
      rows: [durations, name]
      columns: [stat]
      se: mcse
