# tickpaper run experiments/examples/own-python.yaml --allow-exec
# Needs Python 3, and no package.
name: own-python
title: A Monte Carlo study of an estimator written in Python
params: {reps: 10, sizes: [500, 5000]}
profiles:
  full: {reps: 1000}
nodes:
  mc:
    stage: montecarlo
    with: {reps: "${reps}"}
    matrix: {size: "${sizes}"}
    body:
      durations: {stage: simulate.acd, with: {n: "${size}", omega: 0.1, alpha: 0.1, beta: 0.8}}
      mean:
        stage: exec
        in: durations
        with:
          script: own-python.py
          params: {column: duration, block: 50, draws: 200, truth: 1}   # the mean is omega / (1 - alpha - beta)
          outputs:
            - {name: estimates, columns: {value: number, se: number, truth: number}}
  cells:
    stage: montecarlo.summary
    in: mc
    with: {values: value, truth: truth, se: se, groups: [size], stats: [bias, rmse, coverage]}
  table-1:
    stage: tabulate
    in: cells
    with:
      caption: The mean duration, with intervals from a block bootstrap
      notes: [Monte Carlo standard errors are in parentheses.]
      rows: [stat]
      columns: [size]
      labels: {size: "n = {}"}
      se: mcse
