# Run it:           tickpaper run experiment.yaml
# With your ticks:  tickpaper run experiment.yaml --data trades.csv
# The stages:       tickpaper stages
name: study
title: ACD models of trade durations
seed: 1

params: # change them here, or with --set dist=burr
  dist: [exponential, weibull]

nodes:
  # Simulated durations, until you bring data.
  durations: {stage: simulate.acd, with: {n: 5000, dist: weibull, gamma: 0.8}}

  # One fit for each distribution.
  fit:
    stage: estimate.acd
    in: durations
    matrix: {dist: "${dist}"}

  # Writes table-1.csv, .md and .tex.
  table-1:
    stage: tabulate
    in: [fit.estimates, fit.summary]
    with:
      caption: ACD(1,1) estimates
      rows: [name]
      columns: [dist]
      footer: [{value: loglik, label: '$\ln L$'}, n]

  acf: {stage: estimate.acf, in: durations}

  # Writes figure-1.pdf, .svg and .png.
  figure-1:
    stage: plot
    in: acf
    with: {caption: Autocorrelation of the durations, kind: spikes, x: lag, y: acf, x_axis: Lag (trades), y_axis: Autocorrelation}

# Under --data these nodes are added, and durations is replaced.
own_data:
  ticks:     {stage: read.ticks, with: {path: "${data}"}}
  trades:    {stage: clean, in: ticks}
  raw:       {stage: sample.durations, in: trades, with: {event: trade}}
  durations: {stage: deseasonalize.dummies, in: raw}
