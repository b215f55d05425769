# tickpaper run experiments/examples/own-r.yaml --allow-exec
# Needs R with the package jsonlite.
name: own-r
title: An ACD model fitted by an R script, beside the built-in fit
params: {n: 2000}
nodes:
  durations: {stage: simulate.acd, with: {n: "${n}", omega: 0.1, alpha: 0.1, beta: 0.8}}
  built-in: {stage: estimate.acd, in: durations, with: {column: duration}}
  script:
    stage: exec
    in: durations
    with:
      script: own-r.R
      params: {column: duration, start: [0.2, 0.2, 0.6]}
      outputs:
        - {name: estimates, columns: {name: text, value: number, se: number}}
  table-built-in:
    stage: tabulate
    in: built-in.estimates
    with: {caption: "Exponential ACD(1,1) by estimate.acd", rows: [name]}
  table-script:
    stage: tabulate
    in: script
    with: {caption: "Exponential ACD(1,1) by an R script", rows: [name]}
